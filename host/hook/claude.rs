//! Claude Code's hook protocol, in which all hooks are written.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

use crate::interface::hook_dialect::{Answer, Decision, Reply};
use crate::process::Ended;

pub const TARGET: &str = "claude-code";
const BLOCKING_EXIT: u8 = 2;
/// For these events, what a hook prints as plain text goes to the model.
const EVENTS_WITH_CONTEXT: [&str; 2] = ["SessionStart", "UserPromptSubmit"];
/// What a matcher is held against: the first of these that the input has.
const MATCHED_KEYS: [&str; 6] =
    ["tool_name", "source", "trigger", "notification_type", "agent_type", "reason"];

pub fn complete(input: &mut Map<String, Value>, event: &str, root: &Path) {
    for (key, value) in
        [("hook_event_name", event), ("cwd", &root.to_string_lossy()), ("session_id", "")]
    {
        input.entry(key).or_insert_with(|| value.into());
    }
}

pub fn matches(matcher: Option<&str>, input: &Map<String, Value>) -> Result<bool> {
    let matcher = matcher.filter(|matcher| !matches!(*matcher, "" | "*"));
    let subject = MATCHED_KEYS.iter().find_map(|key| input.get(*key)?.as_str());
    let Some((matcher, subject)) = matcher.zip(subject) else { return Ok(true) };
    // Plain names match whole, so that `Edit` is not also `NotebookEdit`.
    if matcher.chars().all(|c| c.is_ascii_alphanumeric() || "_|".contains(c)) {
        return Ok(matcher.split('|').any(|name| name == subject));
    }
    // Claude Code's patterns are JavaScript's, with lookarounds.
    let pattern =
        regress::Regex::new(matcher).with_context(|| format!("the matcher `{matcher}`"))?;
    Ok(pattern.find(subject).is_some())
}

pub fn silent() -> Answer {
    Answer {
        decision: Decision::Proceed,
        reason: None,
        context: None,
        failure: None,
        extras: "{}".to_owned(),
    }
}

pub fn failed(cause: String) -> Answer {
    Answer { failure: Some(cause), ..silent() }
}

pub fn answer(event: &str, Ended { code, stdout, stderr }: &Ended) -> Answer {
    let said = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
    match (*code, serde_json::from_str::<Value>(stdout)) {
        (Some(0), Ok(printed)) if printed.is_object() => from_json(event, &printed),
        (Some(0), _) => Answer {
            context: said(stdout).filter(|_| EVENTS_WITH_CONTEXT.contains(&event)),
            ..silent()
        },
        (Some(code), _) if code == i32::from(BLOCKING_EXIT) => {
            Answer { decision: Decision::Block, reason: said(stderr), ..silent() }
        }
        (Some(code), _) => {
            failed(said(stderr).unwrap_or_else(|| format!("the hook exited with {code}")))
        }
        (None, _) => failed("the hook was killed".to_owned()),
    }
}

fn from_json(event: &str, printed: &Value) -> Answer {
    let specific = &printed["hookSpecificOutput"];
    let first =
        |values: &[&Value]| values.iter().find_map(|value| value.as_str().map(str::to_owned));
    let word = first(&[
        &specific["permissionDecision"],
        &specific["decision"]["behavior"],
        &printed["decision"],
    ]);
    let decision = match word.as_deref() {
        // To block a stop is to go on, which is the opposite of this.
        _ if printed["continue"] == false && event.ends_with("Stop") => Decision::Proceed,
        _ if printed["continue"] == false => Decision::Block,
        Some("deny" | "block") => Decision::Block,
        Some("ask") => Decision::Ask,
        Some("allow" | "approve") => Decision::Allow,
        _ => Decision::Proceed,
    };
    let reasons = [
        &specific["permissionDecisionReason"],
        &specific["decision"]["message"],
        &printed["reason"],
        &printed["stopReason"],
    ];
    let context = first(&[&specific["additionalContext"]]);
    Answer {
        decision,
        reason: first(&reasons),
        context,
        failure: None,
        extras: printed.to_string(),
    }
}

pub fn reply(event: &str, answer: Answer) -> Reply {
    let on_stderr = |exit_code, text: Option<String>| Reply {
        stdout: String::new(),
        stderr: text.map(|text| text + "\n").unwrap_or_default(),
        exit_code,
    };
    let mut printed: Map<String, Value> = serde_json::from_str(&answer.extras).unwrap_or_default();
    let mut specific = Map::new();
    match answer.decision {
        // The hook answered in this dialect itself.
        _ if !printed.is_empty() => {}
        Decision::Block => return on_stderr(BLOCKING_EXIT, answer.reason),
        _ if answer.failure.is_some() => return on_stderr(1, answer.failure),
        Decision::Ask if event == "PreToolUse" => {
            specific.insert("permissionDecision".into(), "ask".into());
            specific.extend(
                answer.reason.map(|reason| ("permissionDecisionReason".into(), reason.into())),
            );
        }
        // No other event can ask, so the user at least gets to read it.
        Decision::Ask => {
            printed.extend(answer.reason.map(|reason| ("systemMessage".into(), reason.into())))
        }
        Decision::Allow | Decision::Proceed => {
            specific
                .extend(answer.context.map(|context| ("additionalContext".into(), context.into())));
        }
    }
    if !specific.is_empty() {
        specific.insert("hookEventName".into(), event.into());
        printed.insert("hookSpecificOutput".into(), specific.into());
    }
    let stdout = if printed.is_empty() { String::new() } else { format!("{}\n", json!(printed)) };
    Reply { stdout, stderr: String::new(), exit_code: 0 }
}
