//! Which files of the project each one imports. It goes by the text, and runs no compiler.

mod go;
mod javascript;
mod python;
mod rust;

use std::collections::{BTreeMap, BTreeSet};

use packbox_survey::{Project, extension_of};

use crate::tests_index::CODE;

pub type Imports<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

pub fn of<'a>(project: &'a Project<'_>) -> Imports<'a> {
    let (scripts, packages, crates) =
        (javascript::Resolver::new(project), go::packages(project), rust::crates(project));
    let files = project.own_paths().filter(|path| CODE.contains(&extension_of(path)));
    let imports = files.map(|path| {
        let comment = if extension_of(path) == "py" { "#" } else { "//" };
        let text = project.text(path);
        let text = Vec::from_iter(
            text.lines()
                .map(str::trim)
                .filter(|it| !it.starts_with(comment) && !it.starts_with("* ")),
        )
        .join("\n");
        let found = match extension_of(path) {
            "py" => python::imports(project, path, &text),
            "go" => go::imports(&packages, path, &text),
            "rs" => rust::imports(project, &crates, path, &text),
            _ => scripts.imports(path, &text),
        };
        (path, found.into_iter().filter(|other| *other != path).collect())
    });
    imports.collect()
}
