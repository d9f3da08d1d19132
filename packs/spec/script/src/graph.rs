//! `graph`: imports as Mermaid, and the files that a change reaches.

use std::collections::{BTreeMap, BTreeSet};

use packbox_survey::{Arguments, Project, is_test};
use packs_sdk::{Context, Error, Outcome, Result, json};

use crate::imports::{self, Imports};

/// Mermaid refuses more by default.
const MOST_EDGES: usize = 500;

pub fn run(context: &Context, typed: &[String]) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "graph [PATH]... [--affected] [--json]")?;
    let project = Project::open(&context.files)?;
    let imports = imports::of(&project);
    let mut chosen = BTreeSet::<&str>::new();
    for typed in &arguments.words {
        let typed = packbox_survey::join("", typed.replace('\\', "/").trim_end_matches('/'));
        let inside = Vec::from_iter(
            imports
                .keys()
                .filter(|it| **it == typed || it.starts_with(&packbox_survey::join(&typed, ""))),
        );
        if inside.is_empty() {
            return Err(Error::new(format!("`{typed}` has no JavaScript, Python, Go or Rust")));
        }
        chosen.extend(inside);
    }
    if !arguments.has("--affected") {
        let edges = Vec::from_iter(
            edges(&imports).filter(|(from, _)| chosen.is_empty() || chosen.contains(from)),
        );
        return Ok(Outcome::success(if arguments.has("--json") {
            format!("{:#}", json!({ "imports": edges }))
        } else {
            mermaid(edges, &BTreeSet::new())
        }));
    }
    if arguments.words.is_empty() {
        let changes = context.workspace.changes()?.ok_or_else(|| {
            arguments.misuse("there is no commit to compare with, so name the files")
        })?;
        chosen.extend(
            changes
                .iter()
                .filter_map(|change| Some(*imports.get_key_value(change.path.as_str())?.0)),
        );
    }
    let reached = importers(&imports, &chosen);
    let (tests, files): (Vec<&str>, Vec<&str>) =
        reached.difference(&chosen).partition(|path| is_test(path));
    if arguments.has("--json") {
        return Ok(Outcome::success(format!(
            "{:#}",
            json!({ "changed": chosen, "affected": files, "tests": tests })
        )));
    }
    let notes = [("affected", files), ("test", tests)].into_iter().flat_map(|(label, paths)| {
        paths.into_iter().map(move |it| format!("  %% {label}: {it}\n"))
    });
    let diagram =
        mermaid(edges(&imports).filter(|(_, to)| reached.contains(to)).collect(), &chosen);
    Ok(Outcome::success(diagram + &String::from_iter(notes)))
}

fn edges<'a>(imports: &Imports<'a>) -> impl Iterator<Item = (&'a str, &'a str)> {
    imports.iter().flat_map(|(from, all)| all.iter().map(|to| (*from, *to)))
}

/// `changed`, and all that import one of them, however indirectly.
fn importers<'a>(imports: &Imports<'a>, changed: &BTreeSet<&'a str>) -> BTreeSet<&'a str> {
    let mut users = BTreeMap::<&str, Vec<&str>>::new();
    edges(imports).for_each(|(from, to)| users.entry(to).or_default().push(from));
    let (mut reached, mut pending) = (changed.clone(), Vec::from_iter(changed.iter().copied()));
    while let Some(path) = pending.pop() {
        pending.extend(users.get(path).into_iter().flatten().filter(|user| reached.insert(user)));
    }
    reached
}

fn mermaid(mut edges: Vec<(&str, &str)>, marked: &BTreeSet<&str>) -> String {
    let more = edges.split_off(edges.len().min(MOST_EDGES)).len();
    let nodes = BTreeSet::from_iter(
        edges.iter().flat_map(|(from, to)| [*from, *to]).chain(marked.iter().copied()),
    );
    let numbers = BTreeMap::from_iter(nodes.into_iter().zip(1..));
    let mut text = "flowchart LR\n".to_owned();
    for (path, number) in &numbers {
        let label = path
            .replace('#', "#35;")
            .replace('"', "#quot;")
            .replace('<', "#lt;")
            .replace('`', "#96;");
        text += &format!("  n{number}[\"{label}\"]\n");
        text.extend(marked.contains(path).then(|| format!("  style n{number} stroke-width:4px\n")));
    }
    text.extend(edges.iter().filter_map(|(from, to)| {
        Some(format!("  n{} --> n{}\n", numbers.get(from)?, numbers.get(to)?))
    }));
    text.extend(
        (more > 0).then(|| {
            format!("  %% {more} more imports are left out; name a folder, or use --json\n")
        }),
    );
    text
}
