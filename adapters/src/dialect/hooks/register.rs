//! Tells a tool to call `packbox hook`.

use std::collections::BTreeSet;

use packs_sdk::{Format, Handler, Hook, Item, Object, Output, Scope, Value, json};

use super::{Hooks, is_about_tools, severity};
use crate::dialect::vocabulary::{self, McpNames};
use crate::dialect::{keys, shell};
use crate::job::Spot;
use crate::site::Site;
use crate::tools::claude_code;

/// Lets `packbox hook` end a slow hook itself, since some tools take their own timeout for a block.
const GRACE_SECONDS: u32 = 5;

/// What a tool has to know of a hook.
pub struct Registration {
    /// The tool's name for it.
    pub event: &'static str,
    /// Spares a process for the tools that cannot match. `packbox hook` has the last word.
    pub matcher: Option<String>,
    /// The words after `packbox`.
    pub arguments: Vec<String>,
    /// The same as a line of shell.
    pub line: String,
    pub timeout_seconds: Option<u32>,
}

impl Hooks {
    /// None, with a note, for a hook that could never run.
    pub fn register(
        &self,
        spot: &Spot<'_>,
        hook: &Hook,
        output: &mut Output,
    ) -> Option<Registration> {
        let Some(&(_, event)) = self.events.iter().find(|(claude, _)| *claude == hook.event) else {
            output.note(severity(hook), format!("there is no {} event", hook.event));
            return None;
        };
        let action = action(spot.item, hook, output)?;
        let (own_matcher, matcher) = match matcher_of(hook) {
            Some(matcher) if is_about_tools(&hook.event) => (
                self.own_matcher(hook, matcher, output)?,
                Some(self.loosened(&self.widened(matcher))),
            ),
            other => (None, other.map(str::to_owned)),
        };
        if let Some(cause) =
            matcher.as_ref().filter(|it| hook.event == "SessionStart" && !it.contains("startup"))
        {
            output.loss(format!("runs only if the tool tells that a session starts by {cause}"));
        }
        keys::report_others(spot.item, &["args", "if", "async"], output);
        if let Some((_, what)) = self.deaf.iter().find(|(event, _)| *event == hook.event) {
            output.note(severity(hook), format!("runs, but the tool takes no {what} from it"));
        }
        self.report_second_run(spot, output);

        let mut arguments = opening(spot.job.site, hook);
        arguments.extend(["--target".into(), spot.job.tool.name.into()]);
        arguments.extend(matcher.map(|matcher| format!("--matcher={matcher}")));
        arguments.extend(hook.timeout_seconds.map(|seconds| format!("--timeout={seconds}")));
        let condition = spot.item.extras.get("if").and_then(Value::as_str);
        arguments.extend(condition.map(|rule| format!("--if={rule}")));
        arguments.extend(spot.item.flag("async").then(|| "--detach".into()));
        arguments.push(action);
        // At home, a hook may be started beside the file that lists it.
        let folder = self.project_variable.filter(|_| spot.job.site.is_global());
        Some(Registration {
            event,
            matcher: own_matcher,
            line: line(folder, &arguments),
            arguments,
            timeout_seconds: hook
                .timeout_seconds
                .map(|seconds| seconds.saturating_add(GRACE_SECONDS)),
        })
    }

    /// Writes the hook in Claude Code's shape, into the object that `parent` leads to.
    pub fn write_group(&self, spot: &Spot<'_>, parent: &[&str], hook: &Hook, output: &mut Output) {
        if let Some(entry) = self.register(spot, hook, output) {
            let group = group(entry.matcher.as_deref(), entry.handler(), spot.item);
            output.element(
                spot.shelf.path,
                Format::Json,
                &[parent, &[entry.event]].concat(),
                group,
            );
        }
    }

    /// The tool's names for a list of Claude Code's tools. The inner None matches every tool.
    fn own_matcher(
        &self,
        hook: &Hook,
        matcher: &str,
        output: &mut Output,
    ) -> Option<Option<String>> {
        let list = without_anchors(matcher);
        let (mut own, mut missing, mut is_open) = (Vec::new(), Vec::new(), false);
        for name in list.split('|') {
            let tools = self.vocabulary.built_in(name);
            let is_plain = name.chars().all(|letter| letter.is_ascii_alphabetic());
            let is_lost_mcp =
                name.starts_with("mcp__") && matches!(self.vocabulary.mcp, McpNames::Unknown);
            if is_lost_mcp || (is_plain && tools.is_empty()) {
                missing.push(name);
            } else {
                is_open |= !is_plain;
            }
            own.extend(tools.into_iter().filter(|tool| !own.contains(tool)).collect::<Vec<_>>());
        }
        // A notebook is edited like any other file there.
        missing.retain(|name| *name != "NotebookEdit" || !list.contains("Write"));
        if !missing.is_empty() {
            let message = format!("does not run for {}: there is no such tool", missing.join(", "));
            output.note(severity(hook), message);
        }
        if is_open { Some(None) } else { (!own.is_empty()).then(|| Some(own.join("|"))) }
    }

    /// Adds the names under which the listed tools arrive, as `Edit` does for `MultiEdit`.
    fn widened(&self, matcher: &str) -> String {
        let list = without_anchors(matcher);
        let mut arriving = BTreeSet::new();
        for name in list.split('|') {
            // A patch is read as the edits and writes that it makes.
            arriving.extend(self.vocabulary.built_in(name).into_iter().map(|own| match own {
                "apply_patch" => vocabulary::current_name(name).into(),
                own => self.vocabulary.claude_tool(own),
            }));
        }
        arriving.retain(|name| list.split('|').all(|listed| listed != name));
        let is_list = matcher.chars().all(|it| it.is_ascii_alphanumeric() || "_|".contains(it));
        let more =
            arriving.iter().map(|it| if is_list { format!("|{it}") } else { format!("|^{it}$") });
        std::iter::once(matcher.into()).chain(more).collect()
    }

    /// Some tools' names for MCP tools do not say where the server's ends. This matches any reading.
    fn loosened(&self, matcher: &str) -> String {
        let mut pieces = matcher.split("mcp__");
        let mut loosened = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_name = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
            let (name, rest) = piece.split_at(piece.find(|it| !is_name(it)).unwrap_or(piece.len()));
            let (server, tool) = name.split_at(name.find("__").unwrap_or(name.len()));
            let server = match self.vocabulary.mcp {
                McpNames::Joined(_, mark) if server.contains(mark) => {
                    let either = format!("(?:__|{mark})");
                    let server = server.replace(mark, &either);
                    loosened.extend(["mcp__", &server, &tool.replacen("__", &either, 1), rest]);
                    continue;
                }
                McpNames::Serverless(_) if !server.is_empty() => "unknown",
                _ => server,
            };
            loosened.extend(["mcp__", server, tool, rest]);
        }
        loosened
    }

    /// Claude Code's copy steps aside for this tool, unless it is the team's and this target is not.
    fn report_second_run(&self, Spot { job, item, .. }: &Spot<'_>, output: &mut Output) {
        let team = &job.team;
        let has_teams_copy = team.has_item(item)
            && item.is_for(claude_code::NAME)
            && team.site.is_active(claude_code::NAME);
        if self.project_variable.is_some() && has_teams_copy && !team.site.is_active(job.tool.name)
        {
            output.loss("may run twice, since the team's copy for claude-code is read too");
        }
    }
}

impl Registration {
    /// A handler in Claude Code's shape.
    pub fn handler(&self) -> Object {
        keys::object([
            ("type", "command".into()),
            ("command", self.line.as_str().into()),
            ("timeout", self.timeout_seconds.into()),
        ])
    }
}

/// The hook's matcher, unless that lets everything through.
pub fn matcher_of(hook: &Hook) -> Option<&str> {
    hook.matcher.as_deref().filter(|matcher| !matches!(*matcher, "" | "*" | ".*"))
}

fn without_anchors(matcher: &str) -> &str {
    matcher.trim_start_matches(['^', '(', '?', ':']).trim_end_matches([')', '$'])
}

/// An element of an event's array in Claude Code's shape. An overridden
/// `matcher` is moved out of the handler, to where it counts.
pub fn group(matcher: Option<&str>, handler: Object, item: &Item) -> Value {
    let mut handler = keys::overridden(handler, item);
    handler.shift_remove("matcher");
    let matcher = item.overrides.get("matcher").cloned().unwrap_or_else(|| matcher.into());
    keys::object([("matcher", matcher), ("hooks", json!([handler]))]).into()
}

/// The line with which Claude Code itself runs a hook in a pack's script.
pub fn script_line(spot: &Spot<'_>, hook: &Hook, name: &str) -> String {
    let mut arguments = opening(spot.job.site, hook);
    arguments.push(script_argument(spot.item, name));
    line(Some("CLAUDE_PROJECT_DIR"), &arguments)
}

fn opening(site: &Site<'_>, hook: &Hook) -> Vec<String> {
    let scope = match site.scope {
        Scope::Global => Some("--global"),
        Scope::Local => Some("--local"),
        _ => None,
    };
    let project = site.folder().map(|folder| format!("--project={folder}"));
    ["hook", &hook.event].into_iter().chain(scope).map(Into::into).chain(project).collect()
}

fn action(item: &Item, hook: &Hook, output: &mut Output) -> Option<String> {
    let kind = match &hook.handler {
        Handler::Command(command) => {
            return Some(format!("--command={}", shell_line(item, command)));
        }
        Handler::Script(name) => return Some(script_argument(item, name)),
        Handler::Prompt(_) => "prompt",
        Handler::Other(kind) => kind,
        _ => "such",
    };
    output.note(severity(hook), format!("there are no {kind} hooks"));
    None
}

fn script_argument(item: &Item, name: &str) -> String {
    format!("--script={}:{name}", item.pack)
}

/// With `args`, Claude Code starts the command without a shell.
pub fn shell_line(item: &Item, command: &str) -> String {
    let arguments = item.extras.get("args").and_then(Value::as_array).into_iter().flatten();
    let words = arguments.filter_map(Value::as_str).map(shell::expanding_word);
    words.fold(command.into(), |line, word| format!("{line} {word}"))
}

fn line(folder_variable: Option<&str>, arguments: &[String]) -> String {
    let folder = folder_variable.map(|name| format!("-C \"${{{name}:-.}}\""));
    let words = arguments.iter().map(|argument| shell::literal_word(argument));
    Vec::from_iter(["packbox".into()].into_iter().chain(words).chain(folder)).join(" ")
}
