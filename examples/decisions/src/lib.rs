//! The script of a Packbox pack that keeps numbered decision records.

use packs_sdk::{Comment, Context, Error, Finding, Health, Item, Outcome, Output};
use packs_sdk::{Place, Result, Script};

// The globs in `techpack.yaml` must cover both folders.
const DEFAULT_FOLDER: &str = "docs/decisions";
const CUSTOMARY_FOLDER: &str = "docs/adr";

const TEMPLATE: &str = "\
# {number}. {title}

Status: {status}

## Context

## Decision

## Consequences
";

struct Pack;
packs_sdk::export_script!(Pack);

impl Script for Pack {
    /// Answers `FOLDER`, the only `script` prompt. Records that exist stay where they are.
    fn resolve(context: &Context, _key: &str) -> Result<Option<String>> {
        let folder = if record_numbers(context, CUSTOMARY_FOLDER)?.is_empty() {
            DEFAULT_FOLDER
        } else {
            CUSTOMARY_FOLDER
        };
        Ok(Some(folder.into()))
    }

    fn configure(context: &Context, output: &mut Output) -> Result<Vec<Item>> {
        let (pack, folder) = (&context.pack, answer(context, "FOLDER")?);
        // A seed, so that the team can change it and later syncs leave it alone.
        output.seed(template_path(folder), TEMPLATE);

        let for_people =
            format!("Record each design decision in `{folder}/`: `packbox run {pack} new TITLE`.");
        output.section("CONTRIBUTING.md", Comment::Html, pack, for_people);

        // An item reaches every target in its own dialect, so the script need know no tool.
        let for_models = format!("Before you change a design, read its record in `{folder}/`.");
        Ok(vec![Item::rule("read-records", &for_models)])
    }

    /// Two branches can each take the next number, and git merges them without a conflict.
    fn check(context: &Context) -> Result<Vec<Finding>> {
        const NAME: &str = "record numbers";
        let numbers = record_numbers(context, answer(context, "FOLDER")?)?;
        let finding = match numbers.array_windows().find(|[left, right]| left == right) {
            Some([number, _]) => {
                Finding::new(Health::Fail, NAME, format!("{number:04} is used twice"))
                    .with_remedy("give the newer record the next free number")
            }
            None => Finding::new(Health::Pass, NAME, "each is used once"),
        };
        Ok(vec![finding])
    }

    /// Runs `new`, the only command.
    fn command(
        context: &Context,
        _name: &str,
        arguments: &[String],
        output: &mut Output,
    ) -> Result<Outcome> {
        let title = arguments.join(" ");
        let slug = slug(&title);
        if slug.is_empty() {
            return Err(Error::new("`new` needs a title with a letter or a digit"));
        }
        let folder = answer(context, "FOLDER")?;
        let last = record_numbers(context, folder)?.pop().unwrap_or(0);
        let number = u64::from(last) + 1;

        let files = &context.files;
        let template = files.read_text(Place::Project, &template_path(folder))?;
        let record = template
            .as_deref()
            .unwrap_or(TEMPLATE)
            .replace("{number}", &number.to_string())
            .replace("{status}", answer(context, "STATUS")?)
            .replace("{title}", &title);
        let path = format!("{folder}/{number:04}-{slug}.md");
        output.seed(&path, record);
        Ok(Outcome::success(format!("{path}\n")))
    }
}

fn answer<'a>(context: &'a Context, key: &str) -> Result<&'a str> {
    let missing = || Error::new(format!("techpack.yaml has no prompt for {key}"));
    context.value(key).ok_or_else(missing)
}

fn template_path(folder: &str) -> String {
    format!("{folder}/template.md")
}

/// The numbers of the files named like `0007-use-sqlite.md`, in rising order.
fn record_numbers(context: &Context, folder: &str) -> Result<Vec<u32>> {
    let glob = format!("{folder}/*.md");
    let files = context.files.find(Place::Project, &glob)?;
    let mut numbers: Vec<u32> = files
        .iter()
        .filter_map(|file| file.path.rsplit('/').next()?.split_once('-'))
        .filter_map(|(number, _)| number.parse().ok())
        .collect();
    numbers.sort_unstable();
    Ok(numbers)
}

fn slug(title: &str) -> String {
    let words = title.split(|character: char| !character.is_alphanumeric());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase()
}

// Fixtures cover what a sync does. Commands and checks are tested here, without WebAssembly.
#[cfg(test)]
mod tests {
    use super::*;

    fn project_with(paths: &[&str]) -> Context {
        let context =
            Context::new("demo").with_value("FOLDER", "log").with_value("STATUS", "Draft");
        paths.iter().fold(context, |context, path| {
            context.with_file(Place::Project, path, "{number} {title}: {status}")
        })
    }

    #[test]
    fn a_new_record_follows_the_highest_number_and_the_teams_template() -> Result<()> {
        let context = project_with(&["log/0010-b.md", "log/9-a.md", "log/template.md"]);
        let mut output = Output::new();
        Pack::command(&context, "new", &["Use C/C++".into()], &mut output)?;
        let record = output.text("log/0011-use-c-c.md");
        assert_eq!(record, Some("11 Use C/C++: Draft"));
        Ok(())
    }

    #[test]
    fn a_number_used_twice_fails_the_check() -> Result<()> {
        let findings = Pack::check(&project_with(&["log/0002-a.md", "log/0002-b.md"]))?;
        assert_eq!(findings[0].health, Health::Fail);
        Ok(())
    }
}
