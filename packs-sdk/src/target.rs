//! What an adapter says about the tools it serves.

use crate::{Kind, Object};

/// Whom an installation is for, and so what paths are relative to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Shared with the team. The root is the project.
    Project,
    /// One person's, in one project. The root is the project.
    Local,
    /// One person's, everywhere. The root is the home folder.
    Global,
}

/// One coding tool.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// What people write under `targets:`. Lowercase letters, digits and `-`.
    pub name: String,
    /// The tool's own name, for people.
    pub title: String,
    /// The kinds it can be given. Packbox reports the others as dropped.
    pub kinds: Vec<Kind>,
    /// One for each scope that it supports.
    pub layouts: Vec<Layout>,
    /// Keys that a later Packbox may understand.
    pub extras: Object,
}

impl Target {
    /// A target with no kinds and no layouts yet.
    pub fn new(name: impl Into<String>, title: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            kinds: Vec::new(),
            layouts: Vec::new(),
            extras: Object::new(),
        }
    }

    /// Adds kinds of item that the tool can be given.
    #[must_use]
    pub fn kinds(mut self, kinds: impl IntoIterator<Item = Kind>) -> Self {
        self.kinds.extend(kinds);
        self
    }

    /// Adds a scope.
    #[must_use]
    pub fn layout(mut self, layout: Layout) -> Self {
        self.layouts.push(layout);
        self
    }
}

/// Where a tool keeps its files in one scope, which is also the grant that the
/// adapter asks for. In a glob `*` stops at `/` and `**` does not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The scope to whose root the paths are relative.
    pub scope: Scope,
    /// Files or folders whose presence shows that the tool is in use.
    pub markers: Vec<String>,
    /// Globs that the adapter may read.
    pub read: Vec<String>,
    /// Globs that its edits may touch.
    pub write: Vec<String>,
    /// Globs of the files from which the tool takes commands to run or permissions.
    pub runs: Vec<String>,
}

impl Layout {
    /// A layout that asks for nothing yet.
    pub fn new(scope: Scope) -> Self {
        Self { scope, markers: Vec::new(), read: Vec::new(), write: Vec::new(), runs: Vec::new() }
    }

    /// Adds files or folders whose presence shows that the tool is in use.
    #[must_use]
    pub fn markers(mut self, paths: impl IntoIterator<Item: Into<String>>) -> Self {
        self.markers.extend(paths.into_iter().map(Into::into));
        self
    }

    /// Adds globs that the adapter may read.
    #[must_use]
    pub fn read(mut self, globs: impl IntoIterator<Item: Into<String>>) -> Self {
        self.read.extend(globs.into_iter().map(Into::into));
        self
    }

    /// Adds globs that its edits may touch.
    #[must_use]
    pub fn write(mut self, globs: impl IntoIterator<Item: Into<String>>) -> Self {
        self.write.extend(globs.into_iter().map(Into::into));
        self
    }

    /// Marks files from which the tool takes commands to run or permissions.
    /// This grants nothing: to edit them, name them in [`write`](Self::write) too.
    #[must_use]
    pub fn runs(mut self, globs: impl IntoIterator<Item: Into<String>>) -> Self {
        self.runs.extend(globs.into_iter().map(Into::into));
        self
    }
}
