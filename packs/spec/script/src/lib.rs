//! `builtin:spec`: a spec's file is the only record of its stage, and code decides when that moves.

mod advance;
mod board;
mod done;
mod gates;
mod graph;
mod hooks;
mod imports;
mod lint;
mod new;
mod spec;
mod suite;
mod tests_index;

use packbox_survey::settings;
use packs_sdk::{
    Context, Error, Event, Finding, Health, Item, Outcome, Output, Result, Script, Verdict,
};

use spec::Specs;

struct SpecPack;

impl Script for SpecPack {
    fn configure(context: &Context, _: &mut Output) -> Result<Vec<Item>> {
        settings::check_known(context, &["TEST_COMMAND"]).map(|()| Vec::new())
    }

    fn check(context: &Context) -> Result<Vec<Finding>> {
        let specs = Specs::read(context)?;
        let unproven = specs
            .all
            .iter()
            .filter_map(|spec| Some(format!("{}: {}", spec.path, lint::unproven_stage(spec)?)));
        let fail = |fault| {
            Finding::new(Health::Fail, "specs", fault)
                .with_remedy("mend the file; only `advance` should change a stage")
        };
        let faults = Vec::from_iter(specs.unreadable.iter().cloned().chain(unproven).map(fail));
        Ok(if faults.is_empty() {
            vec![Finding::new(Health::Pass, "specs", "every stage has its evidence")]
        } else {
            faults
        })
    }

    fn hook(context: &Context, name: &str, event: &Event) -> Result<Verdict> {
        let specs = Specs::read(context)?;
        match name {
            "remind" => Ok(hooks::remind(context, &specs)),
            "stop" => done::stop(context, &specs, event),
            _ => Ok(hooks::before_tool(context, &specs, event)),
        }
    }

    fn command(
        context: &Context,
        name: &str,
        arguments: &[String],
        output: &mut Output,
    ) -> Result<Outcome> {
        let specs = Specs::read(context)?;
        match name {
            "new" => new::run(context, &specs, arguments, output),
            "lint" => lint::run(&specs, arguments),
            "advance" => advance::run(context, &specs, arguments, output),
            "status" => board::status(context, &specs, arguments),
            "board" => board::run(context, &specs, arguments, output),
            "graph" => graph::run(context, arguments),
            _ => Err(Error::new(format!("there is no command `{name}`"))),
        }
    }
}

packs_sdk::export_script!(SpecPack);
