//! The packs that come inside the binary.

use anyhow::Result;

use super::{Tree, TreeFile};
use crate::path::RelPath;
use crate::problem::{problem, suggest};

type Pack = (&'static str, &'static [(&'static str, &'static [u8])]);

const PACKS: &[Pack] = include!(concat!(env!("OUT_DIR"), "/packs.rs"));

/// The name, if there is such a pack.
pub fn find(name: &str) -> Result<&'static str> {
    let names = || PACKS.iter().map(|(name, _)| *name);
    names().find(|known| *known == name).ok_or_else(|| {
        problem(format!("there is no built-in pack called `{name}`"), suggest(name, names()))
    })
}

pub fn tree(name: &str) -> Tree {
    let files = PACKS.iter().filter(|(known, _)| *known == name).flat_map(|(_, files)| *files);
    let files =
        files.map(|(path, bytes)| (RelPath::fixed(path), TreeFile::in_memory(*bytes, false)));
    Tree { files: files.collect(), ..Tree::default() }
}
