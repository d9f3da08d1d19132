//! A plugin's `${user_config.NAME}`, which Claude Code fills in only for plugins that it installs.

use std::collections::BTreeSet;

use super::support;
use crate::interface::items::Kind;
use crate::item::Item;
use crate::problem::Notice;

const OPENING: &str = "${user_config.";

/// Has servers and hooks take each option from the environment instead.
pub fn read_from_environment(pack: &str, items: &mut [Item]) -> Option<Notice> {
    let mut variables = BTreeSet::new();
    let running = items.iter_mut().filter(|it| matches!(it.kind(), Kind::McpServer | Kind::Hook));
    for text in running.flat_map(support::texts).filter(|text| text.contains(OPENING)) {
        let mut pieces = text.split(OPENING);
        let mut rewritten = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_name = |letter: char| letter.is_ascii_alphanumeric() || "_-".contains(letter);
            let (name, rest) = piece.split_at(piece.find(|it| !is_name(it)).unwrap_or(piece.len()));
            let variable = name.to_uppercase().replace('-', "_");
            rewritten.extend(["${", &variable, rest]);
            variables.insert(variable);
        }
        *text = rewritten;
    }
    let names = Some(Vec::from_iter(variables).join(", ")).filter(|names| !names.is_empty())?;
    Some(Notice::warning(format!("the options of {pack} come from the environment: set {names}")))
}
