//! Writes items as the files of a pack in the plain layout: the reverse of `load`.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde_json::{Map, Value, json};

use crate::edit::{self, Format, KeyChange, Scaffold};
use crate::interface::items::{Activation, Content, Effect, Handler, Hook, McpServer, Prompt};
use crate::item::Item;
use crate::load::frontmatter;
use crate::path::RelPath;
use crate::problem::located;
use crate::source::{Files, Tree, TreeFile};
use crate::text;

pub const HOOKS: &str = "hooks/hooks.json";
pub const SERVERS: &str = "mcp.json";
pub const SETTINGS: &str = "settings.json";
const IGNORE: &str = "ignore";

/// An item that no longer depends on the place that it came from.
#[derive(Clone)]
pub struct Piece {
    pub item: Item,
    /// A skill's other files.
    pub files: Files,
    /// The file that it was read from, whose bytes are kept if they say the same.
    pub original: Option<TreeFile>,
}

impl Piece {
    pub fn new(item: Item) -> Self {
        Self { item, files: Files::new(), original: None }
    }

    /// For an item that was loaded from `tree`.
    pub fn of_pack(mut item: Item, tree: &Tree) -> Self {
        let mut files = Files::new();
        if let Content::Skill(skill) = &mut item.content {
            files.extend(skill.files.drain(..).filter_map(|file| {
                Some((RelPath::new(file.path).ok()?, tree.get(&file.source.path)?.clone()))
            }));
        }
        Self { files, ..Self::new(item) }
    }
}

/// The file that holds it.
pub fn path_of(Item { name, content, .. }: &Item) -> String {
    match content {
        Content::Rule(_) => format!("rules/{name}.md"),
        Content::Skill(_) => format!("skills/{name}/SKILL.md"),
        Content::Command(_) => format!("commands/{name}.md"),
        Content::Subagent(_) => format!("agents/{name}.md"),
        Content::Hook(_) => HOOKS.to_owned(),
        Content::McpServer(_) => SERVERS.to_owned(),
        Content::Permission(_) | Content::Setting(_) => SETTINGS.to_owned(),
        Content::Ignore(_) => IGNORE.to_owned(),
    }
}

pub fn is_markdown(item: &Item) -> bool {
    item.is_named() && !matches!(item.content, Content::McpServer(_))
}

/// The files to put in `pack`, so that it has `pieces` too. Lists that it has are added to.
pub fn compose<'a>(pack: &Tree, pieces: impl IntoIterator<Item = &'a Piece>) -> Result<Files> {
    let (mut files, mut patterns) = (Files::new(), String::new());
    let mut lists: BTreeMap<String, Vec<&Item>> = BTreeMap::new();
    for Piece { item, files: others, original } in pieces {
        let path = path_of(item);
        let Some((keys, body)) = markdown_parts(item) else {
            match &item.content {
                Content::Ignore(line) => patterns.extend([line, "\n"]),
                _ => lists.entry(path).or_default().push(item),
            }
            continue;
        };
        let file = match original.as_ref().filter(|file| says(file, &keys, body)) {
            Some(file) => file.clone(),
            None => TreeFile::in_memory(markdown(&keys, body)?, false),
        };
        let folder = path.trim_end_matches("SKILL.md");
        let others = others.iter().map(|(name, file)| (format!("{folder}{name}"), file.clone()));
        for (path, file) in others.chain([(path.clone(), file)]) {
            let is_free = pack.get(&path).is_none() && !files.contains_key(&*path);
            ensure!(is_free, "{} would become {path}, which is another item's", item.source);
            files.insert(RelPath::new(path)?, file);
        }
    }
    let read = |path: &str| {
        let bytes = pack.get(path).map(TreeFile::read).transpose()?;
        text::decode(path, &bytes.unwrap_or_default())
    };
    for (path, items) in lists {
        let (text, encoding) = read(&path)?;
        let text = extended(&text, &items).map_err(|error| located(&path, error.line, error))?;
        files.insert(RelPath::new(path)?, TreeFile::in_memory(encoding.encode(&text), false));
    }
    if !patterns.is_empty() {
        let (text, encoding) = read(IGNORE)?;
        let gap = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
        let bytes = encoding.encode(&format!("{text}{gap}{patterns}"));
        files.insert(RelPath::fixed(IGNORE), TreeFile::in_memory(bytes, false));
    }
    Ok(files)
}

/// How it reads in its file, for people to compare.
pub fn text_of(item: &Item) -> Result<String> {
    match markdown_parts(item) {
        Some((keys, body)) => markdown(&keys, body),
        None => Ok(extended("", &[item])?),
    }
}

fn markdown(keys: &Map<String, Value>, body: &str) -> Result<String> {
    Ok(match keys.is_empty() {
        true if body.starts_with("---") => format!("---\n---\n\n{body}"),
        true => body.to_owned(),
        false => format!("---\n{}---\n\n{body}", serde_yaml::to_string(keys)?),
    })
}

fn says(file: &TreeFile, keys: &Map<String, Value>, body: &str) -> bool {
    let text = file.read().and_then(|bytes| text::decode_clean("", &bytes)).unwrap_or_default();
    let parsed = frontmatter::parse(&text, u64::MAX);
    parsed.is_ok_and(|found| found.keys == *keys && found.body.trim_end() == body.trim_end())
}

fn markdown_parts(item: &Item) -> Option<(Map<String, Value>, &str)> {
    let named = |Prompt { description, .. }: &Prompt| json!({ "name": item.name, "description": description });
    let (keys, body) = match &item.content {
        Content::Rule(rule) => {
            let mut keys = json!({ "description": rule.description });
            match &rule.activation {
                Activation::Always => {}
                Activation::Globs(globs) => keys["paths"] = json!(globs),
                Activation::Described => keys["alwaysApply"] = false.into(),
            }
            (keys, &rule.body)
        }
        Content::Skill(skill) => (named(&skill.prompt), &skill.prompt.body),
        Content::Command(prompt) => (json!({ "description": prompt.description }), &prompt.body),
        Content::Subagent(prompt) => (named(prompt), &prompt.body),
        _ => return None,
    };
    Some((with_own_keys(keys, item), body))
}

/// Those of `fields` that have a value, and then the item's other keys.
fn with_own_keys(fields: Value, item: &Item) -> Map<String, Value> {
    let mut keys = filled(fields);
    keys.extend(item.extras.clone());
    keys.extend(filled(json!({ "targets": item.targets })));
    keys.extend(item.overrides.clone());
    keys
}

/// The fields of an object, less those that are null or empty.
pub fn filled(fields: Value) -> Map<String, Value> {
    let Value::Object(mut keys) = fields else { return Map::new() };
    keys.retain(|_, value| ![Value::Null, json!(""), json!([]), json!({})].contains(value));
    keys
}

fn extended(text: &str, items: &[&Item]) -> Result<String, edit::EditError> {
    let present = edit::parse(Format::Jsonc, text)?;
    // The hooks or servers of a file may stand at its top, with no key around them.
    let below = |wrappers: &[&str], name: &str| {
        let is_entry =
            |key: &String| !["$schema", "description", "version"].contains(&key.as_str());
        let wrapper = wrappers.iter().find(|key| present.contains_key(**key));
        let wrapper = wrapper.or(wrappers.first().filter(|_| !present.keys().any(is_entry)));
        Vec::from_iter(wrapper.into_iter().chain([&name]).map(|key| (*key).to_owned()))
    };
    let changes = items.iter().filter_map(|item| {
        Some(match &item.content {
            Content::Hook(hook) => {
                KeyChange::Append { path: below(&["hooks"], &hook.event), value: group(item, hook) }
            }
            Content::McpServer(server) => KeyChange::Set {
                path: below(&["mcpServers", "servers"], &item.name),
                value: with_own_keys(server_fields(server), item).into(),
            },
            Content::Permission(permission) => {
                let list = effect_word(permission.effect);
                let path = vec!["permissions".to_owned(), list.to_owned()];
                KeyChange::Append { path, value: permission.pattern.as_str().into() }
            }
            Content::Setting(setting) => {
                let block = item.targets.first().filter(|_| setting.native);
                let path = block.into_iter().chain(&setting.path).cloned().collect();
                KeyChange::Set { path, value: serde_json::from_str(&setting.value).ok()? }
            }
            _ => return None,
        })
    });
    edit::edit_keys(Format::Jsonc, text, &Vec::from_iter(changes), &mut Scaffold::default())
}

fn group(item: &Item, hook: &Hook) -> Value {
    let mut fields = match &hook.handler {
        Handler::Command(line) => json!({ "type": "command", "command": line }),
        Handler::Prompt(question) => json!({ "type": "prompt", "prompt": question }),
        Handler::Script(name) => json!({ "type": "script", "name": name }),
        Handler::Other(kind) => json!({ "type": kind }),
    };
    fields["timeout"] = hook.timeout_seconds.into();
    filled(json!({ "matcher": hook.matcher, "hooks": [with_own_keys(fields, item)] })).into()
}

pub fn server_fields(server: &McpServer) -> Value {
    let object = |pairs: &[(String, String)]| Value::from_iter(pairs.iter().cloned());
    match server {
        McpServer::Stdio(it) => {
            json!({ "command": it.command, "args": it.arguments, "env": object(&it.environment) })
        }
        McpServer::Http(it) => {
            json!({ "type": "http", "url": it.url, "headers": object(&it.headers) })
        }
        McpServer::Sse(it) => {
            json!({ "type": "sse", "url": it.url, "headers": object(&it.headers) })
        }
    }
}

pub fn effect_word(effect: Effect) -> &'static str {
    match effect {
        Effect::Allow => "allow",
        Effect::Ask => "ask",
        Effect::Deny => "deny",
    }
}
