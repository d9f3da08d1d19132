//! What an author would want to know, though the pack installs.

use std::collections::BTreeSet;

use super::validate::Faults;
use super::{
    Action, Fault, Fix, Gravity, Probe, PromptKind, Techpack, hook, path_in_pack, placeholders,
};
use crate::grant::Globs;
use crate::path::RelPath;
use crate::source::Tree;

/// Files that any repository has, by how their names start in lowercase.
const USUAL_FILES: [&str; 16] = [
    "techpack.y",
    "readme",
    "licen",
    "changelog",
    "contributing",
    "code_of_conduct",
    "security",
    "makefile",
    "dockerfile",
    "package",
    "requirements",
    "pyproject",
    "cargo.",
    "justfile",
    "node_modules",
    "__pycache__",
];
/// A program, and how the formulae that supply it start.
const RUNTIMES: [(&str, &str); 5] = [
    ("node", "node"),
    ("npx", "node"),
    ("python", "python"),
    ("python3", "python"),
    ("ruby", "ruby"),
];

/// `keys` are those of the placeholders that the pack's files hold, and `reached` the files
/// that its items name.
pub fn lint(
    techpack: &Techpack,
    tree: &Tree,
    keys: &BTreeSet<String>,
    reached: BTreeSet<RelPath>,
) -> Vec<Fault> {
    let mut faults = Faults::default();
    required_keys(techpack, &mut faults);
    if techpack.lists_content() {
        files(techpack, tree, reached, &mut faults);
    }
    programs(techpack, tree, &mut faults);
    checks(techpack, &mut faults);

    let is_built_in = |key: &String| placeholders::BUILT_IN.contains(&key.as_str());
    let is_declared = |key: &String| techpack.prompts.iter().any(|prompt| prompt.key == *key);
    for key in keys.iter().filter(|key| !is_built_in(key) && !is_declared(key)) {
        faults.add(Gravity::Advice, format!("no prompt declares `__{key}__`"));
    }
    let needs_a_project = techpack.configure_project.is_some()
        || techpack.prompts.iter().any(|prompt| prompt.kind == PromptKind::FileDetect)
        || keys.iter().any(is_built_in);
    if needs_a_project && techpack.allows("global") {
        let message = "parts of the pack work only in a project; consider `scopes: [project]`";
        faults.add(Gravity::Advice, message);
    }
    faults.0
}

pub(super) fn is_ignored_by(entry: &str, path: &RelPath) -> bool {
    let Ok(glob) = Globs::new(&[entry.trim().trim_end_matches('/')]) else { return false };
    glob.matches(path) || (entry.ends_with('/') && path.ancestors().any(|it| glob.matches(&it)))
}

fn required_keys(techpack: &Techpack, faults: &mut Faults) {
    let Techpack { schema_version, identifier, display_name, description, .. } = techpack;
    // Only mcs insists on these, and it has no use for a pack that lists nothing.
    let gravity = if techpack.lists_content() { Gravity::Lapse } else { Gravity::Advice };
    for (key, value) in [
        ("schemaVersion", schema_version),
        ("identifier", identifier),
        ("displayName", display_name),
        ("description", description),
    ] {
        if value.is_none() {
            faults.add(gravity, format!("`{key}` is missing"));
        }
    }
    let is_plain = |letter| matches!(letter, 'a'..='z' | '0'..='9' | '-');
    if identifier.as_ref().is_some_and(|it| it.starts_with('-') || !it.chars().all(is_plain)) {
        faults.add(gravity, "`identifier` may have only lowercase letters, digits and `-`");
    }
    for component in techpack.components.iter().filter(|it| it.description.is_none()) {
        faults.add(gravity, format!("`{}` has no `description`", component.id));
    }
}

fn files(techpack: &Techpack, tree: &Tree, mut used: BTreeSet<RelPath>, faults: &mut Faults) {
    used.append(&mut referenced(techpack));
    for entry in &techpack.ignore {
        let mut needed = used.iter().cloned().chain([RelPath::fixed(super::FILE)]);
        if entry.trim().is_empty() || needed.any(|path| is_ignored_by(entry, &path)) {
            faults.add(Gravity::Lapse, format!("`ignore` has `{entry}`, which is blank or in use"));
        }
    }
    let is_usual = |name: &str| {
        name.starts_with('.') || USUAL_FILES.iter().any(|it| name.to_lowercase().starts_with(it))
    };
    let holders: BTreeSet<RelPath> = used.iter().flat_map(RelPath::ancestors).collect();
    let candidates = tree.paths().filter(|path| !techpack.ignores(path));
    // A top-level file, or what lies right inside a top-level folder.
    let places: BTreeSet<RelPath> =
        candidates.map(|path| path.ancestors().nth(1).unwrap_or(path.clone())).collect();
    for place in places.iter().filter(|place| !place.as_str().split('/').any(is_usual)) {
        let is_in_use = place.ancestors().chain([place.clone()]).any(|it| used.contains(&it));
        if !is_in_use && !holders.contains(place) {
            faults.add(Gravity::Advice, format!("nothing refers to {place}"));
        }
    }
    for component in &techpack.components {
        if let Action::Settings(path) = &component.action
            && path_in_pack(path).is_none_or(|path| tree.get(path.as_str()).is_none())
        {
            faults.add(Gravity::Lapse, format!("the pack has no file `{path}`"));
        }
    }
}

fn referenced(techpack: &Techpack) -> BTreeSet<RelPath> {
    let of_components = techpack.components.iter().filter_map(|it| match &it.action {
        Action::Copy(copy) => Some(&copy.source),
        Action::Settings(path) | Action::OwnPlugin(path) => Some(path),
        _ => None,
    });
    let of_checks = techpack.all_checks().flat_map(|check| {
        let script = if let Probe::Script(path) = &check.probe { Some(path) } else { None };
        let fix = if let Some(Fix::Script(path)) = &check.fix { Some(path) } else { None };
        script.into_iter().chain(fix)
    });
    let paths = of_components
        .chain(of_checks)
        .chain(techpack.templates.iter().map(|template| &template.content_file))
        .chain(techpack.configure_project.iter().map(|configure| &configure.script))
        .chain(techpack.script.iter().map(|script| &script.component));
    paths.filter_map(|path| path_in_pack(path)).collect()
}

fn programs(techpack: &Techpack, tree: &Tree, faults: &mut Faults) {
    let formulae = techpack.components.iter().filter_map(|it| match &it.action {
        Action::Brew(formula) => Some(formula),
        _ => None,
    });
    let formulae: Vec<&String> = formulae.collect();
    for formula in formulae.iter().filter(|it| it.contains('/') && !it.starts_with("homebrew/")) {
        faults.add(Gravity::Advice, format!("`{formula}` comes from a third party's tap"));
    }
    for component in &techpack.components {
        let id = &component.id;
        let program = match (&component.action, &component.trigger) {
            (Action::Server(server), _) => {
                let module = server.args.iter().skip_while(|argument| *argument != "-m").nth(1);
                let program = server.command.as_deref().unwrap_or_default();
                if let Some(module) = module.filter(|_| program.starts_with("python"))
                    && tree.at(&module.replace('.', "/")).next().is_none()
                {
                    faults.add(
                        Gravity::Advice,
                        format!("`{id}` runs `{module}`, which the pack lacks"),
                    );
                }
                program
            }
            (Action::Copy(file), Some(trigger)) => {
                let is_typescript = matches!(&*hook::ending(file), "ts" | "mts" | "cts" | "tsx");
                if is_typescript && trigger.interpreter.is_none() {
                    let message = format!("`{id}` is TypeScript, and needs a `hookInterpreter`");
                    faults.add(Gravity::Advice, message);
                }
                trigger.interpreter(file).split(' ').next().unwrap_or_default()
            }
            _ => continue,
        };
        if let Some((_, start)) = RUNTIMES.iter().find(|(runtime, _)| *runtime == program)
            && !formulae.iter().any(|formula| formula.starts_with(start))
        {
            faults.add(Gravity::Advice, format!("`{id}` runs {program}, which no `brew` installs"));
        }
    }
}

fn checks(techpack: &Techpack, faults: &mut Faults) {
    for check in techpack.all_checks() {
        let name = &check.name;
        for key in &check.idle_keys {
            faults.add(Gravity::Advice, format!("`{key}` has no effect on the check `{name}`"));
        }
        let Probe::Hook { event, command: Some(expected), .. } = &check.probe else { continue };
        let interpreters =
            techpack.components.iter().filter_map(|it| match (&it.action, &it.trigger) {
                (Action::Copy(file), Some(trigger)) if trigger.event == *event => {
                    expected.ends_with(&file.destination).then(|| trigger.interpreter(file))
                }
                _ => None,
            });
        let mut interpreters = interpreters.filter(|_| expected.contains(' '));
        if expected.contains(" .claude/hooks/") || interpreters.any(|it| !expected.starts_with(it))
        {
            let message =
                format!("the check `{name}` expects a command that the hook does not have");
            faults.add(Gravity::Advice, message);
        }
    }
}
