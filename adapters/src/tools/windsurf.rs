//! Windsurf, which is now Devin Desktop and keeps its files in `.devin`.

use packs_sdk::{Hook, Output, Prompt, Result, Skill, json};

use super::{agents_md, antigravity, claude_code, cursor, opencode};
use crate::dialect::hooks::{Hooks, reply};
use crate::dialect::mcp::{Servers, Variables};
use crate::dialect::permissions::Lists;
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{keys, rules, sections, settings, skills, subagents};
use crate::job::Spot;
use crate::shelf::{Form, Paths, Source, Topic};
use crate::tool::Tool;

pub const LEGACY_FILE: &str = ".windsurfrules";
const HOOKS_FILE: &str = ".devin/hooks.v1.json";
const LOCAL_CONFIG: &str = ".devin/config.local.json";
const HOME_CONFIG: &str = ".config/devin/config.json";
const CONFIG: Paths = Paths::project(".devin/config.json").local(LOCAL_CONFIG).global(HOME_CONFIG);

pub static TOOL: Tool = Tool {
    markers: [&[".devin", ".windsurf", LEGACY_FILE], &[".config/devin", ".codeium/windsurf"]],
    sources: &[
        Source::new(Paths::both(".devin/rules/"), Form::Rule(rules::write_with_trigger)),
        agents_md::ALWAYS_ON_RULES,
        cursor::RULES,
        claude_code::INSTRUCTIONS.borrowed(),
        LEGACY_RULES.borrowed(),
        Source::new(
            Paths::project(".devin/skills/").global(".config/devin/skills/"),
            Form::Skill(write_skill),
        ),
        agents_md::SKILLS.in_project(),
        claude_code::SKILLS.in_project(),
        claude_code::COMMANDS.in_project(),
        Source::new(
            Paths::project(".devin/agents/").global(".config/devin/agents/"),
            Form::Subagent(write_subagent),
        ),
        antigravity::SUBAGENTS.in_project().seen(),
        Source::new(
            Paths::project(HOOKS_FILE).local(LOCAL_CONFIG).global(HOME_CONFIG),
            Form::Hook(write_hook),
        ),
        Source::new(
            Paths::project(".devin/mcp_config.json").global(".config/devin/mcp_config.json"),
            Form::Server(|spot, server, output| SERVERS.write(spot, server, output)),
        ),
        claude_code::SERVERS.in_project().seen(),
        cursor::SERVERS.in_project().seen(),
        opencode::SERVERS.in_project().seen(),
        Source::new(
            CONFIG,
            Form::Permission(|spot, it, output| PERMISSIONS.write(spot, it, output)),
        ),
        Source::new(CONFIG, Form::Setting(settings::write_native)),
        Source::new(
            Paths::project(".devinignore"),
            Form::Batch(&[Topic::Ignore], sections::write_ignored),
        ),
    ],
    merges: &[Topic::Server],
    hooks: Some(&HOOKS),
    ..Tool::new("windsurf", "Windsurf")
};

pub const LEGACY_RULES: Source = Source::new(Paths::project(LEGACY_FILE), Form::Instructions);

const SERVERS: Servers = Servers {
    type_key: "transport",
    types: [None, Some("http"), Some("sse")],
    variables: Variables::Spelled(|name| format!("${{env:{name}}}")),
    keys: &["disabled"],
    ..Servers::USUAL
};

const PERMISSIONS: Lists = Lists {
    shell: "Exec",
    fetch: |domain| Some(format!("Fetch(domain:{domain})")),
    ..Lists::USUAL
};

const VOCABULARY: Vocabulary = Vocabulary {
    tools: &[
        ("Bash", "exec"),
        ("Read", "read"),
        ("Edit", "edit"),
        ("Write", "write"),
        ("Grep", "grep"),
        ("Glob", "glob"),
    ],
    arguments: &[],
    mcp: McpNames::Same,
};

const HOOKS: Hooks = Hooks {
    events: &[
        ("SessionStart", "SessionStart"),
        ("SessionEnd", "SessionEnd"),
        ("UserPromptSubmit", "UserPromptSubmit"),
        ("PreToolUse", "PreToolUse"),
        ("PostToolUse", "PostToolUse"),
        ("PermissionRequest", "PermissionRequest"),
        ("Stop", "Stop"),
        ("PostCompact", "PostCompaction"),
    ],
    vocabulary: &VOCABULARY,
    fields: &[],
    reply: reply::like_claude,
    deaf: &[],
    project_variable: Some("DEVIN_PROJECT_DIR"),
};

fn write_skill(spot: &Spot<'_>, skill: &Skill, output: &mut Output) -> Result<()> {
    let header = skills::header(spot.item, skill, output)
        .set(skills::MANUAL, ())
        .set("triggers", skills::is_manual(spot.item).then(|| json!(["user"])));
    let mut item = spot.item.clone();
    item.extras.shift_remove(skills::MANUAL);
    skills::write_under(&Spot { item: &item, ..*spot }, header, skill, output);
    Ok(())
}

fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    let item = spot.item;
    keys::report_others(item, &[&subagents::LIMIT_KEYS[..], &["model"]].concat(), output);
    let header = subagents::header(item, subagent)
        .set("model", subagents::model(item, &[("sonnet", "sonnet"), ("opus", "opus")], output))
        .set("allowed-tools", subagents::allowed_tools(item, &VOCABULARY, output));
    spot.markdown(spot.file(".md"), header, &spot.body(&subagent.body), output);
}

fn write_hook(spot: &Spot<'_>, hook: &Hook, output: &mut Output) {
    let parent: &[&str] = if spot.shelf.path == HOOKS_FILE { &[] } else { &["hooks"] };
    HOOKS.write_group(spot, parent, hook, output);
}
