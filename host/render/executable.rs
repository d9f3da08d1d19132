//! Lists what another program will later run, and what a guest may reach, for approval.

use std::collections::BTreeSet;

use anyhow::Result;
use serde_json::{Value, json};

use super::Body;
use crate::catalog::{Catalog, Target};
use crate::digest::Digest;
use crate::grant::{Globs, Grant, is_secret};
use crate::interface::items::{Content, Effect, Handler, McpServer, Prompt, Scope, Skill};
use crate::item::{Item, kind_noun, kind_word};
use crate::load::Pack;
use crate::lock::{Approval, Claims, Mark, Unit};
use crate::path::RelPath;
use crate::text::counted;

/// Files that CI, git, an editor, a shell or a build tool takes commands from, in lowercase.
const RUN_BY_OTHERS: [&str; 8] = [
    "**/{.github/workflows,.github/actions,.github/hooks,.circleci,.buildkite,.woodpecker}/**",
    "**/{.gitlab-ci.yml,.travis.yml,azure-pipelines.yml,bitbucket-pipelines.yml,jenkinsfile}",
    "**/{.husky,.githooks,.vscode,.idea,.zed,.devcontainer,.cargo,.ci}/**",
    "**/{.pre-commit-config.yaml,lefthook.yml,.lefthook.yml,.gitattributes,.gitmodules,.gitconfig}",
    "**/{makefile,justfile,dockerfile,taskfile.yml,package.json,build.rs,mise.toml,.mise.toml}",
    "**/{.profile,.bashrc,.bash_profile,.zshrc,.zshenv,.zprofile}",
    "**/{mcp,.mcp,mcp_config,hooks,settings,settings.local}.json",
    "**/*.code-workspace",
];
const SCRIPT_ENDINGS: [&str; 14] =
    ["sh", "bash", "zsh", "fish", "py", "js", "mjs", "cjs", "ts", "rb", "pl", "ps1", "bat", "cmd"];
/// Frontmatter that lets a skill, command or subagent act without asking.
const EMPOWERING_KEYS: [&str; 4] = ["allowed-tools", "hooks", "mcpServers", "permissionMode"];

/// The files that some program takes commands or permissions from.
pub struct LiveFiles(Vec<Globs>);

impl LiveFiles {
    pub fn new(catalog: &Catalog, scope: Scope) -> Result<Self> {
        let of_tools = catalog.all_targets().filter_map(|target| target.layout(scope));
        let of_tools = of_tools.map(|layout| layout.runs.clone());
        Ok(Self(of_tools.chain([Globs::new(&RUN_BY_OTHERS)?]).collect()))
    }

    pub fn covers(&self, path: &RelPath) -> bool {
        let folded = path.folded();
        self.0.iter().any(|globs| globs.matches(path) || globs.matches(&folded))
    }
}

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

pub fn of_pack(pack: &Pack, items: &[Item]) -> Result<Vec<Approval>> {
    let of = format!("pack {}", pack.name);
    let mut lines: Vec<(String, Digest)> = Vec::new();
    for item in items {
        let subject = format!("{} `{}`", kind_noun(kind_word(item.kind())), item.name);
        lines.extend(
            powers(item).into_iter().map(|(what, digest)| (format!("{subject} {what}"), digest)),
        );
        if let Content::Skill(skill) = &item.content {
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
    let lines = lines.into_iter().map(|(what, digest)| Approval {
        of: of.clone(),
        what,
        digest: Some(digest),
    });
    Ok(lines.chain(of_script(pack)?).collect())
}

pub fn of_script(pack: &Pack) -> Result<Vec<Approval>> {
    let grant = pack.script.as_ref().map(|script| script.grant()).transpose()?.unwrap_or_default();
    Ok(of_grant(&format!("pack {}", pack.name), "its script ", &grant))
}

/// A third party's edit, unless it is harmless or only passes on what its pack was approved for.
pub fn of_edit(
    of: &str,
    unit: &Unit,
    body: &Body,
    item: Option<&Item>,
    live: &LiveFiles,
) -> Result<Option<Approval>> {
    let is_live = body.is_executable() || is_script(unit.path.name()) || live.covers(&unit.path);
    if !is_live && !is_secret(&unit.path) {
        return Ok(None);
    }
    if let (Some(Content::Skill(_)), Body::File(file)) = (item.map(|item| &item.content), body)
        && file.is_from_a_pack()
        && !live.covers(&unit.path)
    {
        return Ok(None);
    }
    Ok(of_write(of.to_owned(), unit, &body.mark()?))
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
            return prompt_powers(item, prompt)
                .into_iter()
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

fn prompt_powers(item: &Item, prompt: &Prompt) -> Vec<String> {
    let shown = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let keys = item.extras.iter().filter(|(key, _)| EMPOWERING_KEYS.contains(&key.as_str()));
    // What a block for one target can do is known only to that tool.
    let keys =
        keys.chain(&item.overrides).map(|(key, value)| format!("has {key}: {}", shown(value)));
    let inline = prompt.body.match_indices("!`").filter_map(|(start, _)| {
        let stands_alone = prompt.body[..start].chars().next_back().is_none_or(char::is_whitespace);
        prompt.body[start + 2..]
            .split_once('`')
            .filter(|_| stands_alone)
            .map(|(command, _)| command)
    });
    let fenced = prompt.body.split("```!").skip(1).filter_map(|rest| rest.split("```").next());
    keys.chain(inline.chain(fenced).map(|command| format!("runs: {}", command.trim()))).collect()
}

fn scripts(pack: &Pack, skill: &Skill) -> Result<Option<(String, Digest)>> {
    let (mut names, mut parts) = (Vec::new(), Vec::new());
    for file in skill.files.iter().filter(|file| file.executable || is_script(&file.path)) {
        let digest =
            pack.tree.get(&file.source.path).map(|file| file.content_digest()).transpose()?;
        parts.push(json!([file.path, digest]).to_string());
        names.push(file.path.as_str());
    }
    Ok((!names.is_empty())
        .then(|| (format!("has {}", some_of(&names, "script")), Digest::of_parts(parts))))
}

fn is_script(path: &str) -> bool {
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
