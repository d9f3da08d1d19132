use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::import::Inventory;
use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::export::{self, Export};
use crate::item::{kind_noun, kind_word, slug};
use crate::problem::problem;
use crate::project;
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write the pack to, which has to be new or empty
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// The pack's name; by default, that of DIR
    #[arg(short, long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    identifier: Option<String>,

    /// Take everything, and ask nothing
    #[arg(long)]
    non_interactive: bool,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let Context { ui, options, .. } = context;
    if options.local {
        return Err(problem("personal packs are not exported", "leave out `--local`"));
    }
    let folder = context.here.join(&args.folder);
    project::check_vacant(&folder)?;
    let workspace = context.open(Intent::Read)?;
    let (mut found, secrets) = export::take_stock(workspace.session())?;

    let mut identifier = args
        .identifier
        .clone()
        .unwrap_or_else(|| slug(&folder.file_name().unwrap_or_default().to_string_lossy()));
    if !args.non_interactive && !options.yes && !options.dry_run && !found.carried.is_empty() {
        ui.require_terminal("an export asks what to take", "pass `--non-interactive` to take all")?;
        let items = found.carried.iter().map(|kept| &kept.piece.item);
        let labels =
            items.map(|it| (format!("{} {}", kind_noun(kind_word(it.kind())), it.name), true));
        let mut marks = ui.mark("What goes into the pack?", &Vec::from_iter(labels))?.into_iter();
        found.carried.retain(|_| marks.next() == Some(true));
        if args.identifier.is_none() {
            identifier = slug(&ui.text("The pack's name", &identifier)?);
        }
    }
    if identifier != slug(&identifier) {
        let hint = format!("use lowercase letters, digits and `-`, as in `{}`", slug(&identifier));
        return Err(problem(format!("`{identifier}` cannot name a pack"), hint));
    }
    let inventory = Inventory::of(&found);
    inventory.show(context, "left out");
    let pieces = found.carried.into_iter().map(|kept| kept.piece).collect();
    let Export { files, secrets, notices } =
        export::techpack(workspace.session(), &identifier, pieces, secrets)?;
    if !options.dry_run {
        project::create_folder(&folder, &files)?;
    }

    if options.json {
        let paths = Vec::from_iter(files.keys());
        let report = json!({ "applied": !options.dry_run, "identifier": identifier, "files": paths, "secrets": secrets, "exported": inventory, "notices": notices });
        return ui.json(&report).map(|()| Verdict::Success);
    }
    notices.iter().for_each(|notice| ui.notice(notice));
    if !secrets.is_empty() {
        ui.status(&format!("Prompts stand for these secrets: {}.", secrets.join(", ")));
    }
    let (count, shown) = (counted(files.len(), "file"), args.folder.display());
    if options.dry_run {
        files
            .keys()
            .for_each(|path| ui.data(&format!("create {}", args.folder.join(path).display())));
        ui.status(&format!("{count} would be written."));
    } else {
        ui.status(&format!("{shown} has {count}. Read them before you share them."));
    }
    Ok(Verdict::Success)
}
