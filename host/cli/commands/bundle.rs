use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use crate::bundle::{Bundle, Folder, Format, Wishes};
use crate::catalog::Catalog;
use crate::cli::context::Intent;
use crate::cli::report::{FileChange, losses_remark, show_notices};
use crate::cli::{Context, Verdict};
use crate::problem::{Level, problem};
use crate::project;
use crate::source::Address;
use crate::sync::{Inputs, Tools};
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// The pack: any source that `add` takes
    source: String,

    /// claude-plugin, claude-marketplace, codex-plugin, gemini-extension, paperclip or skill
    #[arg(long)]
    format: String,

    /// The folder to write the bundle to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Change nothing, and exit with 1 if DIR is out of date
    #[arg(long)]
    check: bool,

    /// Also replace files in DIR that no bundle wrote
    #[arg(long, conflicts_with = "check")]
    force: bool,

    /// The branch, tag or commit of a git source
    #[arg(long = "ref", value_name = "REF")]
    reference: Option<String>,

    /// The folder inside the source that holds the pack
    #[arg(long, value_name = "DIR")]
    path: Option<String>,

    /// Bundle only this item, plugin, kind or path
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,

    /// Leave out this item, plugin, kind or path
    #[arg(long, value_name = "NAME")]
    exclude: Vec<String>,

    /// Give the pack a value
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = super::add::key_and_value)]
    values: Vec<(String, String)>,

    /// Publish the pack under another name
    #[arg(long)]
    name: Option<String>,

    /// The version to publish; by default that in its plugin.json, or else 0.1.0
    #[arg(long, value_name = "VERSION", value_parser = version)]
    pack_version: Option<String>,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let Context { ui, options, .. } = context;
    let ((tools, catalog), out) = (adapters(context)?, context.here.join(&args.out));
    let (reference, path) = (args.reference.as_deref(), args.path.as_deref());
    let source = super::pack::source(context, &tools.fetcher, &args.source, reference, path)?;
    if let Address::Local(root) = &source.address
        && project::contains(
            &out,
            &root.join(source.path.as_ref().map_or("", |path| path.as_str())),
        )
    {
        return Err(problem(
            format!("{} holds the pack itself", args.out.display()),
            "choose a folder of its own, such as dist/FORMAT",
        ));
    }
    let Args { name, pack_version: version, only, exclude, .. } = args;
    let wishes = Wishes { name, version, values: args.values.into_iter().collect(), only, exclude };
    let format = Format::find(&tools, &catalog, &args.format)?;
    let Bundle { name, files, notices } = format.bundle(&tools, &catalog, &source, &wishes)?;
    let count = counted(files.len(), "file");
    let folder = Folder::compare(&out, &args.format, files, tools.limits)?;
    if !args.force && !args.check {
        folder.check_free()?;
    }
    let applied = !args.check && !options.dry_run;
    if applied {
        folder.write()?;
    }

    let changes = Vec::from_iter(folder.changes.iter().map(|(path, file, was_there)| FileChange {
        path: args.out.join(path).display().to_string(),
        action: FileChange::action(*was_there, file.is_some()),
    }));
    let verdict = Verdict::failing_if(args.check && !changes.is_empty());
    if options.json {
        ui.json(&json!({ "applied": applied, "drift": !changes.is_empty(), "files": changes, "notices": notices }))?;
        return Ok(verdict);
    }
    show_notices(context, &notices);
    for FileChange { path, action } in changes.iter().filter(|_| !applied || options.verbose) {
        ui.data(&format!("{action} {path}"));
    }
    let losses = losses_remark(notices.iter().filter(|notice| notice.level == Level::Loss).count());
    let (title, shown) = (&format.described.title, args.out.display());
    ui.status(&match (changes.is_empty(), applied) {
        (true, _) => format!("{shown} is up to date."),
        (false, true) => format!("{shown} has {name} as {title}, in {count}{losses}."),
        (false, false) => format!("{} would change.", counted(changes.len(), "file")),
    });
    Ok(verdict)
}

/// In a project, its community adapters offer their formats too.
fn adapters(context: &Context<'_>) -> Result<(Tools, Catalog)> {
    if project::find_root(&context.here).is_some() {
        let workspace = context.open(Intent::Read)?;
        if let Some(manifest) = &workspace.stored.manifest {
            let catalog = Inputs::catalog(workspace.session(), manifest)?;
            return Ok((workspace.tools, catalog));
        }
    }
    let tools = context.tools_here()?;
    Catalog::built_in(&tools.sandbox).map(|catalog| (tools, catalog))
}

fn version(text: &str) -> Result<String, &'static str> {
    let is_plain =
        text.chars().all(|letter| letter.is_ascii_alphanumeric() || ".+-".contains(letter));
    let is_version = is_plain && text.starts_with(|letter: char| letter.is_ascii_digit());
    is_version.then(|| text.to_owned()).ok_or("write it like 1.2.0")
}
