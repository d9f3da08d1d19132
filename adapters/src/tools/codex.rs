//! OpenAI Codex.

use packs_sdk::{Content, Effect, Format, Item, McpServer, Object, Output, Prompt};
use packs_sdk::{RemoteServer, Setting, StdioServer, Value};

use super::agents_md;
use crate::dialect::body::Calls;
use crate::dialect::hooks::{Hooks, reply};
use crate::dialect::instructions::AGENTS_MD;
use crate::dialect::patterns::{self, Subject};
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{keys, mcp, sections, settings, skills, subagents, toml};
use crate::job::{Job, Spot};
use crate::shelf::{Form, Paths, Source, Topic};
use crate::tool::Tool;

pub const NAME: &str = "codex";

const CONFIG: &str = ".codex/config.toml";
const HOOKS_FILE: &str = ".codex/hooks.json";
/// The file of always-on text, and the one that Codex reads instead if it exists.
const PROJECT_FILES: [&str; 2] = [AGENTS_MD, "AGENTS.override.md"];
const HOME_FILES: [&str; 2] = [".codex/AGENTS.md", ".codex/AGENTS.override.md"];

pub static TOOL: Tool = Tool {
    markers: [&[".codex", PROJECT_FILES[1], ".codex-plugin"], &[".codex"]],
    sources: &[
        agents_md::INSTRUCTIONS.in_project(),
        Source::new(Paths::NONE.global(HOME_FILES[0]), Form::Instructions).calls(Calls::Dollar),
        agents_md::SKILLS,
        SKILLS,
        Source::new(Paths::both(".codex/agents/"), Form::Subagent(write_subagent))
            .calls(Calls::Dollar),
        Source::new(
            Paths::both(HOOKS_FILE),
            Form::Hook(|spot, hook, output| HOOKS.write_group(spot, &["hooks"], hook, output)),
        ),
        Source::new(Paths::both(CONFIG), Form::Server(write_server)),
        Source::new(
            Paths::both(".codex/rules/packbox.rules").local(".codex/rules/packbox-local.rules"),
            Form::Batch(&[Topic::Permission], |spots, output| {
                sections::write_lines(spots, output, prefix_rule)
            }),
        ),
        Source::new(Paths::both(CONFIG), Form::Setting(write_setting)),
    ],
    skill_keys: &[skills::MANUAL],
    hooks: Some(&HOOKS),
    consults: &[PROJECT_FILES[1], HOME_FILES[0], HOME_FILES[1]],
    finish,
    ..Tool::new(NAME, "Codex")
};

pub const SKILLS: Source =
    Source::new(Paths::both(".codex/skills/"), Form::Skill(skills::write_with_policy))
        .calls(Calls::Dollar);

/// Codex cuts `AGENTS.md` here, in silence.
const INSTRUCTIONS_CAP: usize = 32 * 1024;

/// Unless this is false, the model sees only each skill's name and path.
const OMIT_DESCRIPTIONS: [&str; 2] = ["features", "omit_skill_descriptions"];
const GLOBAL_ONLY_SETTINGS: [&str; 2] = ["model_provider", "notify"];

pub const HOOKS: Hooks = Hooks {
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
    vocabulary: &Vocabulary {
        tools: &[("Bash", "Bash"), ("Edit", "apply_patch"), ("Write", "apply_patch")],
        arguments: &[],
        mcp: McpNames::Same,
    },
    fields: &[],
    reply: reply::like_claude,
    deaf: &[],
    project_variable: None,
};

fn finish(job: &Job<'_>, output: &mut Output) {
    report_unread_rules(job, output);
    // Without descriptions the model cannot tell when to use a skill.
    let is_chosen =
        |item: &Item| matches!(item.content, Content::Skill(_)) && !skills::is_manual(item);
    if job.request.items.iter().any(is_chosen) && !settings::is_set(job.request, &OMIT_DESCRIPTIONS)
    {
        output.key(CONFIG, Format::Toml, &OMIT_DESCRIPTIONS, false);
    }
    if output.edits().iter().any(|edit| edit.path == HOOKS_FILE) {
        output.warning("Codex skips each hook until you approve it there");
    }
}

fn report_unread_rules(Job { site, .. }: &Job<'_>, output: &mut Output) {
    let [path, replacement] = if site.is_global() { HOME_FILES } else { PROJECT_FILES };
    let ours = sections::bytes_in(path, output);
    if ours == 0 {
        return;
    }
    let bytes = ours + site.text(path).map_or(0, |text| sections::user_bytes(&text));
    if bytes > INSTRUCTIONS_CAP {
        let size = bytes.div_ceil(1024);
        output.warning(format!("{path} has {size} KiB and only 32 are read: exclude some rules, or raise project_doc_max_bytes"));
    }
    if site.has(replacement) {
        output.warning(format!("no rule is loaded while {replacement} hides {path}"));
    }
}

fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    let item = spot.item;
    // `readonly` too, because the session's sandbox can win over the one that is written here.
    keys::report_others(item, &["effort"], output);
    // Codex drops a subagent that has no instructions.
    let instructions = match spot.body(&subagent.body).trim() {
        "" => subagent.description.clone(),
        body => format!("{body}\n"),
    };
    let effort = item.extras.get("effort").and_then(|effort| match effort.as_str()? {
        effort @ ("low" | "medium" | "high") => Some(effort),
        _ => Some("high"),
    });
    let fields = keys::object([
        ("name", item.name.as_str().into()),
        ("description", subagent.description.as_str().into()),
        ("sandbox_mode", subagents::is_read_only(item).then_some("read-only").into()),
        ("model_reasoning_effort", effort.into()),
        ("developer_instructions", instructions.into()),
    ]);
    output.file(spot.file(".toml"), toml::document(&keys::overridden(fields, item)));
}

fn write_server(Spot { item, .. }: &Spot<'_>, server: &McpServer, output: &mut Output) {
    if let Some(entry) = server_entry(item, server, output) {
        output.key(
            CONFIG,
            Format::Toml,
            &["mcp_servers", &item.name],
            keys::overridden(entry, item),
        );
    }
}

pub fn server_entry(item: &Item, server: &McpServer, output: &mut Output) -> Option<Object> {
    let entry = match server {
        McpServer::Stdio(server) => stdio_entry(server, output),
        McpServer::Http(server) => remote_entry(server, output)?,
        _ => {
            output.loss("is left out: only stdio and streamable HTTP are supported");
            return None;
        }
    };
    keys::report_others(item, &[], output);
    Some(entry)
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
fn prefix_rule(spot: &Spot<'_>, output: &mut Output) -> Option<String> {
    let Content::Permission(permission) = &spot.item.content else { return None };
    let words = match patterns::subject(&permission.pattern) {
        Some(Subject::Shell(command)) => {
            patterns::command_prefix(permission.effect, command, output)
        }
        _ => None,
    };
    let Some(words) = words else {
        patterns::report_lost(permission, output);
        return None;
    };
    let decision = match permission.effect {
        Effect::Allow => "allow",
        Effect::Ask => "prompt",
        Effect::Deny => "forbidden",
    };
    Some(format!("prefix_rule(pattern={}, decision=\"{decision}\")", Value::from(words)))
}

fn write_setting(spot: &Spot<'_>, setting: &Setting, output: &mut Output) {
    let key = setting.path.join(".");
    if !setting.native {
        settings::report_foreign(setting, output);
    } else if key == "approval_policy" && setting.value == "untrusted" {
        output.warning("approval_policy is not set: with \"untrusted\", Codex refuses to start");
    } else if !spot.job.site.is_global() && GLOBAL_ONLY_SETTINGS.contains(&key.as_str()) {
        output.loss(format!("{key} is ignored in a project"));
    } else if setting.value.is_null() {
        output.loss(format!("{key} is not set: TOML has no null"));
    } else {
        settings::write(CONFIG, Format::Toml, setting, output);
    }
}
