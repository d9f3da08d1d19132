//! Cline.

use std::collections::BTreeMap;

use packs_sdk::hooks::Reply;
use packs_sdk::{Content, File, Frontmatter, Output, Prompt};

use super::{agents_md, claude_code, cursor, windsurf};
use crate::dialect::body::Calls;
use crate::dialect::hooks::Hooks;
use crate::dialect::hooks::reply::{self, Verdict};
use crate::dialect::mcp::{Servers, Variables};
use crate::dialect::vocabulary::{McpNames, Vocabulary};
use crate::dialect::{commands, keys, rules, sections, skills, subagents};
use crate::job::Spot;
use crate::shelf::{ATTACHED, DESCRIBED, Form, Paths, Source, Topic, UNATTACHED};
use crate::site::Site;
use crate::tool::Tool;

/// A file in old projects, and a folder in newer ones.
pub const LEGACY_FILE: &str = ".clinerules";

pub static TOOL: Tool = Tool {
    markers: [&[LEGACY_FILE, ".cline", ".clineignore"], &[".cline", "Documents/Cline"]],
    sources: &[
        own(
            Paths::project(".cline/rules/").global("Documents/Cline/Rules/"),
            Form::Rule(rules::write_with_paths),
        )
        .only(ATTACHED),
        own(
            Paths::project(".cline/rules/_index.md")
                .local(".cline/rules/_local-index.md")
                .global("Documents/Cline/Rules/_index.md"),
            Form::Instructions,
        )
        .only(DESCRIBED),
        agents_md::INSTRUCTIONS.only(UNATTACHED),
        LEGACY_RULES.borrowed().only(UNATTACHED).when(|site, path| !has_folder(site, path)),
        cursor::LEGACY_RULES.borrowed().only(UNATTACHED),
        windsurf::LEGACY_RULES.borrowed().only(UNATTACHED),
        own(
            Paths::project(".clinerules/workflows/").global("Documents/Cline/Workflows/"),
            Form::Command(|spot, command, output| {
                commands::write_flat(spot, Frontmatter::new(), command, output)
            }),
        )
        .when(has_folder),
        Source::new(Paths::both(".cline/skills/"), Form::Skill(skills::write)),
        agents_md::SKILLS.in_project(),
        claude_code::SKILLS.in_project(),
        own(Paths::both(".cline/agents/"), Form::Subagent(write_subagent)),
        own(
            Paths::project(".clinerules/hooks/").global("Documents/Cline/Hooks/"),
            Form::Batch(&[Topic::Hook], write_hooks),
        )
        .when(has_folder),
        own(
            Paths::NONE.global(".cline/data/settings/cline_mcp_settings.json"),
            Form::Server(|spot, server, output| SERVERS.write(spot, server, output)),
        ),
        own(Paths::project(".clineignore"), Form::Batch(&[Topic::Ignore], sections::write_ignored)),
    ],
    hooks: Some(&HOOKS),
    ..Tool::new("cline", "Cline")
};

pub const LEGACY_RULES: Source = own(Paths::project(LEGACY_FILE), Form::Instructions);

const fn own(paths: Paths, form: Form) -> Source {
    Source::new(paths, form).calls(Calls::FileName)
}

const SERVERS: Servers = Servers {
    types: [None, Some("streamableHttp"), Some("sse")],
    variables: Variables::Spelled(|name| format!("${{env:{name}}}")),
    keys: &["disabled"],
    ..Servers::USUAL
};

const VOCABULARY: Vocabulary = Vocabulary {
    tools: &[
        ("Bash", "execute_command"),
        ("Read", "read_file"),
        ("Edit", "replace_in_file"),
        ("Write", "write_to_file"),
        ("Edit", "apply_patch"),
        ("Glob", "list_files"),
        ("Grep", "search_files"),
        ("WebFetch", "web_fetch"),
    ],
    arguments: &[("file_path", "path")],
    mcp: McpNames::Unknown,
};

const HOOKS: Hooks = Hooks {
    events: &[
        ("SessionStart", "TaskStart"),
        ("SessionEnd", "SessionShutdown"),
        ("UserPromptSubmit", "UserPromptSubmit"),
        ("PreToolUse", "PreToolUse"),
        ("PostToolUse", "PostToolUse"),
        ("Stop", "TaskComplete"),
        ("PreCompact", "PreCompact"),
    ],
    vocabulary: &VOCABULARY,
    fields: &[
        ("session_id", "/taskId"),
        ("cwd", "/workspaceRoots/0"),
        ("prompt", "/userPromptSubmit/prompt"),
        ("tool_name", "/preToolUse/toolName"),
        ("tool_input", "/preToolUse/parameters"),
        ("tool_name", "/postToolUse/toolName"),
        ("tool_input", "/postToolUse/parameters"),
        ("tool_response", "/postToolUse/result"),
    ],
    reply: write_reply,
    deaf: &[("Stop", "block")],
    project_variable: None,
};

/// Cline runs one program for an event, so this one joins the replies that [`write_reply`] gives.
const SCRIPT_START: &str = r#"#!/bin/sh
# Written by Packbox. The first hook that cancels ends the run.
input=$(cat)
context=
ask() {
  reply=$(printf '%s\n' "$input" | "$@")
  case $reply in
    '{"cancel":true'*) printf '%s\n' "$reply"; exit ;;
    '{"cancel":false,'*) reply=${reply#*:*:\"}; context=$context${reply%\"?}'\n' ;;
  esac
}
"#;
const SCRIPT_END: &str = r#"printf '{"cancel":false,"contextModification":"%s"}\n' "$context"
"#;

/// Whether `.clinerules` is a folder, or can become one.
fn has_folder(site: &Site<'_>, _: &str) -> bool {
    site.is_global() || site.text(LEGACY_FILE).is_none()
}

fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    keys::report_others(spot.item, &subagents::LIMIT_KEYS, output);
    let header = subagents::header(spot.item, subagent)
        .set("tools", subagents::allowed_tools(spot.item, &VOCABULARY, output));
    spot.markdown(spot.file(".yaml"), header, &spot.body(&subagent.body), output);
}

fn write_hooks(spots: &[Spot<'_>], output: &mut Output) {
    let mut scripts: BTreeMap<&str, (&Spot<'_>, String)> = BTreeMap::new();
    for spot in spots {
        let Content::Hook(hook) = &spot.item.content else { continue };
        let Some(entry) = HOOKS.register(spot, hook, &mut output.about(spot.item)) else {
            continue;
        };
        if !spot.item.overrides.is_empty() {
            output.about(spot.item).loss("its overrides have no effect: hooks have no keys");
        }
        let (last, lines) = scripts.entry(entry.event).or_insert((spot, String::new()));
        // Personal packs come last, and make the whole script personal.
        *last = spot;
        lines.extend(["ask ", &entry.line, "\n"]);
    }
    for (event, (Spot { item, shelf, .. }, lines)) in scripts {
        let script = File::executable([SCRIPT_START, &lines, SCRIPT_END].concat());
        output.about(item).file(format!("{}{event}", shelf.path), script);
    }
}

fn write_reply(verdict: &Verdict<'_>) -> Reply {
    // To cancel a task that is complete would be the opposite of what blocking a stop means.
    match verdict.objection().filter(|_| verdict.event != "Stop") {
        Some(reason) => reply::object([("cancel", true.into()), ("errorMessage", reason.into())]),
        None => reply::object([
            ("cancel", false.into()),
            ("contextModification", verdict.context.into()),
        ]),
    }
}
