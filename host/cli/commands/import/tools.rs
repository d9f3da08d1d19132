//! Takes over what the coding tools have, after a preview.

use anyhow::Result;

use super::{Inventory, mcs, prepare};
use crate::cli::context::Workspace;
use crate::cli::report::Report;
use crate::cli::{Context, Verdict};
use crate::import::tools::{self, Takeover};
use crate::import::{self, Adoption};
use crate::interface::items::Scope;
use crate::manifest::Manifest;
use crate::sync::{Inputs, Request};
use crate::text::counted;

const QUESTION: &str = "Import all of this?";

/// None if there is nothing to take over.
pub fn run(
    context: &Context<'_>,
    workspace: &mut Workspace,
    from: &[String],
    mut manifest: Manifest,
) -> Result<Option<Verdict>> {
    let (session, project) = (workspace.session(), &workspace.project);
    let catalog = Inputs::catalog(session, &manifest)?;
    if workspace.stored.manifest.is_none() && from.is_empty() {
        let mut in_use = catalog.targets().filter(|it| it.is_in_use(&project.root, project.scope));
        in_use.try_for_each(|target| manifest.add_target(&target.name))?;
    }
    let takeover = tools::take_over(session, &catalog, from, manifest)?;
    if takeover.adoption.clearance.is_empty() {
        Inventory::of(&takeover.inventory).show(context, "left in place");
        return Ok(None);
    }
    carry_out(context, workspace, takeover, || context.ui.confirm(QUESTION).map(|()| true))
}

/// For `init`. None if there is nothing to import, or no wish to.
pub fn offer(
    context: &Context<'_>,
    workspace: &mut Workspace,
    manifest: &Manifest,
) -> Result<Option<Verdict>> {
    let (session, project) = (workspace.session(), &workspace.project);
    if project.scope == Scope::Local || import::mcs::is_found(project, &context.here) {
        return Ok(None);
    }
    let catalog = Inputs::catalog(session, manifest)?;
    // What stands in the way of an import is no reason for `init` to fail.
    let takeover = tools::take_over(session, &catalog, &[], manifest.clone()).ok();
    let Some(takeover) = takeover.filter(|it| !it.inventory.carried.is_empty()) else {
        return Ok(None);
    };
    let found =
        format!("Your tools have {} already", counted(takeover.inventory.carried.len(), "item"));
    if !context.ui.is_interactive() || context.options.yes || context.options.dry_run {
        context.ui.status(&format!("{found}: {}.", mcs::advice(project)));
    } else if context.ui.wishes(&format!("{found}. See what an import would do?"))? {
        return carry_out(context, workspace, takeover, || context.ui.wishes(QUESTION));
    }
    Ok(None)
}

fn carry_out(
    context: &Context<'_>,
    workspace: &mut Workspace,
    takeover: Takeover,
    is_agreed: impl FnOnce() -> Result<bool>,
) -> Result<Option<Verdict>> {
    let Takeover { adoption, inventory, own_files, mut approvals } = takeover;
    let Adoption { manifest, clearance, notices } = adoption;
    let mut request = Request { own_files, ..Request::new(manifest) };
    let mut prepared = prepare(context, workspace, &mut request, &clearance)?;
    clearance.precede(&mut prepared.changes)?;
    prepared.notices.splice(..0, notices);
    prepared.pending.append(&mut approvals);

    let (Context { ui, options, .. }, inventory) = (context, Inventory::of(&inventory));
    inventory.show(context, "left in place");
    if !options.yes && !options.dry_run {
        let mut preview = Report::new(&prepared, &workspace.stored.lock)?;
        preview.review = Default::default();
        if !options.json {
            preview.show(context)?;
            prepared.notices.clear();
        }
        ui.require_terminal(
            "an import moves your files",
            "read what `--dry-run` shows, then pass `--yes`",
        )?;
        if !is_agreed()? {
            return Ok(None);
        }
    }
    let mut report = context.carry_out(workspace, "import", prepared)?;
    report.imported = Some(serde_json::to_value(inventory)?);
    report.show(context)?;
    if report.applied && !options.json {
        ui.status("From now on, edit the items in .packbox/ and run `packbox sync`. `packbox undo` reverses this.");
    }
    Ok(Some(report.verdict()))
}
