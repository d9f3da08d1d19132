//! GitHub Copilot: the command-line client, and the editors where they read the same files.

use packs_sdk::hooks::Reply;
use packs_sdk::{Content, Effect, Format, Frontmatter, Hook, Output, Permission, Prompt, Rule};

use super::{agents_md, claude_code, gemini};
use crate::dialect::hooks::Hooks;
use crate::dialect::hooks::reply::{self, Verdict};
use crate::dialect::instructions;
use crate::dialect::mcp::{self, Servers};
use crate::dialect::patterns::{self, Subject};
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{globs, keys, rules, settings, skills, subagents, text};
use crate::job::{Job, Spot};
use crate::shelf::{ATTACHED, DESCRIBED, Form, Paths, Source, Topic, UNATTACHED};
use crate::site::Site;
use crate::tool::Tool;

pub const NAME: &str = "copilot";
pub const MEMORY: &str = ".github/copilot-instructions.md";
/// Read only while there is no `.mcp.json`.
const OWN_SERVERS: &str = ".github/mcp.json";
const EDITOR_SERVERS: &str = ".vscode/mcp.json";
const SETTINGS: Paths = Paths::project(".github/copilot/settings.json")
    .local(".github/copilot/settings.local.json")
    .global(".copilot/settings.json");
const SUBAGENT_CAP: usize = 30_000;

pub static TOOL: Tool = Tool {
    markers: [
        &[
            MEMORY,
            ".github/instructions",
            ".github/prompts",
            ".github/agents",
            ".github/skills",
            ".github/hooks",
            ".github/copilot",
        ],
        &[".copilot"],
    ],
    sources: &[
        Source::new(
            Paths::project(".github/instructions/").global(".copilot/instructions/"),
            Form::Rule(write_rule),
        )
        .only(ATTACHED),
        Source::new(
            Paths::project(".github/instructions/_index.instructions.md")
                .local(".github/instructions/_local-index.instructions.md")
                .global(".copilot/instructions/_index.instructions.md"),
            Form::Instructions,
        )
        .only(DESCRIBED),
        agents_md::INSTRUCTIONS.in_project().only(UNATTACHED),
        agents_md::INSTRUCTIONS.in_project().only(UNATTACHED).seen().when(is_imported_too),
        claude_code::RULES.in_project(),
        claude_code::RULE_INDEX.in_project(),
        INSTRUCTIONS.borrowed().only(UNATTACHED),
        claude_code::INSTRUCTIONS.borrowed().only(UNATTACHED),
        gemini::INSTRUCTIONS.borrowed().only(UNATTACHED),
        Source::new(
            Paths::project(".github/skills/").global(".copilot/skills/"),
            Form::Skill(skills::write),
        ),
        agents_md::SKILLS,
        claude_code::SKILLS.in_project(),
        claude_code::COMMANDS.in_project().seen(),
        Source::new(
            Paths::project(".github/agents/").global(".copilot/agents/"),
            Form::Subagent(write_subagent),
        ),
        claude_code::SUBAGENTS.in_project().seen(),
        Source::new(
            Paths::project(".github/hooks/packbox.json")
                .local(".github/hooks/packbox-local.json")
                .global(".copilot/hooks/packbox.json"),
            Form::Hook(write_hook),
        ),
        Source::new(
            Paths::project(OWN_SERVERS).global(".copilot/mcp-config.json"),
            Form::Server(|spot, server, output| Servers::USUAL.write(spot, server, output)),
        )
        .when(|site, _| site.is_global() || reads_own_servers(site)),
        claude_code::SERVERS.in_project(),
        Source::new(SETTINGS, Form::Permission(write_permission)),
        Source::new(SETTINGS, Form::Setting(settings::write_native)),
    ],
    merges: &[Topic::Skill, Topic::Command, Topic::Subagent],
    skill_keys: &[skills::MANUAL, "user-invocable", "allowed-tools"],
    fills_arguments_in_skills: true,
    hooks: Some(&HOOKS),
    consults: &[MEMORY, OWN_SERVERS],
    finish,
    also_writes: Paths::project(EDITOR_SERVERS),
    ..Tool::new(NAME, "GitHub Copilot")
};

pub const INSTRUCTIONS: Source = Source::new(Paths::project(MEMORY), Form::Instructions);

pub const IN_EDITOR: Servers =
    Servers { parent: "servers", variables: mcp::EDITOR_VARIABLES, ..Servers::USUAL };

const VOCABULARY: Vocabulary = Vocabulary {
    tools: &[
        ("Bash", "bash"),
        ("Bash", "powershell"),
        ("Read", "view"),
        ("Edit", "edit"),
        ("Write", "create"),
        ("Edit", "apply_patch"),
        ("Write", "apply_patch"),
        ("Glob", "glob"),
        ("Grep", "grep"),
        ("WebFetch", "web_fetch"),
        ("WebSearch", "web_search"),
        ("Skill", "skill"),
        ("Agent", "task"),
    ],
    arguments: &[
        ("file_path", "path"),
        ("content", "file_text"),
        ("old_string", "old_str"),
        ("new_string", "new_str"),
    ],
    mcp: McpNames::Joined("", '-'),
};

/// In a subagent's list, the aliases that the client and the editors both know.
pub const SUBAGENT_TOOLS: Vocabulary = Vocabulary {
    tools: &[
        ("Bash", "execute"),
        ("Read", "read"),
        ("Edit", "edit"),
        ("Write", "edit"),
        ("Glob", "search"),
        ("Grep", "search"),
        ("WebFetch", "web"),
        ("WebSearch", "web"),
        ("TodoWrite", "todo"),
        ("Agent", "agent"),
    ],
    arguments: &[],
    mcp: McpNames::Joined("", '/'),
};

pub const HOOKS: Hooks = Hooks {
    events: &[
        ("SessionStart", "sessionStart"),
        ("SessionEnd", "sessionEnd"),
        ("UserPromptSubmit", "userPromptSubmitted"),
        ("PreToolUse", "preToolUse"),
        ("PostToolUse", "postToolUse"),
        ("PostToolUseFailure", "postToolUseFailure"),
        ("PermissionRequest", "permissionRequest"),
        ("Stop", "agentStop"),
        ("SubagentStart", "subagentStart"),
        ("SubagentStop", "subagentStop"),
        ("PreCompact", "preCompact"),
        ("Notification", "notification"),
    ],
    vocabulary: &VOCABULARY,
    fields: &[
        ("session_id", "/sessionId"),
        ("transcript_path", "/transcriptPath"),
        ("tool_name", "/toolName"),
        ("tool_input", "/toolInput"),
        ("tool_input", "/toolArgs"),
        ("tool_response", "/toolResult"),
        ("agent_type", "/agentName"),
    ],
    reply: write_reply,
    deaf: &[("UserPromptSubmit", "block")],
    project_variable: Some("COPILOT_PROJECT_DIR"),
};

/// Copilot reads the file by itself, and a second time if Claude Code's imports it.
fn is_imported_too(site: &Site<'_>, path: &str) -> bool {
    instructions::is_users_own(site, claude_code::MEMORY) && site.imports(claude_code::MEMORY, path)
}

/// Whether the user has the client's own file, and nothing is going to hide it.
fn reads_own_servers(site: &Site<'_>) -> bool {
    let needs_shared = [claude_code::NAME, agents_md::NAME].iter().any(|name| site.is_active(name));
    site.has(OWN_SERVERS) && !site.has(claude_code::PROJECT_SERVERS) && !needs_shared
}

fn finish(Job { site, request, .. }: &Job<'_>, output: &mut Output) {
    if site.is_global() {
        return;
    }
    for item in &request.items {
        if let Content::McpServer(server) = &item.content {
            IN_EDITOR.write_to(EDITOR_SERVERS, item, server, &mut output.about(item));
        }
    }
    let shared = claude_code::PROJECT_SERVERS;
    if site.has(OWN_SERVERS) && output.edits().iter().any(|edit| edit.path == shared) {
        output.warning(format!("{shared} hides {OWN_SERVERS}: move your servers into it"));
    }
}

fn write_rule(spot: &Spot<'_>, rule: &Rule, output: &mut Output) {
    let globs =
        rules::globs_of(rule).map_or_else(|| "**".into(), |list| globs::joined(list, output));
    rules::write(spot, ".instructions.md", Frontmatter::new().set("applyTo", globs), rule, output);
}

fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    keys::report_others(spot.item, &subagents::LIMIT_KEYS, output);
    text::report_cap(&subagent.body, SUBAGENT_CAP, output);
    let header = subagents::header(spot.item, subagent)
        .set("tools", subagents::allowed_tools(spot.item, &SUBAGENT_TOOLS, output));
    spot.markdown(spot.file(".agent.md"), header, &spot.body(&subagent.body), output);
}

fn write_hook(spot: &Spot<'_>, hook: &Hook, output: &mut Output) {
    let Some(registration) = HOOKS.register(spot, hook, output) else { return };
    let entry = keys::object([
        ("type", "command".into()),
        ("bash", registration.line.into()),
        ("matcher", registration.matcher.into()),
        ("timeoutSec", registration.timeout_seconds.into()),
    ]);
    let (path, entry) = (spot.shelf.path, keys::overridden(entry, spot.item));
    output.companion_key(path, Format::Json, &["version"], 1);
    output.element(path, Format::Json, &["hooks", registration.event], entry);
}

/// Always with exit code 0, since Copilot takes any other for a refusal.
fn write_reply(verdict: &Verdict<'_>) -> Reply {
    let context = ("additionalContext", verdict.context.into());
    match verdict.event {
        "PreToolUse" => reply::object([
            ("permissionDecision", verdict.permission().into()),
            ("permissionDecisionReason", verdict.grounds().into()),
            ("modifiedArgs", verdict.arguments.clone().into()),
            context,
        ]),
        "PermissionRequest" => reply::object([
            ("behavior", verdict.permission().filter(|word| *word != "ask").into()),
            ("message", verdict.objection().into()),
        ]),
        _ => reply::object([
            ("decision", verdict.objection().map(|_| "block").into()),
            ("reason", verdict.objection().into()),
            context,
        ]),
    }
}

/// Rules for tools can only be given as flags. Those for addresses have settings.
fn write_permission(spot: &Spot<'_>, permission: &Permission, output: &mut Output) {
    let (list, domain) = match (permission.effect, patterns::subject(&permission.pattern)) {
        (Effect::Deny, Some(Subject::Fetch(domain))) => ("deniedUrls", domain),
        (Effect::Allow, Some(Subject::Fetch(domain))) if spot.job.site.is_global() => {
            ("allowedUrls", domain)
        }
        _ => return patterns::report_lost(permission, output),
    };
    output.element(spot.shelf.path, Format::Json, &[list], domain);
}
