//! Serves the script world's exports from a [`Script`].

use crate::abi::Exported;
use crate::abi::script::exports::packbox::plugin::actions as wit;
use crate::abi_edits::{lower_edit, lower_note};
use crate::abi_items::{lift_object, lift_scope, lower_item};
use crate::{Context, Decision, Event, Files, Finding, Health, Output, Result, Script};

impl<S: Script> wit::Guest for Exported<S> {
    fn configure(context: wit::Context) -> Result<wit::Configuration, String> {
        let mut output = Output::new();
        let items = S::configure(&lift_context(context)?, &mut output)?;
        Ok(wit::Configuration {
            items: items.into_iter().map(lower_item).collect(),
            edits: output.edits.into_iter().map(lower_edit).collect(),
            notes: output.notes.into_iter().map(lower_note).collect(),
            extras: String::new(),
        })
    }

    fn resolve(context: wit::Context, key: String) -> Result<Option<String>, String> {
        Ok(S::resolve(&lift_context(context)?, &key)?)
    }

    fn check(context: wit::Context) -> Result<Vec<wit::Finding>, String> {
        let findings = S::check(&lift_context(context)?)?;
        Ok(findings.into_iter().map(lower_finding).collect())
    }

    fn hook(
        context: wit::Context,
        name: String,
        event: wit::Event,
    ) -> Result<wit::Verdict, String> {
        let event = Event::new(event.name, event.target, lift_object(&event.input)?.into());
        let verdict = S::hook(&lift_context(context)?, &name, &event)?;
        Ok(wit::Verdict {
            decision: match verdict.decision {
                Decision::Proceed => wit::Decision::Proceed,
                Decision::Ask => wit::Decision::Ask,
                Decision::Block => wit::Decision::Block,
            },
            message: verdict.message,
            extras: String::new(),
        })
    }

    fn command(
        context: wit::Context,
        name: String,
        arguments: Vec<String>,
    ) -> Result<wit::Outcome, String> {
        let mut output = Output::new();
        let outcome = S::command(&lift_context(context)?, &name, &arguments, &mut output)?;
        // An outcome has no field for notes, and they must not vanish.
        let mut text = outcome.text;
        for note in output.notes {
            if !text.is_empty() && !text.ends_with('\n') {
                text.push('\n');
            }
            text.extend([note.message.as_str(), "\n"]);
        }
        Ok(wit::Outcome {
            output: text,
            success: outcome.success,
            edits: output.edits.into_iter().map(lower_edit).collect(),
            extras: crate::json!({ "confirm": outcome.question }).to_string(),
        })
    }
}

fn lift_context(context: wit::Context) -> Result<Context> {
    Ok(Context {
        pack: context.pack,
        scope: lift_scope(context.scope),
        targets: context.targets,
        values: context.values,
        extras: lift_object(&context.extras)?,
        files: Files::host(),
        workspace: std::rc::Rc::new(crate::abi_workspace::Host),
    })
}

fn lower_finding(finding: Finding) -> wit::Finding {
    wit::Finding {
        name: finding.name,
        health: match finding.health {
            Health::Pass => wit::Health::Pass,
            Health::Skip => wit::Health::Skip,
            Health::Warn => wit::Health::Warn,
            Health::Fail => wit::Health::Fail,
        },
        message: finding.message,
        remedy: finding.remedy,
        extras: String::new(),
    }
}
