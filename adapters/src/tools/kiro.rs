//! Kiro, the editor and its command-line client.

use packs_sdk::hooks::Reply;
use packs_sdk::{Activation, Format, Frontmatter, Hook, Output, Prompt, Rule, json};

use super::agents_md;
use crate::dialect::body::Calls;
use crate::dialect::hooks::Hooks;
use crate::dialect::hooks::reply::Verdict;
use crate::dialect::mcp::{Servers, Variables};
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{commands, keys, rules, sections, skills, subagents};
use crate::job::{Job, Spot};
use crate::shelf::{Form, Paths, SKILLS_ONLY, Source, Topic};
use crate::tool::Tool;

const IGNORE: &str = ".kiroignore";

pub static TOOL: Tool = Tool {
    markers: [&[".kiro", IGNORE], &[".kiro"]],
    sources: &[
        own(Paths::both(".kiro/steering/"), Form::Rule(write_rule)),
        agents_md::ALWAYS_ON_RULES,
        own(Paths::both(".kiro/skills/"), Form::Skill(skills::write)).only(SKILLS_ONLY),
        own(
            Paths::both(".kiro/prompts/"),
            Form::Command(|spot, command, output| {
                commands::write_flat(spot, Frontmatter::new(), command, output)
            }),
        ),
        own(Paths::both(".kiro/agents/"), Form::Subagent(write_subagent)),
        own(
            Paths::both(".kiro/hooks/packbox.json").local(".kiro/hooks/packbox-local.json"),
            Form::Hook(write_hook),
        ),
        own(
            Paths::both(".kiro/settings/mcp.json"),
            Form::Server(|spot, server, output| SERVERS.write(spot, server, output)),
        ),
        own(Paths::project(IGNORE), Form::Batch(&[Topic::Ignore], sections::write_ignored)),
    ],
    hooks: Some(&HOOKS),
    finish,
    ..Tool::new("kiro", "Kiro")
};

const fn own(paths: Paths, form: Form) -> Source {
    Source::new(paths, form).calls(Calls::At)
}

const SERVERS: Servers = Servers {
    types: [None; 3],
    variables: Variables::Spelled(|name| format!("${{{name}}}")),
    keys: &["disabled", "disabledTools"],
    ..Servers::USUAL
};

const SUBAGENT_TOOLS: Vocabulary = Vocabulary {
    tools: &[
        ("Bash", "shell"),
        ("Read", "read"),
        ("Grep", "read"),
        ("Glob", "read"),
        ("Edit", "write"),
        ("Write", "write"),
        ("WebFetch", "web"),
        ("WebSearch", "web"),
    ],
    arguments: &[],
    mcp: McpNames::Joined("@", '/'),
};

const HOOKS: Hooks = Hooks {
    events: &[
        ("SessionStart", "SessionStart"),
        ("UserPromptSubmit", "UserPromptSubmit"),
        ("PreToolUse", "PreToolUse"),
        ("PostToolUse", "PostToolUse"),
        ("Stop", "Stop"),
    ],
    // The editor and the client have different names.
    vocabulary: &Vocabulary {
        tools: &[
            ("Bash", "execute_bash"),
            ("Bash", "shell"),
            ("Read", "fs_read"),
            ("Read", "read_file"),
            ("Read", "read"),
            ("Write", "fs_write"),
            ("Write", "write"),
            ("Edit", "str_replace"),
            ("Edit", "fs_append"),
        ],
        arguments: &[("file_path", "path"), ("content", "file_text"), ("content", "text")],
        mcp: McpNames::Joined("@", '/'),
    },
    fields: &[],
    reply: write_reply,
    deaf: &[("Stop", "block")],
    project_variable: None,
};

fn finish(_: &Job<'_>, output: &mut Output) {
    if output.edits().iter().any(|edit| edit.path == IGNORE) {
        output.warning(format!(
            "the editor obeys {IGNORE} only if kiroAgent.agentIgnoreFiles lists it"
        ));
    }
}

fn write_rule(spot: &Spot<'_>, rule: &Rule, output: &mut Output) {
    let header = Frontmatter::new();
    let header = match &rule.activation {
        Activation::Always => header.set("inclusion", "always"),
        Activation::Globs(globs) => {
            header.set("inclusion", "fileMatch").set("fileMatchPattern", globs.as_slice())
        }
        _ => header
            .set("inclusion", "auto")
            .set("name", spot.item.name.as_str())
            .set("description", rules::description(spot, rule)),
    };
    rules::write(spot, ".md", header, rule, output);
}

fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    keys::report_others(spot.item, &subagents::LIMIT_KEYS, output);
    let header = subagents::header(spot.item, subagent)
        .set("tools", subagents::allowed_tools(spot.item, &SUBAGENT_TOOLS, output));
    spot.markdown(spot.file(".md"), header, &spot.body(&subagent.body), output);
}

fn write_hook(spot: &Spot<'_>, hook: &Hook, output: &mut Output) {
    let Some(registration) = HOOKS.register(spot, hook, output) else { return };
    let entry = keys::object([
        ("name", format!("{} {}", spot.item.pack, spot.item.name).into()),
        ("trigger", registration.event.into()),
        ("matcher", registration.matcher.into()),
        ("action", json!({"type": "command", "command": registration.line})),
        ("timeout", registration.timeout_seconds.into()),
    ]);
    output.companion_key(spot.shelf.path, Format::Json, &["version"], "v1");
    output.element(spot.shelf.path, Format::Json, &["hooks"], keys::overridden(entry, spot.item));
}

/// Kiro gives the model whatever a hook prints.
fn write_reply(verdict: &Verdict<'_>) -> Reply {
    if let Some(reason) = verdict.objection() {
        return Reply::exit(2, reason);
    }
    let mut reply = Reply::default();
    reply.stdout.extend(verdict.context);
    reply
}
