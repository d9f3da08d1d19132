//! Gemini CLI.

use packs_sdk::hooks::Reply;
use packs_sdk::{Content, Effect, Format, Hook, Item, Output, Permission, Prompt, Value};

use super::{agents_md, antigravity, copilot, zed};
use crate::dialect::body::Calls;
use crate::dialect::hooks::reply::{self, Verdict};
use crate::dialect::hooks::{Hooks, register};
use crate::dialect::instructions::AGENTS_MD;
use crate::dialect::mcp::Servers;
use crate::dialect::patterns::{self, Subject};
use crate::dialect::placeholders::{self, Piece};
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{commands, keys, sections, settings, skills, subagents, toml};
use crate::job::{Job, Spot};
use crate::shelf::{COMMANDS_ONLY, Form, Paths, SKILLS_ONLY, Source, Topic};
use crate::site::Site;
use crate::tool::Tool;

pub const NAME: &str = "gemini";
pub const MEMORY: &str = "GEMINI.md";
const SETTINGS: &str = ".gemini/settings.json";
pub const POSITIONS_LEGEND: &str = "The arguments are: {{args}}\n\n";
const FILE_NAMES: [&str; 2] = ["context", "fileName"];

pub static TOOL: Tool = Tool {
    markers: [&[".gemini", MEMORY, ".geminiignore"], &[SETTINGS]],
    sources: &[
        agents_md::INSTRUCTIONS.in_project().when(|site, _| reads_agents_md(site)),
        INSTRUCTIONS.when(|site, _| site.is_global() || twin(site).is_none()),
        own(Paths::both(".gemini/skills/"), Form::Skill(skills::write)).only(SKILLS_ONLY),
        agents_md::SKILLS.only(SKILLS_ONLY),
        own(Paths::both(".gemini/commands/"), Form::Command(write_command)),
        agents_md::SKILLS.only(COMMANDS_ONLY).muted_by(disable_skill),
        own(Paths::both(".gemini/agents/"), Form::Subagent(write_subagent)),
        own(Paths::both(SETTINGS), Form::Hook(write_hook)),
        own(
            Paths::both(SETTINGS),
            Form::Server(|spot, server, output| SERVERS.write(spot, server, output)),
        ),
        // Policies have no effect in a project.
        own(Paths::project(SETTINGS), Form::Permission(write_tool_permission)),
        own(
            Paths::NONE.global(".gemini/policies/packbox.toml"),
            Form::Batch(&[Topic::Permission], |spots, output| {
                sections::write_lines(spots, output, policy)
            }),
        ),
        own(Paths::both(SETTINGS), Form::Setting(settings::write_native)),
        IGNORE,
    ],
    hooks: Some(&HOOKS),
    consults: &[MEMORY, SETTINGS],
    finish,
    ..Tool::new(NAME, "Gemini CLI")
};

pub const INSTRUCTIONS: Source =
    own(Paths::project(MEMORY).global(".gemini/GEMINI.md"), Form::Instructions);
pub const IGNORE: Source =
    own(Paths::project(".geminiignore"), Form::Batch(&[Topic::Ignore], sections::write_ignored));

const fn own(paths: Paths, form: Form) -> Source {
    Source::new(paths, form).calls(Calls::Colons)
}

pub const SERVERS: Servers = Servers {
    types: [None, Some("http"), Some("sse")],
    keys: &["cwd", "includeTools", "excludeTools"],
    ..Servers::USUAL
};

pub const VOCABULARY: Vocabulary = Vocabulary {
    tools: &[
        ("Bash", "run_shell_command"),
        ("Read", "read_file"),
        ("Edit", "replace"),
        ("Write", "write_file"),
        ("Glob", "glob"),
        ("Glob", "list_directory"),
        ("Grep", "grep_search"),
        ("WebFetch", "web_fetch"),
        ("WebSearch", "google_web_search"),
        ("TodoWrite", "write_todos"),
        ("Skill", "activate_skill"),
        ("Agent", "invoke_agent"),
    ],
    arguments: &[],
    mcp: McpNames::Joined("mcp_", '_'),
};

pub const HOOKS: Hooks = Hooks {
    events: &[
        ("SessionStart", "SessionStart"),
        ("SessionEnd", "SessionEnd"),
        ("UserPromptSubmit", "BeforeAgent"),
        ("PreToolUse", "BeforeTool"),
        ("PostToolUse", "AfterTool"),
        ("Stop", "AfterAgent"),
        ("PreCompact", "PreCompress"),
        ("Notification", "Notification"),
    ],
    vocabulary: &VOCABULARY,
    fields: &[("last_assistant_message", "/prompt_response")],
    reply: write_reply,
    deaf: &[],
    project_variable: None,
};

/// Gemini's file of instructions, if that is `AGENTS.md` under another name.
pub fn twin(site: &Site<'_>) -> Option<&'static str> {
    (site.is_active(NAME) && site.are_twins(MEMORY, AGENTS_MD)).then_some(MEMORY)
}

/// It is pointed to `AGENTS.md` where that has the rules anyway, or `GEMINI.md` has other readers.
pub fn reads_agents_md(site: &Site<'_>) -> bool {
    let has_readers =
        [copilot::NAME, antigravity::NAME, zed::NAME].iter().any(|it| site.is_active(it));
    let is_wanted = has_readers || agents_md::is_needed(site);
    let can_be_told = !users_file_names(site).is_string();
    site.is_active(NAME) && (finds_agents_md(site) || (is_wanted && can_be_told))
}

fn finds_agents_md(site: &Site<'_>) -> bool {
    let names = users_file_names(site);
    let is_memory_the_same = twin(site).is_some() || site.imports(MEMORY, AGENTS_MD);
    loads(&names, AGENTS_MD) || (is_memory_the_same && loads(&names, MEMORY))
}

/// The user's `context.fileName`: one name, a list of them, or null.
fn users_file_names(site: &Site<'_>) -> Value {
    site.users_json(SETTINGS)[FILE_NAMES[0]][FILE_NAMES[1]].clone()
}

fn loads(file_names: &Value, name: &str) -> bool {
    match file_names {
        Value::Array(names) => names.iter().any(|listed| listed == name),
        Value::String(only) => only == name,
        _ => name == MEMORY,
    }
}

fn finish(job: &Job<'_>, output: &mut Output) {
    if !job.request.items.iter().any(|item| matches!(item.content, Content::Rule(_))) {
        return;
    }
    let site = if job.team.site.is_active(NAME) { &job.team.site } else { job.site };
    let names = users_file_names(site);
    let missing: &[&str] = match !site.is_global() && reads_agents_md(site) {
        true if finds_agents_md(site) => &[],
        // With the usual name too, so that the user's own file stays in sight.
        true if names.is_null() => &[AGENTS_MD, MEMORY],
        true => &[AGENTS_MD],
        false if loads(&names, MEMORY) => &[],
        false => &[MEMORY],
    };
    for name in missing {
        if names.is_string() {
            let key = FILE_NAMES.join(".");
            output.warning(format!("{name} is not loaded: make `{key}` in {SETTINGS} a list"));
        } else {
            output.element(SETTINGS, Format::Json, &FILE_NAMES, *name);
        }
    }
}

fn disable_skill(spot: &Spot<'_>, output: &mut Output) {
    output.element(
        SETTINGS,
        Format::Json,
        &["skills", "disabled"],
        spot.job.commands.flat(&spot.item.name),
    );
}

pub fn write_command(spot: &Spot<'_>, command: &Prompt, output: &mut Output) {
    keys::report_others(spot.item, &commands::KEYS, output);
    let body = spot.body(command.body.trim_start_matches('\n'));
    let mut prompt = prompt(spot.item, &body, output);
    if placeholders::parse(spot.item, &body).iter().any(|piece| matches!(piece, Piece::Position(_)))
    {
        output.loss("single arguments are left for the model to pick out");
        prompt.insert_str(0, POSITIONS_LEGEND);
    }
    let fields = keys::object([
        ("description", command.description.as_str().into()),
        ("prompt", prompt.into()),
    ]);
    output.file(spot.file(".toml"), toml::document(&keys::overridden(fields, spot.item)));
}

fn prompt(item: &Item, body: &str, output: &mut Output) -> String {
    let written = placeholders::parse(item, body).into_iter().map(|piece| match piece {
        // Nobody approved these as a command to run or a file to insert.
        Piece::Text(text) if text.contains("!{") || text.contains("@{") => {
            output.loss("`!{` and `@{` are written with a space, to keep them text");
            text.replace("!{", "! {").replace("@{", "@ {")
        }
        Piece::Text(text) => text.into(),
        Piece::Arguments => "{{args}}".into(),
        Piece::Position(position) => format!("<argument {}>", position + 1),
        Piece::Shell(line) if can_run(item, line) => {
            format!("!{{{}}}", line.replace("$ARGUMENTS", "{{args}}"))
        }
        Piece::Shell(line) => {
            output.loss("an inline shell command is left for the model to run");
            format!("(the output of `{}`)", line.replace("!{", "! {").replace("@{", "@ {"))
        }
    });
    written.collect()
}

/// Gemini finds the end of a command by its braces, and has no single arguments to put in it.
fn can_run(item: &Item, line: &str) -> bool {
    let depth = line.chars().try_fold(0_usize, |depth, letter| match letter {
        '{' => Some(depth + 1),
        '}' => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth == Some(0)
        && !placeholders::parse(item, line).iter().any(|it| matches!(it, Piece::Position(_)))
}

/// Gemini rejects a subagent for any key or tool that it does not know.
pub fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    let item = spot.item;
    keys::report_others(
        item,
        &[&subagents::LIMIT_KEYS[..], &["model", "maxTurns"]].concat(),
        output,
    );
    let header = subagents::header(item, subagent)
        .set("tools", subagents::allowed_tools(item, &VOCABULARY, output))
        .set("model", subagents::model(item, &subagents::GEMINI_MODELS, output))
        .set("max_turns", subagents::max_turns(item, output));
    spot.markdown(spot.file(".md"), header, &spot.body(&subagent.body), output);
}

fn write_hook(spot: &Spot<'_>, hook: &Hook, output: &mut Output) {
    let Some(entry) = HOOKS.register(spot, hook, output) else { return };
    let mut handler = entry.handler();
    handler
        .extend(entry.timeout_seconds.map(|it| ("timeout".into(), (u64::from(it) * 1000).into())));
    let group = register::group(entry.matcher.as_deref(), handler, spot.item);
    output.element(SETTINGS, Format::Json, &["hooks", entry.event], group);
}

fn write_reply(verdict: &Verdict<'_>) -> Reply {
    let specific = keys::object([
        ("additionalContext", verdict.context.into()),
        ("tool_input", verdict.arguments.clone().into()),
    ]);
    reply::object([
        ("decision", verdict.permission().into()),
        ("reason", verdict.grounds().into()),
        ("systemMessage", verdict.message.into()),
        ("hookSpecificOutput", specific.into()),
    ])
}

fn whole_tools(permission: &Permission) -> Vec<String> {
    match patterns::subject(&permission.pattern) {
        Some(Subject::Tool(_) | Subject::Mcp(..)) => {
            VOCABULARY.own_tools(patterns::split(&permission.pattern).0)
        }
        _ => Vec::new(),
    }
}

/// The settings deal only in whole tools: to allow one command there is to deny all others.
fn write_tool_permission(_: &Spot<'_>, permission: &Permission, output: &mut Output) {
    let list = match permission.effect {
        Effect::Allow => "allowed",
        Effect::Ask => "confirmationRequired",
        Effect::Deny => "exclude",
    };
    let tools = whole_tools(permission);
    if tools.is_empty() {
        patterns::report_lost(permission, output);
    }
    tools
        .into_iter()
        .for_each(|tool| output.element(SETTINGS, Format::Json, &["tools", list], tool));
}

pub fn policy(spot: &Spot<'_>, output: &mut Output) -> Option<String> {
    let Content::Permission(permission) = &spot.item.content else { return None };
    let (tools, prefix) = match patterns::subject(&permission.pattern) {
        Some(Subject::Shell(command)) => {
            match patterns::command_prefix(permission.effect, command, output) {
                Some(words) => (VOCABULARY.own_tools("Bash"), Some(words.join(" "))),
                None => (Vec::new(), None),
            }
        }
        _ => (whole_tools(permission), None),
    };
    if tools.is_empty() {
        patterns::report_lost(permission, output);
        return None;
    }
    let (decision, priority) = match permission.effect {
        Effect::Allow => ("allow", 100),
        Effect::Ask => ("ask_user", 200),
        Effect::Deny => ("deny", 300),
    };
    let fields = keys::object([
        ("toolName", Value::from(tools)),
        ("commandPrefix", prefix.into()),
        ("decision", decision.into()),
        ("priority", priority.into()),
    ]);
    Some(format!("[[rule]]\n{}", toml::document(&fields).trim_end()))
}
