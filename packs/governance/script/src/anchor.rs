//! `anchor`: what was decided about a feature, kept where the next conversation will find it.

use packbox_survey::markdown::{self, heading, one_line};
use packbox_survey::{Arguments, template};
use packs_sdk::{Context, Error, Outcome, Output, Place, Result};

const FOLDER: &str = "docs/context";

pub fn run(context: &Context, typed: &[String], output: &mut Output) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "anchor [NAME] [--decide TEXT] [--because TEXT]")?;
    let (name, today) = (one_line(&arguments.words.join(" ")), context.today().unwrap_or_default());
    let read = |path: &str| context.files.read_text(Place::Project, path);
    if typed.is_empty() {
        let records = context.files.find(Place::Project, &format!("{FOLDER}/*.md"))?.into_iter();
        let lines = records
            .map(|it| Ok(summary(&it.path, &read(&it.path)?.unwrap_or_default())))
            .collect::<Result<Vec<_>>>()?;
        return Ok(Outcome::success(if lines.is_empty() {
            "No feature has a record yet.".to_owned()
        } else {
            lines.join("\n")
        }));
    }
    let slug = Some(markdown::slug(&name))
        .filter(|it| !it.is_empty())
        .ok_or_else(|| arguments.misuse("it needs a name"))?;
    let path = format!("{FOLDER}/{slug}.md");
    let mut text = match read(&path)? {
        Some(text) => text,
        None => template::fill(&template::load(context, "templates/anchor.md")?, &|_| {
            Some(name.clone())
        }),
    };
    match (arguments.value("--decide"), arguments.value("--because")) {
        (Some(decision), Some(reason)) => {
            let (last, _) = decisions(&text)
                .pop()
                .ok_or_else(|| Error::new(format!("{path} has no table under `## Decisions`")))?;
            let mut lines = Vec::from_iter(text.lines().map(str::to_owned));
            lines.insert(
                last,
                format!("| {today} | {} | {} |", one_line(decision), one_line(reason)),
            );
            text = lines.join("\n") + "\n";
        }
        (None, None) => {}
        _ => return Err(arguments.misuse("a decision goes with its reason")),
    }
    let said = summary(&path, &text);
    output.revise(path, text);
    Ok(Outcome::success(said))
}

/// The rows of the table, with the two of its head.
fn decisions(text: &str) -> Vec<(usize, &str)> {
    under(text, "Decisions").into_iter().filter(|(_, line)| line.starts_with('|')).collect()
}

fn under<'a>(text: &'a str, title: &str) -> Vec<(usize, &'a str)> {
    let lines = markdown::prose(text)
        .into_iter()
        .skip_while(|(_, line)| heading(line).is_none_or(|it| it.1 != title));
    lines.skip(1).take_while(|(_, line)| heading(line).is_none()).collect()
}

fn summary(path: &str, text: &str) -> String {
    let tasks = |title| {
        Vec::from_iter(
            under(text, title).into_iter().filter_map(|(_, line)| Some(markdown::task(line)?.0)),
        )
    };
    let (state, open) = (
        tasks("State"),
        tasks("Open questions").into_iter().filter(|is_settled| !is_settled).count(),
    );
    let (decided, done) =
        (decisions(text).len().saturating_sub(2), state.iter().filter(|it| **it).count());
    format!(
        "{path}: decisions {decided}, open questions {open}, steps done {done} of {}",
        state.len()
    )
}
