//! A shelf is a file or folder that holds items in one form. Several tools may read it.

use packs_sdk::{Activation, Content, Hook, Item, McpServer, Output, Permission, Prompt};
use packs_sdk::{Result, Rule, Scope, Setting, Skill};

use crate::dialect::body::Calls;
use crate::dialect::instructions;
use crate::job::Spot;
use crate::site::Site;

/// A kind of item, with rules split by when they apply, since tools differ in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    AlwaysRule,
    GlobRule,
    DescribedRule,
    Skill,
    Command,
    Subagent,
    Hook,
    Server,
    Permission,
    Setting,
    Ignore,
}

pub const RULES: &[Topic] = &[Topic::AlwaysRule, Topic::GlobRule, Topic::DescribedRule];
pub const ALWAYS_ON: &[Topic] = &[Topic::AlwaysRule];
/// What a tool that attaches rules to files, but lets the model choose none, has a form for.
pub const ATTACHED: &[Topic] = &[Topic::AlwaysRule, Topic::GlobRule];
pub const DESCRIBED: &[Topic] = &[Topic::DescribedRule];
pub const SKILLS_ONLY: &[Topic] = &[Topic::Skill];
pub const COMMANDS_ONLY: &[Topic] = &[Topic::Command];
pub const UNATTACHED: &[Topic] = &[Topic::AlwaysRule, Topic::DescribedRule];

impl Topic {
    /// None for a kind from a later Packbox.
    pub fn of(item: &Item) -> Option<Self> {
        Some(match &item.content {
            Content::Rule(rule) => match rule.activation {
                Activation::Always => Self::AlwaysRule,
                Activation::Globs(_) => Self::GlobRule,
                _ => Self::DescribedRule,
            },
            Content::Skill(_) => Self::Skill,
            Content::Command(_) => Self::Command,
            Content::Subagent(_) => Self::Subagent,
            Content::Hook(_) => Self::Hook,
            Content::McpServer(_) => Self::Server,
            Content::Permission(_) => Self::Permission,
            Content::Setting(_) => Self::Setting,
            Content::Ignore(_) => Self::Ignore,
            _ => return None,
        })
    }
}

/// What a shelf holds, and the function that writes it.
#[derive(Clone, Copy)]
pub enum Form {
    /// Always-on rules as sections of one file, and an index of the others.
    Instructions,
    Rule(fn(&Spot<'_>, &Rule, &mut Output)),
    /// Skills, and commands as skills that only the user starts.
    Skill(fn(&Spot<'_>, &Skill, &mut Output) -> Result<()>),
    Command(fn(&Spot<'_>, &Prompt, &mut Output)),
    Subagent(fn(&Spot<'_>, &Prompt, &mut Output)),
    Hook(fn(&Spot<'_>, &Hook, &mut Output)),
    Server(fn(&Spot<'_>, &McpServer, &mut Output)),
    Permission(fn(&Spot<'_>, &Permission, &mut Output)),
    Setting(fn(&Spot<'_>, &Setting, &mut Output)),
    /// Items that have to be written together.
    Batch(&'static [Topic], fn(&[Spot<'_>], &mut Output)),
}

impl Form {
    pub const fn topics(self) -> &'static [Topic] {
        match self {
            Self::Instructions | Self::Rule(_) => RULES,
            Self::Skill(_) => &[Topic::Skill, Topic::Command],
            Self::Command(_) => &[Topic::Command],
            Self::Subagent(_) => &[Topic::Subagent],
            Self::Hook(_) => &[Topic::Hook],
            Self::Server(_) => &[Topic::Server],
            Self::Permission(_) => &[Topic::Permission],
            Self::Setting(_) => &[Topic::Setting],
            Self::Batch(topics, _) => topics,
        }
    }

    /// Whether tools take commands to run or permissions from it.
    pub fn is_run(self) -> bool {
        let runs = [Topic::Hook, Topic::Server, Topic::Permission, Topic::Setting];
        self.topics().iter().any(|topic| runs.contains(topic))
    }

    /// Whether it has no keys, so that no target's overrides change it.
    pub fn is_plain_text(self) -> bool {
        matches!(self, Self::Instructions)
    }
}

/// Where something is in each scope. A folder's path ends in `/`.
#[derive(Clone, Copy)]
pub struct Paths {
    project: Option<&'static str>,
    local: Option<&'static str>,
    global: Option<&'static str>,
}

impl Paths {
    pub const NONE: Self = Self { project: None, local: None, global: None };

    /// The same in a project and at home.
    pub const fn both(path: &'static str) -> Self {
        Self::project(path).global(path)
    }

    pub const fn project(path: &'static str) -> Self {
        Self { project: Some(path), local: Some(path), global: None }
    }

    /// The tool's personal counterpart of the project's file.
    pub const fn local(self, path: &'static str) -> Self {
        Self { local: Some(path), ..self }
    }

    pub const fn global(self, path: &'static str) -> Self {
        Self { global: Some(path), ..self }
    }

    pub fn of(self, scope: Scope) -> Option<&'static str> {
        match scope {
            Scope::Global => self.global,
            Scope::Local => self.local,
            _ => self.project,
        }
    }
}

/// A shelf in one scope.
#[derive(Clone, Copy)]
pub struct Shelf {
    pub path: &'static str,
    pub form: Form,
    /// How text on it names a command.
    pub calls: Calls,
}

impl Shelf {
    /// All that writing to it can touch.
    pub fn globs(&self) -> Vec<String> {
        match self.form {
            Form::Instructions => instructions::globs(self.path),
            _ if self.path.ends_with('/') => vec![format!("{}**", self.path)],
            _ => vec![self.path.into()],
        }
    }
}

/// What a tool makes of a shelf.
#[derive(Clone, Copy)]
pub enum Access {
    /// A copy there serves it.
    Takes,
    /// The same, but only in a file that the user has already. Otherwise it sees it.
    Borrows,
    /// It loads a copy there, but in a form that does not serve it.
    Sees,
    /// It would load a copy there, and this function tells it not to.
    Mutes(fn(&Spot<'_>, &mut Output)),
}

/// A row in the table of who reads whose files: a shelf, and how one tool reads it.
#[derive(Clone, Copy)]
pub struct Source {
    paths: Paths,
    form: Form,
    calls: Calls,
    pub topics: &'static [Topic],
    pub access: Access,
    /// Given the shelf's path.
    pub condition: fn(&Site<'_>, &str) -> bool,
}

impl Source {
    /// A shelf as its owner reads it. Other tools start from the owner's row.
    pub const fn new(paths: Paths, form: Form) -> Self {
        let (topics, access, calls) = (form.topics(), Access::Takes, Calls::Flat);
        Self { paths, form, calls, topics, access, condition: |_, _| true }
    }

    pub const fn calls(self, calls: Calls) -> Self {
        Self { calls, ..self }
    }

    pub const fn only(self, topics: &'static [Topic]) -> Self {
        Self { topics, ..self }
    }

    pub const fn in_project(self) -> Self {
        Self { paths: Paths { global: None, ..self.paths }, ..self }
    }

    pub const fn at_home(self) -> Self {
        Self { paths: Paths { global: self.paths.global, ..Paths::NONE }, ..self }
    }

    pub const fn when(self, condition: fn(&Site<'_>, &str) -> bool) -> Self {
        Self { condition, ..self }
    }

    /// For a project's file of instructions that is never created for this tool.
    pub const fn borrowed(self) -> Self {
        Self { access: Access::Borrows, ..self.only(ALWAYS_ON).in_project() }
    }

    pub const fn seen(self) -> Self {
        Self { access: Access::Sees, ..self }
    }

    pub const fn muted_by(self, mute: fn(&Spot<'_>, &mut Output)) -> Self {
        Self { access: Access::Mutes(mute), ..self }
    }

    pub fn can_be_written(&self) -> bool {
        matches!(self.access, Access::Takes | Access::Borrows)
    }

    pub fn shelf_in(&self, scope: Scope) -> Option<Shelf> {
        Some(Shelf { path: self.paths.of(scope)?, form: self.form, calls: self.calls })
    }
}
