//! `builtin:governance`: policies as data, checked against what the files really hold.

mod add;
mod anchor;
mod audit;
mod checks;
mod evidence;
mod policy;
mod report;
mod traits;

use packs_sdk::{Context, Error, Finding, Health, Outcome, Output, Result, Script};

use audit::Audit;

struct Governance;

impl Script for Governance {
    fn check(context: &Context) -> Result<Vec<Finding>> {
        let audit = Audit::of(context)?;
        let (blocking, summary) =
            (audit.blocking(), format!("{} of 100, grade {}", audit.score(), audit.grade()));
        Ok(vec![match blocking.is_empty() {
            true => Finding::new(Health::Pass, "audit", summary),
            false => Finding::new(
                Health::Warn,
                "audit",
                format!("{summary}; blocking: {}", blocking.join(", ")),
            )
            .with_remedy(format!("run `packbox run {} audit`", context.pack)),
        }])
    }

    fn command(
        context: &Context,
        name: &str,
        arguments: &[String],
        output: &mut Output,
    ) -> Result<Outcome> {
        match name {
            "audit" => report::run(context, arguments),
            "add" => add::run(context, arguments, output),
            "anchor" => anchor::run(context, arguments, output),
            _ => Err(Error::new(format!("there is no command `{name}`"))),
        }
    }
}

packs_sdk::export_script!(Governance);
