use anyhow::Result;

use crate::cli::context::{Intent, Workspace};
use crate::cli::{Context, Verdict};
use crate::manifest::PackEntry;
use crate::problem::problem;
use crate::sync::Request;

#[derive(clap::Args)]
pub struct Args {
    /// A folder, a git URL, `owner/repo` on GitHub, `builtin:NAME`, an archive or Markdown file, or the name of a registered pack
    source: String,

    /// The branch, tag or commit to follow
    #[arg(long = "ref", value_name = "REF")]
    reference: Option<String>,

    /// The folder inside the source that holds the pack
    #[arg(long, value_name = "DIR")]
    path: Option<String>,

    #[command(flatten)]
    proof: super::sign::Proof,

    /// Install only this item, plugin, kind (such as `skills`) or path
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,

    /// Leave out this item, plugin, kind or path
    #[arg(long, value_name = "NAME")]
    exclude: Vec<String>,

    /// Apply the pack's rules only in this folder of the project
    #[arg(long, value_name = "DIR")]
    folder: Option<String>,

    /// Give the pack a value
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_and_value)]
    values: Vec<(String, String)>,

    /// Install the pack under another name
    #[arg(long)]
    name: Option<String>,

    /// Add this tool to the project's targets as well
    #[arg(long = "target", value_name = "NAME", value_delimiter = ',')]
    targets: Vec<String>,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let workspace = context.open(Intent::Change)?;
    let PackEntry { source, reference, path, .. } = address(context, &workspace, &args)?;
    let mut manifest = match workspace.stored.manifest.clone() {
        Some(manifest) => manifest,
        None => super::init::first_manifest(context, &workspace, &args.targets)?,
    };
    args.targets.iter().try_for_each(|target| manifest.add_target(target))?;

    let Args { name, folder, only, exclude, values, proof, .. } = args;
    let is_same = |entry: &PackEntry| {
        entry.source == source && entry.path == path && (name.is_none() || entry.name == name)
    };
    let existing = manifest.packs.iter().position(is_same);
    let label = format!("add {source}");
    let mut entry = match existing {
        Some(index) => manifest.packs[index].clone(),
        None => PackEntry { source, path, name, ..PackEntry::default() },
    };
    if existing.is_some() && entry.only.is_empty() && !only.is_empty() {
        let hint = "to keep less of it, set `only` for it in the manifest";
        return Err(problem(format!("all of {} is installed already", entry.source), hint));
    }
    entry.reference = reference.or(entry.reference);
    entry.sha256 = proof.sha256.or(entry.sha256);
    entry.signer = proof.signer(context)?.or(entry.signer);
    entry.folder = folder.or(entry.folder);
    entry.values.extend(values);
    for (list, more) in [(&mut entry.only, only), (&mut entry.exclude, exclude)] {
        let new: Vec<String> = more.into_iter().filter(|name| !list.contains(name)).collect();
        list.extend(new);
    }
    let being_set_up = (existing.is_none() && context.ui.is_interactive() && !context.options.yes)
        .then_some(manifest.packs.len());
    match existing {
        Some(index) if manifest.packs[index] == entry => {}
        Some(index) => manifest.replace_pack(index, &entry)?,
        None => manifest.add_pack(&entry)?,
    }
    context.add_required_packs(&workspace, &mut manifest)?;
    context.sync(&workspace, &label, Request { being_set_up, ..Request::new(manifest) })
}

fn address(context: &Context<'_>, workspace: &Workspace, args: &Args) -> Result<PackEntry> {
    let (reference, path) = (args.reference.clone(), args.path.clone());
    if let Some(pack) = super::pack::registered(context, &args.source)? {
        let entry = super::pack::entry_for(context, workspace, &pack)?;
        let (reference, path) = (reference.or(entry.reference), path.or(entry.path));
        return Ok(PackEntry { reference, path, ..entry });
    }
    let source = context.source_for_manifest(&workspace.project, &args.source)?;
    Ok(PackEntry { source, reference, path, ..PackEntry::default() })
}

pub fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        text.split_once('=').filter(|(key, _)| !key.is_empty()).ok_or("write it as KEY=VALUE")?;
    Ok((key.to_owned(), value.to_owned()))
}
