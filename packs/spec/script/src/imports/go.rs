use std::collections::BTreeMap;

use packbox_survey::{Project, extension_of, folder_of};

/// The files of each package, less its tests, by the path that imports it.
pub type Packages<'a> = BTreeMap<String, Vec<&'a str>>;

pub fn packages<'a>(project: &'a Project<'_>) -> Packages<'a> {
    let (mut packages, mut modules) = (Packages::new(), BTreeMap::new());
    for path in
        project.own_paths().filter(|it| extension_of(it) == "go" && !it.ends_with("_test.go"))
    {
        let Some(manifest) = project.find_above(folder_of(path), &["go.mod"]) else { continue };
        let read = || {
            project
                .text(manifest)
                .lines()
                .find_map(|it| Some(it.strip_prefix("module ")?.trim().to_owned()))
                .unwrap_or_default()
        };
        let inside = folder_of(path)[folder_of(manifest).len()..].trim_start_matches('/');
        let name = format!("{}/{inside}", modules.entry(manifest).or_insert_with(read));
        packages.entry(name.trim_end_matches('/').to_owned()).or_default().push(path);
    }
    packages
}

pub fn imports<'a>(packages: &Packages<'a>, path: &str, text: &str) -> Vec<&'a str> {
    let is_declaration =
        |line: &str| ["func ", "type ", "var ", "const "].iter().any(|it| line.starts_with(it));
    let named = text
        .lines()
        .take_while(|line| !is_declaration(line))
        .filter_map(|line| packages.get(line.split('"').nth(1)?));
    // A test sees its own package without importing it.
    let is_own = |files: &&Vec<&str>| {
        path.ends_with("_test.go")
            && files.first().is_some_and(|it| folder_of(it) == folder_of(path))
    };
    named.chain(packages.values().find(is_own)).flatten().copied().collect()
}
