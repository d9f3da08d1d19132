//! Where in a pack each kind of item is kept.

use std::collections::HashSet;

use anyhow::Result;
use serde_json::{Map, Value};

use super::reader::Reader;
use super::{hooks, markdown, mcp, settings};
use crate::interface::items::Kind;
use crate::problem::problem;
use crate::source::{LeftOut, Tree};

const CONTENT_FOLDERS: [&str; 6] =
    ["rules", "instructions", "skills", "commands", "agents", "hooks"];

/// Paths are those of the pack's tree, and may name files or folders.
#[derive(Clone)]
pub struct Layout {
    pub plugin: Option<String>,
    /// The folder that the plugin-root variable stands for. Empty for the pack's own root.
    pub root: String,
    pub skills: Vec<String>,
    pub commands: Vec<String>,
    pub agents: Vec<String>,
    pub hooks: Vec<Json>,
    pub servers: Vec<Json>,
}

#[derive(Clone, PartialEq)]
pub enum Json {
    File(String),
    Inline { source: String, keys: Map<String, Value> },
}

type ReadJson = fn(&mut Reader<'_>, &str, Map<String, Value>) -> Result<()>;

impl Layout {
    pub fn plain(tree: &Tree, plugin: Option<String>, root: &str) -> Self {
        let files = |names: &[&str]| {
            let paths = names.iter().map(|name| join(root, name));
            paths.filter(|path| tree.get(path).is_some()).map(Json::File).collect()
        };
        let is_one_skill = markdown::skill_file(tree, root).is_some();
        let folder = |name: &str| if is_one_skill { Vec::new() } else { vec![join(root, name)] };
        Self {
            plugin,
            root: root.to_owned(),
            skills: vec![if is_one_skill { root.to_owned() } else { join(root, "skills") }],
            commands: folder("commands"),
            agents: folder("agents"),
            hooks: files(&["hooks/hooks.json"]),
            servers: files(&["mcp.json", ".mcp.json"]),
        }
    }

    pub fn read(&self, reader: &mut Reader<'_>) -> Result<()> {
        reader.plugin.clone_from(&self.plugin);
        // In a pack that is one skill, such folders are the skill's own.
        if !self.skills.contains(&self.root) {
            let rules = ["rules", "instructions"].map(|folder| join(&self.root, folder));
            markdown::read_files(reader, Kind::Rule, &rules);
        }
        markdown::read_skills(reader, &self.skills);
        markdown::read_files(reader, Kind::Command, &self.commands);
        markdown::read_files(reader, Kind::Subagent, &self.agents);
        read_json(reader, Kind::Hook, &self.hooks, hooks::read);
        read_json(reader, Kind::McpServer, &self.servers, mcp::read);
        let [settings, ignore] = ["settings.json", "ignore"].map(|name| join(&self.root, name));
        if reader.tree.get(&settings).is_some() {
            read_json(reader, Kind::Setting, &[Json::File(settings)], settings::read);
        }
        if reader.tree.get(&ignore).is_some() {
            settings::read_ignore(reader, &ignore)?;
        }
        self.report_left_out(reader)
    }

    fn report_left_out(&self, reader: &mut Reader<'_>) -> Result<()> {
        let mut folders = CONTENT_FOLDERS.map(|name| join(&self.root, name)).to_vec();
        folders.extend(self.skills.iter().chain(&self.commands).chain(&self.agents).cloned());
        for (path, why) in &reader.tree.left_out {
            let holds = |folder: &String| path == folder || path.starts_with(&join(folder, ""));
            match why {
                _ if !folders.iter().any(holds) => {}
                LeftOut::TooLarge(size) => reader.limits.file().check(reader.shown(path), *size)?,
                LeftOut::Unusable(reason) => {
                    reader.warn(path, &format!("left out, as it {reason}"))
                }
            }
        }
        Ok(())
    }
}

fn read_json(reader: &mut Reader<'_>, kind: Kind, sources: &[Json], read: ReadJson) {
    let mut seen = HashSet::new();
    for json in sources {
        let (source, keys) = match json {
            Json::File(path) if !seen.insert(path) => continue,
            Json::File(path) => (path, reader.json(path)),
            Json::Inline { source, keys } => (source, Ok(keys.clone())),
        };
        let shown = reader.shown(source);
        let outcome =
            keys.and_then(|keys| read(reader, source, keys).map_err(|e| e.context(shown)));
        if let Err(error) = outcome {
            reader.add_fault(kind, source, source, error);
        }
    }
}

pub fn join(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.to_owned() } else { format!("{folder}/{name}") }
}

/// The error for a source with no items, which points to where some seem to be.
pub fn nothing_found(tree: &Tree) -> anyhow::Error {
    let nested = tree.paths().find_map(|path| {
        let folder = path.ancestors().find(|folder| CONTENT_FOLDERS.contains(&folder.name()));
        folder.or_else(|| path.parent().filter(|_| path.name() == "SKILL.md"))?.parent()
    });
    let hint = match nested {
        Some(folder) => format!("there is content in `{folder}`: choose that folder with `--path`"),
        None => "a pack has rules/, skills/, commands/, agents/, hooks/hooks.json, mcp.json, \
                 settings.json, ignore or a SKILL.md"
            .to_owned(),
    };
    problem("it holds nothing to install", hint)
}
