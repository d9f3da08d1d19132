//! Really runs the project's tests.

use std::collections::BTreeSet;

use packbox_survey::{Project, Purpose, Survey, extension_of};
use packs_sdk::Context;
use packs_sdk::workspace::{Ended, Launch, RunError};

use crate::spec::Spec;
use crate::tests_index::{Test, Tests};

const LINES_SHOWN: usize = 25;
/// What runners print when they pass for want of anything to run.
const EMPTY_RUNS: [&str; 4] = ["Ran 0 tests", "No tests found", "# tests 0", "ℹ tests 0"];

/// The commands that passed, or why there is no passing run.
pub fn run(
    context: &Context,
    project: &Project<'_>,
    spec: &Spec,
    tests: &Tests,
) -> Result<String, String> {
    let (mut passed, mut printed) = (Vec::new(), String::new());
    for (folder, line) in commands(context, project, spec, tests)? {
        let program = if context.value("TEST_COMMAND").is_some() {
            "given".to_owned()
        } else {
            with_python3(&line)
        };
        let label =
            if folder.is_empty() { format!("`{line}`") } else { format!("`{line}` in {folder}") };
        match context.workspace.run(&Launch { program: &program, folder: &folder, file: None }) {
            Ok(ended) if ended.code != Some(0) => {
                return Err(format!("{label} fails:\n{}", tail(&ended)));
            }
            Ok(Ended { stdout, stderr, .. })
                if EMPTY_RUNS.iter().any(|it| stdout.contains(it) || stderr.contains(it)) =>
            {
                return Err(format!("{label} ran no test"));
            }
            Ok(Ended { stdout, stderr, .. }) => {
                printed.extend([&stdout, "\n", &stderr, "\n"]);
                passed.push(label);
            }
            Err(RunError::Refused(reason)) if reason.contains("script.programs") => {
                return Err(unknown(context));
            }
            Err(error) => return Err(format!("the tests have not run: {error}")),
        }
    }
    let (passed, mut own) =
        (passed.join(" and "), tests.all.iter().filter(|it| it.is_of(spec.number)));
    match own.find(|test| is_left_out(test, &printed)) {
        Some(test) => {
            Err(format!("{}:{}: {passed} did not run this test", test.path, test.lines.start + 1))
        }
        None => Ok(passed),
    }
}

/// Only some runners print enough to tell.
fn is_left_out(test: &Test, printed: &str) -> bool {
    let any_line = |holds: fn(&str) -> bool| printed.lines().any(holds);
    let names_each = match extension_of(&test.path) {
        // unittest runs no function that stands outside a class.
        "py" => {
            return !test.is_nested
                && any_line(|it| it.starts_with("Ran ") && it.contains(" test"));
        }
        "go" => false,
        "rs" => {
            let counts =
                Vec::from_iter(printed.lines().filter(|it| it.starts_with("test result: ")));
            any_line(|it| it.starts_with("test ") && it.contains(" ... "))
                || (!counts.is_empty() && counts.iter().all(|it| it.contains(" 0 passed")))
        }
        _ => any_line(|it| it.starts_with("# tests ") || it.starts_with("ℹ tests ")),
    };
    // A runner may escape the punctuation in a title.
    let letters = |text: &str| text.replace(|it: char| !it.is_alphanumeric(), "");
    names_each && !letters(printed).contains(&letters(&test.title))
}

/// That of each member which has tests for this spec.
fn commands(
    context: &Context,
    project: &Project<'_>,
    spec: &Spec,
    tests: &Tests,
) -> Result<BTreeSet<(String, String)>, String> {
    if let Some(line) = context.value("TEST_COMMAND") {
        return Ok([(String::new(), line.to_owned())].into());
    }
    let (survey, mut commands) = (Survey::of(project), BTreeSet::new());
    for test in tests.all.iter().filter(|test| test.is_of(spec.number)) {
        let language = match extension_of(&test.path) {
            "py" => "Python",
            "go" => "Go",
            "rs" => "Rust",
            _ => "JavaScript",
        };
        let owner = survey
            .owner(&test.path, language)
            .and_then(|member| survey.command(member, Purpose::Test));
        let (member, _) = owner.ok_or_else(|| unknown(context))?;
        let own = member.commands.iter().filter(|command| command.purpose == Purpose::Test);
        commands.extend(own.map(|command| (member.folder.clone(), command.line.clone())));
    }
    if commands.is_empty() { Err(unknown(context)) } else { Ok(commands) }
}

fn unknown(context: &Context) -> String {
    format!(
        "the test command is not known; give it as TEST_COMMAND in the `values` of {}",
        context.pack
    )
}

/// Many systems have no `python`, and every environment has `python3`.
fn with_python3(line: &str) -> String {
    line.strip_prefix("python ").map_or(line.to_owned(), |rest| format!("python3 {rest}"))
}

fn tail(Ended { stdout, stderr, .. }: &Ended) -> String {
    let last = |text: &str| {
        let lines = Vec::from_iter(text.lines().filter(|line| !line.trim().is_empty()));
        String::from_iter(
            lines[lines.len().saturating_sub(LINES_SHOWN)..]
                .iter()
                .map(|line| format!("    {line:.300}\n")),
        )
    };
    (last(stdout) + &last(stderr)).trim_end().to_owned()
}
