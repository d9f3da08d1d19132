//! Which packs, and which parts of them, the manifest is to have.

use std::collections::BTreeSet;

use anyhow::{Context as _, Result};

use crate::cli::Context;
use crate::cli::commands::{add, init, pack};
use crate::cli::context::Workspace;
use crate::load::Selection;
use crate::manifest::{Manifest, PackEntry};
use crate::problem::{problem, suggest};
use crate::registry::{Examined, Registered, Registry};
use crate::sync::{Entry, Request, Update, find_pack, pack_names};

#[derive(Default, PartialEq, clap::Args)]
#[group(id = "choice", conflicts_with_all = ["watch", "recursive"])]
#[command(group(clap::ArgGroup::new("named").args(["packs", "all"])))]
pub struct Args {
    /// Add this registered pack
    #[arg(short = 'p', long = "pack", value_name = "NAME")]
    packs: Vec<String>,

    /// Add every registered pack
    #[arg(short, long)]
    all: bool,

    /// With --pack or --all, remove every other pack
    #[arg(long, requires = "named")]
    prune: bool,

    /// Choose from the registered packs in a list
    #[arg(long, conflicts_with = "named")]
    pick: bool,

    /// Choose which parts of each pack to install
    #[arg(short, long)]
    customize: bool,

    /// Give a value to the packs that ask for it
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = add::key_and_value)]
    values: Vec<(String, String)>,

    /// Add this tool to the project's targets
    #[arg(long = "target", value_name = "NAME", value_delimiter = ',')]
    targets: Vec<String>,
}

/// A pack that the manifest has, or could have.
struct Candidate<'a> {
    name: String,
    source: String,
    /// Its place in the manifest.
    entry: Option<usize>,
    registered: Option<&'a Registered>,
    is_chosen: bool,
}

/// With `may_offer`, a project without packs gets the picker unasked.
pub fn request(
    context: &Context<'_>,
    workspace: &Workspace,
    args: &Args,
    update: Update,
    may_offer: bool,
) -> Result<Request> {
    let Context { ui, options, .. } = context;
    let stored = workspace.stored.manifest.as_ref();
    let is_named = args.all || !args.packs.is_empty();
    let is_attended = ui.is_interactive() && !options.yes && !options.json;
    let offers = may_offer && is_attended && stored.is_none_or(|it| it.packs.is_empty());
    let registry = (is_named || args.pick || offers).then(|| Registry::read(&context.user));
    let registry = registry.transpose()?;

    let mut candidates = Vec::new();
    if let Some(registry) = &registry {
        candidates = self::candidates(workspace, registry)?;
        if is_named {
            choose_by_name(workspace, registry, args, &mut candidates)?;
            confirm_pruning(context, &candidates)?;
        } else if args.pick || !candidates.is_empty() {
            pick(context, &mut candidates)?;
        }
    }
    let is_new = |candidate: &Candidate<'_>| candidate.is_chosen && candidate.entry.is_none();
    let mut manifest = match stored {
        None if candidates.iter().any(is_new) || !args.targets.is_empty() => {
            init::first_manifest(context, workspace, &args.targets)?
        }
        _ => workspace.stored.manifest()?,
    };
    args.targets.iter().try_for_each(|target| manifest.add_target(target))?;

    let mut dropped: Vec<usize> =
        candidates.iter().filter(|it| !it.is_chosen).filter_map(|it| it.entry).collect();
    dropped.sort_unstable();
    dropped.into_iter().rev().try_for_each(|index| manifest.remove_pack(index))?;
    let first_new = manifest.packs.len();
    for pack in candidates.iter().filter(|it| is_new(it)).filter_map(|it| it.registered) {
        let commit = pack.commit.clone().filter(|_| matches!(update, Update::Nothing));
        let pack = Registered { commit, ..pack.clone() };
        manifest.add_pack(&pack::entry_for(context, workspace, &pack)?)?;
    }
    if args.customize {
        customize(context, workspace, &mut manifest, &update)?;
    }
    set_values(workspace, &mut manifest, &update, &args.values)?;
    let being_set_up = (is_attended && first_new < manifest.packs.len()).then_some(first_new);
    Ok(Request { update, being_set_up, ..Request::new(manifest) })
}

/// The manifest's packs, which start as chosen, and then the other registered ones.
fn candidates<'a>(workspace: &Workspace, registry: &'a Registry) -> Result<Vec<Candidate<'a>>> {
    let session = workspace.session();
    let entries = workspace.stored.manifest.as_ref().map_or(&[][..], |manifest| &manifest.packs);
    let sources = entries.iter().map(|entry| entry.source(session)).collect::<Result<Vec<_>>>()?;
    let installed = pack_names(session, entries).into_iter().zip(entries).enumerate();
    let installed = installed.map(|(index, (name, entry))| Candidate {
        name,
        source: entry.source.clone(),
        entry: Some(index),
        registered: None,
        is_chosen: true,
    });
    let mut candidates: Vec<Candidate<'a>> = installed.collect();
    for pack in registry.packs() {
        let source = pack.source(&workspace.tools.user)?;
        match sources.iter().position(|installed| installed.is_same_place(&source)) {
            Some(index) => candidates[index].registered = Some(pack),
            None => candidates.push(Candidate {
                name: pack.name.clone(),
                source: pack.source.clone(),
                entry: None,
                registered: Some(pack),
                is_chosen: false,
            }),
        }
    }
    Ok(candidates)
}

/// Also puts the named packs in the order in which they were named, which decides collisions.
fn choose_by_name(
    workspace: &Workspace,
    registry: &Registry,
    args: &Args,
    candidates: &mut [Candidate<'_>],
) -> Result<()> {
    if args.all && registry.packs().is_empty() {
        return Err(nothing_registered());
    }
    for candidate in candidates.iter_mut() {
        candidate.is_chosen =
            (candidate.is_chosen && !args.prune) || (args.all && candidate.registered.is_some());
    }
    for asked in &args.packs {
        let manifest = workspace.stored.manifest.as_ref();
        let entry = manifest.and_then(|it| find_pack(workspace.session(), it, asked).ok());
        let place = match entry {
            Some((index, _)) => candidates.iter().position(|it| it.entry == Some(index)),
            None => {
                let pack = registry.get(asked)?;
                candidates.iter().position(|it| it.registered == Some(pack))
            }
        };
        if let Some(place) = place {
            candidates[place].is_chosen = true;
            candidates[place..].rotate_left(1);
        }
    }
    Ok(())
}

fn confirm_pruning(context: &Context<'_>, candidates: &[Candidate<'_>]) -> Result<()> {
    let dropped = candidates.iter().filter(|it| it.entry.is_some() && !it.is_chosen);
    let names = dropped.map(|it| it.name.as_str()).collect::<Vec<_>>().join(", ");
    if names.is_empty() || context.options.yes || context.options.dry_run {
        return Ok(());
    }
    context.ui.require_terminal(&format!("`--prune` would remove {names}"), "pass `--yes`")?;
    context.ui.confirm(&format!("Remove {names}?"))
}

fn pick(context: &Context<'_>, candidates: &mut [Candidate<'_>]) -> Result<()> {
    context.ui.require_terminal("`--pick` shows a list", "name the packs with `--pack`")?;
    let width = candidates.iter().map(|it| it.name.len()).max().ok_or_else(nothing_registered)?;
    let options =
        candidates.iter().map(|it| (format!("{:width$}  {}", it.name, it.source), it.is_chosen));
    let marks = context.ui.mark("Which packs do you want here?", &options.collect::<Vec<_>>())?;
    candidates.iter_mut().zip(marks).for_each(|(candidate, mark)| candidate.is_chosen = mark);
    Ok(())
}

fn customize(
    context: &Context<'_>,
    workspace: &Workspace,
    manifest: &mut Manifest,
    update: &Update,
) -> Result<()> {
    let flag = "list what to leave out under the pack's `exclude`";
    context.ui.require_terminal("`--customize` shows a list", flag)?;
    for (index, entry) in manifest.packs.clone().into_iter().enumerate() {
        let pack = examine(workspace, manifest, &entry, update)?.pack;
        let parts: Vec<_> = pack.parts.iter().filter(|part| !part.is_required).collect();
        let Some(width) = parts.iter().map(|part| part.name.len()).max() else {
            continue;
        };
        let options = parts.iter().map(|part| {
            let label = format!("{:width$}  {:.100}", part.name, part.description);
            (label.trim_end().to_owned(), part.is_chosen)
        });
        let question = format!("Which parts of {} do you want?", pack.name);
        let marks = context.ui.mark(&question, &options.collect::<Vec<_>>())?;
        // Patterns that somebody wrote stay for as long as they give the same choice.
        if parts.iter().map(|part| &part.is_chosen).ne(&marks) {
            let left_out = parts.iter().zip(marks).filter(|(_, mark)| !mark);
            let exclude = left_out.map(|(part, _)| part.name.clone()).collect();
            manifest.replace_pack(index, &PackEntry { only: Vec::new(), exclude, ..entry })?;
        }
    }
    Ok(())
}

fn set_values(
    workspace: &Workspace,
    manifest: &mut Manifest,
    update: &Update,
    values: &[(String, String)],
) -> Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    let mut known = BTreeSet::new();
    for (index, mut entry) in manifest.packs.clone().into_iter().enumerate() {
        let Examined { pack, mut keys, .. } = examine(workspace, manifest, &entry, update)?;
        keys.extend(pack.techpack.prompts.into_iter().map(|prompt| prompt.key));
        keys.extend(entry.values.keys().cloned());
        entry.values.extend(values.iter().filter(|(key, _)| keys.contains(key)).cloned());
        if entry != manifest.packs[index] {
            manifest.replace_pack(index, &entry)?;
        }
        known.append(&mut keys);
    }
    match values.iter().find(|(key, _)| !known.contains(key)) {
        Some((key, _)) => {
            let hint = suggest(key, known.iter().map(String::as_str));
            Err(problem(format!("no pack here asks for {key}"), hint))
        }
        None => Ok(()),
    }
}

/// The entry's pack, as this sync is going to see it.
fn examine(
    workspace: &Workspace,
    manifest: &Manifest,
    entry: &PackEntry,
    update: &Update,
) -> Result<Examined> {
    let source = entry.source(workspace.session())?;
    let pin = entry.pins(&source, &manifest.packs, &workspace.stored.lock.packs).pop();
    let pin = pin.filter(|_| matches!(update, Update::Nothing));
    let commit = pin.and_then(|pin| pin.commit.as_deref());
    let selection = Selection { only: &entry.only, exclude: &entry.exclude };
    let examined = Examined::fetch_some(&workspace.tools, &source, commit, &selection);
    examined.with_context(|| format!("pack {}", entry.source))
}

fn nothing_registered() -> anyhow::Error {
    problem("no pack is registered", "register one with `packbox pack add SOURCE`")
}
