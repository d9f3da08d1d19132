use anyhow::Result;
use serde_json::json;

use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// How many of the newest runs stay undoable
    #[arg(long, value_name = "RUNS", default_value_t = 5)]
    keep: usize,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let project = context.project_at(context.root().as_deref())?;
    context.recover(&project, Intent::Change)?;
    let mut old = project.run_numbers();
    old.truncate(old.len().saturating_sub(args.keep));
    let backups = format!("the backups of {}", counted(old.len(), "run"));
    let applies = !old.is_empty() && !context.options.dry_run;
    if applies {
        if !context.options.yes {
            context.ui.require_terminal(
                &format!("deleting {backups} cannot be undone"),
                "pass `--yes`",
            )?;
            context.ui.confirm(&format!("Delete {backups} for good?"))?;
        }
        project.clean_up(&old)?;
    }
    match (context.options.json, old.is_empty(), applies) {
        (true, ..) => context.ui.json(&json!({ "applied": applies, "runs": old }))?,
        (_, true, _) => context.ui.status("There are no old backups."),
        (.., true) => context.ui.status(&format!("Deleted {backups}.")),
        (.., false) => context.ui.status(&format!("Would delete {backups}.")),
    }
    Ok(Verdict::Success)
}
