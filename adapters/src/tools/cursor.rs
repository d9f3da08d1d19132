//! Cursor, the editor and its command-line client.

use packs_sdk::hooks::{Decision, Reply};
use packs_sdk::{
    Activation, Format, Frontmatter, Handler, Hook, Output, Prompt, Rule, Setting, Value,
};

use super::{agents_md, claude_code, codex};
use crate::dialect::hooks::reply::{self, Verdict};
use crate::dialect::hooks::{self, Hooks, register};
use crate::dialect::mcp::{self, Servers};
use crate::dialect::permissions::Lists;
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{commands, globs, keys, rules, sections, settings, skills, subagents};
use crate::job::Spot;
use crate::shelf::{Form, Paths, SKILLS_ONLY, Source, Topic};
use crate::tool::Tool;

pub const LEGACY_FILE: &str = ".cursorrules";
const CLI_CONFIG: Paths = Paths::project(".cursor/cli.json").global(".cursor/cli-config.json");

pub static TOOL: Tool = Tool {
    markers: [&[".cursor", LEGACY_FILE, ".cursorignore"], &[".cursor"]],
    sources: &[
        RULES,
        agents_md::ALWAYS_ON_RULES,
        claude_code::INSTRUCTIONS.borrowed(),
        LEGACY_RULES.borrowed(),
        Source::new(
            Paths::both(".cursor/commands/"),
            Form::Command(|spot, command, output| {
                commands::write_flat(spot, Frontmatter::new(), command, output)
            }),
        ),
        Source::new(Paths::both(".cursor/skills/"), Form::Skill(skills::write)).only(SKILLS_ONLY),
        claude_code::SKILLS,
        agents_md::SKILLS,
        codex::SKILLS,
        Source::new(Paths::both(".cursor/agents/"), Form::Subagent(write_subagent)),
        claude_code::SUBAGENTS.seen(),
        Source::new(Paths::both(".cursor/hooks.json"), Form::Hook(write_hook)),
        SERVERS,
        Source::new(
            CLI_CONFIG,
            Form::Permission(|spot, it, output| PERMISSIONS.write(spot, it, output)),
        ),
        Source::new(CLI_CONFIG, Form::Setting(write_setting)),
        Source::new(
            Paths::project(".cursorignore"),
            Form::Batch(&[Topic::Ignore], sections::write_ignored),
        ),
    ],
    merges: &[Topic::Subagent],
    skill_keys: &[skills::MANUAL, "paths"],
    hooks: Some(&HOOKS),
    consults: &[LEGACY_FILE],
    ..Tool::new("cursor", "Cursor")
};

pub const RULES: Source = Source::new(Paths::project(".cursor/rules/"), Form::Rule(write_rule));
pub const LEGACY_RULES: Source = Source::new(Paths::project(LEGACY_FILE), Form::Instructions);
pub const SERVERS: Source = Source::new(
    Paths::both(".cursor/mcp.json"),
    Form::Server(|spot, server, output| SERVER_ENTRIES.write(spot, server, output)),
);

pub const SERVER_ENTRIES: Servers = Servers {
    types: [Some("stdio"), None, None],
    variables: mcp::EDITOR_VARIABLES,
    keys: &["envFile"],
    ..Servers::USUAL
};

const PERMISSIONS: Lists = Lists {
    ask: None,
    shell: "Shell",
    fetch: |domain| Some(format!("WebFetch({domain})")),
    mcp: |server, tool| Some(format!("Mcp({server}:{tool})")),
    ..Lists::USUAL
};

pub const HOOKS: Hooks = Hooks {
    events: &[
        ("SessionStart", "sessionStart"),
        ("SessionEnd", "sessionEnd"),
        ("UserPromptSubmit", "beforeSubmitPrompt"),
        ("PreToolUse", "preToolUse"),
        ("PostToolUse", "postToolUse"),
        ("PostToolUseFailure", "postToolUseFailure"),
        ("Stop", "stop"),
        ("SubagentStart", "subagentStart"),
        ("SubagentStop", "subagentStop"),
        ("PreCompact", "preCompact"),
    ],
    vocabulary: &Vocabulary {
        tools: &[
            ("Bash", "Shell"),
            ("Read", "Read"),
            ("Write", "Write"),
            ("Edit", "Write"),
            ("Grep", "Grep"),
            ("Agent", "Task"),
        ],
        arguments: &[("file_path", "path"), ("content", "contents")],
        mcp: McpNames::Serverless("MCP:"),
    },
    fields: &[
        ("session_id", "/conversation_id"),
        ("tool_response", "/tool_output"),
        ("agent_type", "/subagent_type"),
    ],
    reply: write_reply,
    deaf: &[],
    project_variable: Some("CURSOR_PROJECT_DIR"),
};

fn write_rule(spot: &Spot<'_>, rule: &Rule, output: &mut Output) {
    keys::report_others(spot.item, &[], output);
    let mut overrides = spot.item.overrides.clone();
    let globs = match overrides.shift_remove("globs") {
        Some(Value::Array(globs)) => {
            globs::joined(&Vec::from_iter(globs.iter().filter_map(Value::as_str)), output)
        }
        Some(glob) => globs::joined(glob.as_str().as_slice(), output),
        None => globs::joined(rules::globs_of(rule).unwrap_or_default(), output),
    };
    let mut header = Frontmatter::new().set("description", rules::description(spot, rule));
    if !globs.is_empty() {
        // Cursor does not read this as YAML: it splits the bare line at every comma.
        header = header.set_bare("globs", &globs);
    }
    let header = header.set("alwaysApply", rule.activation == Activation::Always).merge(&overrides);
    output.file(spot.file(".mdc"), header.document(&spot.body(&rule.body)));
}

fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    let item = spot.item;
    keys::report_others(item, &["readonly", "is_background", "background", "model"], output);
    let header = subagents::header(item, subagent)
        .set("model", subagents::model(item, &[("haiku", "fast")], output))
        .set(
            "is_background",
            (item.flag("is_background") || item.flag("background")).then_some(true),
        )
        .set("readonly", subagents::is_read_only(item).then_some(true));
    spot.markdown(spot.file(".md"), header, &spot.body(&subagent.body), output);
}

fn write_hook(spot: &Spot<'_>, hook: &Hook, output: &mut Output) {
    // A question is asked by Cursor itself, so only the event and the tools' names are needed.
    let mut as_command = hook.clone();
    if let Handler::Prompt(_) = hook.handler {
        as_command.handler = Handler::Command(String::new());
    }
    let Some(registration) = HOOKS.register(spot, &as_command, output) else { return };
    let mut entry = registration.handler();
    if let Handler::Prompt(question) = &hook.handler {
        entry.shift_remove("command");
        entry.extend([
            ("type".into(), "prompt".into()),
            ("prompt".into(), question.as_str().into()),
        ]);
        if registration.matcher.is_none() && register::matcher_of(hook).is_some() {
            output.note(hooks::severity(hook), "runs on every event: its matcher is left out");
        }
    }
    entry.extend(registration.matcher.map(|matcher| ("matcher".into(), matcher.into())));
    let (path, entry) = (spot.shelf.path, keys::overridden(entry, spot.item));
    output.companion_key(path, Format::Json, &["version"], 1);
    output.element(path, Format::Json, &["hooks", registration.event], entry);
}

fn write_reply(verdict: &Verdict<'_>) -> Reply {
    let objection = verdict.objection();
    match verdict.event {
        // Cursor accepts `ask` here but does not enforce it.
        "PreToolUse" | "SubagentStart" => {
            let allowed = (verdict.decision == Decision::Allow).then_some("allow");
            reply::object([
                ("permission", objection.map(|_| "deny").or(allowed).into()),
                ("user_message", objection.into()),
                ("agent_message", objection.into()),
                ("updated_input", verdict.arguments.clone().into()),
            ])
        }
        "UserPromptSubmit" => reply::object([
            ("continue", objection.is_none().into()),
            ("user_message", objection.into()),
        ]),
        "Stop" | "SubagentStop" => reply::object([("followup_message", objection.into())]),
        _ => reply::object([("additional_context", verdict.context.into())]),
    }
}

fn write_setting(spot: &Spot<'_>, setting: &Setting, output: &mut Output) {
    let is_permission = setting.path.first().is_some_and(|key| key == "permissions");
    if setting.native && !is_permission && !spot.job.site.is_global() {
        return output.loss(format!("{} can only be set globally", setting.path.join(".")));
    }
    settings::write_native(spot, setting, output);
}
