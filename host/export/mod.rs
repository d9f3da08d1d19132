//! Export: writes what the tools have as a techpack, with prompts in place of its secrets.

mod manifest;
mod support;

use anyhow::Result;

use crate::compose::{self, Piece};
use crate::grant::is_secret;
use crate::import::tools::{self, Inventory};
use crate::interface::items::{Content, Handler, Hook};
use crate::item::{Item, kind_noun, kind_word};
use crate::path::RelPath;
use crate::problem::{Notice, problem};
use crate::secret::Secrets;
use crate::source::{Files, Tree, TreeFile};
use crate::sync::{Inputs, Request, Session};
use crate::{load, techpack, text};
use manifest::Manifest;
use support::Support;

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
    inventory.carried.iter().for_each(|kept| secrets.look_in_item(&kept.piece.item));
    for item in
        inventory.carried.iter_mut().map(|kept| &mut kept.piece.item).filter(|it| !it.is_named())
    {
        item.name = secrets.replace(&item.name, placeholder);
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
    for (path, file) in pieces.iter().flat_map(|piece| &piece.files).chain(&files) {
        secrets.look_in_prose("", &text::decode_clean(path, &file.read()?).unwrap_or_default());
    }
    let mut hide = |files: &mut Files| hide_in_files(files, &secrets, &mut notices);
    hide(&mut files)?;
    for piece in &mut pieces {
        hide(&mut piece.files)?;
        hide_in_item(&mut piece.item, &secrets);
    }
    for (mut item, script) in scripts {
        hide_in_item(&mut item, &secrets);
        manifest.add_hook(&item, &script);
    }
    pieces.retain(|piece| !manifest.add_whole(&piece.item));
    files.append(&mut compose::compose(&Tree::default(), &pieces)?);
    manifest.add_lists(&files);

    // A secret of an item that was not chosen needs no prompt.
    let mut texts = manifest.to_text(identifier, &[])?;
    for file in files.values() {
        texts += &String::from_utf8_lossy(&file.read()?);
    }
    let mut keys =
        Vec::from_iter(secrets.0.into_values().filter(|key| texts.contains(&placeholder(key))));
    keys.sort();
    let text = manifest.to_text(identifier, &keys)?;
    files.insert(RelPath::fixed(techpack::FILE), TreeFile::in_memory(text, false));
    Ok(Export { files, secrets: keys, notices })
}

fn placeholder(key: &str) -> String {
    format!("__{key}__")
}

fn hide_in_item(item: &mut Item, secrets: &Secrets) {
    let hide = |text: &mut String| *text = secrets.replace(text, placeholder);
    load::texts(item).into_iter().for_each(hide);
    match &mut item.content {
        Content::Rule(rule) => rule.description.iter_mut().for_each(hide),
        Content::Hook(hook) => hook.matcher.iter_mut().for_each(hide),
        // Its value is JSON, in which a secret may be escaped.
        Content::Setting(setting) => {
            if let Ok(mut text) = serde_json::from_str::<String>(&setting.value) {
                hide(&mut text);
                setting.value = serde_json::Value::from(text).to_string();
            }
        }
        _ => {}
    }
}

fn hide_in_files(files: &mut Files, secrets: &Secrets, notices: &mut Vec<Notice>) -> Result<()> {
    for (path, file) in std::mem::take(files) {
        let bytes = file.read()?;
        let decoded = text::decode(&path, &bytes).map(|(text, _)| text);
        let text = decoded.as_deref().map_or(String::from_utf8_lossy(&bytes), Into::into);
        let hidden = secrets.replace(&text, placeholder);
        if is_secret(&path) || (hidden != text && decoded.is_err()) {
            notices.push(Notice::warning(format!("{path} is left out: it may hold secrets")));
        } else {
            let executable = file.executable;
            files.insert(
                path,
                if hidden == text { file } else { TreeFile::in_memory(hidden, executable) },
            );
        }
    }
    Ok(())
}
