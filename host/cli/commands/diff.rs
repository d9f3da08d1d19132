use anyhow::Result;
use serde_json::json;

use crate::cli::context::Intent;
use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict, patch};
use crate::project::Role;
use crate::source::TreeFile;
use crate::sync::Request;

pub fn run(context: &Context<'_>) -> Result<Verdict> {
    let workspace = context.open(Intent::Read)?;
    let (_, prepared) = workspace.session().prepare(&Request::new(workspace.stored.manifest()?))?;
    let mut patches = Vec::new();
    for change in prepared.changes.files.iter().filter(|change| change.role < Role::Lock) {
        let path = &change.place.path;
        let before = workspace.project.read_place(&change.place)?;
        let after = change.after.as_ref().map(TreeFile::read).transpose()?;
        let (old, new) = (format!("a/{path}"), format!("b/{path}"));
        patches.push((path, patch::unified((&old, before.as_deref()), (&new, after.as_deref()))));
    }
    for outcome in &prepared.outcomes {
        patches.extend(patch::of_sides(outcome)?.map(|patch| (&outcome.unit.path, patch)));
    }
    if context.options.json {
        let files: Vec<_> =
            patches.iter().map(|(path, diff)| json!({ "path": path, "diff": diff })).collect();
        context.ui.json(&json!({ "files": files }))?;
    } else if patches.is_empty() {
        context.ui.status("No differences.");
    } else {
        patches.iter().for_each(|(_, patch)| patch::show(context.ui, Stream::Data, patch));
    }
    Ok(Verdict::Success)
}
