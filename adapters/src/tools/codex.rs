//! OpenAI Codex.

use packs_sdk::{
    Activation, Content, Effect, Format, Handler, Hook, Item, Kind, Layout, McpServer, Object,
};
use packs_sdk::{
    Output, Permission, Place, Prompt, RemoteServer, Request, Result, Scope, Setting, Skill,
    StdioServer, Target, Value,
};

use crate::dialect::commands::{self, FlatNames};
use crate::dialect::hooks::{self, HookDialect};
use crate::dialect::rule_index::{self, RuleIndex};
use crate::dialect::{
    agents_md, keys, mcp, patterns, sections, settings, sharing, skills, subagents, toml,
};
use crate::{Tool, cursor};

pub const NAME: &str = "codex";
pub const TOOL: Tool = Tool { name: NAME, describe, render };

const CONFIG: &str = ".codex/config.toml";
const HOOKS: &str = ".codex/hooks.json";
const POLICY: &str = ".codex/rules/packbox.rules";

/// Codex cuts `AGENTS.md` here, in silence.
const INSTRUCTIONS_CAP: usize = 32 * 1024;
/// What Packbox aims to stay under. It is fixed, so that editing the rest of the file causes no drift.
const INSTRUCTIONS_BUDGET: usize = 24 * 1024;

/// Unless this is false, the model sees only each skill's name and path.
const OMIT_DESCRIPTIONS: [&str; 2] = ["features", "omit_skill_descriptions"];
const GLOBAL_ONLY_SETTINGS: [&str; 2] = ["model_provider", "notify"];

/// Targets that read `AGENTS.md` and `.agents/skills`.
const READERS: [&str; 1] = [cursor::NAME];

const HOOK_DIALECT: HookDialect = HookDialect {
    events: &[
        ("SessionStart", "SessionStart"),
        ("SessionEnd", "SessionEnd"),
        ("UserPromptSubmit", "UserPromptSubmit"),
        ("PreToolUse", "PreToolUse"),
        ("PostToolUse", "PostToolUse"),
        ("PermissionRequest", "PermissionRequest"),
        ("Stop", "Stop"),
        ("SubagentStart", "SubagentStart"),
        ("SubagentStop", "SubagentStop"),
        ("PreCompact", "PreCompact"),
        ("PostCompact", "PostCompact"),
        ("Interrupt", "Interrupt"),
    ],
    tools: &[("Bash", "Bash"), ("Write", "apply_patch")],
    mcp_tool: str::to_owned,
};

/// Hooks start wherever Codex did, and a project need not be the root of its repository.
const FIND_PROJECT: &str = r#"d=$PWD; until [ -z "$d" ] || [ -f "$d/.codex/hooks.json" ]; do d=${d%/*}; done; export CLAUDE_PROJECT_DIR="${d:-$PWD}""#;
const FIND_ANY_PROJECT: &str =
    r#"export CLAUDE_PROJECT_DIR="$(git rev-parse --show-toplevel 2>/dev/null || pwd)""#;

fn describe() -> Target {
    let layout = |scope| {
        let (instructions, replacement) = instruction_files(scope);
        Layout::new(scope)
            .read([instructions, replacement])
            .write([
                format!("{}/*.md", rule_index::FOLDER),
                format!("{}/**", skills::SHARED_FOLDER),
            ])
            .write([instructions, ".codex/agents/*.toml", CONFIG, HOOKS, POLICY])
            .runs([CONFIG, HOOKS, POLICY])
    };
    Target::new(NAME, "Codex")
        // Ignore patterns are taken only to warn that they do not hold.
        .kinds(Kind::all())
        .layout(layout(Scope::Project).markers([".codex", "AGENTS.override.md", ".codex-plugin"]))
        .layout(layout(Scope::Global).markers([".codex"]))
}

/// The file of always-on text, and the one that Codex reads instead if it exists.
fn instruction_files(scope: Scope) -> (&'static str, &'static str) {
    match scope {
        Scope::Global => (".codex/AGENTS.md", ".codex/AGENTS.override.md"),
        _ => (agents_md::FILE, "AGENTS.override.md"),
    }
}

fn render(request: &Request, output: &mut Output) -> Result<()> {
    write_rules(request, output);
    let mut names = FlatNames::new(request);
    let mut policy = Vec::new();
    for item in &request.items {
        let output = &mut output.about(item);
        match &item.content {
            Content::Rule(_) => {}
            Content::Skill(skill) => {
                commands::report_placeholders(&skill.body, output);
                write_skill(request, item, skill, output)?;
            }
            Content::Command(command) => {
                let name = names.take(item, output);
                let (item, skill) = commands::as_manual_skill(item, &name, command, output);
                write_skill(request, &item, &skill, output)?;
            }
            Content::Subagent(subagent) => write_subagent(item, subagent, output),
            Content::Hook(hook) => write_hook(request.scope, item, hook, output),
            Content::McpServer(server) => write_server(item, server, output),
            Content::Permission(permission) => match prefix_rule(permission, output) {
                Some(line) => policy.push((item, line)),
                None => patterns::report_lost(permission, output),
            },
            Content::Setting(setting) => write_setting(request.scope, setting, output),
            Content::Ignore(line) => {
                output.warning(format!("{line} stays readable: there is no ignore file"))
            }
            _ => output.loss("this kind of item is not supported"),
        }
    }
    sections::write_lines(POLICY, &policy, output);
    show_skill_descriptions(request, output);
    if output.edits().iter().any(|edit| edit.path == HOOKS) {
        output.warning("Codex skips each hook until you approve it there");
    }
    Ok(())
}

fn write_rules(request: &Request, output: &mut Output) {
    let (path, replacement) = instruction_files(request.scope);
    let mut index = RuleIndex::default();
    let mut bytes = 0;
    for item in &request.items {
        let Content::Rule(rule) = &item.content else {
            continue;
        };
        let output = &mut output.about(item);
        keys::report_others(item, &[], output);
        if !item.overrides.is_empty() {
            output.loss("its overrides have no effect: rules are plain text");
        }
        if rule.activation == Activation::Always {
            bytes += agents_md::write_rule(path, item, rule, output);
        } else {
            index.add(item, rule, output);
        }
        if request.scope == Scope::Project {
            sharing::report_leaks(request, item, &READERS, output);
        }
    }
    bytes += index.write(path, request.scope, INSTRUCTIONS_BUDGET.saturating_sub(bytes), output);
    if bytes == 0 {
        return;
    }

    // These only decide warnings. A file that cannot be edited is the host's to report.
    let read = |path| request.files.read_text(Place::Project, path).ok().flatten();
    bytes += read(path).map_or(0, |text| sections::user_bytes(&text));
    if bytes > INSTRUCTIONS_CAP {
        let size = bytes.div_ceil(1024);
        output.warning(format!("{path} has {size} KiB and only 32 are read: exclude some rules, or raise project_doc_max_bytes"));
    }
    if read(replacement).is_some() {
        output.warning(format!("no rule is loaded while {replacement} hides {path}"));
    }
}

fn write_skill(request: &Request, item: &Item, skill: &Skill, output: &mut Output) -> Result<()> {
    keys::report_others(item, &skills::understood_keys(&[]), output);
    sharing::report_leaks(request, item, &READERS, output);
    skills::write_shared(request, item, skill, output)
}

/// Without descriptions the model cannot tell when to use a skill. A pack's own setting wins.
fn show_skill_descriptions(request: &Request, output: &mut Output) {
    let needs_them =
        |item: &Item| matches!(item.content, Content::Skill(_)) && !skills::is_manual(item);
    let decides = |item: &Item| matches!(&item.content, Content::Setting(setting) if setting.native && setting.path == OMIT_DESCRIPTIONS);
    if request.items.iter().any(needs_them) && !request.items.iter().any(decides) {
        output.key(CONFIG, Format::Toml, &OMIT_DESCRIPTIONS, false);
    }
}

fn write_subagent(item: &Item, subagent: &Prompt, output: &mut Output) {
    keys::report_others(item, &["readonly"], output);
    let fields = keys::object([
        ("name", item.name.as_str().into()),
        ("description", subagent.description.as_str().into()),
        ("sandbox_mode", subagents::is_read_only(item).then_some("read-only").into()),
        // Codex drops a subagent that has no instructions.
        (
            "developer_instructions",
            match subagent.body.trim() {
                "" => subagent.description.as_str().into(),
                body => format!("{body}\n").into(),
            },
        ),
    ]);
    output.file(
        format!(".codex/agents/{}.toml", item.name),
        toml::document(&keys::overridden(fields, item)),
    );
}

fn write_hook(scope: Scope, item: &Item, hook: &Hook, output: &mut Output) {
    let Handler::Command(command) = &hook.handler else {
        return hooks::report_handler(hook, output);
    };
    let Some(hook) = HOOK_DIALECT.translate(hook, output) else {
        return;
    };
    keys::report_others(item, &[], output);
    let setup = if scope == Scope::Global { FIND_ANY_PROJECT } else { FIND_PROJECT };
    let handler = hooks::handler("command", &hooks::with_project_variable(command, setup), &hook);
    let group = hooks::matcher_group(&hook, keys::overridden(handler, item));
    output.element(HOOKS, Format::Json, &["hooks", &hook.event], group);
}

fn write_server(item: &Item, server: &McpServer, output: &mut Output) {
    let entry = match server {
        McpServer::Stdio(server) => Some(stdio_entry(server, output)),
        McpServer::Http(server) => remote_entry(server, output),
        _ => return output.loss("is left out: only stdio and streamable HTTP are supported"),
    };
    if let Some(entry) = entry {
        keys::report_others(item, &[], output);
        output.key(
            CONFIG,
            Format::Toml,
            &["mcp_servers", &item.name],
            keys::overridden(entry, item),
        );
    }
}

fn stdio_entry(server: &StdioServer, output: &mut Output) -> Object {
    let mcp::Forwarding { server, variables } = mcp::forwarding(server, output);
    keys::object([
        ("command", server.command.into()),
        ("args", server.arguments.into()),
        ("env", server.environment.into_iter().collect()),
        ("env_vars", variables.into()),
    ])
}

fn remote_entry(server: &RemoteServer, output: &mut Output) -> Option<Object> {
    let url = mcp::fixed_url(server, output)?;
    let (mut literal, mut from_variables, mut token) = (Object::new(), Object::new(), None);
    for (name, value) in &server.headers {
        let value = mcp::without_defaults(value, output);
        let bearer =
            value.strip_prefix("Bearer ").filter(|_| name.eq_ignore_ascii_case("authorization"));
        if let Some(variable) = bearer.and_then(mcp::sole_variable) {
            token = Some(variable.to_owned());
        } else if let Some(variable) = mcp::sole_variable(&value) {
            from_variables.insert(name.clone(), variable.into());
        } else if mcp::has_references(&value) {
            output.warning(format!("the header {name} is not sent: it mixes text with a variable"));
        } else {
            literal.insert(name.clone(), value.into());
        }
    }
    Some(keys::object([
        ("url", url.into()),
        ("bearer_token_env_var", token.into()),
        ("http_headers", literal.into()),
        ("env_http_headers", from_variables.into()),
    ]))
}

/// A line of command policy. Files and the network have no rules that can be added to.
fn prefix_rule(permission: &Permission, output: &mut Output) -> Option<String> {
    let ("Bash", Some(argument)) = patterns::split(&permission.pattern) else {
        return None;
    };
    let words = patterns::command_prefix(permission.effect, argument, output)?;
    let decision = match permission.effect {
        Effect::Allow => "allow",
        Effect::Ask => "prompt",
        Effect::Deny => "forbidden",
    };
    Some(format!("prefix_rule(pattern={}, decision=\"{decision}\")", Value::from(words)))
}

fn write_setting(scope: Scope, setting: &Setting, output: &mut Output) {
    let key = setting.path.join(".");
    if !setting.native {
        settings::report_foreign(setting, output);
    } else if key == "approval_policy" && setting.value == "untrusted" {
        output.warning("approval_policy is not set: with \"untrusted\", Codex refuses to start");
    } else if scope != Scope::Global && GLOBAL_ONLY_SETTINGS.contains(&key.as_str()) {
        output.loss(format!("{key} is ignored in a project"));
    } else if setting.value.is_null() {
        output.loss(format!("{key} is not set: TOML has no null"));
    } else {
        settings::write(CONFIG, Format::Toml, setting, output);
    }
}
