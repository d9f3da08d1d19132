//! `advance`: the only way for a stage to change.

use packbox_survey::{Arguments, Project};
use packs_sdk::{Context, Outcome, Output, Result};

use crate::spec::{Spec, Specs, Stage};
use crate::tests_index::Tests;
use crate::{gates, suite};

pub fn run(
    context: &Context,
    specs: &Specs,
    typed: &[String],
    output: &mut Output,
) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "advance [ID] [--to STAGE]")?;
    if arguments.words.len() > 1 {
        return Err(arguments.misuse("it takes one spec"));
    }
    let spec = specs.get(arguments.words.first().copied())?;
    let (id, stage, today) = (spec.id(), spec.stage, context.today().unwrap_or_default());
    let Some(next) = stage.next().filter(|_| spec.is_open()) else {
        return Ok(Outcome::failure(format!("{id} is closed. Start another spec for more work.")));
    };
    let asked = arguments.value("--to").map(|word| {
        Stage::parse(word)
            .ok_or_else(|| arguments.misuse("a stage is SPEC, TEST, CODE, QA or COMPLETE"))
    });
    match asked.transpose()?.unwrap_or(next) {
        earlier if earlier < stage => {
            output.revise(
                &spec.path,
                spec.moved_to(earlier, &format!("{today} back from {stage} to {earlier}")),
            );
            return Ok(Outcome::success(format!("{id} is back at {earlier}.")));
        }
        other if other != next => {
            return Ok(Outcome::failure(format!(
                "{id} is at {stage}, so {next} comes next, and not {other}."
            )));
        }
        _ => {}
    }
    let evidence = match evidence(context, specs, spec, next)? {
        Ok(evidence) => evidence,
        Err(lacks) => {
            return Ok(Outcome::failure(format!(
                "{id} stays at {stage}:\n  {}",
                lacks.join("\n  ")
            )));
        }
    };
    // The tests may have taken long enough for somebody to edit the file.
    let specs = Specs::read(context)?;
    let spec = specs.get(Some(&id))?;
    let approval = if next == Stage::Complete { "; approved at a terminal" } else { "" };
    output.revise(
        &spec.path,
        spec.moved_to(next, &format!("{today} {stage} to {next}: {evidence}{approval}")),
    );
    let outcome = Outcome::success(format!(
        "{id} is at {next}: {evidence}.\n{}",
        duty(spec, next, &context.pack)
    ));
    Ok(match next {
        Stage::Complete => outcome.if_confirmed(format!(
            "{evidence}. Do you approve {id}, {}, as complete?",
            spec.title()
        )),
        _ => outcome,
    })
}

fn evidence(
    context: &Context,
    specs: &Specs,
    spec: &Spec,
    next: Stage,
) -> Result<Result<String, Vec<String>>> {
    let project = Project::open(&context.files)?;
    let tests = Tests::of(&project);
    let lacks = gates::lacking(specs, spec, next, &tests);
    Ok(match next {
        _ if !lacks.is_empty() => Err(lacks),
        Stage::Spec | Stage::Test => Ok("the lint is clean".to_owned()),
        Stage::Code => Ok("a test names each requirement".to_owned()),
        Stage::Qa | Stage::Complete => suite::run(context, &project, spec, &tests)
            .map(|it| format!("{it} passed"))
            .map_err(|it| vec![it]),
    })
}

/// What is to be done at a stage.
pub fn duty(spec: &Spec, stage: Stage, pack: &str) -> String {
    let advance = format!("`packbox run {pack} advance {}`", spec.id());
    match stage {
        Stage::Spec => format!("Write the spec, and no code or tests yet. Then run {advance}."),
        Stage::Test => format!(
            "Write a failing test for each requirement, and no other code yet. Then run {advance}."
        ),
        Stage::Code => format!(
            "Make the tests pass, and tick the tasks. Then run {advance}, which runs the tests."
        ),
        Stage::Qa => format!(
            "Review the work against each criterion. Then the user runs {advance} in a terminal, to approve it."
        ),
        Stage::Complete => format!("`packbox run {pack} board archive` takes it off the board."),
    }
}
