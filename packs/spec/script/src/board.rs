//! `status` and `board`. Both are worked out from the specs, and stored nowhere.

use packbox_survey::{Arguments, Project};
use packs_sdk::{Context, Error, Outcome, Output, Result, Value, json};

use crate::advance::duty;
use crate::gates;
use crate::spec::{Spec, Specs, Stage};
use crate::tests_index::Tests;

const USAGE: &str = "board [--all] [--json] | board tick ID TASK | board start ID | board pause ID | board archive [ID]";

pub fn status(context: &Context, specs: &Specs, typed: &[String]) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "status [--json]")?;
    let tests = Tests::of(&Project::open(&context.files)?);
    let active = specs.active().map(|spec| {
        (spec, gates::lacking(specs, spec, spec.stage.next().unwrap_or(spec.stage), &tests))
    });
    if arguments.has("--json") {
        let active = active.map(|(spec, lacks)| json!({ "id": spec.id(), "path": spec.path, "stage": spec.stage.to_string(), "lacks": lacks }));
        return Ok(Outcome::success(format!(
            "{:#}",
            json!({ "active": Value::from_iter(active), "unreadable": specs.unreadable })
        )));
    }
    let mut lines = specs.unreadable.clone();
    for (spec, lacks) in active {
        lines.push(format!(
            "{} is at {}: {}\n  {}",
            spec.id(),
            spec.stage,
            spec.title(),
            duty(spec, spec.stage, &context.pack)
        ));
        lines.extend(lacks.iter().map(|lack| format!("  - {lack}")));
    }
    Ok(Outcome::success(if lines.is_empty() {
        "No spec is active.".to_owned()
    } else {
        lines.join("\n")
    }))
}

pub fn run(
    context: &Context,
    specs: &Specs,
    typed: &[String],
    output: &mut Output,
) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, USAGE)?;
    let mut set = |spec: &Spec, key, value, state| {
        output.revise(&spec.path, spec.with_field(key, value));
        format!("{} is {state}.", spec.id())
    };
    Ok(Outcome::success(match arguments.words[..] {
        [] if arguments.has("--json") => format!("{:#}", as_json(specs)),
        [] => as_text(specs, arguments.has("--all")),
        ["start", id] => {
            let spec = specs.get(Some(id))?;
            match spec.field("archived") {
                Some(_) => set(spec, "archived", None, "back on the board"),
                None => set(spec, "paused", None, "started"),
            }
        }
        ["pause", id] => set(specs.get(Some(id))?, "paused", context.today(), "paused"),
        ["archive", id] => set(specs.get(Some(id))?, "archived", context.today(), "archived"),
        ["archive"] => {
            let finished = specs
                .all
                .iter()
                .filter(|it| it.stage == Stage::Complete && it.field("archived").is_none());
            let said = Vec::from_iter(
                finished.map(|spec| set(spec, "archived", context.today(), "archived")),
            );
            if said.is_empty() { "No spec is complete.".to_owned() } else { said.join("\n") }
        }
        ["tick", id, ref task @ ..] if !task.is_empty() => {
            tick(specs.get(Some(id))?, &task.join(" "), output)?
        }
        _ => return Err(arguments.misuse("that is no use of it")),
    }))
}

/// By its number, or by words that only one task has.
fn tick(spec: &Spec, typed: &str, output: &mut Output) -> Result<String> {
    let fits = |index: usize, text: &str| {
        typed
            .parse::<usize>()
            .map_or(text.to_lowercase().contains(&typed.to_lowercase()), |it| it == index + 1)
    };
    let found = Vec::from_iter(
        spec.tasks().into_iter().enumerate().filter(|(index, task)| fits(*index, task.2)),
    );
    let [(_, (line, _, text))] = found[..] else {
        return Err(Error::new(format!(
            "{} tasks of {} fit `{typed}`; give the number of one",
            found.len(),
            spec.id()
        )));
    };
    let lines = spec.text.split_inclusive('\n').zip(1..).map(|(it, number)| {
        if number == line { it.replacen("[ ]", "[x]", 1) } else { it.to_owned() }
    });
    output.revise(&spec.path, String::from_iter(lines));
    Ok(format!("Ticked `{text}`."))
}

/// Work that is under way comes first, the furthest along first; then the backlog, oldest first.
fn next_up(specs: &Specs) -> Option<&Spec> {
    let ready =
        specs.all.iter().filter(|spec| spec.is_open() && !specs.children(spec).any(Spec::is_open));
    ready.min_by_key(|spec| {
        (spec.field("paused").is_some(), std::cmp::Reverse(spec.stage), spec.number)
    })
}

fn column(spec: &Spec) -> &'static str {
    match spec.stage {
        _ if spec.field("archived").is_some() => "archived",
        Stage::Complete => "done",
        _ if spec.field("paused").is_some() => "backlog",
        _ => "active",
    }
}

fn as_text(specs: &Specs, has_archived: bool) -> String {
    let shown =
        Vec::from_iter(specs.all.iter().filter(|spec| has_archived || column(spec) != "archived"));
    // A parent is older than its children, which also keeps a circle of them from going missing.
    let is_below = |child: &Spec, parent: &Spec| {
        child.parent() == Some(parent.number) && parent.number < child.number
    };
    let tops = shown.iter().rev().filter(|spec| !shown.iter().any(|other| is_below(spec, other)));
    let (mut pending, mut lines) =
        (Vec::from_iter(tops.map(|spec| (*spec, 0))), specs.unreadable.clone());
    while let Some((spec, depth)) = pending.pop() {
        let indent = "  ".repeat(depth);
        lines.push(format!(
            "{indent}{}  {:8}  {:8}  {}",
            spec.id(),
            column(spec),
            spec.stage,
            spec.title()
        ));
        for ((_, is_done, text), number) in
            spec.tasks().into_iter().zip(1..).filter(|_| column(spec) == "active")
        {
            lines.push(format!("{indent}  [{}] {number}. {text}", if is_done { 'x' } else { ' ' }));
        }
        pending.extend(
            shown.iter().rev().filter(|it| is_below(it, spec)).map(|child| (*child, depth + 1)),
        );
    }
    lines.extend(next_up(specs).map(|spec| {
        let task = spec
            .tasks()
            .into_iter()
            .find(|(_, is_done, _)| !is_done)
            .filter(|_| spec.stage == Stage::Code);
        format!("Next: {}, {}", spec.id(), task.map_or(spec.title(), |(_, _, text)| text))
    }));
    if lines.is_empty() { "The board is empty.".to_owned() } else { lines.join("\n") }
}

fn as_json(specs: &Specs) -> Value {
    let stories = specs.all.iter().map(|spec| {
        let tasks = spec.tasks().into_iter().map(|(_, done, text)| json!({ "text": text, "done": done }));
        json!({
            "id": spec.id(), "title": spec.title(), "path": spec.path, "stage": spec.stage.to_string(), "column": column(spec),
            "parent": spec.parent().map(crate::spec::id_of), "tasks": Value::from_iter(tasks),
        })
    });
    json!({ "stories": Value::from_iter(stories), "next": next_up(specs).map(Spec::id), "unreadable": specs.unreadable })
}
