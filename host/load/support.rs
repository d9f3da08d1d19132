//! Keeps the files that items reach through the plugin-root variable, and points the items at them.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::Value;

use super::fields::as_list;
use super::layout::{Layout, join};
use super::needed::Needed;
use crate::interface::items::{Content, Handler, Hook, McpServer};
use crate::item::Item;
use crate::path::RelPath;
use crate::project::OWN_FOLDER;
use crate::source::{Tree, TreeFile};

pub const FILES_FOLDER: &str = ".packbox/files";
pub(super) const VARIABLE: &str = "CLAUDE_PLUGIN_ROOT";
const BARE: &str = "$CLAUDE_PLUGIN_ROOT";
pub const PLUGIN_ROOT: &str = "${CLAUDE_PLUGIN_ROOT}";

/// Where a pack's files are when a tool looks for them.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    /// In `.packbox/`, as the project's own content is.
    InPlace,
    CopiedToProject,
    CopiedToHomeFolder,
    /// In a bundle, whose folder the variable goes on standing for.
    Bundled,
}

pub fn relocate(
    pack: &str,
    tree: &Tree,
    layouts: &[Layout],
    items: &mut [Item],
    home: Home,
) -> Result<BTreeMap<RelPath, TreeFile>> {
    let mut support = BTreeMap::new();
    let roots: BTreeMap<_, _> =
        layouts.iter().map(|layout| (&layout.plugin, &layout.root)).collect();
    for items in items.chunk_by_mut(|left, right| left.plugin == right.plugin) {
        let plugin = items.first().and_then(|item| item.plugin.clone());
        let root = roots.get(&plugin).map_or("", |root| root.as_str());
        let folder = match plugin.filter(|_| !root.is_empty()) {
            _ if home == Home::InPlace => OWN_FOLDER.to_owned(),
            Some(plugin) if home == Home::Bundled => format!("plugins/{plugin}"),
            None if home == Home::Bundled => String::new(),
            Some(plugin) => format!("{FILES_FOLDER}/{pack}/{plugin}"),
            None => format!("{FILES_FOLDER}/{pack}"),
        };
        let mut needed = Needed::new(tree, root, home == Home::Bundled);
        for text in items.iter_mut().flat_map(texts) {
            if text.contains(VARIABLE) {
                *text = with_braces(text);
                needed.add_references(text)?;
            }
        }
        for item in items {
            match home {
                Home::Bundled => bundle(item, &folder, tree, &mut needed)?,
                _ => rewrite(item, &folder, home, needed.reads_variable),
            }
        }
        for path in needed.files.into_iter().filter(|_| home != Home::InPlace) {
            let inside = path.below(root).unwrap_or_else(|| path.clone());
            support.insert(RelPath::new(join(&folder, inside.as_str()))?, tree.files[path].clone());
        }
    }
    Ok(support)
}

/// Leaves a longer name, such as `$CLAUDE_PLUGIN_ROOT_DIR`, alone.
fn with_braces(text: &str) -> String {
    let mut pieces = text.split(BARE);
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |text, rest| {
        let goes_on = rest.starts_with(|letter: char| letter.is_alphanumeric() || letter == '_');
        text + if goes_on { BARE } else { PLUGIN_ROOT } + rest
    })
}

pub fn texts(item: &mut Item) -> Vec<&mut String> {
    let keys = item.extras.values_mut().chain(item.overrides.values_mut());
    keys.flat_map(texts_in).chain(texts_of(&mut item.content)).collect()
}

fn texts_in(value: &mut Value) -> Vec<&mut String> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(values) => values.iter_mut().flat_map(texts_in).collect(),
        Value::Object(keys) => keys.values_mut().flat_map(texts_in).collect(),
        _ => Vec::new(),
    }
}

/// The commands of the hooks in a skill's or subagent's frontmatter.
fn commands_in(value: &mut Value) -> Vec<&mut String> {
    match value {
        Value::Array(values) => values.iter_mut().flat_map(commands_in).collect(),
        Value::Object(keys) => keys
            .iter_mut()
            .flat_map(
                |(key, value)| if key == "command" { texts_in(value) } else { commands_in(value) },
            )
            .collect(),
        _ => Vec::new(),
    }
}

pub fn texts_of(content: &mut Content) -> Vec<&mut String> {
    match content {
        Content::Rule(rule) => vec![&mut rule.body],
        Content::Skill(skill) => vec![&mut skill.prompt.body, &mut skill.prompt.description],
        Content::Command(prompt) | Content::Subagent(prompt) => {
            vec![&mut prompt.body, &mut prompt.description]
        }
        Content::Hook(Hook { handler: Handler::Command(text) | Handler::Prompt(text), .. }) => {
            vec![text]
        }
        Content::McpServer(McpServer::Stdio(server)) => {
            let values = server.environment.iter_mut().map(|(_, value)| value);
            values.chain(&mut server.arguments).chain([&mut server.command]).collect()
        }
        Content::McpServer(McpServer::Http(server) | McpServer::Sse(server)) => {
            server.headers.iter_mut().map(|(_, value)| value).chain([&mut server.url]).collect()
        }
        Content::Permission(permission) => vec![&mut permission.pattern],
        Content::Setting(setting) => vec![&mut setting.value],
        _ => Vec::new(),
    }
}

/// In a bundle the variable is respelled in a skill's other files too, so what they name is needed.
fn bundle(item: &mut Item, folder: &str, tree: &Tree, needed: &mut Needed<'_>) -> Result<()> {
    if let Content::Skill(skill) = &item.content {
        let prose = skill.files.iter().filter(|file| file.path.ends_with(".md"));
        for file in prose.filter_map(|file| tree.get(&file.source.path)) {
            needed.add_references(&String::from_utf8_lossy(&file.read()?))?;
        }
    }
    for text in texts(item).into_iter().filter(|_| !folder.is_empty()) {
        *text = text.replace(PLUGIN_ROOT, &join(PLUGIN_ROOT, folder));
    }
    Ok(())
}

fn rewrite(item: &mut Item, folder: &str, home: Home, scripts_read_variable: bool) {
    let is_global = home == Home::CopiedToHomeFolder;
    join_arguments(item);
    let mut commands = item.extras.get_mut("hooks").map(commands_in).unwrap_or_default();
    if let Content::Hook(Hook { handler: Handler::Command(command), .. }) = &mut item.content {
        commands.push(command);
    }
    for command in commands.into_iter().filter(|command| command.contains(PLUGIN_ROOT)) {
        let base = if is_global { "$HOME" } else { "$CLAUDE_PROJECT_DIR" };
        let export = format!("export {VARIABLE}=\"{base}/{folder}\"; ");
        let export = if scripts_read_variable { &export } else { "" };
        *command = format!("{export}{}", in_shell(command, &format!("{base}/{folder}")));
    }
    let place = match item.content {
        Content::McpServer(_) if is_global => format!("${{HOME}}/{folder}"),
        _ if is_global => format!("~/{folder}"),
        _ => folder.to_owned(),
    };
    for text in texts(item).into_iter().filter(|text| text.contains(PLUGIN_ROOT)) {
        *text = text.replace(PLUGIN_ROOT, &place);
    }
}

/// A hook with `args` runs without a shell, in which alone the root can be made absolute.
fn join_arguments(item: &mut Item) {
    let Content::Hook(Hook { handler: Handler::Command(command), .. }) = &mut item.content else {
        return;
    };
    let Some(arguments) = item.extras.get("args").map(as_list) else { return };
    let words = Vec::from_iter([command.clone()].into_iter().chain(arguments));
    if words.iter().any(|word| word.contains(PLUGIN_ROOT)) {
        let quoted = words.iter().map(|word| {
            let escape = |word: String, mark: &str| word.replace(mark, &format!("\\{mark}"));
            let escaped = ["\\", "\"", "`", "$"].into_iter().fold(word.clone(), escape);
            let expanding = [PLUGIN_ROOT, "${CLAUDE_PROJECT_DIR}"].into_iter();
            let text = expanding.fold(escaped, |word, it| word.replace(&format!("\\{it}"), it));
            format!("\"{text}\"")
        });
        *command = Vec::from_iter(quoted).join(" ");
        item.extras.shift_remove("args");
    }
}

/// Puts `place` for the variable so that it expands to one word, whatever quotes surround it.
fn in_shell(command: &str, place: &str) -> String {
    let mut pieces = command.split(PLUGIN_ROOT).peekable();
    let (mut rewritten, mut quote) = (String::new(), None);
    while let Some(piece) = pieces.next() {
        let mut letters = piece.chars();
        while let Some(letter) = letters.next() {
            match (letter, quote) {
                ('\\', None | Some('"')) => _ = letters.next(),
                ('"' | '\'', None) => quote = Some(letter),
                _ if quote == Some(letter) => quote = None,
                _ => {}
            }
        }
        rewritten += piece;
        match quote {
            _ if pieces.peek().is_none() => {}
            Some('"') => rewritten += place,
            Some(_) => rewritten += &format!("'\"{place}\"'"),
            None => rewritten += &format!("\"{place}\""),
        }
    }
    rewritten
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_root_stays_one_word_in_any_quotes() {
        let command =
            format!(r#"a {PLUGIN_ROOT}/x "{PLUGIN_ROOT}/y" '{PLUGIN_ROOT}/z' \"{PLUGIN_ROOT}"#);
        assert_eq!(in_shell(&command, "$P"), r#"a "$P"/x "$P/y" ''"$P"'/z' \""$P""#);
    }
}
