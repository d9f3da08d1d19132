//! A subagent's limits and model, in a tool that has other words for them, or none.

use packs_sdk::{Frontmatter, Item, Output, Prompt};

use super::patterns;
use super::vocabulary::{EDITING_TOOLS, Vocabulary};

/// The keys that [`allowed_tools`] does justice to.
pub const LIMIT_KEYS: [&str; 3] = ["tools", "disallowedTools", "readonly"];

/// Google's aliases for the models that are nearest to Claude's.
pub const GEMINI_MODELS: [(&str, &str); 3] =
    [("haiku", "flash"), ("sonnet", "pro"), ("opus", "pro")];

/// A header with the two keys that every tool wants.
pub fn header(item: &Item, subagent: &Prompt) -> Frontmatter {
    Frontmatter::new()
        .set("name", item.name.as_str())
        .set("description", subagent.description.as_str())
}

/// Whether the author kept the subagent from editing files.
///
/// `Bash` does not count as editing: reviewers get it to run `git diff`, and a
/// read-only sandbox still allows that.
pub fn is_read_only(item: &Item) -> bool {
    let edits = |tool: &&str| *tool == "*" || EDITING_TOOLS.contains(&patterns::split(tool).0);
    let denied = item.list("disallowedTools").unwrap_or_default();
    item.flag("readonly")
        || item.extras.get("permissionMode").is_some_and(|mode| mode == "plan")
        || item.list("tools").is_some_and(|tools| !tools.iter().any(edits))
        || (denied.contains(&"Edit") && denied.contains(&"Write"))
}

/// The tools that the subagent may not use, in the tool's names.
pub fn denied_tools(item: &Item, vocabulary: &Vocabulary) -> Vec<String> {
    let mut denied = item.list("disallowedTools").unwrap_or_default();
    denied.extend(EDITING_TOOLS.iter().filter(|_| is_read_only(item)));
    denied.iter().flat_map(|tool| vocabulary.own_tools(patterns::split(tool).0)).collect()
}

/// The tools that the author named, unless that is all of them.
pub fn listed_tools(item: &Item) -> Option<Vec<&str>> {
    item.list("tools").filter(|tools| !tools.contains(&"*"))
}

/// The only tools that the subagent may use, in the tool's names. None if it has no limits.
pub fn allowed_tools(
    item: &Item,
    vocabulary: &Vocabulary,
    output: &mut Output,
) -> Option<Vec<String>> {
    let denied = denied_tools(item, vocabulary);
    let listed = match listed_tools(item) {
        Some(listed) => listed,
        None if !item.extras.contains_key("disallowedTools") && denied.is_empty() => return None,
        None => {
            output.loss("gets only the common tools: there is no list of those to leave out");
            vocabulary.tools.iter().map(|(claude, _)| *claude).collect()
        }
    };
    let mut allowed = Vec::new();
    for entry in listed {
        let (name, limit) = patterns::split(entry);
        let own = vocabulary.own_tools(name);
        if own.is_empty() {
            output.loss(format!("has to do without {name}: there is no such tool"));
        } else if limit.is_some_and(|limit| limit != "*") {
            output.warning(format!("the limit in {entry} is not enforced"));
        }
        for tool in own {
            if !denied.contains(&tool) && !allowed.contains(&tool) {
                allowed.push(tool);
            }
        }
    }
    Some(allowed)
}

/// The tool's model for the family that the item names, by a table of the two.
pub fn model(
    item: &Item,
    models: &[(&str, &'static str)],
    output: &mut Output,
) -> Option<&'static str> {
    let wanted = item.extras.get("model")?.as_str().filter(|model| *model != "inherit")?;
    let found = models.iter().find(|(family, _)| wanted.contains(family)).map(|(_, own)| *own);
    if found.is_none() && !item.overrides.contains_key("model") {
        output.loss(format!("uses the session's model, not {wanted}"));
    }
    found
}

/// `maxTurns` as a number. Tools reject a subagent, or refuse to start, for anything else.
pub fn max_turns(item: &Item, output: &mut Output) -> Option<u64> {
    let value = item.extras.get("maxTurns")?;
    let turns = value.as_u64().or_else(|| value.as_str()?.parse().ok()).filter(|turns| *turns > 0);
    if turns.is_none() {
        output.warning(format!("maxTurns is not enforced: {value} is no number of turns"));
    }
    turns
}
