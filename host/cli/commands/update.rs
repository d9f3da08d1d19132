use anyhow::Result;

use super::sync::HandEdits;
use crate::cli::context::{Intent, Workspace};
use crate::cli::{Context, Verdict};
use crate::installation::Installation;
use crate::manifest::Manifest;
use crate::problem::problem;
use crate::sync::{Request, Update, find_adapter, find_pack};

#[derive(clap::Args)]
pub struct Args {
    /// A pack or an adapter; by default, all of them. Or the folder of another project
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// Update this project only, which is the default
    #[arg(short, long, conflicts_with = "global")]
    project: bool,

    /// Update every project on this machine, and the global scope
    #[arg(short, long, conflicts_with_all = ["project", "global", "local", "json"])]
    all_projects: bool,

    /// The same as --yes
    #[arg(long)]
    trust_all: bool,

    #[command(flatten)]
    edits: HandEdits,
}

pub fn run(mut context: Context<'_>, mut args: Args) -> Result<Verdict> {
    context.options.yes |= args.trust_all;
    if args.all_projects {
        return everywhere(&context, &args);
    }
    if let [folder] = args.names.as_slice()
        && is_other_project(&context, folder)
    {
        context = context.moved_to(folder.as_ref())?;
        args.names.clear();
    }
    let workspace = context.open(Intent::Change)?;
    let manifest = workspace.stored.manifest()?;
    let names = args.names.iter().map(|asked| find(&workspace, &manifest, asked));
    update(&context, &workspace, names.collect::<Result<_>>()?, &args)
}

/// A pack's name or source outranks a folder.
fn is_other_project(context: &Context<'_>, typed: &str) -> bool {
    let is_entry = |workspace: Workspace| find(&workspace, &workspace.stored.manifest()?, typed);
    !Installation::at(&context.here.join(typed)).is_empty()
        && context.open(Intent::Read).and_then(is_entry).is_err()
}

fn everywhere(context: &Context<'_>, args: &Args) -> Result<Verdict> {
    let mut unknown = args.names.clone();
    let verdict = context.in_each(&Installation::all(&context.user)?, |context| {
        let workspace = context.open(Intent::Change)?;
        let manifest = workspace.stored.manifest()?;
        let found = args.names.iter().filter_map(|asked| {
            find(&workspace, &manifest, asked).ok().inspect(|_| unknown.retain(|it| it != asked))
        });
        let names: Vec<String> = found.collect();
        if names.is_empty() && !args.names.is_empty() {
            context.ui.status("Not used here.");
            return Ok(Verdict::Success);
        }
        update(context, &workspace, names, args)
    });
    match unknown.first() {
        Some(name) => Err(problem(
            format!("no project has a pack or adapter `{name}`"),
            "`packbox status` lists those of a project",
        )),
        None => Ok(verdict),
    }
}

fn find(workspace: &Workspace, manifest: &Manifest, asked: &str) -> Result<String> {
    let session = workspace.session();
    let found = find_pack(session, manifest, asked);
    Ok(found.or_else(|error| find_adapter(session, manifest, asked).map_err(|_| error))?.1)
}

fn update(
    context: &Context<'_>,
    workspace: &Workspace,
    names: Vec<String>,
    args: &Args,
) -> Result<Verdict> {
    let update = if names.is_empty() { Update::Everything } else { Update::Named(names) };
    let request = Request::new(workspace.stored.manifest()?);
    let request = Request { update, conflicts: args.edits.conflicts(), ..request };
    context.sync(workspace, "update", request)
}
