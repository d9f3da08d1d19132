use packbox_survey::{Project, folder_of, join};

pub fn imports<'a>(project: &'a Project<'_>, path: &str, text: &str) -> Vec<&'a str> {
    let (mut modules, mut lines) = (Vec::new(), text.lines());
    while let Some(line) = lines.next() {
        let names = |list: &str| {
            Vec::from_iter(list.split(',').filter_map(|it| {
                Some(it.split([' ', '(', ')', '#']).find(|it| !it.is_empty())?.to_owned())
            }))
        };
        if let Some(list) = line.strip_prefix("import ") {
            modules.extend(names(list).into_iter().map(|name| (name, None)));
        } else if let Some((module, list)) =
            line.strip_prefix("from ").and_then(|it| it.split_once(" import "))
        {
            let mut list = list.to_owned();
            while list.starts_with('(')
                && !list.contains(')')
                && let Some(more) = lines.next()
            {
                list += more.split('#').next().unwrap_or_default();
            }
            modules.extend(
                names(&list).into_iter().map(|name| (module.trim().to_owned(), Some(name))),
            );
        }
    }
    modules
        .iter()
        .filter_map(|(module, name)| resolve(project, path, module, name.as_deref()))
        .collect()
}

/// The name that is imported from a module may be a module itself.
fn resolve<'a>(
    project: &'a Project<'_>,
    from: &str,
    module: &str,
    name: Option<&str>,
) -> Option<&'a str> {
    let dotted = module.trim_start_matches('.');
    let above =
        std::iter::successors(Some(folder_of(from)), |it| (!it.is_empty()).then(|| folder_of(it)));
    let roots: Vec<String> = match module.len() - dotted.len() {
        // A package's own folder is not on the path, so its `json.py` hides nothing.
        0 => above
            .filter(|it| it.is_empty() || !project.has(&join(it, "__init__.py")))
            .flat_map(|it| [it.to_owned(), join(it, "src")])
            .collect(),
        dots => above.skip(dots - 1).take(1).map(str::to_owned).collect(),
    };
    roots.iter().find_map(|root| {
        let base = join(root, &dotted.replace('.', "/"));
        let base = base.trim_end_matches('/');
        let mut stems = name.map(|name| join(base, name)).into_iter().chain([base.to_owned()]);
        stems.find_map(|stem| {
            project.find("", &[&format!("{stem}.py"), &join(&stem, "__init__.py")])
        })
    })
}
