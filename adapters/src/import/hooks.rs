//! Hooks: in Claude Code's groups or in flat lists, written by hand or calling `packbox hook`.

use packs_sdk::import::Harvest;
use packs_sdk::{Handler, Hook, Item, Object, Value};

use super::Sheet;
use super::fields::{entries, take_text};
use crate::dialect::hooks::{Hooks, is_about_tools};

/// How one tool's list differs from Claude Code's.
pub struct List {
    pub hooks: &'static Hooks,
    pub command_key: &'static str,
    /// The key of the timeout, and how many of its units make a second.
    pub timeout: (&'static str, f64),
    /// Whether its scripts get Claude Code's input, and so work in every tool.
    pub is_portable: bool,
}

/// Calls `read` with the event and the keys of each handler. A group is carried whole or not at all.
pub fn each(
    sheet: &Sheet<'_>,
    harvest: &mut Harvest,
    read: &dyn Fn(&str, Object) -> Result<Item, String>,
) {
    let document = sheet.document;
    for (event, groups) in entries(&document.keys, "hooks") {
        for group in groups.as_array().into_iter().flatten() {
            let items =
                handlers(group).and_then(|all| all.into_iter().map(|it| read(event, it)).collect());
            let part = document.element(&["hooks", event], group);
            sheet.settle(&format!("a hook for {event}"), items, part, harvest);
        }
    }
    harvest.companions.push(document.key(&["version"]));
}

/// The keys of each handler, with those of its group.
pub fn handlers(group: &Value) -> Result<Vec<Object>, String> {
    let mut shared = group.as_object().ok_or("is not an object")?.clone();
    let Some(listed) = shared.shift_remove("hooks") else { return Ok(vec![shared]) };
    if shared.get("sequential").is_some_and(|is_ordered| is_ordered == true) {
        return Err("has its handlers run in order, which other tools cannot".into());
    }
    let handler = |own: &Value| {
        let own = own.as_object().ok_or("is not an object")?;
        Ok(shared.clone().into_iter().chain(own.clone()).collect())
    };
    listed.as_array().ok_or("has no list of handlers")?.iter().map(handler).collect()
}

/// A handler in Claude Code's dialect.
pub fn claude(event: &str, mut keys: Object) -> Result<Item, String> {
    let handler = match take_text(&mut keys, "type").as_deref() {
        None | Some("command") => {
            let line = take_text(&mut keys, "command").ok_or("has no command")?;
            if let Some(item) = unwrapped(&line) {
                return item;
            }
            // Rendering adds this test again where it is needed.
            let guarded = line.strip_prefix(r#"[ -n "$CLAUDECODE" ] || "#);
            let rest = guarded.and_then(|rest| rest.split_once("|| exit 0; "));
            Handler::Command(rest.map_or(line.as_str(), |(_, line)| line).into())
        }
        Some("prompt") => Handler::Prompt(take_text(&mut keys, "prompt").ok_or("has no prompt")?),
        Some(other) => Handler::Other(other.into()),
    };
    let mut hook = Hook::new(event, handler);
    hook.matcher = take_text(&mut keys, "matcher");
    hook.timeout_seconds = seconds(keys.shift_remove("timeout").as_ref(), 1.0);
    let mut item = Item::hook(hook);
    item.extras = keys;
    Ok(item)
}

impl List {
    pub fn read(&self, sheet: &Sheet<'_>, harvest: &mut Harvest) {
        let found_before = harvest.finds.len();
        each(sheet, harvest, &|event, keys| self.item(&sheet.survey.origin, event, keys));
        let mut items = harvest.finds[found_before..].iter().flat_map(|find| &find.items);
        if items.any(|item| item.limited_to.is_some()) {
            let message =
                "a hook that only this file has is kept to this tool, whose input it expects";
            harvest.remark(sheet.document, message);
        }
    }

    /// The tool goes on running a hook of its own directly, with its own input.
    pub fn item(&self, target: &str, event: &str, mut keys: Object) -> Result<Item, String> {
        let text = |key: &str| keys.get(key).and_then(Value::as_str);
        let line = text(self.command_key).or(text("command"));
        if let Some(item) = line.and_then(unwrapped) {
            return item;
        }
        let known = self.hooks.events.iter().find(|(_, own)| *own == event);
        let (event, _) = known.ok_or("has an event that Claude Code lacks")?;
        let handler = match (line, text("prompt")) {
            (Some(line), _) => Handler::Command(line.into()),
            (None, Some(question)) if target == "cursor" => Handler::Prompt(question.into()),
            _ => return Err("has no command for a POSIX shell".into()),
        };
        let mut hook = Hook::new(*event, handler);
        hook.matcher = text("matcher").and_then(|matcher| self.claude_matcher(matcher));
        hook.timeout_seconds = seconds(keys.get(self.timeout.0), self.timeout.1);
        keys.shift_remove("type");
        keys.entry(self.command_key).or_insert(Value::Null);
        // Merged with another tool's, it must not be narrowed to that one's matcher.
        if is_about_tools(event) {
            keys.entry("matcher").or_insert(Value::Null);
        }
        let mut item = Item::hook(hook);
        item.overrides = keys;
        Ok(if self.is_portable { item } else { item.only_for([target]) })
    }

    /// None unless it is a list of tools that Claude Code has.
    fn claude_matcher(&self, matcher: &str) -> Option<String> {
        let tools = self.hooks.vocabulary.tools;
        let names = Vec::from_iter(matcher.trim_matches(['^', '$', '(', ')']).split('|'));
        let is_known = |name: &&str| tools.iter().any(|(_, own)| own == name);
        let matched = tools.iter().filter(|(_, own)| names.contains(own));
        let mut matched = Vec::from_iter(matched.map(|(claude, _)| *claude));
        matched.dedup();
        names.iter().all(is_known).then(|| matched.join("|"))
    }
}

fn seconds(timeout: Option<&Value>, units: f64) -> Option<u32> {
    let timeout = timeout?.as_f64().or_else(|| timeout?.as_str()?.parse().ok())?;
    Some((timeout / units).ceil() as u32)
}

/// None if `line` does not call `packbox hook`.
fn unwrapped(line: &str) -> Option<Result<Item, String>> {
    let words = shlex::split(line.strip_prefix("packbox ")?)?;
    (words.first()? == "hook").then(|| from_arguments(&words))
}

/// The hook that `packbox` would run with these words.
pub fn from_arguments(words: &[String]) -> Result<Item, String> {
    let option = |name: &str| words.iter().find_map(|word| word.strip_prefix(name));
    let (event, line) =
        words.get(1).zip(option("--command=")).ok_or("belongs to a pack's script")?;
    let mut hook = Hook::new(event, Handler::Command(line.into()));
    hook.matcher = option("--matcher=").map(Into::into);
    hook.timeout_seconds = option("--timeout=").and_then(|seconds| seconds.parse().ok());
    let mut item = Item::hook(hook);
    item.extras.extend(option("--if=").map(|rule| ("if".into(), rule.into())));
    item.extras.extend(option("--detach").map(|_| ("async".into(), true.into())));
    Ok(item)
}
