//! Turns a techpack's components and templates into items and files.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

use super::layout::{Layout, join};
use super::reader::Reader;
use super::{Home, markdown, mcp, plugin, settings, support};
use crate::edit::{self, Format};
use crate::grant::is_secret;
use crate::interface::items::{Activation, Content, Handler, Hook, Kind, Rule};
use crate::item::Item;
use crate::path::RelPath;
use crate::problem::located;
use crate::source::TreeFile;
use crate::techpack::placeholders::{self, Values};
use crate::techpack::{
    self, Action, Component, Copy, FileType, Plugin, Server, Techpack, Template, Trigger,
    path_in_pack,
};

/// Where mcs copies files to. Hook scripts count on it to find the project.
pub const CLAUDE_FOLDER: &str = ".claude";

/// What components give besides items.
#[derive(Default)]
pub struct Installed {
    /// By their place in the project.
    pub files: BTreeMap<RelPath, TreeFile>,
    /// The skills' files that have values filled in, by their place in the pack.
    pub filled: BTreeMap<RelPath, TreeFile>,
    pub plugins: Vec<Layout>,
    pub gitignore: Vec<String>,
}

struct Installer<'a, 'b> {
    reader: &'a mut Reader<'b>,
    values: &'a Values,
    home: Home,
    installed: Installed,
}

pub fn read(
    reader: &mut Reader<'_>,
    techpack: &Techpack,
    values: &Values,
    home: Home,
) -> Result<Installed> {
    let mut installer = Installer { reader, values, home, installed: Installed::default() };
    for template in &techpack.templates {
        installer.template(template)?;
    }
    for component in &techpack.components {
        installer.component(component).with_context(|| format!("component `{}`", component.id))?;
    }
    Ok(installer.installed)
}

impl Installer<'_, '_> {
    fn template(&mut self, Template { section, content_file, .. }: &Template) -> Result<()> {
        let path = path_in_pack(content_file).context("a template names no file")?;
        let text = self.reader.text(path.as_str(), self.reader.limits.file())?;
        let body = format!("{}\n", self.fill(&text).trim_end());
        let pack = self.reader.pack;
        let name = if section == pack { section.clone() } else { format!("{pack}-{section}") };
        let rule = Rule { description: None, activation: Activation::Always, body };
        self.reader.add(Item::new(name, path.as_str(), Content::Rule(rule)));
        Ok(())
    }

    fn component(&mut self, component: &Component) -> Result<()> {
        match &component.action {
            Action::Copy(copy) => self.copy(component, copy)?,
            Action::Server(server) => self.server(&component.id, server)?,
            Action::Settings(path) => self.settings(path)?,
            Action::Plugin(plugin) => self.enable(plugin)?,
            Action::OwnPlugin(folder) => {
                let layout = plugin::in_folder(self.reader, folder)?;
                layout.read(self.reader)?;
                self.reader.plugin = None;
                self.installed.plugins.push(layout);
            }
            Action::Gitignore(lines) => self.gitignore(lines),
            Action::Brew(_) | Action::Shell { .. } | Action::Nothing => {}
        }
        Ok(())
    }

    fn copy(&mut self, component: &Component, copy: &Copy) -> Result<()> {
        let [Ok(source), Ok(destination)] = [&copy.source, &copy.destination]
            .map(|typed| RelPath::typed(typed).map(|path| path.map(|path| path.to_string())))
        else {
            // Validation has warned of it.
            return Ok(());
        };
        let (source, destination) = (source.unwrap_or_default(), destination.unwrap_or_default());
        if copy.file_type == FileType::Skill && self.skill(component, &source, &destination)? {
            return Ok(());
        }
        let (folder, kind) = match copy.file_type {
            FileType::Hook => (format!("hooks/{}/", self.reader.pack), None),
            FileType::Command => ("commands/".to_owned(), Some(Kind::Command)),
            FileType::Agent => ("agents/".to_owned(), Some(Kind::Subagent)),
            FileType::Skill => ("skills/".to_owned(), None),
            FileType::Generic => (String::new(), None),
        };
        let tree = self.reader.tree;
        for (path, file) in tree.at(&source) {
            let inside = match path.as_str().strip_prefix(&join(&source, "")) {
                Some(rest) => join(&destination, rest),
                None if destination.is_empty() => path.name().to_owned(),
                None => destination.clone(),
            };
            // Claude Code reads what is copied to this folder as a rule, so every tool gets it.
            let (kind, typed) = match inside.strip_prefix("rules/") {
                Some(rest) if copy.file_type == FileType::Generic => (Some(Kind::Rule), rest),
                _ => (kind, inside.as_str()),
            };
            if let Some((kind, name)) = kind.zip(markdown::item_name(typed)) {
                let item = markdown::read_file(
                    self.reader,
                    kind,
                    name,
                    path,
                    component.description.as_deref(),
                )?;
                self.add(item);
                continue;
            }
            let place = RelPath::new(format!("{CLAUDE_FOLDER}/{folder}{inside}"))?;
            if is_secret(&place) || is_secret(path) {
                self.reader.warn(path.as_str(), "left out, as it may hold secrets");
                continue;
            }
            let mut file = self.filled(file)?.unwrap_or_else(|| file.clone());
            file.executable |= copy.file_type == FileType::Hook;
            if let Some(trigger) = component.trigger.as_ref().filter(|_| path.as_str() == source)
                && copy.file_type == FileType::Hook
            {
                self.hook(&component.id, trigger, copy, &place)?;
            }
            self.installed.files.insert(place, file);
        }
        Ok(())
    }

    /// False if there is no skill in `source`, whose files are then copied as they are.
    fn skill(&mut self, component: &Component, source: &str, destination: &str) -> Result<bool> {
        let tree = self.reader.tree;
        let is_main = |path: &&RelPath| {
            let name = destination.rsplit('/').next().unwrap_or_default();
            path.name().ends_with(".md") && (name == "SKILL.md" || !name.contains('.'))
        };
        let lone_file = tree.files.get_key_value(source).map(|(path, _)| path).filter(is_main);
        let Some(main) = lone_file.or(markdown::skill_file(tree, source)) else { return Ok(false) };
        let folder = destination.trim_end_matches("SKILL.md").trim_end_matches('/');
        let name = folder.rsplit('/').next().filter(|it| !it.is_empty()).unwrap_or(&component.id);
        let item = markdown::read_skill(
            self.reader,
            name,
            source,
            main,
            component.description.as_deref(),
        )?;
        for (path, file) in tree.under(source) {
            self.installed.filled.extend(self.filled(file)?.map(|file| (path.clone(), file)));
        }
        // People call it by its folder's name, whatever its frontmatter says.
        self.add(Item { name: name.to_owned(), ..item });
        Ok(true)
    }

    fn hook(&mut self, id: &str, trigger: &Trigger, file: &Copy, place: &RelPath) -> Result<()> {
        let base =
            if self.home == Home::CopiedToHomeFolder { "HOME" } else { "CLAUDE_PROJECT_DIR" };
        let path = shlex::try_quote(place.as_str())?;
        let hook = Hook {
            event: trigger.event.clone(),
            matcher: trigger.matcher.clone(),
            handler: Handler::Command(format!("{} \"${base}\"/{path}", trigger.interpreter(file))),
            timeout_seconds: trigger.timeout_seconds,
        };
        let mut item = Item::new(id, &file.source, Content::Hook(hook));
        item.extras.extend(trigger.is_async.map(|is_async| ("async".into(), is_async.into())));
        let message = trigger.status_message.clone();
        item.extras.extend(message.map(|message| ("statusMessage".into(), message.into())));
        self.reader.add(item);
        Ok(())
    }

    fn server(&mut self, id: &str, server: &Server) -> Result<()> {
        let fill = |text: &String| placeholders::fill(text, self.values);
        let entry = match &server.url {
            Some(url) => json!({ "url": fill(url) }),
            None => json!({
                "command": server.command.as_ref().map(fill),
                "args": Value::from_iter(server.args.iter().map(fill)),
                "env": Value::from_iter(server.env.iter().map(|(name, text)| (name, fill(text)))),
            }),
        };
        let servers = json!({ server.name.as_deref().unwrap_or(id): entry });
        mcp::read(self.reader, techpack::FILE, Map::from_iter([("mcpServers".into(), servers)]))
    }

    fn settings(&mut self, typed: &str) -> Result<()> {
        let path = path_in_pack(typed).with_context(|| format!("`{typed}` is not in the pack"))?;
        let text = self.reader.text(path.as_str(), self.reader.limits.document())?;
        // A placeholder may stand for a number, so the text is filled before it is JSON.
        let escaped = self.values.iter().map(|(key, value)| {
            let quoted = Value::from(value.as_str()).to_string();
            (key.clone(), quoted[1..quoted.len() - 1].to_owned())
        });
        let keys = edit::parse(Format::Jsonc, &placeholders::fill(&text, &escaped.collect()));
        let keys = keys.map_err(|error| located(self.reader.shown(typed), error.line, error))?;
        settings::read(self.reader, path.as_str(), keys)
    }

    /// With these settings, Claude Code offers the plugin to everyone who opens the project.
    fn enable(&mut self, Plugin { id, marketplace, repository }: &Plugin) -> Result<()> {
        let mut block = json!({ "enabledPlugins": { id: true } });
        if let Some(repository) = repository {
            let source = json!({ "source": { "source": "github", "repo": repository } });
            block["extraKnownMarketplaces"] = json!({ marketplace: source });
        }
        settings::read(self.reader, techpack::FILE, Map::from_iter([("claude-code".into(), block)]))
    }

    fn gitignore(&mut self, entries: &[String]) {
        for line in entries.iter().flat_map(|entry| entry.lines()).map(str::trim) {
            if line.trim_matches(['/', '*']) == CLAUDE_FOLDER {
                let message = format!("`{line}` is not ignored, since a team shares that folder");
                self.reader.warn(techpack::FILE, &message);
            } else if !line.is_empty() {
                self.installed.gitignore.push(line.to_owned());
            }
        }
    }

    /// Values go into the parsed item, where none can break its frontmatter.
    fn add(&mut self, mut item: Item) {
        support::texts(&mut item).into_iter().for_each(|text| *text = self.fill(text));
        self.reader.add(item);
    }

    fn fill(&self, text: &str) -> String {
        placeholders::fill(&placeholders::without_notes(text), self.values)
    }

    /// None if there is nothing to fill in.
    fn filled(&self, file: &TreeFile) -> Result<Option<TreeFile>> {
        let Ok(text) = String::from_utf8(file.read()?) else { return Ok(None) };
        let filled = self.fill(&text);
        Ok((filled != text).then(|| TreeFile::in_memory(filled, file.executable)))
    }
}
