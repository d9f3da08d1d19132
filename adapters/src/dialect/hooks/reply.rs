//! What a hook said, in the parts from which each tool's reply is made.

use packs_sdk::hooks::{Answer, Call, Decision, Reply};
use packs_sdk::{Object, Value, json};

use super::Hooks;
use crate::dialect::keys;

pub struct Verdict<'a> {
    /// Claude Code's name for it.
    pub event: &'a str,
    pub decision: Decision,
    /// Never empty, since some tools pass over a block without one.
    pub reason: &'a str,
    /// Text for the model.
    pub context: Option<&'a str>,
    /// Text for the user.
    pub message: Option<&'a str>,
    /// The call's arguments in the tool's names, if the hook changed them.
    pub arguments: Option<Value>,
}

impl Hooks {
    pub fn write_reply(&self, call: &Call, answer: &Answer) -> Reply {
        let reason = answer.reason.as_deref().filter(|reason| !reason.trim().is_empty());
        let message = answer.extras.get("systemMessage").and_then(Value::as_str);
        let updates = self.updates(call, answer);
        let mut verdict = Verdict {
            event: &call.event,
            decision: answer.decision,
            reason: reason.unwrap_or("A hook objects to this."),
            context: answer.context.as_deref(),
            message: answer.failure.as_deref().or(message),
            arguments: updates.and_then(|updates| self.updated_arguments(call, updates)),
        };
        // The hook may have made the call safe, so it must not go ahead as it was.
        let retry;
        if let Some(updates) = updates.filter(|_| verdict.decision != Decision::Block)
            && (self.reply)(&verdict) == (self.reply)(&Verdict { arguments: None, ..verdict })
        {
            retry = format!("A hook wants this call made again, with: {}", json!(updates));
            (verdict.decision, verdict.reason) = (Decision::Block, &retry);
        }
        // After the fact a block is only feedback, where other tools would withhold the result.
        if verdict.decision == Decision::Block && call.event.starts_with("PostToolUse") {
            (verdict.decision, verdict.context) = (Decision::Proceed, Some(verdict.reason));
        }
        let mut reply = (self.reply)(&verdict);
        if reply.stderr.is_empty() {
            reply.stderr.extend(answer.failure.iter().map(|failure| format!("{failure}\n")));
        }
        reply
    }

    /// The hook's `updatedInput`, unless the call has those values already.
    fn updates<'a>(&self, call: &Call, answer: &'a Answer) -> Option<&'a Object> {
        let updates = answer.extras.get("hookSpecificOutput")?["updatedInput"].as_object()?;
        let has_them =
            |event: &Value| updates.iter().all(|(key, value)| event["tool_input"][key] == *value);
        let is_change = !self.read_event(call).ok()?.iter().any(has_them);
        (is_change && call.event == "PreToolUse").then_some(updates)
    }

    /// None for a patch, which the hook saw only as the edits that it makes.
    fn updated_arguments(&self, call: &Call, updates: &Object) -> Option<Value> {
        let event = self.with_claude_keys(call).ok()?;
        let is_patch = event.get("tool_name").is_some_and(|name| name == "apply_patch");
        let original = event.get("tool_input")?.as_object().filter(|_| !is_patch)?;
        Some(self.vocabulary.updated(original, updates))
    }
}

impl Verdict<'_> {
    /// The reason to stop, for a tool that cannot ask the user: going ahead would lose a guard.
    pub fn objection(&self) -> Option<&str> {
        let asks = self.decision == Decision::Ask && self.event == "PreToolUse";
        (self.decision == Decision::Block || asks).then_some(self.reason)
    }

    /// `allow`, `ask` or `deny`, unless the hook leaves it to the tool.
    pub fn permission(&self) -> Option<&'static str> {
        match self.decision {
            Decision::Proceed => None,
            Decision::Allow => Some("allow"),
            Decision::Ask => Some("ask"),
            Decision::Block => Some("deny"),
        }
    }

    /// The reason, if the decision is one that needs it.
    pub fn grounds(&self) -> Option<&str> {
        matches!(self.decision, Decision::Ask | Decision::Block).then_some(self.reason)
    }
}

/// Prints an object of the fields that hold something.
pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Reply {
    Reply::json(&keys::object(fields).into())
}

/// For the tools that took Claude Code's replies as their own, but cannot ask.
pub fn like_claude(verdict: &Verdict<'_>) -> Reply {
    if let Some(reason) = verdict.objection() {
        return Reply::exit(2, reason);
    }
    let is_granted = verdict.decision == Decision::Allow && verdict.event == "PermissionRequest";
    let mut specific = keys::object([
        ("additionalContext", verdict.context.into()),
        ("decision", is_granted.then(|| json!({"behavior": "allow"})).into()),
        ("permissionDecision", verdict.arguments.as_ref().and(verdict.permission()).into()),
        ("updatedInput", verdict.arguments.clone().into()),
    ]);
    if !specific.is_empty() {
        specific.insert("hookEventName".into(), verdict.event.into());
    }
    object([("hookSpecificOutput", specific.into()), ("systemMessage", verdict.message.into())])
}
