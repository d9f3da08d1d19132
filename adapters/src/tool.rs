//! What there is to know about one coding tool.

use packs_sdk::{Kind, Layout, Output, Scope, Target};

use crate::dialect::hooks::Hooks;
use crate::job::Job;
use crate::shelf::{Paths, Source, Topic};
use crate::tools;

pub struct Tool {
    pub name: &'static str,
    pub title: &'static str,
    /// What shows that it is in use: in a project, and at home.
    pub markers: [&'static [&'static str]; 2],
    /// The shelves that it reads, best first.
    pub sources: &'static [Source],
    /// The topics for which it keeps one item of each name, from its best shelf.
    pub merges: &'static [Topic],
    /// The keys of a skill that it obeys, beyond the specification's.
    pub skill_keys: &'static [&'static str],
    pub fills_arguments_in_skills: bool,
    /// None if it has no hooks, or has Claude Code's.
    pub hooks: Option<&'static Hooks>,
    /// The user's files that have a say in where its items go.
    pub consults: &'static [&'static str],
    /// Adds what concerns no single item, such as a switch or a warning.
    pub finish: fn(&Job<'_>, &mut Output),
    /// What `finish` writes that is on none of the shelves.
    pub also_writes: Paths,
}

impl Tool {
    /// A tool with nothing special about it, to be completed.
    pub const fn new(name: &'static str, title: &'static str) -> Self {
        Self {
            name,
            title,
            markers: [&[], &[]],
            sources: &[],
            merges: &[],
            skill_keys: &[],
            fills_arguments_in_skills: false,
            hooks: None,
            consults: &[],
            finish: |_, _| {},
            also_writes: Paths::NONE,
        }
    }

    pub fn describe(&self) -> Target {
        // It takes every kind, because only the adapter knows which losses are restrictions.
        let target = Target::new(self.name, self.title).kinds(Kind::all());
        let layouts = [Scope::Project, Scope::Local, Scope::Global].map(|scope| self.layout(scope));
        layouts.into_iter().fold(target, Target::layout)
    }

    fn layout(&self, scope: Scope) -> Layout {
        let shelves = self.sources.iter().filter(|source| source.can_be_written());
        let shelves: Vec<_> = shelves.filter_map(|source| source.shelf_in(scope)).collect();
        let running = shelves.iter().filter(|shelf| shelf.form.is_run());
        let other = self.also_writes.of(scope).map(str::to_owned);
        // Each tool works out what the others read, so all need to see the same files.
        let consulted = tools::ALL.iter().flat_map(|tool| tool.consults).map(|&path| path.into());
        let [in_project, at_home] = self.markers;
        Layout::new(scope)
            .markers(if scope == Scope::Global { at_home } else { in_project }.iter().copied())
            .read(distinct(consulted))
            .write(distinct(shelves.iter().flat_map(|shelf| shelf.globs()).chain(other.clone())))
            .runs(distinct(running.flat_map(|shelf| shelf.globs()).chain(other)))
    }
}

fn distinct(globs: impl Iterator<Item = String>) -> std::collections::BTreeSet<String> {
    globs.collect()
}
