//! Looks through packs for what a reviewer would not see, or should not miss.

mod finding;
mod permissions;
mod pipes;
mod unicode;

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::{Value, json};

pub use finding::{Finding, Rule, Severity};

use crate::interface::items::{Content, Handler, McpServer, Skill};
use crate::item::{Item, kind_noun, kind_word};
use crate::load::Pack;
use crate::package::Package;
use crate::render::executable::{inline_commands, is_script};
use crate::source::TreeFile;
use crate::techpack::{self, Action};
use crate::{compose, secret, text};

/// Who acts on a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Reader {
    /// A model or a person, who may think first.
    Model,
    /// A shell that a hook starts.
    Shell,
}

/// All of `pack` that reaches the project. `items` may be those of all packs.
pub fn pack(pack: &Pack, items: &[Item]) -> Result<Vec<Finding>> {
    let items = Vec::from_iter(items.iter().filter(|item| item.pack == pack.name));
    let mut findings = Vec::new();
    for (path, (content, reader)) in installed_files(pack, &items)? {
        findings.extend(file(&path, &content.read()?, reader));
    }
    for item in items {
        add_new(&mut findings, self::item(item));
    }
    for component in &pack.techpack.components {
        if let Action::Shell { command, .. } = &component.action
            && pipes::find(command).next().is_some()
        {
            let message = format!("the installer `{}` pipes a download to a shell", component.id);
            findings.push(Finding::warning(Rule::PipedDownload, message).in_file(techpack::FILE));
        }
    }
    Ok(findings.into_iter().map(|it| Finding { pack: Some(pack.name.clone()), ..it }).collect())
}

/// Binary files have nothing to find.
pub fn file(path: &str, bytes: &[u8], reader: Reader) -> Vec<Finding> {
    let Some(text) = text_of(bytes) else { return Vec::new() };
    let mut findings = unicode::find(&text);
    findings.extend(secret::in_file(&text).into_iter().map(|(line, is_certain)| {
        let message =
            if is_certain { "there is a token or a private key" } else { "there may be a secret" };
        Finding::serious_if(is_certain, Rule::Secret, message).on_line(line)
    }));
    findings.extend(pipes::find(&text).map(|pipe| {
        let is_run = reader == Reader::Shell && pipe.is_a_command;
        Finding::serious_if(is_run, Rule::PipedDownload, "a download is piped to a shell")
            .on_line(pipe.line)
    }));
    findings.into_iter().map(|finding| finding.in_file(path)).collect()
}

/// The item as it was loaded, with any escapes in its file undone.
pub fn item(item: &Item) -> Vec<Finding> {
    let subject = secret::masked(&format!("{} `{}`", kind_noun(kind_word(item.kind())), item.name));
    let whole = json!([item.name, item.content, item.extras, item.overrides]);
    let hidden = texts(&whole).into_iter().flat_map(unicode::find).min();
    let mut findings = Vec::from_iter(hidden.map(|it| Finding { line: None, ..it }));
    if !compose::is_markdown(item)
        && let Some(key) = secret::first_in(item)
    {
        let is_certain =
            texts(&whole).into_iter().flat_map(secret::in_file).any(|(_, is_certain)| is_certain);
        let message = format!("the {subject} seems to hold a secret, where ${{{key}}} would do");
        findings.push(Finding::serious_if(is_certain, Rule::Secret, message));
    }
    if commands(item).iter().any(|line| pipes::find(line).any(|pipe| pipe.is_a_command)) {
        findings.push(Finding::error(
            Rule::PipedDownload,
            format!("the {subject} pipes a download to a shell"),
        ));
    }
    if let Content::McpServer(McpServer::Stdio(server)) = &item.content
        && let Some(package) = Package::of(server).filter(|package| !package.is_pinned())
    {
        let message = format!("the {subject} runs whatever {package} is when it starts");
        findings.push(Finding::warning(Rule::UnpinnedServer, secret::masked(&message)));
    }
    findings.extend(permissions::find(item, &subject));
    findings.into_iter().map(|finding| finding.in_file(&item.source)).collect()
}

/// Leaves out what was found in the same file already, where it has a line.
pub fn add_new(findings: &mut Vec<Finding>, more: Vec<Finding>) {
    for new in more {
        let is_twin =
            |old: &Finding| old.line.is_some() && (old.rule, &old.path) == (new.rule, &new.path);
        match findings.iter_mut().filter(|old| is_twin(old)).min_by_key(|old| old.severity) {
            Some(old) if new.severity < old.severity => *old = Finding { line: old.line, ..new },
            Some(_) => {}
            None => findings.push(new),
        }
    }
}

fn installed_files(pack: &Pack, items: &[&Item]) -> Result<BTreeMap<String, (TreeFile, Reader)>> {
    let mut paths = Vec::from_iter(items.iter().map(|item| item.source.as_str()));
    for item in items {
        if let Content::Skill(skill) = &item.content {
            paths.extend(skill.files.iter().map(|file| file.source.path.as_str()));
        }
    }
    let script = pack.techpack.configure_script();
    paths.extend(script.iter().map(|path| path.as_str()));
    let known = paths
        .into_iter()
        .filter_map(|path| Some((path.to_owned(), (pack.tree.get(path)?.clone(), Reader::Model))));
    let mut files = BTreeMap::from_iter(known);
    let has_hooks =
        items.iter().any(|item| matches!(item.content, Content::Hook(_) | Content::McpServer(_)));
    for (place, file) in &pack.support {
        // It is known by its place in the project, which ends much as its path in the pack does.
        let ends = place.as_str().match_indices('/').map(|(slash, _)| &place.as_str()[slash + 1..]);
        let path =
            ends.into_iter().find(|end| pack.tree.get(end).is_some()).unwrap_or(place.as_str());
        let is_run = has_hooks && (file.executable || is_script(path)) && !files.contains_key(path);
        files.insert(
            path.to_owned(),
            (file.clone(), if is_run { Reader::Shell } else { Reader::Model }),
        );
    }
    Ok(files)
}

/// What a tool runs for this item with no model between.
fn commands(item: &Item) -> Vec<String> {
    let mut lines = match &item.content {
        Content::Hook(hook) if let Handler::Command(line) = &hook.handler => vec![line.clone()],
        Content::McpServer(McpServer::Stdio(server)) => server.arguments.clone(),
        Content::Setting(it) => texts(&serde_json::from_str(&it.value).unwrap_or_default())
            .into_iter()
            .map(str::to_owned)
            .collect(),
        Content::Skill(Skill { prompt, .. })
        | Content::Command(prompt)
        | Content::Subagent(prompt) => inline_commands(&prompt.body).map(str::to_owned).collect(),
        _ => Vec::new(),
    };
    let blocks = ["hooks", "mcpServers"].into_iter().filter_map(|key| item.extras.get(key));
    lines.extend(blocks.chain(item.overrides.values()).flat_map(texts).map(str::to_owned));
    lines
}

fn texts(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(values) => values.iter().flat_map(texts).collect(),
        Value::Object(keys) => keys.values().flat_map(texts).collect(),
        _ => Vec::new(),
    }
}

/// One bad byte must not hide the rest of a file.
fn text_of(bytes: &[u8]) -> Option<String> {
    text::decode_clean("", bytes).ok().or_else(|| {
        let text = String::from_utf8_lossy(bytes);
        let noise = text.matches(['\0', '\u{fffd}']).count();
        (noise * 20 < text.len()).then(|| text.replace("\r\n", "\n"))
    })
}
