//! Rewrites a source in another tool's format, such as a Gemini extension, as a plain pack.

use std::collections::HashMap;

use anyhow::Result;
use serde_json::json;

use super::{Remark, document, finds};
use crate::catalog::Catalog;
use crate::compose::{self, Piece};
use crate::grant::is_secret;
use crate::interface::importer::Ground;
use crate::interface::items::Kind;
use crate::load::{MARKETPLACE, PLUGIN};
use crate::path::RelPath;
use crate::problem::{Level, Notice};
use crate::source::{Tree, TreeFile};
use crate::sync::Tools;
use crate::{techpack, text};

/// Leaves a pack alone that has a manifest of its own, or no origin's markers.
pub fn convert(
    tools: &Tools,
    catalog: &Catalog,
    tree: &mut Tree,
    notices: &mut Vec<Notice>,
) -> Result<()> {
    if [techpack::FILE, PLUGIN, MARKETPLACE].iter().any(|manifest| tree.get(manifest).is_some()) {
        return Ok(());
    }
    let origins = finds::origins(&tools.sandbox, catalog, Ground::Pack)?;
    let Some(origin) = origins.iter().find(|it| tree.paths().any(|path| it.markers.matches(path)))
    else {
        return Ok(());
    };
    let mut documents = Vec::new();
    for (path, file) in
        tree.files.iter().filter(|(it, _)| origin.files.matches(it) && !is_secret(it))
    {
        let text = text::decode_clean(path, &file.read()?);
        match text.and_then(|it| {
            Ok(document::for_guest(path, document::parse(path, &it, &tools.limits)?))
        }) {
            Ok(document) => documents.push(document),
            Err(error) => notices.push(Notice::warning(format!("{error:#}"))),
        }
    }
    let harvest = origin.gather(&tools.sandbox, catalog, &[], documents)?;

    let mut pieces: Vec<Piece> = Vec::new();
    let mut names = HashMap::new();
    for find in harvest.finds {
        for mut piece in find.pieces {
            if let Some(folder) = piece
                .item
                .source
                .strip_suffix("/SKILL.md")
                .filter(|_| piece.item.kind() == Kind::Skill)
            {
                piece.files = tree.split_off(folder).files;
                piece.files.remove("SKILL.md");
            }
            // A chat mode and an agent may have one name.
            let rivals = names.entry(compose::path_of(&piece.item)).or_insert(0_usize);
            *rivals += 1;
            if *rivals > 1 && compose::is_markdown(&piece.item) {
                piece.item.name = format!("{}-{rivals}", piece.item.name);
            }
            pieces.push(piece);
        }
        find.parts.iter().for_each(|part| _ = tree.files.remove(&*part.path));
    }
    for Remark { path, message } in harvest.left {
        tree.files.remove(&*path);
        notices.push(Notice::warning(format!("{path} is not installed in full: {message}")));
    }
    notices.extend(harvest.changed.into_iter().map(|Remark { path, message }| Notice {
        level: Level::Loss,
        ..Notice::warning(format!("{path}: {message}"))
    }));
    // A pack made for several tools has a plain twin of each item, which counts.
    pieces.retain(|piece| {
        !compose::is_markdown(&piece.item) || tree.get(&compose::path_of(&piece.item)).is_none()
    });
    let mut files = compose::compose(tree, &pieces)?;
    tree.files.append(&mut files);
    if !harvest.details.is_empty() {
        let manifest = TreeFile::in_memory(json!(harvest.details).to_string(), false);
        tree.files.insert(RelPath::fixed(PLUGIN), manifest);
    }
    Ok(())
}
