//! The rules of the format that parsing alone does not enforce.

use std::collections::{HashMap, HashSet};

use super::{
    Action, Component, Copy, FileType, Probe, PromptKind, Techpack, hook, path_in_pack,
    with_dependencies,
};
use crate::grant::Globs;
use crate::path::RelPath;
use crate::problem::suggest;
use crate::source::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gravity {
    /// The pack cannot be installed.
    Fatal,
    /// A warning in a sync, and an error for its author.
    Flaw,
    /// A warning for everyone.
    Oddity,
    /// An error for its author, which a sync does not mention.
    Lapse,
    /// A warning for its author only.
    Advice,
}

pub struct Fault {
    pub gravity: Gravity,
    pub message: String,
}

#[derive(Default)]
pub(super) struct Faults(pub Vec<Fault>);

impl Faults {
    pub fn add(&mut self, gravity: Gravity, message: impl Into<String>) {
        self.0.push(Fault { gravity, message: message.into() });
    }
}

pub fn validate(techpack: &Techpack, tree: &Tree) -> Vec<Fault> {
    let mut faults = Faults::default();
    for key in &techpack.unknown_keys {
        faults.add(Gravity::Oddity, format!("`{key}` is unknown, and has no effect"));
    }
    names(techpack, &mut faults);
    dependencies(techpack, &mut faults);
    prompts(techpack, &mut faults);
    let mut sources = HashMap::new();
    for component in &techpack.components {
        hook(component, &mut faults);
        let Action::Copy(file) = &component.action else { continue };
        copy(&component.id, file, tree, &mut faults);
        let source = path_in_pack(&file.source);
        let place = (file.file_type, path_in_pack(&file.destination));
        if place.1.is_some() && *sources.entry(place).or_insert_with(|| source.clone()) != source {
            faults.add(Gravity::Fatal, format!("two sources are copied to `{}`", file.destination));
        }
    }
    let scripts = techpack.configure_project.iter().map(|configure| &configure.script);
    for path in techpack.templates.iter().map(|template| &template.content_file).chain(scripts) {
        if path_in_pack(path).is_none_or(|path| tree.get(path.as_str()).is_none()) {
            faults.add(Gravity::Fatal, format!("the pack has no file `{path}`"));
        }
    }
    for check in techpack.all_checks() {
        if let Probe::Hook { event: name, .. } = &check.probe {
            event(name, &mut faults);
        }
    }
    if let Some(scopes) = &techpack.scopes
        && (scopes.is_empty() || scopes.iter().any(|it| it != "project" && it != "global"))
    {
        faults.add(Gravity::Flaw, "`scopes` must list `project`, `global` or both");
    }
    if let Some(Err(error)) = techpack.script.as_ref().map(|it| it.component().and(it.grant())) {
        faults.add(Gravity::Fatal, format!("{error:#}"));
    }
    faults.0
}

impl Techpack {
    pub fn all_checks(&self) -> impl Iterator<Item = &super::Check> {
        self.components.iter().flat_map(|component| &component.checks).chain(&self.checks)
    }
}

fn names(techpack: &Techpack, faults: &mut Faults) {
    let components: Vec<_> = techpack.components.iter().map(|it| &it.id).collect();
    let sections = techpack.templates.iter().map(|it| &it.section).collect();
    let keys = techpack.prompts.iter().map(|it| &it.key).collect();
    for (noun, names) in [("component", components), ("section", sections), ("prompt", keys)] {
        let mut seen = HashSet::new();
        for name in names {
            if !seen.insert(name) {
                faults.add(Gravity::Fatal, format!("the {noun} `{name}` is there twice"));
            } else if name.is_empty() || name.contains(['.', '=', '\0']) {
                faults.add(Gravity::Fatal, format!("`{name}` cannot name a {noun}"));
            }
        }
    }
}

fn dependencies(techpack: &Techpack, faults: &mut Faults) {
    let ids: HashSet<&str> = techpack.components.iter().map(|it| &*it.id).collect();
    let of_components = techpack.components.iter().flat_map(|it| &it.dependencies);
    let named = of_components.chain(techpack.templates.iter().flat_map(|it| &it.dependencies));
    // One with a dot is in another pack.
    for id in named.filter(|id| !id.contains('.') && !ids.contains(id.as_str())) {
        let advice = suggest(id, ids.iter().copied());
        faults.add(Gravity::Flaw, format!("the dependency `{id}` is no component; {advice}"));
    }
    if let Err(cycle) = with_dependencies(&techpack.components, 0..techpack.components.len()) {
        faults.add(Gravity::Fatal, cycle.to_string());
    }
}

fn prompts(techpack: &Techpack, faults: &mut Faults) {
    for prompt in techpack.prompts.iter().filter(|prompt| prompt.kind == PromptKind::FileDetect) {
        if let Err(error) = Globs::new(&prompt.detect_pattern) {
            faults.add(Gravity::Fatal, format!("the prompt `{}`: {error:#}", prompt.key));
        }
    }
}

fn hook(Component { id, action, trigger, .. }: &Component, faults: &mut Faults) {
    let Some(trigger) = trigger else { return };
    event(&trigger.event, faults);
    if !matches!(action, Action::Copy(Copy { file_type: FileType::Hook, .. })) {
        faults.add(Gravity::Oddity, format!("`{id}` has a `hookEvent`, but no hook file to run"));
    }
    if trigger.interpreter.as_ref().is_some_and(|written| !hook::is_interpreter(written)) {
        let rule = "must be a program and plain options, and is not used";
        faults.add(Gravity::Flaw, format!("the `hookInterpreter` of `{id}` {rule}"));
    }
}

fn event(name: &str, faults: &mut Faults) {
    if !hook::EVENTS.contains(&name) {
        let advice = suggest(name, hook::EVENTS);
        faults.add(Gravity::Flaw, format!("`{name}` is no event of this format; {advice}"));
    }
}

fn copy(id: &str, Copy { source, destination, .. }: &Copy, tree: &Tree, faults: &mut Faults) {
    let mut skip =
        |cause: String| faults.add(Gravity::Flaw, format!("`{id}` is left out: {cause}"));
    match (RelPath::typed(source), RelPath::typed(destination)) {
        (Err(bad), _) | (_, Err(bad)) => skip(bad.to_string()),
        (Ok(Some(path)), _) if tree.left_out.contains_key(path.as_str()) => {
            skip(format!("{path} cannot be taken from the pack"));
        }
        (Ok(Some(path)), _) if tree.at(path.as_str()).next().is_none() => {
            faults.add(Gravity::Fatal, format!("`{id}` copies `{source}`, which does not exist"));
        }
        (Ok(Some(_)), _) => {}
        (Ok(None), _) => faults.add(Gravity::Lapse, format!("`{id}` copies the whole pack")),
    }
}
