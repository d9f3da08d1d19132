//! Load: reads a pack's files into items.

mod components;
mod fields;
pub mod frontmatter;
mod hooks;
mod layout;
mod markdown;
mod mcp;
mod needed;
mod opened;
mod options;
mod plugin;
mod reader;
mod select;
mod settings;
mod support;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Result, bail};

pub use components::CLAUDE_FOLDER;
pub use fields::split_words;
pub use markdown::limit_to_folder;
pub use mcp::{is_literal_secret, is_secret_name};
pub use opened::{Opened, Part};
pub use plugin::{MARKETPLACE, PLUGIN};
pub use select::Selection;
pub use support::{FILES_FOLDER, Home, PLUGIN_ROOT, texts, texts_of};

use crate::item::{Item, slug};
use crate::limits::Limits;
use crate::path::RelPath;
use crate::problem::Notice;
use crate::source::{Tree, TreeFile};
use crate::techpack::Techpack;
use crate::techpack::placeholders::Values;
use components::Installed;
use layout::Layout;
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
    /// The tree before any value was filled in.
    pub original: Arc<Tree>,
    pub items: Vec<Item>,
    /// The files that its items refer to, by their place in the project.
    pub support: BTreeMap<RelPath, TreeFile>,
    pub gitignore: Vec<String>,
    pub parts: Vec<Part>,
    /// With only the chosen components.
    pub techpack: Techpack,
    /// The prompts that are answered by the environment, and never stored.
    pub secret_keys: BTreeSet<String>,
    /// Those that it was given, and the answers to its own prompts.
    pub values: Values,
    pub placeholders: Values,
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
        let name = match reader.techpack()? {
            Some(techpack) => techpack.identifier,
            None => plugin::pack_name(&reader)?,
        };
        Ok(slug(name.as_deref().unwrap_or(fallback)))
    }

    pub fn techpack(&self, name: &str, tree: &Tree) -> Result<Option<Techpack>> {
        Reader::new(self, name, tree).techpack()
    }

    /// `placeholders` holds the values of all packs, since a techpack may use any.
    pub fn load(
        &self,
        opened: Opened,
        selection: &Selection<'_>,
        placeholders: Values,
        home: Home,
        notices: &mut Vec<Notice>,
    ) -> Result<Pack> {
        let Opened { name, tree, techpack, mut parts, .. } = opened;
        let mut reader = Reader::new(self, &name, &tree);
        let (mut installed, mut items) = if techpack.lists_content() {
            let installed = components::read(&mut reader, &techpack, &placeholders, home)?;
            (installed, reader.found.into_iter().map(|found| found.item).collect::<Result<_>>()?)
        } else {
            let plugins = read_folders(&mut reader, techpack.script.is_some())?;
            let items = selection.apply(&name, reader.found, &mut parts, &mut reader.notices)?;
            (Installed { plugins, ..Installed::default() }, items)
        };
        notices.append(&mut reader.notices);
        if home != Home::Bundled {
            notices.extend(options::read_from_environment(&name, &mut items));
        }
        let mut support = support::relocate(&name, &tree, &installed.plugins, &mut items, home)?;
        support.append(&mut installed.files);
        let original = Arc::new(tree);
        let mut tree = original.clone();
        if !installed.filled.is_empty() {
            Arc::make_mut(&mut tree).files.append(&mut installed.filled);
        }
        let secrets = techpack.prompts.iter().filter(|prompt| prompt.secret == Some(true));
        Ok(Pack {
            name,
            entry: None,
            is_the_teams: false,
            tree,
            original,
            items,
            support,
            gitignore: installed.gitignore,
            parts,
            secret_keys: secrets.map(|prompt| prompt.key.clone()).collect(),
            techpack,
            values: Values::new(),
            placeholders,
        })
    }
}

fn read_folders(reader: &mut Reader<'_>, has_script: bool) -> Result<Vec<Layout>> {
    let layouts = plugin::layouts(reader)?;
    for layout in &layouts {
        layout.read(reader)?;
    }
    if reader.found.is_empty() && reader.pack != OWN_PACK {
        markdown::read_folder_of_skills(reader);
        if reader.found.is_empty() && !has_script {
            bail!(layout::nothing_found(reader.tree));
        }
    }
    Ok(layouts)
}

impl Pack {
    pub fn has_hook(&self, name: &str) -> bool {
        self.techpack
            .script
            .as_ref()
            .is_some_and(|script| script.hooks.iter().any(|hook| hook == name))
    }

    pub fn is_own(&self) -> bool {
        self.name == OWN_PACK
    }
}
