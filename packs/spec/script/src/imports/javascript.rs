use std::collections::BTreeMap;

use packbox_survey::{Project, folder_of, join, name_of};

use crate::tests_index::CODE;

pub struct Resolver<'a> {
    project: &'a Project<'a>,
    /// The folder of each of the project's own packages, by name.
    packages: BTreeMap<String, &'a str>,
    /// By the folder of a `tsconfig.json`: the start of an import, and what it stands for.
    aliases: BTreeMap<&'a str, Vec<(String, String)>>,
}

impl<'a> Resolver<'a> {
    pub fn new(project: &'a Project<'a>) -> Self {
        let named = |names: &'static [&str]| {
            project.own_paths().filter(|path| names.contains(&name_of(path)))
        };
        let packages = named(&["package.json"]).filter_map(|path| {
            Some((project.json(path)["name"].as_str()?.to_owned(), folder_of(path)))
        });
        let aliases = named(&["tsconfig.json", "jsconfig.json"]).map(|path| {
            let options = &project.json(path)["compilerOptions"];
            let base = join(folder_of(path), options["baseUrl"].as_str().unwrap_or("."));
            let paths = options["paths"].as_object().into_iter().flatten().filter_map(
                |(start, targets)| {
                    Some((
                        start.trim_end_matches('*').to_owned(),
                        join(&base, targets[0].as_str()?.trim_end_matches('*')),
                    ))
                },
            );
            (
                folder_of(path),
                paths
                    .chain(options["baseUrl"].is_string().then(|| (String::new(), join(&base, ""))))
                    .collect(),
            )
        });
        Self { project, packages: packages.collect(), aliases: aliases.collect() }
    }

    pub fn imports(&self, path: &str, text: &str) -> Vec<&'a str> {
        let openings =
            ["from", "import", "require"].into_iter().flat_map(|word| text.match_indices(word));
        let specifiers = openings.filter_map(|(start, word)| {
            let quoted = text[start + word.len()..]
                .trim_start_matches([' ', '('])
                .strip_prefix(['"', '\''])?;
            quoted.split(['"', '\'', '\n', '?']).next()
        });
        specifiers.filter_map(|specifier| self.resolve(path, specifier)).collect()
    }

    fn resolve(&self, from: &str, specifier: &str) -> Option<&'a str> {
        if specifier.starts_with('.') {
            return self.file(&join(folder_of(from), specifier));
        }
        let own =
            self.aliases.iter().rev().filter(|(folder, _)| from.starts_with(&join(folder, "")));
        let aliased = own.flat_map(|(_, aliases)| aliases).find_map(|(start, target)| {
            self.file(&format!("{target}{}", specifier.strip_prefix(start)?))
        });
        aliased.or_else(|| {
            let end = specifier
                .match_indices('/')
                .map(|it| it.0)
                .nth(usize::from(specifier.starts_with('@')));
            let (name, inside) = specifier.split_at(end.unwrap_or(specifier.len()));
            let folder = self.packages.get(name)?;
            ["src", "."]
                .iter()
                .find_map(|start| self.file(&join(folder, &format!("{start}{inside}"))))
        })
    }

    /// TypeScript imports `a.ts` as `a.js`.
    fn file(&self, stem: &str) -> Option<&'a str> {
        let stem = stem.trim_end_matches('/');
        let bare = CODE.iter().find_map(|it| stem.strip_suffix(&format!(".{it}"))).unwrap_or(stem);
        let stems = [bare.to_owned(), join(bare, "index")].into_iter();
        let mut names = stems.flat_map(|stem| {
            CODE.iter()
                .filter(|it| !["py", "go", "rs"].contains(it))
                .map(move |it| format!("{stem}.{it}"))
        });
        names.find_map(|name| self.project.find("", &[&name]))
    }
}
