use anyhow::Result;

use crate::catalog::{Catalog, Target};
use crate::cli::context::{Intent, Workspace};
use crate::cli::{Context, Verdict};
use crate::interface::items::Scope;
use crate::manifest::Manifest;
use crate::problem::problem;
use crate::sync::Request;

#[derive(clap::Args)]
pub struct Args {
    /// A tool to install into; by default, those that the project uses
    #[arg(long = "target", value_name = "NAME", value_delimiter = ',')]
    targets: Vec<String>,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    // A project may start inside another, while personal packs join the one that is there.
    let mut workspace = match context.scope() {
        Scope::Project => context.open_at(Some(&context.here), Intent::Change)?,
        Scope::Local | Scope::Global => context.open(Intent::Change)?,
    };
    if workspace.stored.manifest.is_some() {
        let hint = "`packbox target add` and `packbox add` change it";
        return Err(problem(
            format!("{} exists already", workspace.project.files().manifest),
            hint,
        ));
    }
    let manifest = first_manifest(context, &workspace, &args.targets)?;
    if let Some(verdict) = super::import::tools::offer(context, &mut workspace, &manifest)? {
        suggest_packs(context, &workspace);
        return Ok(verdict);
    }
    let targets = Some(manifest.targets.join(", ")).filter(|names| !names.is_empty());
    let targets = targets.unwrap_or_else(|| "the team's targets".to_owned());
    let verdict = context.sync(&workspace, "init", Request::new(manifest))?;
    if !context.options.dry_run && !context.options.json {
        context
            .ui
            .status(&format!("{} is set up for {targets}.", workspace.project.files().manifest));
        context.ui.status("Next: `packbox add SOURCE`, or write a rule in .packbox/rules/ and run `packbox sync`.");
    }
    suggest_packs(context, &workspace);
    Ok(verdict)
}

/// The project is set up by now, so a failure here only costs the advice.
fn suggest_packs(context: &Context<'_>, workspace: &Workspace) {
    let options = &context.options;
    if options.dry_run || options.json || options.quiet || context.scope() != Scope::Project {
        return;
    }
    match super::scan::ask_stack(workspace, "suggest") {
        Ok(advice) => advice.lines().for_each(|line| context.ui.status(line)),
        Err(error) => tracing::info!("no packs are suggested: {error:#}"),
    }
}

/// A manifest for the named targets, or else for those in use, or else for those that the user picks.
pub fn first_manifest(
    context: &Context<'_>,
    workspace: &Workspace,
    named: &[String],
) -> Result<Manifest> {
    let Workspace { tools, project, .. } = workspace;
    super::import::mcs::suggest(context, workspace);
    if named.is_empty() && workspace.stored.team.is_some() {
        return workspace.stored.manifest_or_first();
    }
    let catalog = Catalog::built_in(&tools.sandbox)?;
    let mut targets: Vec<&Target> =
        named.iter().map(|name| catalog.get(name, "")).collect::<Result<_>>()?;
    if targets.is_empty() {
        targets.extend(
            catalog.targets().filter(|target| target.is_in_use(&project.root, project.scope)),
        );
        let titles: Vec<&str> = targets.iter().map(|target| target.title.as_str()).collect();
        if !titles.is_empty() {
            context.ui.status(&format!("Found {}.", titles.join(", ")));
        }
    }
    if targets.is_empty() {
        let all: Vec<&Target> = catalog.targets().collect();
        let names: Vec<&str> = all.iter().map(|target| target.name.as_str()).collect();
        let flag = format!("name each with `--target`: {}", names.join(", "));
        context.ui.require_terminal("no coding tool has files here", &flag)?;
        let titles: Vec<String> = all.iter().map(|target| target.title.clone()).collect();
        let chosen = context.ui.choose_some("Which tools do you use?", &titles)?;
        targets.extend(chosen.into_iter().map(|index| all[index]));
    }
    let mut manifest = Manifest::empty(project.files().manifest)?;
    targets.iter().try_for_each(|target| manifest.add_target(&target.name))?;
    Ok(manifest)
}
