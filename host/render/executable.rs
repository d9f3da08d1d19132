//! Lists what another program will later run, and what a guest may reach, for approval.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::{Body, LiveFiles};
use crate::catalog::Target;
use crate::digest::Digest;
use crate::grant::{Grant, is_secret};
use crate::interface::items::{Content, Effect, Handler, McpServer, Scope, Skill, SkillFile};
use crate::item::{Item, kind_noun, kind_word};
use crate::limits::MIB;
use crate::load::{Pack, frontmatter};
use crate::lock::{Approval, Claims, Mark, Unit};
use crate::path::RelPath;
use crate::source::{Tree, TreeFile};
use crate::text::{self, counted};

const SCRIPT_ENDINGS: [&str; 14] =
    ["sh", "bash", "zsh", "fish", "py", "js", "mjs", "cjs", "ts", "rb", "pl", "ps1", "bat", "cmd"];
const PROMPT_ENDINGS: [&str; 4] = [".md", ".mdc", ".markdown", ".toml"];
/// Frontmatter that lets a skill, command or subagent act without asking.
const EMPOWERING_KEYS: [&str; 4] = ["allowed-tools", "hooks", "mcpServers", "permissionMode"];

pub fn of_adapter(target: &Target, scope: Scope) -> Vec<Approval> {
    let grant = target.community.as_ref().zip(target.layout(scope));
    let lines = grant.map(|(name, layout)| of_grant(&format!("adapter {name}"), "", &layout.grant));
    lines.unwrap_or_default()
}

fn of_grant(of: &str, subject: &str, grant: &Grant) -> Vec<Approval> {
    let lines =
        [("read", &grant.read), ("write", &grant.write)].into_iter().flat_map(|(verb, globs)| {
            globs.patterns().iter().map(move |glob| format!("{subject}may {verb} {glob}"))
        });
    lines.map(|what| Approval { of: of.to_owned(), what, digest: None }).collect()
}

/// What an item can do without asking, each with a digest of all that matters to it.
pub fn of_item(item: &Item) -> impl Iterator<Item = (String, Digest)> + use<> {
    let subject = subject(item);
    powers(item).into_iter().map(move |(what, digest)| (format!("{subject} {what}"), digest))
}

fn subject(item: &Item) -> String {
    format!("{} `{}`", kind_noun(kind_word(item.kind())), item.name)
}

pub fn of_pack(pack: &Pack, items: &[Item]) -> Result<Vec<Approval>> {
    let of = format!("pack {}", pack.name);
    let mut lines: Vec<(String, Digest)> = Vec::new();
    for item in items {
        lines.extend(of_item(item));
        if let Content::Skill(skill) = &item.content {
            let subject = subject(item);
            lines.extend(
                scripts(pack, skill)?.map(|(what, digest)| (format!("{subject} {what}"), digest)),
            );
        }
    }
    if !pack.support.is_empty() {
        let files = pack
            .support
            .iter()
            .map(|(path, file)| Ok(format!("{} {path}", file.content_digest()?)));
        let digest = Digest::of_parts(files.collect::<Result<Vec<_>>>()?);
        let names: Vec<&str> = pack.support.keys().map(RelPath::name).collect();
        lines.push((format!("its items use {}", some_of(&names, "file")), digest));
    }
    if let Some(path) = pack.techpack.configure_script() {
        let digest =
            pack.original.get(path.as_str()).map(|file| file.content_digest()).transpose()?;
        let what =
            format!("{path} runs in the sandbox, where it may read the project and add files");
        lines.extend(digest.map(|digest| (what, digest)));
    }
    let lines = lines.into_iter().map(|(what, digest)| Approval {
        of: of.clone(),
        what,
        digest: Some(digest),
    });
    Ok(lines.chain(of_script(pack)?).collect())
}

pub fn of_script(pack: &Pack) -> Result<Vec<Approval>> {
    let grant =
        pack.techpack.script.as_ref().map(|script| script.grant()).transpose()?.unwrap_or_default();
    Ok(of_grant(&format!("pack {}", pack.name), "its script ", &grant))
}

/// An edit that a third party asks for.
pub struct Foreign<'a> {
    pub unit: &'a Unit,
    pub body: &'a Body,
    pub item: Option<&'a Item>,
    pub packs: &'a BTreeMap<String, Arc<Tree>>,
    /// Whether the file that is there now has its executable bit.
    pub changes_a_program: bool,
}

impl Foreign<'_> {
    /// None if it is harmless, or only passes on what its pack was approved for.
    pub fn approval(&self, of: &str, live: &LiveFiles) -> Result<Option<Approval>> {
        let (path, body) = (&self.unit.path, self.body);
        let is_program = body.is_executable() || is_script(path.name()) || self.changes_a_program;
        let needs_approval = live.covers(path)
            || is_secret(path)
            || (is_program && !self.is_a_skills_script()?)
            || self.has_new_powers()?;
        Ok(of_write(of.to_owned(), self.unit, &body.mark()?).filter(|_| needs_approval))
    }

    fn is_a_skills_script(&self) -> Result<bool> {
        let Some(Content::Skill(skill)) = self.item.map(|item| &item.content) else {
            return Ok(false);
        };
        let path = Path::new(self.unit.path.as_str());
        let listed = skill.files.iter().find(|file| is_listed(file) && path.ends_with(&file.path));
        let source = listed.and_then(|it| self.packs.get(&it.source.pack)?.get(&it.source.path));
        let digest = source.map(TreeFile::content_digest).transpose()?;
        Ok(digest.map(Mark::Digest) == Some(self.body.mark()?))
    }

    /// Whether it is a prompt that can act without asking, in a way that its item could not.
    fn has_new_powers(&self) -> Result<bool> {
        let folded = self.unit.path.folded();
        let is_prompt = PROMPT_ENDINGS.iter().any(|ending| folded.name().ends_with(ending));
        let bytes = match self.body {
            Body::File(file) if is_prompt => file.read()?,
            Body::Section(text) if is_prompt => text.clone().into_bytes(),
            _ => return Ok(false),
        };
        let Ok(text) = text::decode_clean("", &bytes) else { return Ok(true) };
        let Ok(markdown) = frontmatter::parse(&text, MIB) else { return Ok(true) };
        let approved = self.item.map(powers).unwrap_or_default();
        let found = prompt_powers(&markdown.keys, &text);
        Ok(found.iter().any(|power| approved.iter().all(|(what, _)| what != power)))
    }
}

/// Those of `approved` that cover what a command or script once wrote, and is still there.
pub fn of_lasting_edits(claims: &Claims, approved: &BTreeSet<Approval>) -> Vec<Approval> {
    let claims = claims.iter().flat_map(|(unit, claims)| claims.iter().map(move |it| (unit, it)));
    let approvals = claims.flat_map(|(unit, claim)| {
        claim.origin.packs().filter_map(|pack| of_write(format!("pack {pack}"), unit, &claim.mark))
    });
    approvals.filter(|approval| approved.contains(approval)).collect()
}

fn of_write(of: String, unit: &Unit, mark: &Mark) -> Option<Approval> {
    let (what, digest) = match mark {
        Mark::Folder => return None,
        Mark::Value(value) => (format!("sets {unit} to {value}"), None),
        Mark::Digest(digest) => (format!("writes {unit}"), Some(*digest)),
    };
    Some(Approval { of, what, digest })
}

fn powers(item: &Item) -> Vec<(String, Digest)> {
    let what = match &item.content {
        Content::Hook(hook) => match &hook.handler {
            Handler::Command(command) => format!("runs: {command}"),
            Handler::Prompt(prompt) => format!("asks a model: {prompt}"),
            Handler::Script(name) => format!("calls `{name}` in the pack's script"),
            Handler::Other(kind) => format!("is of type `{kind}`"),
        },
        Content::McpServer(McpServer::Stdio(server)) => {
            let words = std::iter::once(&server.command).chain(&server.arguments);
            let words: Vec<&str> = words.map(String::as_str).collect();
            format!("runs: {}{}", words.join(" "), with_pairs(&server.environment))
        }
        Content::McpServer(McpServer::Http(server) | McpServer::Sse(server)) => {
            format!("connects to {}{}", server.url, with_pairs(&server.headers))
        }
        Content::Permission(permission) if permission.effect == Effect::Allow => {
            "lets a tool act without asking".to_owned()
        }
        Content::Setting(setting) => format!("is set to {}", setting.value),
        Content::Skill(Skill { prompt, .. })
        | Content::Command(prompt)
        | Content::Subagent(prompt) => {
            // What a block for one target can do is known only to that tool.
            return prompt_powers(&item.extras, &prompt.body)
                .into_iter()
                .chain(item.overrides.iter().map(having))
                .map(|what| (what.clone(), Digest::of(what)))
                .collect();
        }
        Content::Rule(_) | Content::Permission(_) | Content::Ignore(_) => return Vec::new(),
    };
    let more =
        item.extras.iter().chain(&item.overrides).map(|(key, value)| format!("; {key}: {value}"));
    let digest =
        Digest::of(json!([item.content, item.extras, item.overrides, item.targets]).to_string());
    vec![(what + &more.collect::<String>(), digest)]
}

fn prompt_powers(keys: &Map<String, Value>, body: &str) -> Vec<String> {
    let keys = keys.iter().filter(|(key, _)| EMPOWERING_KEYS.contains(&key.as_str()));
    let commands = inline_commands(body).map(|command| format!("runs: {}", command.trim()));
    keys.map(having).chain(commands).collect()
}

/// The shell commands that a tool runs before it gives `body` to the model.
pub fn inline_commands(body: &str) -> impl Iterator<Item = &str> {
    let between = move |opening: &'static str, closing: char| {
        body.match_indices(opening).filter_map(move |(start, _)| {
            let stands_alone = body[..start].chars().next_back().is_none_or(char::is_whitespace);
            let (command, _) = body[start + opening.len()..].split_once(closing)?;
            (stands_alone || closing == '}').then_some(command)
        })
    };
    let fenced = body.split("```!").skip(1).filter_map(|rest| rest.split("```").next());
    between("!`", '`').chain(between("!{", '}')).chain(fenced)
}

fn having((key, value): (&String, &Value)) -> String {
    format!("has {key}: {}", value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}

fn is_listed(file: &SkillFile) -> bool {
    file.executable || is_script(&file.path)
}

fn scripts(pack: &Pack, skill: &Skill) -> Result<Option<(String, Digest)>> {
    let (mut names, mut parts) = (Vec::new(), Vec::new());
    for file in skill.files.iter().filter(|file| is_listed(file)) {
        let digest =
            pack.tree.get(&file.source.path).map(|file| file.content_digest()).transpose()?;
        parts.push(json!([file.path, digest]).to_string());
        names.push(file.path.as_str());
    }
    Ok((!names.is_empty())
        .then(|| (format!("has {}", some_of(&names, "script")), Digest::of_parts(parts))))
}

pub fn is_script(path: &str) -> bool {
    path.rsplit_once('.')
        .is_some_and(|(_, ending)| SCRIPT_ENDINGS.contains(&&*ending.to_lowercase()))
}

fn with_pairs(pairs: &[(String, String)]) -> String {
    pairs.iter().map(|(name, value)| format!("; {name}={value}")).collect()
}

/// "5 files: a, b, …"
fn some_of(names: &[&str], noun: &str) -> String {
    const MOST_NAMED: usize = 2;
    let more = if names.len() > MOST_NAMED { ", …" } else { "" };
    format!(
        "{}: {}{more}",
        counted(names.len(), noun),
        names[..names.len().min(MOST_NAMED)].join(", ")
    )
}
