use anyhow::Result;
use serde_json::json;

use crate::cli::context::Intent;
use crate::cli::native::NativeStep;
use crate::cli::ui::{ASIDE, BAD, DOUBTFUL, GOOD, PLAIN, Stream};
use crate::cli::{Context, Verdict};
use crate::doctor::{self, Doctor, Finding, Health};
use crate::problem::Notice;
use crate::sync::Request;
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// First mend what can be mended safely; hand edits are kept
    #[arg(short, long)]
    fix: bool,

    /// Look at this pack only
    #[arg(short, long, value_name = "PACK")]
    pack: Option<String>,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    if args.fix
        && let Err(error) = fix(context, args.pack.as_deref())
    {
        context.ui.notice(&Notice::warning(format!("cannot fix: {error:#}")));
    }
    let root = context.root();
    let (tools, project) = (context.tools(root.as_deref())?, context.project_at(root.as_deref())?);
    let doctor = Doctor { tools: &tools, project: &project, pack: args.pack.as_deref() };
    let findings = doctor.examine();

    let count = |health| findings.iter().filter(|finding| finding.health == health).count();
    let (failures, warnings) = (count(Health::Fail), count(Health::Warn));
    if context.options.json {
        context.ui.json(&json!({ "healthy": failures == 0, "findings": findings }))?;
    } else {
        show(context, &findings);
        context.ui.status(&format!(
            "{}, {}.",
            counted(failures, "failure"),
            counted(warnings, "warning")
        ));
    }
    Ok(Verdict::failing_if(failures > 0))
}

fn fix(context: &Context<'_>, pack: Option<&str>) -> Result<()> {
    let workspace = context.open(Intent::Change).or_else(|_| context.open(Intent::RebuildLock))?;
    doctor::damaged_packs(workspace.session(), !context.options.dry_run)?;
    let (inputs, mut prepared) =
        context.prepare(&workspace, &mut Request::new(workspace.stored.manifest()?))?;
    let is_chosen = |name: &str| pack.is_none_or(|pack| pack == name);
    prepared.provisioning.tasks.retain(|task| is_chosen(&task.pack));
    let mut report = context.carry_out(&workspace, "doctor --fix", prepared)?;
    let examiner = workspace.session().examiner(&inputs);
    for pack in inputs.packs.iter().filter(|pack| is_chosen(&pack.name)) {
        let fixes = doctor::fixes(&examiner, pack)?;
        report.native.extend(match examiner.native.terms.may_run {
            true => context.perform(examiner.native, &fixes)?,
            false => fixes.iter().map(NativeStep::due).collect(),
        });
    }
    context.show_native(&report.native);
    if !report.files.is_empty() {
        context.ui.status(&report.totals());
    }
    Ok(())
}

fn show(context: &Context<'_>, findings: &[Finding]) {
    let width =
        findings.iter().map(|finding| finding.check.chars().count()).max().unwrap_or(0).min(24);
    for Finding { check, health, message, remedy } in findings {
        let label = match health {
            Health::Pass | Health::Skip if context.options.quiet => continue,
            Health::Pass => (GOOD, "ok  "),
            Health::Skip => (ASIDE, "skip"),
            Health::Warn => (DOUBTFUL, "warn"),
            Health::Fail => (BAD, "fail"),
        };
        context.ui.line(Stream::Data, &[label, (PLAIN, &format!("  {check:width$}  {message}"))]);
        if let Some(remedy) = remedy {
            context.ui.line(
                Stream::Data,
                &[(ASIDE, &format!("      {:width$}  fix: ", "")), (PLAIN, remedy)],
            );
        }
    }
}
