//! TOML.
//!
//! `toml_edit` only parses here. Writing its document back would change line ends and regroup
//! dotted keys, so edits are splices, as in the other formats.

mod read;
mod render;
mod write;

pub use read::read;
pub use write::{drop_spare_headers, write};

use super::tree::{Node, Style};

/// The `key = value` pairs written directly in `table`, those with dotted keys included, in order.
fn pairs(table: &Node) -> Vec<&Node> {
    let mut pairs: Vec<_> = table.children().iter().flat_map(pairs_of_entry).collect();
    pairs.sort_by_key(|pair| pair.span.start);
    pairs
}

/// The pairs that write `entry` in its parent's section.
fn pairs_of_entry(entry: &Node) -> Vec<&Node> {
    match entry.style {
        Style::Implied => pairs(entry),
        Style::Table => Vec::new(),
        _ => vec![entry],
    }
}
