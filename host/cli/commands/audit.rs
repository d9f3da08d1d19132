use anyhow::Result;
use serde_json::json;

use crate::audit::{self, Audit, Origin, sarif};
use crate::cli::context::Intent;
use crate::cli::review::show_findings;
use crate::cli::ui::{BAD, BOLD, PLAIN, Stream};
use crate::cli::{Context, Verdict};
use crate::problem::problem;
use crate::project::place_in_repository;
use crate::text::counted;
use crate::vet::{Rule, Severity};

#[derive(clap::Args)]
pub struct Args {
    /// Print the findings as SARIF, for code scanning
    #[arg(long, conflicts_with = "json")]
    sarif: bool,

    /// Exit with 1 on a finding that is at least this serious
    #[arg(long, value_name = "LEVEL", default_value = "error")]
    fail_on: Severity,

    /// Leave out the findings of this rule
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    ignore: Vec<Rule>,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    if args.ignore.contains(&Rule::Policy) || args.ignore.contains(&Rule::Unchecked) {
        return Err(problem(
            "`policy` and `unchecked` cannot be ignored",
            "no option overrides a policy",
        ));
    }
    let mut workspace = context.open(Intent::Read)?;
    workspace.tools.gate.noted = Some(Default::default());
    let mut audit = audit::audit(workspace.session())?;
    audit.findings.retain(|finding| !args.ignore.contains(&finding.rule));
    let has_failed = audit.findings.iter().any(|finding| finding.severity <= args.fail_on);
    if args.sarif {
        let folder = place_in_repository(workspace.project.root.path());
        context.ui.json(&sarif::log(&audit, folder.as_ref()))?;
    } else if context.options.json {
        let Audit { policies, executable, findings, .. } = &audit;
        context.ui.json(&json!({ "passed": !has_failed, "policies": policies, "executable": executable, "findings": findings }))?;
    } else {
        audit.executable.iter().filter(|_| !context.options.quiet).for_each(|it| show(context, it));
        show_findings(context.ui, Stream::Data, &audit.findings);
    }
    let count = |severity| audit.findings.iter().filter(|it| it.severity == severity).count();
    let (errors, warnings) =
        (counted(count(Severity::Error), "error"), counted(count(Severity::Warning), "warning"));
    context.ui.status(&match audit.policies.as_slice() {
        [] => format!("{errors}, {warnings}. No policy applies."),
        files => format!("{errors}, {warnings}. Policy: {}.", files.join(", ")),
    });
    Ok(Verdict::failing_if(has_failed))
}

fn show(
    Context { ui, .. }: &Context<'_>,
    Origin { of, source, commit, digest, signer, content }: &Origin,
) {
    let version = commit.clone().or(digest.map(String::from)).map(|it| format!(" at {it:.12}"));
    let signer =
        signer.as_ref().map_or(", unsigned".to_owned(), |key| format!(", signed by {key}"));
    let origin = match source {
        Some(source) => format!(" from {source}{}{signer}", version.unwrap_or_default()),
        None if of.starts_with("file ") => ", not written by Packbox".to_owned(),
        None => ", the project's own".to_owned(),
    };
    ui.line(Stream::Data, &[(BOLD, of), (PLAIN, &origin)]);
    for runnable in content {
        let mark = if runnable.approved == Some(false) { " (not approved)" } else { "" };
        ui.line(Stream::Data, &[(PLAIN, "  "), (PLAIN, &runnable.what), (BAD, mark)]);
    }
}
