use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::report::Report;
use crate::cli::{Context, Verdict};
use crate::lock::Lock;
use crate::problem::problem;
use crate::sync::Prepared;

#[derive(clap::Args)]
pub struct Args {
    /// Also replace files that were edited since, after a backup
    #[arg(long)]
    force: bool,
}

/// Reads neither the manifest nor the lock, since either may be what has to be undone.
pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let project = context.project_at(context.root().as_deref())?;
    let was_cut_short = project.interrupted_run()?.is_some();
    context.recover(&project, Intent::Change)?;
    let mut prepared = Prepared::default();
    let mut label = None;
    if !was_cut_short {
        let nothing =
            || problem("there is nothing to undo", "only runs made in this checkout can be undone");
        let run = project.run_to_undo()?.ok_or_else(nothing)?;
        prepared.changes = project.reversal(&run, args.force)?;
        label = Some(run.label().to_owned());
    }
    let mut report = Report::new(&prepared, &Lock::default())?;
    if let Some(label) = label.filter(|_| !context.options.dry_run) {
        project.apply("undo", prepared.changes)?;
        report.applied = true;
        context.ui.status(&format!("Undid `{label}`."));
    }
    report.show(context)?;
    Ok(Verdict::Success)
}
