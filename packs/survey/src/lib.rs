//! What the built-in packs know of a project: its members, their stacks and their commands.
//!
//! Every fact has the file that it was read from. What no file says is listed as unknown.

mod arguments;
mod go;
mod javascript;
pub mod markdown;
mod member;
mod project;
mod python;
mod rust;
pub mod settings;
pub mod shell;
mod sql;
mod tasks;
pub mod template;

use std::collections::BTreeSet;

pub use arguments::Arguments;
pub use member::{Command, Fact, Kind, Member, Purpose};
pub use project::{
    Project, SEED_MARK, extension_of, folder_of, is_test, join, name_of, parse_toml,
};

pub const MANIFESTS: [&str; 8] = [
    "package.json",
    "pyproject.toml",
    "setup.py",
    "Pipfile",
    "requirements.txt",
    "go.mod",
    "Cargo.toml",
    "dbt_project.yml",
];
/// For a project with no manifest at all.
const LOOSE_LANGUAGES: [(&str, &str); 5] =
    [("py", "Python"), ("ts", "TypeScript"), ("js", "JavaScript"), ("go", "Go"), ("rs", "Rust")];

pub struct Survey {
    /// The root comes first, and is there even if nothing is known of it.
    pub members: Vec<Member>,
    /// The manifests that could not be parsed, with the cause.
    pub unreadable: Vec<String>,
}

impl Survey {
    pub fn of(project: &Project<'_>) -> Self {
        let manifests = project.own_paths().filter(|path| MANIFESTS.contains(&name_of(path)));
        let manifests = manifests.filter(|path| !path.ends_with("docs/requirements.txt"));
        let folders = BTreeSet::from_iter(manifests.map(folder_of).chain([""]));
        let mut members = Vec::from_iter(folders.iter().map(|folder| Member::new(folder)));
        for member in &mut members {
            // A project's own task runner outranks what its language would suggest.
            tasks::detect(project, member);
            javascript::detect(project, member);
            python::detect(project, member);
            go::detect(project, member);
            rust::detect(project, member);
        }
        sql::detect(project, &mut members);
        if let [root] = members.as_mut_slice()
            && root.of_kind(Kind::Language).next().is_none()
        {
            for (extension, language) in LOOSE_LANGUAGES {
                let file = project.own_paths().find(|path| extension_of(path) == extension);
                file.into_iter().for_each(|file| root.add(Kind::Language, language, file));
            }
        }
        members.retain(|member| member.folder.is_empty() || !member.facts.is_empty());
        note_unknown_commands(&mut members);
        Self { members, unreadable: project.take_faults() }
    }

    pub fn root(&self) -> &Member {
        &self.members[0]
    }

    pub fn with(&self, fact: &str) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(move |member| member.has(fact))
    }

    pub fn has(&self, fact: &str) -> bool {
        self.with(fact).next().is_some()
    }

    /// Those with this fact that lie in no other such member.
    pub fn outermost(&self, fact: &str) -> impl Iterator<Item = &Member> {
        self.with(fact).filter(move |member| {
            !self
                .with(fact)
                .any(|other| other.folder != member.folder && other.holds(&member.folder))
        })
    }

    /// The innermost member with this fact that `path` lies in.
    pub fn owner(&self, path: &str, fact: &str) -> Option<&Member> {
        self.with(fact).filter(|member| member.holds(path)).max_by_key(|member| member.folder.len())
    }

    /// The member's own command, or else that of the nearest one around it.
    pub fn command<'a>(
        &'a self,
        member: &Member,
        purpose: Purpose,
    ) -> Option<(&'a Member, &'a Command)> {
        let around = self.members.iter().rev().filter(|other| other.holds(&member.folder));
        around.into_iter().find_map(|other| Some((other, other.command(purpose)?)))
    }
}

fn note_unknown_commands(members: &mut [Member]) {
    let is_tested = members.iter().any(|member| member.command(Purpose::Test).is_some());
    let has_code = members.iter().any(|member| member.of_kind(Kind::Language).next().is_some());
    if let Some(root) = members.first_mut().filter(|_| has_code && !is_tested) {
        root.unknown.push("the test command");
    }
}
