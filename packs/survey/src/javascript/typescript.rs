//! Whether TypeScript is used, and how strictly.

use crate::{Kind, Member, Project, folder_of, join, name_of};

const DEEPEST: usize = 8;
/// Published bases, which are not in the project to be read.
const STRICT_BASES: [&str; 4] =
    ["@tsconfig/", "astro/tsconfigs/strict", "@vue/tsconfig", "@sindresorhus/tsconfig"];

enum Strictness {
    /// With the file that says so.
    Stated(bool, String),
    Unstated,
    Unknown,
}

pub fn detect(project: &Project<'_>, member: &mut Member) {
    let Some(path) = project.find(&member.folder, &["tsconfig.json"]) else { return };
    let (detail, evidence) = match strictness(project, path, 0) {
        Strictness::Stated(true, file) => (Some("strict"), format!("{file} has `strict`")),
        Strictness::Stated(false, file) => {
            (Some("not strict"), format!("{file} turns `strict` off"))
        }
        // From version 6 on, it is the default.
        Strictness::Unstated if is_before_version_6(project, member) => {
            (Some("not strict"), format!("{path} has no `strict`"))
        }
        Strictness::Unstated | Strictness::Unknown => (None, path.to_owned()),
    };
    member.unknown.extend(detail.is_none().then_some("whether TypeScript is strict"));
    member.add_detailed(Kind::Language, "TypeScript", detail.map(str::to_owned), evidence);
}

fn is_before_version_6(project: &Project<'_>, member: &Member) -> bool {
    let package = super::Package {
        project,
        folder: member.folder.clone(),
        keys: project.json(&member.path("package.json")),
    };
    package
        .major("typescript")
        .and_then(|major| major.parse::<u32>().ok())
        .is_some_and(|major| major < 6)
}

fn strictness(project: &Project<'_>, path: &str, depth: usize) -> Strictness {
    let keys = project.json(path);
    if let Some(is_strict) = keys["compilerOptions"]["strict"].as_bool() {
        return Strictness::Stated(is_strict, path.to_owned());
    }
    if keys.is_null() || depth == DEEPEST {
        return Strictness::Unknown;
    }
    let extends =
        keys["extends"].as_array().cloned().unwrap_or_else(|| vec![keys["extends"].clone()]);
    // A file that only refers to others takes after the first of them.
    let referred =
        keys["references"][0]["path"].as_str().filter(|_| keys["files"] == packs_sdk::json!([]));
    for base in extends.iter().rev().filter_map(|base| base.as_str()).chain(referred) {
        match locate(project, path, base) {
            Some(file) => match strictness(project, file, depth + 1) {
                Strictness::Unstated => {}
                found => return found,
            },
            None if STRICT_BASES.iter().any(|it| base.starts_with(it)) => {
                return Strictness::Stated(true, base.to_owned());
            }
            None => return Strictness::Unknown,
        }
    }
    Strictness::Unstated
}

/// A base is a path, or a file of another package of the project.
fn locate<'a>(project: &'a Project<'_>, from: &str, base: &str) -> Option<&'a str> {
    let stem = if base.starts_with('.') {
        join(folder_of(from), base)
    } else {
        let mut manifests = project.own_paths().filter(|path| name_of(path) == "package.json");
        manifests.find_map(|path| {
            let rest = base.strip_prefix(project.json(path)["name"].as_str()?)?;
            (rest.is_empty() || rest.starts_with('/'))
                .then(|| join(folder_of(path), &format!(".{rest}")))
        })?
    };
    project.find("", &[&stem, &format!("{stem}.json"), &join(&stem, "tsconfig.json")])
}
