//! `id` and `new`.

use packbox_survey::markdown::one_line;
use packbox_survey::{Arguments, template};
use packs_sdk::{Context, Outcome, Output, Place, Result};

use crate::documents::{Documents, path_of};
use crate::id::{Id, Series, Type};

pub fn print_id(documents: &Documents, typed: &[String]) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "id TYPE|DOCUMENT [--project N] [--major]")?;
    Ok(Outcome::success(next_id(documents, &arguments)?.to_string()))
}

pub fn run(
    context: &Context,
    documents: &Documents,
    typed: &[String],
    output: &mut Output,
) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "new TYPE|DOCUMENT [TITLE] [--project N] [--major]")?;
    let (id, today) = (next_id(documents, &arguments)?, context.today().unwrap_or_default());
    let text = match documents.newest(id.series) {
        Some(earlier) if arguments.words.len() > 1 => {
            return Err(arguments
                .misuse(&format!("the next version of {earlier} keeps its title, so give none")));
        }
        Some(earlier) => {
            let text =
                context.files.read_text(Place::Project, &path_of(earlier))?.unwrap_or_default();
            let rows = [
                ("Document", id.to_string()),
                ("Status", "Draft".into()),
                ("Date", today.into()),
                ("Replaces", earlier.to_string()),
            ];
            rows.iter().fold(text, |text, (label, value)| with_row(&text, label, value))
        }
        None => {
            let title =
                Some(one_line(&arguments.words[1..].join(" "))).filter(|title| !title.is_empty());
            if title.is_none() && id.series.kind.is_numbered {
                return Err(arguments.misuse("it needs a title"));
            }
            let load = |name: &str| template::load(context, &format!("templates/{name}.md"));
            let value_of = |name: &str| match name {
                "id" => Some(id.to_string()),
                "date" => Some(today.to_owned()),
                "title" => title.clone(),
                _ => None,
            };
            let header = template::fill(&load("document-control")?, &value_of);
            template::fill(&load(id.series.kind.name)?, &|name| {
                (name == "header").then(|| header.trim_end().to_owned()).or_else(|| value_of(name))
            })
        }
    };
    output.revise(path_of(id), text);
    Ok(Outcome::success(path_of(id)))
}

fn next_id(documents: &Documents, arguments: &Arguments<'_>) -> Result<Id> {
    let typed = arguments.words.first().copied().unwrap_or_default();
    let named = Series::parse(packbox_survey::name_of(typed).trim_end_matches(".md"))
        .map(|(series, _)| series);
    let series = match (Type::find(typed), named) {
        (Some(kind), _) => {
            documents.fresh_series(arguments.number("--project")?.unwrap_or(1), kind)
        }
        (None, Some(series)) if documents.newest(series).is_some() => series,
        (None, Some(series)) => return Err(arguments.misuse(&format!("there is no {series}"))),
        (None, None) => return Err(arguments.misuse(&format!("the types are {}", Type::choices()))),
    };
    Ok(documents.next(series, arguments.has("--major")))
}

/// The value of a row in the document-control table.
pub fn row<'a>(text: &'a str, label: &str) -> Option<(&'a str, &'a str)> {
    text.lines().find_map(|line| match Vec::from_iter(line.split('|').map(str::trim))[..] {
        ["", name, value, ""] if name.trim_matches('*') == label => Some((line, value)),
        _ => None,
    })
}

fn with_row(text: &str, label: &str, value: &str) -> String {
    row(text, label).map_or(text.to_owned(), |(line, _)| {
        text.replacen(line, &format!("| {label} | {value} |"), 1)
    })
}
