//! One package of a project, and what is known of it.

use std::collections::BTreeMap;

use crate::join;

#[derive(Default)]
pub struct Member {
    /// Empty for the root.
    pub folder: String,
    pub facts: Vec<Fact>,
    pub commands: Vec<Command>,
    pub unknown: Vec<&'static str>,
    /// What its manifests depend on, in lowercase, with the file that says so.
    pub dependencies: BTreeMap<String, String>,
}

pub struct Fact {
    pub kind: Kind,
    pub name: &'static str,
    /// A version or a mode.
    pub detail: Option<String>,
    /// The file, and what in it.
    pub evidence: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Monorepo,
    Language,
    Framework,
    Styling,
    Design,
    Data,
    PackageManager,
    TestRunner,
    Linter,
    Logging,
    Observability,
    Delivery,
}

pub struct Command {
    pub purpose: Purpose,
    /// To be run in the member's folder.
    pub line: String,
    pub evidence: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    Install,
    Dev,
    Build,
    Test,
    Lint,
    Types,
    Format,
}

/// A dependency, and what it shows.
pub(crate) type Sign = (&'static str, Kind, &'static str);

impl Member {
    pub(crate) fn new(folder: &str) -> Self {
        Self { folder: folder.to_owned(), ..Self::default() }
    }

    pub fn path(&self, inside: &str) -> String {
        join(&self.folder, inside)
    }

    pub fn holds(&self, path: &str) -> bool {
        let rest = path.strip_prefix(&self.folder);
        self.folder.is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    pub fn fact(&self, name: &str) -> Option<&Fact> {
        self.facts.iter().find(|fact| fact.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.fact(name).is_some()
    }

    pub fn detail(&self, name: &str) -> Option<&str> {
        self.fact(name)?.detail.as_deref()
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Fact> {
        self.facts.iter().filter(move |fact| fact.kind == kind)
    }

    pub fn command(&self, purpose: Purpose) -> Option<&Command> {
        self.commands.iter().find(|command| command.purpose == purpose)
    }

    /// Whether this member's own command does the job of `command`, which is `inner`'s. It has to
    /// be of the same program, since `bun run test` says nothing about `pytest`.
    pub fn covers(&self, inner: &Self, command: &Command) -> bool {
        let is_alike = |it: &Command| {
            it.purpose == command.purpose
                && it.line.split(' ').next() == command.line.split(' ').next()
        };
        self.folder != inner.folder && self.commands.iter().any(is_alike)
    }

    pub(crate) fn add(&mut self, kind: Kind, name: &'static str, evidence: impl Into<String>) {
        self.add_detailed(kind, name, None, evidence);
    }

    /// The first evidence for a fact counts.
    pub(crate) fn add_detailed(
        &mut self,
        kind: Kind,
        name: &'static str,
        detail: Option<String>,
        evidence: impl Into<String>,
    ) {
        if !self.has(name) {
            let place = self.facts.partition_point(|fact| fact.kind <= kind);
            let detail = detail.map(|detail| plain(&detail));
            self.facts.insert(place, Fact { kind, name, detail, evidence: evidence.into() });
        }
    }

    pub(crate) fn add_signs(&mut self, signs: &[Sign]) {
        for &(dependency, kind, name) in signs {
            if let Some(evidence) = self.evidence_of(dependency) {
                self.add(kind, name, evidence);
            }
        }
    }

    /// `dependency` may end in `*`.
    pub fn evidence_of(&self, dependency: &str) -> Option<String> {
        let start = dependency.trim_end_matches('*');
        let (name, file) = self.dependencies.range(start.to_owned()..).next()?;
        let fits = if start == dependency { name == start } else { name.starts_with(start) };
        fits.then(|| format!("{file} depends on {name}"))
    }

    /// A member with two languages has two commands for a purpose, unless one task covers both.
    pub(crate) fn offer(
        &mut self,
        purpose: Purpose,
        line: impl Into<String>,
        evidence: impl Into<String>,
    ) {
        let is_covered = |it: &Command| it.purpose == purpose && crate::tasks::is_task(&it.line);
        if !self.commands.iter().any(is_covered) {
            let place = self.commands.partition_point(|command| command.purpose <= purpose);
            self.commands
                .insert(place, Command { purpose, line: line.into(), evidence: evidence.into() });
        }
    }
}

/// A detail is copied from a manifest into rules, and must stay a few words there.
fn plain(detail: &str) -> String {
    detail.chars().filter(|it| it.is_alphanumeric() || " .,<>=~^-".contains(*it)).take(40).collect()
}

impl Fact {
    /// Such as `Next.js (App Router)` or `Tailwind 4`.
    pub fn title(&self) -> String {
        match &self.detail {
            Some(version) if !version.starts_with(char::is_alphabetic) => {
                format!("{} {version}", self.name)
            }
            Some(mode) => format!("{} ({mode})", self.name),
            None => self.name.to_owned(),
        }
    }
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Monorepo => "monorepo",
            Self::Language => "language",
            Self::Framework => "framework",
            Self::Styling => "styling",
            Self::Design => "design",
            Self::Data => "data",
            Self::PackageManager => "package-manager",
            Self::TestRunner => "test-runner",
            Self::Linter => "linter",
            Self::Logging => "logging",
            Self::Observability => "observability",
            Self::Delivery => "delivery",
        }
    }
}

impl Purpose {
    pub const ALL: [Self; 7] =
        [Self::Install, Self::Dev, Self::Build, Self::Test, Self::Lint, Self::Types, Self::Format];

    pub fn word(self) -> &'static str {
        match self {
            Self::Install => "install",
            Self::Dev => "dev",
            Self::Build => "build",
            Self::Test => "test",
            Self::Lint => "lint",
            Self::Types => "types",
            Self::Format => "format",
        }
    }

    /// What people call a script or a task for it.
    pub(crate) fn task_names(self) -> &'static [&'static str] {
        match self {
            Self::Install => &[],
            Self::Dev => &["dev", "start", "serve"],
            Self::Build => &["build"],
            Self::Test => &["test", "test:unit", "tests"],
            Self::Lint => &["lint"],
            Self::Types => &["typecheck", "type-check", "check-types", "check:types"],
            Self::Format => &["format:fix", "prettier:fix", "format", "fmt"],
        }
    }
}
