//! Export: writes what the tools have as a techpack, with prompts in place of its secrets.

mod manifest;
mod support;

use anyhow::Result;

use crate::compose::{self, Piece};
use crate::import::Remark;
use crate::import::tools::{self, Inventory};
use crate::interface::items::{Content, Handler, Hook};
use crate::item::{Item, kind_noun, kind_word};
use crate::path::RelPath;
use crate::problem::{Notice, problem};
use crate::secret::{Secrets, is_secret_file};
use crate::source::{Files, Tree, TreeFile};
use crate::sync::{Inputs, Request, Session};
use crate::{load, techpack, text};
use manifest::Manifest;
use support::Support;

const REDACTED: &str = "a placeholder stands for what seems to be a secret";

pub struct Export {
    pub files: Files,
    /// The keys of the prompts that stand for secrets.
    pub secrets: Vec<String>,
    pub notices: Vec<Notice>,
}

/// What Packbox installed and what people added by hand. Its labels and diffs hold no secret.
pub fn take_stock(session: Session<'_>) -> Result<(Inventory, Secrets)> {
    let mut installed = Vec::new();
    let catalog = match session.stored.manifest.clone() {
        Some(manifest) => {
            let (Inputs { catalog, packs, .. }, prepared) =
                session.prepare(&Request::new(manifest))?;
            for item in prepared.items {
                let pack = packs.iter().find(|pack| pack.name == item.pack);
                let item = Item { source: format!("the pack {}", item.pack), ..item };
                installed.extend(pack.map(|pack| Piece::of_pack(item, &pack.tree)));
            }
            catalog
        }
        None => crate::catalog::Catalog::built_in(&session.tools.sandbox)?,
    };
    let mut inventory = tools::take_stock(session, &catalog, installed)?;
    let mut secrets = Secrets::default();
    for item in inventory.carried.iter_mut().map(|kept| &mut kept.piece.item) {
        let before = item.clone();
        secrets.hide_in_item(item);
        if *item != before && compose::is_markdown(item) {
            let (path, message) = (compose::path_of(item), REDACTED.to_owned());
            inventory.changed.insert(Remark { path, message });
        }
    }
    for item in inventory.carried.iter_mut().map(|kept| &mut kept.piece.item) {
        hide_known(item, &secrets);
    }
    // The version that is not carried may hold secrets of its own.
    inventory
        .differences
        .iter_mut()
        .flat_map(|it| &mut it.sides)
        .for_each(|(_, text)| text.clear());
    Ok((inventory, secrets))
}

pub fn techpack(
    session: Session<'_>,
    identifier: &str,
    mut pieces: Vec<Piece>,
    mut secrets: Secrets,
) -> Result<Export> {
    let mut notices = Vec::new();
    pieces.retain(|Piece { item, .. }| {
        let reason = match &item.content {
            Content::Ignore(line) if line.starts_with('#') => return false,
            Content::Ignore(_) => "a techpack has no such thing",
            Content::Hook(Hook { handler: Handler::Script(_), .. }) => {
                "it is part of its pack's script"
            }
            _ => return true,
        };
        let noun = kind_noun(kind_word(item.kind()));
        notices.push(Notice::warning(format!("{noun} `{}` is left out: {reason}", item.name)));
        false
    });
    if pieces.is_empty() {
        let hint = "run this at the top of a project, or with `--global`";
        return Err(problem("there is nothing to export", hint));
    }
    let (mut support, mut manifest) = (Support::new(session), Manifest::default());
    let mut scripts = Vec::new();
    for mut piece in std::mem::take(&mut pieces) {
        match support.lone_script(&piece.item)? {
            Some(script) => scripts.push((piece.item, script)),
            None => {
                support.carry(&mut piece.item)?;
                pieces.push(piece);
            }
        }
    }

    let mut files = support.files;
    // Twice, since a secret that one file names may stand bare in an earlier one.
    for is_first in [true, false] {
        let of_skills = pieces
            .iter_mut()
            .map(|it| (compose::path_of(&it.item).replace("SKILL.md", ""), &mut it.files));
        for (folder, files) in of_skills.chain([(String::new(), &mut files)]) {
            hide_in_files(&folder, files, &mut secrets, is_first, &mut notices)?;
        }
    }
    pieces.iter_mut().for_each(|piece| hide_known(&mut piece.item, &secrets));
    scripts.iter().for_each(|(item, script)| manifest.add_hook(item, script));
    pieces.retain(|piece| !manifest.add_whole(&piece.item));
    files.append(&mut compose::compose(&Tree::default(), &pieces)?);
    manifest.add_lists(&files);

    // A secret of an item that was not chosen needs no prompt.
    let mut texts = manifest.to_text(identifier, &[])?;
    for file in files.values() {
        texts += &String::from_utf8_lossy(&file.read()?);
    }
    let used = techpack::placeholders::keys_in(&texts);
    let mut keys = Vec::from_iter(secrets.keys().filter(|key| used.contains(*key)).cloned());
    keys.sort();
    let text = manifest.to_text(identifier, &keys)?;
    files.insert(RelPath::fixed(techpack::FILE), TreeFile::in_memory(text, false));
    Ok(Export { files, secrets: keys, notices })
}

fn hide_known(item: &mut Item, secrets: &Secrets) {
    load::texts(item).into_iter().for_each(|text| secrets.hide_known(text));
    match &mut item.content {
        Content::Rule(rule) => rule.description.iter_mut().for_each(|it| secrets.hide_known(it)),
        // Its name repeats its pattern.
        Content::Permission(permission) => {
            item.name =
                format!("{} {}", compose::effect_word(permission.effect), permission.pattern);
        }
        _ => {}
    }
}

fn hide_in_files(
    folder: &str,
    files: &mut Files,
    secrets: &mut Secrets,
    searches: bool,
    notices: &mut Vec<Notice>,
) -> Result<()> {
    for (path, mut file) in std::mem::take(files) {
        let bytes = file.read()?;
        let decoded = text::decode(&path, &bytes).map(|(text, _)| text);
        let text = decoded.as_deref().map_or(String::from_utf8_lossy(&bytes), Into::into);
        let mut hidden = text.to_string();
        match searches {
            true if decoded.is_ok() => secrets.hide_in_file(&mut hidden),
            _ => secrets.hide_known(&mut hidden),
        }
        if is_secret_file(&path) || (hidden != text && decoded.is_err()) {
            notices
                .push(Notice::warning(format!("{folder}{path} is left out: it may hold secrets")));
            continue;
        }
        if hidden != text {
            notices.push(Notice::warning(format!("{folder}{path}: {REDACTED}")));
            file = TreeFile::in_memory(hidden, file.executable);
        }
        files.insert(path, file);
    }
    Ok(())
}
