//! Sends a model back that says it is done without the evidence.

use packbox_survey::Project;
use packs_sdk::{Context, Event, Result, Verdict};

use crate::gates;
use crate::spec::{Spec, Specs, Stage};
use crate::tests_index::Tests;

const CLAIMS: [&str; 7] =
    ["done", "complete", "completed", "finished", "implemented", "fixed", "works"];
const DENIALS: [&str; 9] = ["not", "t", "nothing", "yet", "until", "once", "when", "before", "if"];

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
    let spec = specs.furthest().filter(says_done);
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

/// A denial counts if it comes earlier in the clause, or is the very next word.
fn claims_done(message: &str) -> bool {
    let message = message.to_lowercase();
    let statements = message.split_inclusive(['.', '!', '?', '\n']).filter(|it| !it.ends_with('?'));
    statements.flat_map(|sentence| sentence.split([',', ';'])).any(|clause| {
        let words = Vec::from_iter(clause.split(|it: char| !it.is_alphanumeric()));
        let claim = words.iter().position(|word| CLAIMS.contains(word));
        claim.is_some_and(|at| !words.iter().take(at + 2).any(|word| DENIALS.contains(word)))
    })
}
