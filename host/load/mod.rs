//! Load: reads a pack's files into items.

mod fields;
pub mod frontmatter;
mod hooks;
mod layout;
mod markdown;
mod mcp;
mod plugin;
mod reader;
mod select;
mod settings;
mod support;
mod techpack;

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Result, bail};

pub use fields::split_words;
pub use markdown::limit_to_folder;
pub use select::Selection;
pub use support::{FILES_FOLDER, Home};
pub use techpack::{Prompt, PromptKind, ScriptEntry};

use crate::item::{Item, slug};
use crate::limits::Limits;
use crate::path::RelPath;
use crate::problem::Notice;
use crate::source::{Tree, TreeFile};
use reader::Reader;

/// The name of the pack that the project's own content makes up.
pub const OWN_PACK: &str = "project";

pub struct Pack {
    pub name: String,
    /// Its place among the manifest's packs.
    pub entry: Option<usize>,
    /// In the local scope: it comes from the team's manifest, and is here for personal targets.
    pub is_the_teams: bool,
    pub tree: Arc<Tree>,
    pub items: Vec<Item>,
    /// The files that its items refer to, by their place in the project.
    pub support: BTreeMap<RelPath, TreeFile>,
    pub script: Option<ScriptEntry>,
    pub prompts: Vec<Prompt>,
    pub values: BTreeMap<String, String>,
}

pub struct Loader<'a> {
    pub limits: &'a Limits,
    /// The names of all known targets.
    pub targets: Vec<String>,
}

impl Loader<'_> {
    /// The name that a pack's manifest gives it, or else `fallback`.
    pub fn name(&self, tree: &Tree, fallback: &str) -> Result<String> {
        let reader = Reader::new(self, fallback, tree);
        let name = match techpack::read(&reader)? {
            Some(techpack) => techpack.identifier,
            None => plugin::pack_name(&reader)?,
        };
        Ok(slug(name.as_deref().unwrap_or(fallback)))
    }

    pub fn load(
        &self,
        name: &str,
        tree: Tree,
        selection: &Selection<'_>,
        home: Home,
        notices: &mut Vec<Notice>,
    ) -> Result<Pack> {
        let mut reader = Reader::new(self, name, &tree);
        let techpack = techpack::read(&reader)?.unwrap_or_default();
        let layouts = plugin::layouts(&mut reader)?;
        for layout in &layouts {
            layout.read(&mut reader)?;
        }
        if reader.found.is_empty() && name != OWN_PACK {
            markdown::read_folder_of_skills(&mut reader);
        }
        let is_empty = reader.found.is_empty() && techpack.script.is_none();
        if is_empty && name != OWN_PACK {
            bail!(layout::nothing_found(&tree));
        }
        let mut items = selection.apply(name, reader.found, &mut reader.notices)?;
        notices.append(&mut reader.notices);
        let support = support::relocate(name, &tree, &layouts, &mut items, home)?;
        Ok(Pack {
            name: name.to_owned(),
            entry: None,
            is_the_teams: false,
            tree: Arc::new(tree),
            items,
            support,
            script: techpack.script,
            prompts: techpack.prompts,
            values: BTreeMap::new(),
        })
    }
}

impl Pack {
    pub fn has_hook(&self, name: &str) -> bool {
        self.script.as_ref().is_some_and(|script| script.hooks.iter().any(|hook| hook == name))
    }

    pub fn is_own(&self) -> bool {
        self.name == OWN_PACK
    }
}
