//! OpenCode. A value of the wrong type in any of its files keeps it from starting.

pub mod permissions;
mod plugin;
mod users_rules;

use packs_sdk::{Format, Frontmatter, Item, McpServer, Object, Output, Prompt, json};

use super::{agents_md, claude_code};
use crate::dialect::body::Calls;
use crate::dialect::instructions::{self, AGENTS_MD};
use crate::dialect::mcp::{Servers, Variables};
use crate::dialect::placeholders::{self, Piece};
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{commands, keys, sections, settings, skills, subagents};
use crate::job::{Job, Spot};
use crate::shelf::{COMMANDS_ONLY, Form, Paths, SKILLS_ONLY, Source, Topic};
use crate::site::Site;
use crate::tool::Tool;
use users_rules::UsersRules;

pub const NAME: &str = "opencode";
const HOME_INSTRUCTIONS: &str = ".config/opencode/AGENTS.md";

/// OpenCode merges all the files of this name that it finds.
const CONFIG: Paths = Paths::project("opencode.json")
    .local(".opencode/opencode.json")
    .global(".config/opencode/opencode.json");

pub static TOOL: Tool = Tool {
    markers: [&[".opencode", "opencode.json", "opencode.jsonc"], &[".config/opencode"]],
    sources: &[
        agents_md::INSTRUCTIONS.in_project(),
        own(Paths::NONE.global(HOME_INSTRUCTIONS), Form::Instructions),
        claude_code::INSTRUCTIONS.borrowed().seen().when(|site, _| hidden_file(site).is_some()),
        own(
            Paths::project(".opencode/skills/").global(".config/opencode/skills/"),
            Form::Skill(skills::write),
        )
        .only(SKILLS_ONLY),
        agents_md::SKILLS.only(SKILLS_ONLY),
        claude_code::SKILLS,
        own(
            Paths::project(".opencode/commands/").global(".config/opencode/commands/"),
            Form::Command(write_command),
        ),
        agents_md::SKILLS.only(COMMANDS_ONLY).muted_by(deny_skill),
        own(
            Paths::project(".opencode/agents/").global(".config/opencode/agents/"),
            Form::Subagent(write_subagent),
        ),
        own(
            Paths::project(".opencode/plugins/").global(".config/opencode/plugins/"),
            Form::Batch(&[Topic::Hook], plugin::write),
        ),
        SERVERS,
        own(CONFIG, Form::Batch(&[Topic::Permission, Topic::Ignore], permissions::write)),
        own(CONFIG, Form::Setting(settings::write_native)),
    ],
    merges: &[Topic::Skill],
    hooks: Some(&plugin::HOOKS),
    consults: &[
        HOME_INSTRUCTIONS,
        "opencode.json",
        "opencode.jsonc",
        ".opencode/opencode.json",
        ".config/opencode/opencode.json",
        ".config/opencode/opencode.jsonc",
    ],
    finish,
    ..Tool::new(NAME, "OpenCode")
};

pub const SERVERS: Source = own(CONFIG, Form::Server(write_server));

const fn own(paths: Paths, form: Form) -> Source {
    Source::new(paths, form).calls(Calls::Slashes)
}

pub const VOCABULARY: Vocabulary = Vocabulary {
    tools: &[
        ("Bash", "bash"),
        ("Read", "read"),
        ("Edit", "edit"),
        ("Write", "write"),
        ("Edit", "apply_patch"),
        ("Write", "apply_patch"),
        ("Glob", "glob"),
        ("Grep", "grep"),
        ("WebFetch", "webfetch"),
        ("WebSearch", "websearch"),
        ("TodoWrite", "todowrite"),
        ("Skill", "skill"),
        ("Agent", "task"),
    ],
    arguments: &[
        ("file_path", "filePath"),
        ("old_string", "oldString"),
        ("new_string", "newString"),
        ("replace_all", "replaceAll"),
    ],
    mcp: McpNames::Joined("", '_'),
};

/// The user's file for Claude Code, which OpenCode reads only until Packbox makes an `AGENTS.md`.
fn hidden_file(site: &Site<'_>) -> Option<&'static str> {
    if site.is_global() {
        let is_hidden = site.has(claude_code::INNER_MEMORY) && !site.has_users(HOME_INSTRUCTIONS);
        return is_hidden.then_some("~/.claude/CLAUDE.md");
    }
    let is_hidden =
        instructions::is_users_own(site, claude_code::MEMORY) && !site.has_users(AGENTS_MD);
    is_hidden.then_some(claude_code::MEMORY)
}

fn finish(Job { site, .. }: &Job<'_>, output: &mut Output) {
    let Some(config) = CONFIG.of(site.scope) else { return };
    let has_rules =
        [AGENTS_MD, HOME_INSTRUCTIONS].iter().any(|it| sections::bytes_in(it, output) > 0);
    if let Some(path) = hidden_file(site).filter(|_| has_rules) {
        output.element(config, Format::Json, &["instructions"], path);
    }
    // OpenCode would add this itself, and so leave a file behind.
    if output.edits().iter().any(|edit| edit.path == config) {
        output.companion_key(config, Format::Json, &["$schema"], "https://opencode.ai/config.json");
    }
}

fn deny_skill(Spot { job, item, .. }: &Spot<'_>, output: &mut Output) {
    if UsersRules::read(job.site).has_one_action_for("skill") {
        output.loss("is also offered as a skill, since `permission.skill` is a single word");
    } else if let Some(config) = CONFIG.of(job.site.scope) {
        output.key(
            config,
            Format::Json,
            &["permission", "skill", &job.commands.flat(&item.name)],
            "deny",
        );
    }
}

fn write_command(spot: &Spot<'_>, command: &Prompt, output: &mut Output) {
    let item = spot.item;
    keys::report_others(item, &[&commands::KEYS[..], &["context"]].concat(), output);
    let is_forked = item.extras.get("context").is_some_and(|context| context == "fork");
    let header = Frontmatter::new()
        .set("description", command.description.as_str())
        .set("subtask", is_forked.then_some(true));
    let body = spot.body(&command.body);
    if placeholders::parse(item, &body).iter().any(|piece| matches!(piece, Piece::Position(_))) {
        output.loss("its last single argument takes all the words that follow");
    }
    spot.markdown(spot.file(".md"), header, &template(item, &body), output);
}

fn template(item: &Item, text: &str) -> String {
    let written = placeholders::parse(item, text).into_iter().map(|piece| match piece {
        // OpenCode would run this even at the end of a word, where nobody approved it.
        Piece::Text(text) => text.replace("!`", "! `"),
        Piece::Arguments => "$ARGUMENTS".into(),
        Piece::Position(position) => format!("${}", position + 1),
        Piece::Shell(line) => format!("!`{}`", template(item, line)),
    });
    written.collect()
}

fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    let item = spot.item;
    keys::report_others(item, &[&subagents::LIMIT_KEYS[..], &["maxTurns"]].concat(), output);
    // Only denials: an `allow` here would win over what the user has denied.
    let mut denied = subagents::denied_tools(item, &VOCABULARY);
    if let Some(listed) = subagents::listed_tools(item) {
        let allowed = subagents::allowed_tools(item, &VOCABULARY, output).unwrap_or_default();
        let is_allowed =
            |tool: &str| allowed.iter().any(|it| permissions::name(it) == permissions::name(tool));
        denied.extend(
            VOCABULARY
                .tools
                .iter()
                .filter(|(_, own)| !is_allowed(own))
                .map(|(_, own)| (*own).into()),
        );
        if listed.iter().any(|tool| tool.starts_with("mcp__")) {
            output.warning("may use every MCP tool, not only those in its list");
        } else {
            denied.push("*_*".into());
        }
    }
    let permission: Object =
        denied.iter().map(|tool| (permissions::name(tool).into(), "deny".into())).collect();
    let header = Frontmatter::new()
        .set("description", subagent.description.as_str())
        .set("mode", "subagent")
        .set("steps", subagents::max_turns(item, output))
        .set("permission", Some(permission).filter(|it| !it.is_empty()));
    spot.markdown(spot.file(".md"), header, &spot.body(&subagent.body), output);
}

fn write_server(Spot { item, shelf, .. }: &Spot<'_>, server: &McpServer, output: &mut Output) {
    if let Some(entry) = server_entry(item, server, output) {
        output.key(shelf.path, Format::Json, &["mcp", &item.name], keys::overridden(entry, item));
    }
}

pub fn server_entry(item: &Item, server: &McpServer, output: &mut Output) -> Option<Object> {
    const ENTRIES: Servers = Servers {
        types: [Some("local"), Some("remote"), Some("remote")],
        variables: Variables::Spelled(|name| match name {
            "CLAUDE_PROJECT_DIR" => ".".into(),
            name => format!("{{env:{name}}}"),
        }),
        ..Servers::USUAL
    };
    let mut entry = ENTRIES.entry(item, server, output)?;
    if let Some(program) = entry.shift_remove("command") {
        let arguments = entry.shift_remove("args").and_then(|it| it.as_array().cloned());
        entry.insert(
            "command".into(),
            json!([vec![program], arguments.unwrap_or_default()].concat()),
        );
    }
    if let Some(variables) = entry.shift_remove("env") {
        entry.insert("environment".into(), variables);
    }
    Some(entry)
}
