//! Keeps a model to the stage of the active spec. With none, it is left alone.

use packbox_survey::{Project, extension_of, folder_of, is_test, shell};
use packs_sdk::{Context, Event, Place, Result, Verdict};

use crate::advance::duty;
use crate::gates;
use crate::spec::{FOLDER, Spec, Specs, Stage, number_in};
use crate::tests_index::{self, Tests};

const PROSE: [&str; 6] = ["md", "mdx", "txt", "rst", "adoc", "mmd"];
const CLAIMS: [&str; 7] =
    ["done", "complete", "completed", "finished", "implemented", "fixed", "works"];
const DENIALS: [&str; 8] = ["not", "t", "yet", "until", "once", "when", "before", "if"];

pub fn remind(context: &Context, specs: &Specs) -> Verdict {
    let lines = specs.active().map(|it| {
        format!("{} ({}) is at {}. {}", it.id(), it.path, it.stage, duty(it.stage, &context.pack))
    });
    match Vec::from_iter(lines) {
        lines if lines.is_empty() => Verdict::proceed(),
        lines => Verdict::inform(lines.join("\n")),
    }
}

pub fn before_tool(context: &Context, specs: &Specs, event: &Event) -> Verdict {
    // One spec that has reached CODE opens the code for all.
    let Some(spec) = specs.active().max_by_key(|spec| spec.stage) else {
        return Verdict::proceed();
    };
    let read = |path: &str| {
        context.files.read_text(Place::Project, path).ok().flatten().unwrap_or_default()
    };
    let objection = match (event.command(), event.file()) {
        (Some(line), _) => to_command(context, (specs, spec), event, line, &read),
        (None, Some(path)) => {
            let (before, after) = event.before_and_after(&read(path));
            let adds_tests =
                tests_index::in_file(path, &after).iter().any(|test| test.is_of(spec.number));
            to_record(context, path, &before, &after)
                .or_else(|| to_early_code(context, spec, path, adds_tests))
                .or_else(|| to_old_tests(specs, path, &before, Some(&after)))
        }
        (None, None) => None,
    };
    objection.unwrap_or_else(Verdict::proceed)
}

fn to_command(
    context: &Context,
    (specs, spec): (&Specs, &Spec),
    event: &Event,
    line: &str,
    read: &dyn Fn(&str) -> String,
) -> Option<Verdict> {
    for words in shell::commands(line) {
        let has = |word: &str| words.iter().flat_map(|it| it.split(' ')).any(|it| it == word);
        let fakes_a_terminal = ["script", "expect", "unbuffer", "tmux", "screen"]
            .iter()
            .any(|it| words.first().is_some_and(|first| first == it));
        if has("advance") && fakes_a_terminal {
            return Some(Verdict::block(
                "Only the user can approve a spec. Ask them to run `advance` in their own terminal.",
            ));
        }
        let names_one = words.iter().any(|word| specs.get(Some(word)).is_ok_and(Spec::is_open));
        if has("packbox") && has("board") && (has("pause") || has("archive")) && names_one {
            return Some(Verdict::ask(
                "This sets an unfinished spec aside, and its gates with it.",
            ));
        }
    }
    let folder = format!("{}/", event.input["cwd"].as_str().unwrap_or_default());
    let written = shell::touched(line).written;
    let paths = written.iter().map(|path| path.strip_prefix(&folder).unwrap_or(path));
    paths.filter(|path| !path.starts_with(['/', '~', '$']) && !path.starts_with("../")).find_map(
        |path| {
            let is_source = tests_index::CODE.contains(&extension_of(path));
            let refusal = || {
                Verdict::block(format!(
                    "Change {path} with the edit tool, so that its stage stays as it is."
                ))
            };
            is_spec(path)
                .then(refusal)
                .or_else(|| to_early_code(context, spec, path, false).filter(|_| is_source))
                .or_else(|| to_old_tests(specs, path, &read(path), None))
        },
    )
}

fn is_spec(path: &str) -> bool {
    folder_of(path) == FOLDER && number_in(path).is_some()
}

/// The frontmatter and the evidence are written by commands alone.
fn to_record(context: &Context, path: &str, before: &str, after: &str) -> Option<Verdict> {
    let record = |text: &str| match Spec::parse(0, path, text.to_owned()) {
        Ok(spec) => {
            let keys = spec.frontmatter().into_iter().filter(|line| !line.starts_with("parent"));
            keys.chain(spec.evidence()).map(str::to_owned).collect()
        }
        // Only a part of the file is known.
        Err(_) => Vec::from_iter(
            text.lines()
                .filter(|it| {
                    ["stage:", "paused:", "archived:", "tests-before:"]
                        .iter()
                        .any(|key| it.starts_with(key))
                })
                .map(str::to_owned),
        ),
    };
    let advice = format!(
        "`packbox run {} new`, `advance` and `board` write a spec's frontmatter and evidence. Leave those as they are.",
        context.pack
    );
    (is_spec(path) && record(before) != record(after)).then(|| Verdict::block(advice))
}

fn to_early_code(context: &Context, spec: &Spec, path: &str, adds_tests: bool) -> Option<Verdict> {
    let is_prose = PROSE.contains(&extension_of(path)) || path.starts_with("docs/");
    let is_open = is_prose
        || spec.stage >= Stage::Code
        || (spec.stage == Stage::Test && (is_test(path) || adds_tests));
    (!is_open).then(|| {
        Verdict::block(format!(
            "{path} has to wait, since {} is at {}. {}",
            spec.id(),
            spec.stage,
            duty(spec.stage, &context.pack)
        ))
    })
}

/// With no `after`, anything may happen to the file.
fn to_old_tests(specs: &Specs, path: &str, before: &str, after: Option<&str>) -> Option<Verdict> {
    let tests = |text| {
        if tests_index::may_hold_tests(path) {
            tests_index::in_file(path, text)
        } else {
            Vec::new()
        }
    };
    let is_old = |test: &tests_index::Test| !specs.active().any(|spec| test.is_of(spec.number));
    // Layout does not count, so that a formatter may run.
    let bodies = |text| {
        let lines = Vec::from_iter(str::lines(text));
        let squeezed = |test: &tests_index::Test| {
            (
                String::from_iter(
                    lines[test.lines.clone()].iter().flat_map(|it| it.split_whitespace()),
                ),
                test.is_skipped,
            )
        };
        Vec::from_iter(
            tests(text)
                .iter()
                .filter(|test| is_old(test))
                .map(|test| (test.lines.start + 1, squeezed(test))),
        )
    };
    let kept = after.map(bodies).unwrap_or_default();
    let (line, _) =
        bodies(before).into_iter().find(|(_, body)| kept.iter().all(|(_, other)| other != body))?;
    Some(Verdict::ask(format!(
        "This changes the test at {path}:{line}, which is not one of the active spec's. If it fails, the new code is the likelier fault."
    )))
}

pub fn stop(context: &Context, specs: &Specs, event: &Event) -> Result<Verdict> {
    let message = ["last_assistant_message", "prompt_response"]
        .iter()
        .find_map(|key| event.input[key].as_str());
    let says_done = |spec: &&Spec| match message {
        Some(message) => claims_done(message),
        // Only where the tool would also tell of a second try, or this could go on for ever.
        None => {
            event.input["stop_hook_active"] == false
                && spec.stage == Stage::Code
                && spec.tasks().iter().all(|task| task.1)
        }
    };
    let spec = specs.active().max_by_key(|spec| spec.stage).filter(says_done);
    let Some(spec) = spec.filter(|_| event.input["stop_hook_active"] != true) else {
        return Ok(Verdict::proceed());
    };
    let next = spec.stage.next().unwrap_or(spec.stage);
    let mut lacks = gates::lacking(specs, spec, next, &Tests::of(&Project::open(&context.files)?));
    lacks.extend((spec.stage == Stage::Code).then(|| {
        format!("no passing run is on record; `packbox run {} advance` makes one", context.pack)
    }));
    Ok(match lacks.is_empty() {
        true => Verdict::proceed(),
        false => Verdict::block(format!(
            "{} is not done:\n- {}\nGo on, or tell the user plainly what is left.",
            spec.id(),
            lacks.join("\n- ")
        )),
    })
}

fn claims_done(message: &str) -> bool {
    let message = message.to_lowercase();
    message.split_inclusive(['.', '!', '?', '\n']).filter(|sentence| !sentence.ends_with('?')).any(
        |sentence| {
            let words = Vec::from_iter(sentence.split(|it: char| !it.is_alphanumeric()));
            CLAIMS.iter().any(|claim| words.contains(claim))
                && !DENIALS.iter().any(|denial| words.contains(denial))
        },
    )
}
