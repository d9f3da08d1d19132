//! Keeps a model to the stage of the active spec. With none, it is left alone.

use packbox_survey::{Project, extension_of, folder_of, is_test, name_of, shell};
use packs_sdk::{Context, Event, Place, Verdict, glob};

use crate::advance::duty;
use crate::spec::{FOLDER, Spec, Specs, Stage, number_in};
use crate::tests_index;

const PROSE: [&str; 6] = ["md", "mdx", "txt", "rst", "adoc", "mmd"];
/// What a test may need before there is any code.
const TEST_SETUP: [&str; 6] = [
    "**/conftest.py",
    "**/pytest.ini",
    "**/{vitest,jest,playwright}.{config,setup}.*",
    "**/testdata/**",
    "**/fixtures/**",
    "**/__mocks__/**",
];
const MANIFESTS: [&str; 4] = ["package.json", "pyproject.toml", "go.mod", "Cargo.toml"];

pub fn remind(context: &Context, specs: &Specs) -> Verdict {
    let lines = specs.active().map(|it| {
        format!(
            "{} ({}) is at {}. {}",
            it.id(),
            it.path,
            it.stage,
            duty(it, it.stage, &context.pack)
        )
    });
    let faults = specs.unreadable.iter().map(|fault| format!("No gate holds for {fault}."));
    match Vec::from_iter(lines.chain(faults)) {
        lines if lines.is_empty() => Verdict::proceed(),
        lines => Verdict::inform(lines.join("\n")),
    }
}

pub fn before_tool(context: &Context, specs: &Specs, event: &Event) -> Verdict {
    // One spec that has reached CODE opens the code for all.
    let Some(spec) = specs.furthest() else {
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
                .or_else(|| to_agreed_text(path, &before, &after))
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
    let mut written = shell::touched_in(event, line).written;
    written.retain(|path| !path.starts_with(['/', '~', '$']) && !path.starts_with("../"));
    if written.is_empty() {
        return None;
    }
    let project = Project::open(&context.files).ok();
    written.iter().flat_map(|path| with_all_that_it_covers(project.as_ref(), path)).find_map(
        |path| {
            let is_source = tests_index::CODE.contains(&extension_of(&path));
            let refusal = || {
                Verdict::block(format!(
                    "Change {path} with the edit tool, so that its stage stays as it is."
                ))
            };
            is_spec(&path)
                .then(refusal)
                .or_else(|| to_early_code(context, spec, &path, false).filter(|_| is_source))
                .or_else(|| is_source.then(|| to_old_tests(specs, &path, &read(&path), None))?)
        },
    )
}

/// A word of a command may be a folder or a pattern. What git ignores in those is no loss.
fn with_all_that_it_covers(project: Option<&Project<'_>>, word: &str) -> Vec<String> {
    let word = word.trim_end_matches('/');
    let covers =
        |path: &&str| glob::matches(word, path) || glob::matches(&format!("{word}/**"), path);
    let covered =
        project.map(|it| Vec::from_iter(it.own_paths().filter(covers).map(str::to_owned)));
    covered.filter(|it| !it.is_empty()).unwrap_or_else(|| vec![word.to_owned()])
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

/// Tests were written against it, and a person will approve it.
fn to_agreed_text(path: &str, before: &str, after: &str) -> Option<Verdict> {
    let [old, new] = [before, after].map(|text| Spec::parse(0, path, text.to_owned()).ok());
    let (old, new) = old.filter(|it| is_spec(path) && it.stage >= Stage::Code).zip(new)?;
    let words = |spec: &Spec| {
        let parts = spec.requirements().into_iter().chain(spec.criteria());
        String::from_iter(parts.flat_map(|part| part.body).flat_map(str::split_whitespace))
    };
    (words(&old) != words(&new)).then(|| {
        Verdict::ask(format!("This changes what {path} asks for, after its tests were written."))
    })
}

fn to_early_code(context: &Context, spec: &Spec, path: &str, adds_tests: bool) -> Option<Verdict> {
    let is_prose = PROSE.contains(&extension_of(path))
        || path.starts_with("docs/")
        || name_of(path) == ".gitignore";
    let is_for_tests =
        is_test(path) || adds_tests || TEST_SETUP.iter().any(|it| glob::matches(it, path));
    let is_open =
        is_prose || spec.stage >= Stage::Code || (spec.stage == Stage::Test && is_for_tests);
    if !is_open && spec.stage == Stage::Test && MANIFESTS.contains(&name_of(path)) {
        return Some(Verdict::ask(format!(
            "{} is at TEST. Do its tests need this change to {path}?",
            spec.id()
        )));
    }
    (!is_open).then(|| {
        Verdict::block(format!(
            "{path} has to wait, since {} is at {}. {}",
            spec.id(),
            spec.stage,
            duty(spec, spec.stage, &context.pack)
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
