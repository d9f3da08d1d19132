use anyhow::Result;
use serde_json::json;

use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::installation::Installation;
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// How many of the newest runs stay undoable
    #[arg(long, value_name = "RUNS", default_value_t = 5)]
    keep: usize,

    /// Delete without asking, as `--yes` does
    #[arg(short, long)]
    force: bool,

    /// Do so in every project on this machine, and in the global scope
    #[arg(short, long, conflicts_with_all = ["global", "local", "json"])]
    all_projects: bool,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    if !args.all_projects {
        return clean(context, &args);
    }
    let mut installations = Installation::all(&context.user)?;
    // The team's scope and the personal one share a history.
    installations.dedup_by(|left, right| left.folder == right.folder);
    Ok(context.in_each(&installations, |context| clean(context, &args)))
}

fn clean(context: &Context<'_>, args: &Args) -> Result<Verdict> {
    let project = context.project_at(context.root().as_deref())?;
    context.recover(&project, Intent::Change)?;
    let mut old = project.run_numbers();
    old.truncate(old.len().saturating_sub(args.keep));
    let backups = format!("the backups of {}", counted(old.len(), "run"));
    let applies = !old.is_empty() && !context.options.dry_run;
    if applies {
        if !context.options.yes && !args.force {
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
