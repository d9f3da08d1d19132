//! What `adapter` and `pack` share in their `new` and `test`.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use serde_json::json;

use crate::authoring::scaffold::Template;
use crate::authoring::trial::{self, Mismatch, Subject};
use crate::cli::ui::{BAD, GOOD, PLAIN, Stream};
use crate::cli::{Context, Verdict, patch};
use crate::policy::Gate;
use crate::project;
use crate::sync::Tools;

#[derive(clap::Args)]
#[group(id = "fixture-options")]
pub struct Args {
    /// The folder with one folder for each case
    #[arg(long, value_name = "DIR", default_value = "fixtures")]
    fixtures: PathBuf,

    /// Write what a sync gives to each case's `expected` folder
    #[arg(long, conflicts_with = "dry_run")]
    update: bool,
}

pub fn scaffold(context: &Context<'_>, template: &Template, folder: &Path) -> Result<Verdict> {
    let name =
        folder.file_name().and_then(|name| name.to_str()).context("give the new folder a name")?;
    let files = template.fill_in(name)?;
    if !context.options.dry_run {
        project::create_folder(&context.here.join(folder), &files)?;
        context.ui.status(&format!(
            "Made {}. Its README.md says how to build and test it.",
            folder.display()
        ));
    }
    if context.options.json {
        context.ui.json(&json!({ "applied": !context.options.dry_run, "files": files.keys().collect::<Vec<_>>() }))?;
    } else if context.options.dry_run {
        files
            .keys()
            .for_each(|path| context.ui.data(&format!("create {}", folder.join(path).display())));
    }
    Ok(Verdict::Success)
}

pub fn run(context: &Context<'_>, tools: Tools, subject: &Subject, args: Args) -> Result<Verdict> {
    // Nothing is installed, so an author may try what their policy would not yet take.
    let tools = &Tools { gate: Gate::default(), ..tools };
    let mut results = Vec::new();
    for case in trial::cases(&context.here.join(&args.fixtures))? {
        let name = case.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let faults: Vec<String> = match trial::run(tools, subject, &case, args.update) {
            Ok(mismatches) => mismatches.iter().map(describe).collect(),
            Err(error) => vec![format!("{error:#}")],
        };
        if !context.options.json {
            let label = if faults.is_empty() { (GOOD, "ok    ") } else { (BAD, "fail  ") };
            context.ui.line(Stream::Data, &[label, (PLAIN, &name)]);
            faults.iter().for_each(|fault| patch::show(context.ui, Stream::Data, fault));
        }
        results.push((name, faults));
    }
    if context.options.json {
        let cases: Vec<_> = results
            .iter()
            .map(|(name, faults)| json!({ "name": name, "faults": faults }))
            .collect();
        context.ui.json(&json!({ "cases": cases }))?;
    }
    Ok(Verdict::failing_if(results.iter().any(|(_, faults)| !faults.is_empty())))
}

fn describe(Mismatch { stage, path, expected, found }: &Mismatch) -> String {
    let (old, new) = (format!("{path} (expected {stage})"), format!("{path} (found {stage})"));
    patch::unified((&old, expected.as_deref()), (&new, found.as_deref()))
}
