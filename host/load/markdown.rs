//! The items that are Markdown files: rules, skills, commands and subagents.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use serde_json::{Map, Value};

use super::fields::{as_text, take_flag, take_list, take_text};
use super::frontmatter;
use super::layout::join;
use super::reader::Reader;
use crate::interface::items::{
    Activation, Content, Kind, PackFile, Prompt, Rule, Skill, SkillFile,
};
use crate::item::Item;
use crate::path::RelPath;
use crate::problem::located;
use crate::source::Tree;

/// Longest first, so that the whole ending comes off the name.
const ENDINGS: [&str; 6] =
    [".instructions.md", ".prompt.md", ".agent.md", ".markdown", ".mdc", ".md"];
const SKILL_FILES: [&str; 4] = ["SKILL.md", "skill.md", "Skill.md", "SKILL.MD"];
const PERSONAL_FILES: [&str; 2] = [".env", ".env.local"];
const LONGEST_SUMMARY: usize = 200;

/// Reads the rules, commands or subagents in `places`, which are files or folders.
pub fn read_files(reader: &mut Reader<'_>, kind: Kind, places: &[String]) {
    let tree = reader.tree;
    let mut seen = BTreeSet::new();
    for place in places {
        for (path, _) in tree.at(place) {
            let relative =
                path.below(place).map_or(path.name().to_owned(), |rest| rest.to_string());
            let Some(name) = item_name(&relative).filter(|_| seen.insert(path)) else { continue };
            match read_file(reader, kind, name, path, None) {
                Ok(item) => reader.add(item),
                Err(error) => reader.add_fault(kind, name, path.as_str(), error),
            }
        }
    }
}

/// The path less its ending. None for what is not an item.
pub fn item_name(path: &str) -> Option<&str> {
    let lowercase = path.to_ascii_lowercase();
    let stem = ENDINGS.iter().find_map(|ending| lowercase.strip_suffix(ending))?;
    let is_hidden = stem.split('/').any(|name| name.is_empty() || name.starts_with('.'));
    let is_readme = path.rsplit('/').next().is_some_and(|name| name.starts_with("README."));
    path.get(..stem.len()).filter(|_| !is_hidden && !is_readme)
}

/// `description` serves where the file has none.
pub fn read_file(
    reader: &Reader<'_>,
    kind: Kind,
    name: &str,
    path: &RelPath,
    description: Option<&str>,
) -> Result<Item> {
    let (mut keys, body) = read_markdown(reader, path)?;
    let own_name = take_text(&mut keys, "name");
    let (name, content) = match kind {
        Kind::Rule => (
            name,
            Content::Rule(rule(&mut keys, body).with_context(|| reader.shown(path.as_str()))?),
        ),
        Kind::Command => (name, Content::Command(prompt(&mut keys, body, name, description))),
        _ => {
            let name = own_name.as_deref().or(name.rsplit('/').next()).unwrap_or(name);
            (name, Content::Subagent(prompt(&mut keys, body, name, description)))
        }
    };
    Ok(Item { extras: keys, ..Item::new(name, path.as_str(), content) })
}

fn rule(keys: &mut Map<String, Value>, body: String) -> Result<Rule> {
    let description = take_text(keys, "description");
    let globs = ["globs", "paths", "applyTo"].map(|key| take_list(keys, key)).concat();
    let activation = match take_flag(keys, "alwaysApply") {
        Some(true) => Activation::Always,
        _ if !globs.is_empty() => Activation::Globs(globs),
        Some(false) => Activation::Described,
        None => Activation::Always,
    };
    let mut rule = Rule { description, activation, body };
    if let Some(folder) = RelPath::typed(&take_text(keys, "folder").unwrap_or_default())? {
        limit_to_folder(&mut rule, &folder);
    }
    Ok(rule)
}

/// Makes a rule apply only in `folder`, from which its own globs then start.
pub fn limit_to_folder(rule: &mut Rule, folder: &RelPath) {
    // No escape is known to every tool, so any one letter stands for those that globs give a meaning.
    let folder = folder.as_str().replace(['[', ']', '{', '}', '(', ')', ',', '*', '!'], "?");
    let inside = |glob: &String| match glob.trim_start_matches("./").trim_start_matches('/') {
        // A bare pattern means files of that name at any depth.
        name if !glob.contains('/') && name != "**" => format!("{folder}/**/{name}"),
        path => format!("{folder}/{path}"),
    };
    rule.activation = Activation::Globs(match &rule.activation {
        Activation::Globs(globs) => globs.iter().map(inside).collect(),
        Activation::Always | Activation::Described => vec![format!("{folder}/**")],
    });
}

fn prompt(
    keys: &mut Map<String, Value>,
    body: String,
    name: &str,
    fallback: Option<&str>,
) -> Prompt {
    if let Some(hint) = keys.get_mut("argument-hint")
        && let Some(text) = as_text(hint)
    {
        *hint = text.into();
    }
    let fallback = fallback.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
    let description = take_text(keys, "description").or(fallback).unwrap_or_else(|| {
        let mut lines = body.lines().map(|line| line.trim_start_matches('#').trim());
        lines.find(|line| !line.is_empty()).unwrap_or(name).chars().take(LONGEST_SUMMARY).collect()
    });
    Prompt { description, body }
}

pub fn skill_file<'a>(tree: &'a Tree, folder: &str) -> Option<&'a RelPath> {
    let found = SKILL_FILES.iter().find_map(|name| tree.files.get_key_value(&*join(folder, name)));
    found.map(|(path, _)| path)
}

/// Reads the skills in `places`. A skill inside another is one of that skill's files.
pub fn read_skills(reader: &mut Reader<'_>, places: &[String]) {
    let tree = reader.tree;
    let files = places.iter().flat_map(|place| tree.under(place)).map(|(path, _)| path);
    let files = files.filter(|path| SKILL_FILES.contains(&path.name()));
    let folders: BTreeSet<Option<RelPath>> = files.map(RelPath::parent).collect();
    let is_nested = |folder: &RelPath| {
        folders.contains(&None) || folder.ancestors().any(|above| folders.contains(&Some(above)))
    };
    for folder in folders.iter().filter(|folder| !folder.as_ref().is_some_and(is_nested)) {
        let name = folder.as_ref().map_or(reader.pack, RelPath::name);
        let folder = folder.as_ref().map_or("", RelPath::as_str);
        let Some(path) = skill_file(tree, folder) else { continue };
        match read_skill(reader, name, folder, path, None) {
            Ok(item) => reader.add(item),
            Err(error) => reader.add_fault(Kind::Skill, name, path.as_str(), error),
        }
    }
}

/// Reads a source that is itself what a pack would call `skills/`.
pub fn read_folder_of_skills(reader: &mut Reader<'_>) {
    let files = reader.tree.paths().filter(|path| SKILL_FILES.contains(&path.name()));
    let folders = files.filter_map(RelPath::parent).filter(|folder| folder.parent().is_none());
    read_skills(reader, &folders.map(|folder| folder.to_string()).collect::<Vec<_>>());
}

pub fn read_skill(
    reader: &mut Reader<'_>,
    name: &str,
    folder: &str,
    main: &RelPath,
    description: Option<&str>,
) -> Result<Item> {
    let (mut keys, body) = read_markdown(reader, main)?;
    let name = take_text(&mut keys, "name").unwrap_or_else(|| name.to_owned());
    let mut files = Vec::new();
    for (path, file) in reader.tree.under(folder).filter(|(path, _)| *path != main) {
        if PERSONAL_FILES.contains(&path.name()) {
            reader.warn(path.as_str(), "left out, as it may hold secrets");
            continue;
        }
        files.push(SkillFile {
            path: path.below(folder).unwrap_or_else(|| path.clone()).to_string(),
            source: PackFile { pack: reader.pack.to_owned(), path: path.to_string() },
            executable: file.executable,
        });
    }
    let content =
        Content::Skill(Skill { prompt: prompt(&mut keys, body, &name, description), files });
    Ok(Item { extras: keys, ..Item::new(name, main.as_str(), content) })
}

fn read_markdown(reader: &Reader<'_>, path: &RelPath) -> Result<(Map<String, Value>, String)> {
    let text = reader.text(path.as_str(), reader.limits.file())?;
    let markdown = frontmatter::parse(&text, reader.limits.document().bytes())
        .map_err(|error| located(reader.shown(path.as_str()), error.line, error))?;
    let body = markdown.body.trim_end();
    Ok((markdown.keys, if body.is_empty() { String::new() } else { format!("{body}\n") }))
}
