//! Claude Code. Packs are written in its dialect, so most items pass through.

use packs_sdk::{
    Activation, Content, Effect, Format, Frontmatter, Handler, Hook, Item, Kind, Layout, McpServer,
};
use packs_sdk::{Output, Place, Prompt, Request, Result, Rule, Scope, Skill, Target};

use crate::dialect::{agents_md, hooks, keys, mcp, patterns, settings, sharing, skills};
use crate::{Tool, codex, cursor};

pub const NAME: &str = "claude-code";
pub const TOOL: Tool = Tool { name: NAME, describe, render };

pub const SKILLS: &str = ".claude/skills/**";
pub const SUBAGENTS: &str = ".claude/agents/*.md";
const SETTINGS: &str = ".claude/settings.json";
const PROJECT_SERVERS: &str = ".mcp.json";
const GLOBAL_SERVERS: &str = ".claude.json";

/// While none of these exists, Claude Code reads `AGENTS.md`. That is why none is ever created.
const INSTRUCTION_FILES: [&str; 3] = ["CLAUDE.md", ".claude/CLAUDE.md", "CLAUDE.local.md"];

/// Targets that read `.claude/skills` and `.claude/agents`.
const READERS: [&str; 1] = [cursor::NAME];

fn describe() -> Target {
    let layout = |scope, servers| {
        Layout::new(scope)
            .write([
                ".claude/rules/*.md",
                SKILLS,
                ".claude/commands/**/*.md",
                SUBAGENTS,
                SETTINGS,
                servers,
            ])
            .runs([SETTINGS, servers])
    };
    let project =
        layout(Scope::Project, PROJECT_SERVERS).markers([".claude", "CLAUDE.md", ".claude-plugin"]);
    Target::new(NAME, "Claude Code")
        .kinds(Kind::all())
        .layout(project.read(INSTRUCTION_FILES))
        .layout(layout(Scope::Global, GLOBAL_SERVERS).markers([".claude", GLOBAL_SERVERS]))
}

fn render(request: &Request, output: &mut Output) -> Result<()> {
    let sees_codex_rules = request.scope == Scope::Project
        && request.has_peer(codex::NAME)
        && reads_agents_md(request);
    let has_readers = READERS.iter().any(|reader| request.has_peer(reader));
    for item in &request.items {
        let output = &mut output.about(item);
        match &item.content {
            Content::Rule(rule) => {
                write_rule(item, rule, output);
                if sees_codex_rules
                    && rule.activation == Activation::Always
                    && item.is_for(codex::NAME)
                {
                    output
                        .loss("is loaded twice, since AGENTS.md has it for codex and is read too");
                }
            }
            Content::Skill(skill) => {
                write_skill(item, skill, has_readers, output);
                sharing::report_leaks(request, item, &READERS, output);
            }
            Content::Command(command) => {
                let header = with_keys(
                    Frontmatter::new().set("description", command.description.as_str()),
                    item,
                );
                output.file(
                    format!(".claude/commands/{}.md", item.name),
                    header.document(&command.body),
                );
            }
            Content::Subagent(subagent) => {
                write_subagent(item, subagent, output);
                sharing::report_leaks(request, item, &READERS, output);
            }
            Content::Hook(hook) => write_hook(item, hook, output),
            Content::McpServer(server) => write_server(request.scope, item, server, output),
            Content::Permission(permission) => {
                write_permission(permission.effect, &permission.pattern, output)
            }
            Content::Setting(setting) => settings::write(SETTINGS, Format::Json, setting, output),
            Content::Ignore(line) => write_ignored(request.scope, line, output),
            _ => output.loss("this kind of item is not supported"),
        }
        if item.extras.contains_key("handoffs") && !matches!(item.content, Content::Rule(_)) {
            output.loss("keys that have no effect: handoffs");
        }
    }
    Ok(())
}

/// Writes a skill. Claude Code takes a long description, but a folder that `is_shared` must keep to the limit.
pub fn write_skill(item: &Item, skill: &Skill, is_shared: bool, output: &mut Output) {
    let description = if is_shared {
        skills::fit_description(&skill.description, output)
    } else {
        skill.description.clone()
    };
    let header = Frontmatter::new().set("name", item.name.as_str()).set("description", description);
    output.skill(&format!(".claude/skills/{}", item.name), &with_keys(header, item), skill);
}

/// Writes a subagent, the same for every tool that reads it there.
pub fn write_subagent(item: &Item, subagent: &Prompt, output: &mut Output) {
    let mut header = Frontmatter::new()
        .set("name", item.name.as_str())
        .set("description", subagent.description.as_str());
    // `readonly` is Cursor's key, which Claude Code would pass over.
    if item.flag("readonly") {
        header = header.set("disallowedTools", "Edit, Write, NotebookEdit");
    }
    output.file(
        format!(".claude/agents/{}.md", item.name),
        with_keys(header, item).document(&subagent.body),
    );
}

fn with_keys(header: Frontmatter, item: &Item) -> Frontmatter {
    header.merge(&item.extras).merge(&item.overrides)
}

fn reads_agents_md(request: &Request) -> bool {
    // This only decides a note, so a file that cannot be read (often a link) counts as there and empty.
    let read = |path| request.files.read_text(Place::Project, path).unwrap_or(Some(String::new()));
    let texts: Vec<_> = INSTRUCTION_FILES.into_iter().filter_map(read).collect();
    let import = format!("@{}", agents_md::FILE);
    texts.is_empty() || texts.iter().any(|text| text.contains(&import))
}

fn write_rule(item: &Item, rule: &Rule, output: &mut Output) {
    let header = match &rule.activation {
        Activation::Always => Frontmatter::new(),
        Activation::Globs(globs) => Frontmatter::new().set("paths", globs.as_slice()),
        _ => {
            output.loss("is always on: the model cannot choose rules by their descriptions");
            Frontmatter::new()
        }
    };
    keys::report_others(item, &[], output);
    output.file(
        format!(".claude/rules/{}.md", item.name),
        header.merge(&item.overrides).document(&rule.body),
    );
}

fn write_hook(item: &Item, hook: &Hook, output: &mut Output) {
    let mut handler = match &hook.handler {
        Handler::Command(command) => hooks::handler("command", command, hook),
        Handler::Prompt(question) => hooks::handler("prompt", question, hook),
        Handler::Other(kind) => {
            keys::object([("type", kind.as_str().into()), ("timeout", hook.timeout_seconds.into())])
        }
        _ => return hooks::report_handler(hook, output),
    };
    handler.extend(item.extras.clone());
    let group = hooks::matcher_group(hook, keys::overridden(handler, item));
    output.element(SETTINGS, Format::Json, &["hooks", &hook.event], group);
}

fn write_server(scope: Scope, item: &Item, server: &McpServer, output: &mut Output) {
    // A remote server without a type is skipped.
    let transport = match server {
        McpServer::Http(_) => "http",
        McpServer::Sse(_) => "sse",
        _ => "stdio",
    };
    let mut entry = keys::object([("type", transport.into())]);
    entry.extend(mcp::usual_entry(server, str::to_owned));
    entry.extend(item.extras.clone());
    let file = if scope == Scope::Global { GLOBAL_SERVERS } else { PROJECT_SERVERS };
    output.key(file, Format::Json, &["mcpServers", &item.name], keys::overridden(entry, item));
}

fn write_permission(effect: Effect, pattern: &str, output: &mut Output) {
    let list = match effect {
        Effect::Allow => "allow",
        Effect::Ask => "ask",
        Effect::Deny => "deny",
    };
    output.element(SETTINGS, Format::Json, &["permissions", list], pattern);
}

/// Claude Code has no ignore file, so reading the files is denied instead.
fn write_ignored(scope: Scope, line: &str, output: &mut Output) {
    if line.starts_with('!') {
        return output.loss("a deny rule has no exceptions, so these files stay unreadable");
    }
    // At home, a line that matches at any depth is meant for every folder, not just the working one.
    let matches_anywhere = line.starts_with("**/") || !line.trim_end_matches('/').contains('/');
    let root = if scope == Scope::Global && matches_anywhere { "/" } else { "." };
    for pattern in patterns::reads_for_ignored(line, root) {
        write_permission(Effect::Deny, &pattern, output);
    }
}
