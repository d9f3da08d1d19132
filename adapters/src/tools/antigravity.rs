//! Google Antigravity.

use packs_sdk::hooks::Reply;
use packs_sdk::{Format, Frontmatter, Hook, Output, Prompt};

use super::{agents_md, gemini};
use crate::dialect::hooks::reply::{self, Verdict};
use crate::dialect::hooks::{self, Hooks, register};
use crate::dialect::mcp::{Servers, Variables};
use crate::dialect::permissions::Lists;
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{commands, keys, rules, settings, skills, subagents, text};
use crate::job::Spot;
use crate::shelf::{Form, Paths, SKILLS_ONLY, Source};
use crate::tool::Tool;

pub const NAME: &str = "antigravity";
const SETTINGS: Paths = Paths::NONE.global(".gemini/antigravity-cli/settings.json");

pub static TOOL: Tool = Tool {
    markers: [
        &[".agents/rules", ".agents/workflows", ".agents/mcp_config.json", ".agent"],
        &[".gemini/config", ".gemini/antigravity", ".gemini/antigravity-cli"],
    ],
    sources: &[
        Source::new(Paths::project(".agents/rules/"), Form::Rule(rules::write_with_trigger)),
        agents_md::ALWAYS_ON_RULES,
        gemini::INSTRUCTIONS.borrowed(),
        gemini::INSTRUCTIONS.at_home(),
        Source::new(
            Paths::project(".agents/workflows/").global(".gemini/antigravity/global_workflows/"),
            Form::Command(write_command),
        ),
        agents_md::SKILLS.in_project(),
        Source::new(Paths::NONE.global(".gemini/config/skills/"), Form::Skill(skills::write))
            .only(SKILLS_ONLY),
        SUBAGENTS,
        Source::new(
            Paths::project(".agents/hooks.json").global(".gemini/config/hooks.json"),
            Form::Hook(write_hook),
        ),
        Source::new(
            Paths::project(".agents/mcp_config.json").global(".gemini/config/mcp_config.json"),
            Form::Server(|spot, server, output| SERVERS.write(spot, server, output)),
        ),
        Source::new(
            SETTINGS,
            Form::Permission(|spot, it, output| PERMISSIONS.write(spot, it, output)),
        ),
        Source::new(SETTINGS, Form::Setting(settings::write_native)),
        gemini::IGNORE,
    ],
    hooks: Some(&HOOKS),
    ..Tool::new(NAME, "Antigravity")
};

pub const SUBAGENTS: Source = Source::new(
    Paths::project(".agents/agents/").global(".gemini/config/agents/"),
    Form::Subagent(write_subagent),
);

const SERVERS: Servers = Servers {
    types: [None; 3],
    url_key: "serverUrl",
    variables: Variables::Inherited,
    keys: &["disabled", "disabledTools"],
    ..Servers::USUAL
};

const PERMISSIONS: Lists = Lists {
    shell: "command",
    read: "read_file",
    write: "write_file",
    fetch: |domain| Some(format!("read_url({domain})")),
    mcp: |server, tool| Some(format!("mcp({server}/{tool})")),
    ..Lists::USUAL
};

const VOCABULARY: Vocabulary = Vocabulary {
    tools: &[
        ("Bash", "run_command"),
        ("Read", "view_file"),
        ("Edit", "replace_file_content"),
        ("Edit", "multi_replace_file_content"),
        ("Write", "write_to_file"),
        ("Glob", "find_by_name"),
        ("Grep", "grep_search"),
        ("WebFetch", "read_url_content"),
        ("WebSearch", "search_web"),
    ],
    arguments: &[
        ("command", "CommandLine"),
        ("file_path", "TargetFile"),
        ("file_path", "AbsolutePath"),
        ("content", "CodeContent"),
        ("old_string", "TargetContent"),
        ("new_string", "ReplacementContent"),
    ],
    mcp: McpNames::Unknown,
};

const HOOKS: Hooks = Hooks {
    events: &[("PreToolUse", "PreToolUse"), ("PostToolUse", "PostToolUse"), ("Stop", "Stop")],
    vocabulary: &VOCABULARY,
    fields: &[
        ("session_id", "/conversationId"),
        ("transcript_path", "/transcriptPath"),
        ("cwd", "/workspacePaths/0"),
        ("tool_name", "/toolCall/name"),
        ("tool_input", "/toolCall/args"),
    ],
    reply: write_reply,
    deaf: &[("PostToolUse", "feedback")],
    project_variable: None,
};

fn write_command(spot: &Spot<'_>, command: &Prompt, output: &mut Output) {
    text::report_cap(&command.body, rules::CAP, output);
    let header = Frontmatter::new().set("description", command.description.as_str());
    commands::write_flat(spot, header, command, output);
}

fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    let item = spot.item;
    keys::report_others(item, &[&subagents::LIMIT_KEYS[..], &["model"]].concat(), output);
    let header = subagents::header(item, subagent)
        .set("tools", subagents::allowed_tools(item, &VOCABULARY, output))
        .set("model", subagents::model(item, &subagents::GEMINI_MODELS, output));
    spot.markdown(spot.file(".md"), header, &spot.body(&subagent.body), output);
}

fn write_hook(spot: &Spot<'_>, hook: &Hook, output: &mut Output) {
    let Some(entry) = HOOKS.register(spot, hook, output) else { return };
    let element = match hooks::is_about_tools(&hook.event) {
        true => register::group(entry.matcher.as_deref().or(Some("*")), entry.handler(), spot.item),
        false => keys::overridden(entry.handler(), spot.item).into(),
    };
    output.element(spot.shelf.path, Format::Json, &["packbox", entry.event], element);
}

/// Antigravity rejects a reply with a key that its event does not have.
fn write_reply(verdict: &Verdict<'_>) -> Reply {
    match verdict.event {
        // A decision is required, and `allow` leaves the call to the user's permissions.
        "PreToolUse" => reply::object([
            ("decision", verdict.permission().unwrap_or("allow").into()),
            ("reason", verdict.grounds().into()),
        ]),
        "Stop" => reply::object([
            ("decision", verdict.objection().map(|_| "continue").into()),
            ("reason", verdict.objection().into()),
        ]),
        _ => reply::object([]),
    }
}
