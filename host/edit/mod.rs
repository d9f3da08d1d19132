//! Changes part of a file that belongs to someone else: keys in JSON, TOML or YAML, and marked
//! sections in Markdown or line-based files.
//!
//! Everything here is pure: decoded text in, text out. Edits are splices, so bytes outside them
//! cannot change, and each result is read back and compared with what was meant before it is
//! returned.

mod draft;
mod error;
mod fence;
mod flow;
mod json;
mod keys;
mod lines;
mod patch;
mod scaffold;
mod sections;
mod splice;
#[cfg(test)]
mod tests;
mod toml;
mod tree;
mod yaml;

pub use error::EditError;
pub use keys::{Format, KeyChange, KeyPath, edit_keys, parse};
pub use scaffold::Scaffold;
pub use sections::{Comment, canonical_section, edit_sections, is_section_id, read_sections};
