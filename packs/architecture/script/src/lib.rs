//! `builtin:architecture`: documents with ids, and the trail from requirements to tests.

mod documents;
mod id;
mod naming;
mod new;
mod trace;

use packs_sdk::{Context, Error, Event, Finding, Health, Outcome, Output, Result, Script, Verdict};

use documents::Documents;

struct Architecture;

impl Script for Architecture {
    fn check(context: &Context) -> Result<Vec<Finding>> {
        let documents = Documents::list(context)?;
        let faults =
            documents.misnamed.iter().map(|path| format!("{path} is not named like a document"));
        let faults = Vec::from_iter(faults.chain(trace::Trace::of(context, &documents)?.dangling));
        let warn = |fault| {
            Finding::new(Health::Warn, "documents", fault)
                .with_remedy(format!("see `packbox run {} trace`", context.pack))
        };
        Ok(match faults.is_empty() {
            true => {
                vec![Finding::new(Health::Pass, "documents", "every name and citation is sound")]
            }
            false => faults.into_iter().map(warn).collect(),
        })
    }

    fn hook(context: &Context, _: &str, event: &Event) -> Result<Verdict> {
        Ok(naming::objection(context, event)?.map_or_else(Verdict::proceed, Verdict::block))
    }

    fn command(
        context: &Context,
        name: &str,
        arguments: &[String],
        output: &mut Output,
    ) -> Result<Outcome> {
        let documents = Documents::list(context)?;
        match name {
            "id" => new::print_id(&documents, arguments),
            "new" => new::run(context, &documents, arguments, output),
            "trace" => trace::run(context, &documents, arguments),
            _ => Err(Error::new(format!("there is no command `{name}`"))),
        }
    }
}

packs_sdk::export_script!(Architecture);
