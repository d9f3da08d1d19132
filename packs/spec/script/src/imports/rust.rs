use std::collections::BTreeMap;

use packbox_survey::{Project, folder_of, join, name_of};

/// The root file of each library, by the name that code has for it.
pub type Crates<'a> = BTreeMap<String, &'a str>;

const ROOTS: [&str; 2] = ["lib.rs", "main.rs"];

pub fn crates<'a>(project: &'a Project<'_>) -> Crates<'a> {
    let crates =
        project.own_paths().filter(|path| name_of(path) == "Cargo.toml").filter_map(|path| {
            let keys = project.toml(path);
            let name = keys["lib"]["name"]
                .as_str()
                .or(keys["package"]["name"].as_str())?
                .replace('-', "_");
            Some((
                name,
                project.find(
                    folder_of(path),
                    &[keys["lib"]["path"].as_str().unwrap_or("src/lib.rs")],
                )?,
            ))
        });
    crates.collect()
}

pub fn imports<'a>(
    project: &'a Project<'_>,
    crates: &Crates<'a>,
    path: &'a str,
    text: &str,
) -> Vec<&'a str> {
    let mut paths = Vec::new();
    for statement in text.split(';') {
        let Some(start) =
            statement.split_inclusive('\n').position(|line| keyword_and_rest(line).is_some())
        else {
            continue;
        };
        let statement = String::from_iter(statement.split_inclusive('\n').skip(start));
        // Inside an inline module such as `tests`, `super` is this file.
        let (is_inline, tree) = match keyword_and_rest(&statement) {
            Some(("mod", name)) if name.contains('{') => continue,
            Some(("mod", name)) => (false, format!("self::{}", name.trim())),
            Some((_, tree)) => (tree.trim() == "super::*", tree.to_owned()),
            None => continue,
        };
        if !is_inline {
            flatten("", &tree, &mut paths, 0);
        }
    }
    paths.iter().filter_map(|names| resolve(project, crates, path, names)).collect()
}

fn keyword_and_rest(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start();
    let line = if line.starts_with("pub") { line.split_once(' ')?.1 } else { line };
    line.split_once(' ').filter(|(keyword, _)| ["use", "mod"].contains(keyword))
}

/// `a::{b, c::d}` is `a::b` and `a::c::d`.
fn flatten(prefix: &str, tree: &str, paths: &mut Vec<String>, depth: usize) {
    let Some((head, rest)) = tree.split_once('{').filter(|_| depth < 8) else {
        return paths
            .push(format!("{prefix}{}", tree.split_whitespace().next().unwrap_or_default()));
    };
    let mut open = 0_usize;
    let at_comma = |letter: char| {
        open =
            if letter == '{' { open + 1 } else { open.saturating_sub(usize::from(letter == '}')) };
        letter == ',' && open == 0
    };
    let branches = rest
        .rsplit_once('}')
        .map_or(rest, |it| it.0)
        .split(at_comma)
        .filter(|it| !it.trim().is_empty());
    branches
        .for_each(|branch| flatten(&format!("{prefix}{}", head.trim()), branch, paths, depth + 1));
}

/// The file of the innermost module that `names` leads through.
fn resolve<'a>(
    project: &'a Project<'_>,
    crates: &Crates<'a>,
    from: &'a str,
    names: &str,
) -> Option<&'a str> {
    let mut file = from;
    for (index, name) in names.split("::").enumerate() {
        let folder = children_folder(file);
        file = match name {
            "self" => file,
            "crate" => project.find_above(folder_of(from), &ROOTS)?,
            "super" => {
                let outer = folder_of(folder);
                project
                    .find(outer, &["mod.rs", "lib.rs", "main.rs"])
                    .or(project.find("", &[&format!("{outer}.rs")]))?
            }
            _ => match project.find(folder, &[&format!("{name}.rs"), &join(name, "mod.rs")]) {
                Some(child) => child,
                None if index == 0 => crates.get(name)?,
                None => break,
            },
        };
    }
    Some(file)
}

fn children_folder(file: &str) -> &str {
    let is_root = ROOTS.contains(&name_of(file))
        || name_of(file) == "mod.rs"
        || ["tests", "bin"].contains(&name_of(folder_of(file)));
    if is_root { folder_of(file) } else { file.trim_end_matches(".rs") }
}
