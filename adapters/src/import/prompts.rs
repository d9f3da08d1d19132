//! Skills, commands and subagents.

use std::collections::BTreeSet;

use packs_sdk::import::{Find, Harvest};
use packs_sdk::{Content, Item, Object, Output, Prompt, Skill};

use super::Sheet;
use super::fields::{as_list, take_text};
use crate::dialect::vocabulary::Vocabulary;
use crate::dialect::{commands, skills, subagents};

/// All of a skill's keys are in Claude Code's dialect, which the specification is a part of.
pub fn skill(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    harvest.finds.extend(read_skill(sheet));
}

/// None for a `SKILL.md` that is one of another skill's files.
pub fn read_skill(Sheet { survey, document, name }: &Sheet<'_>) -> Option<Find> {
    let folder = document.path.strip_suffix("/SKILL.md")?;
    let mut above = folder.match_indices('/').map(|(end, _)| &folder[..end]);
    if above.any(|folder| survey.get(&format!("{folder}/SKILL.md")).is_some()) {
        return None;
    }
    let name = name.rsplit('/').next()?;
    let mut keys = document.keys.clone();
    keys.shift_remove("name");
    let description = take_text(&mut keys, "description").unwrap_or_default();
    // Rendering respells this one path for each tool.
    let body = document.body.replace(&format!("{folder}/"), &format!(".claude/skills/{name}/"));

    let mut find = Find::new([], document.whole());
    if let Some(policy) = survey.get(&format!("{folder}/{}", skills::POLICY_FILE)) {
        if policy.keys.get("policy").is_some_and(|it| it["allow_implicit_invocation"] == false) {
            keys.insert(skills::MANUAL.into(), true.into());
        }
        find.parts.extend((policy.body == skills::MANUAL_POLICY).then(|| policy.whole()));
    }
    let mut item = match commands::without_legends(&body) {
        rest if rest.len() == body.len() => {
            Item::new(name, Content::Skill(Skill::new(description, body)))
        }
        rest => {
            keys.shift_remove(skills::MANUAL);
            Item::command(name, &description, rest)
        }
    };
    item.extras = keys;
    find.items.push(item);
    Some(find)
}

/// A command whose other keys are overrides.
pub fn command(name: &str, mut keys: Object, body: &str) -> Item {
    let description = take_text(&mut keys, "description").unwrap_or_default();
    let mut item = Item::new(name, Content::Command(Prompt::new(description, body)));
    item.overrides = keys;
    item
}

/// A subagent whose other keys are overrides.
pub fn subagent(file_name: &str, mut keys: Object, body: &str) -> Item {
    let name = take_text(&mut keys, "name");
    let name = name.as_deref().or(file_name.rsplit('/').next()).unwrap_or(file_name);
    let description = take_text(&mut keys, "description").unwrap_or_default();
    let mut item = Item::new(name, Content::Subagent(Prompt::new(description, body)));
    item.overrides = keys;
    item
}

/// For an item whose keys are in Claude Code's dialect already.
pub fn with_keys_for_all(mut item: Item) -> Item {
    item.extras.append(&mut item.overrides);
    item
}

/// Makes the override `own` a key for every tool, under Claude Code's name for it.
pub fn share_key(item: &mut Item, own: &str, claude: &str) {
    item.extras.extend(item.overrides.shift_remove(own).map(|value| (claude.into(), value)));
}

/// Shares a model that `models` has Claude's name for.
pub fn share_model(item: &mut Item, models: &[(&str, &str)]) {
    let model = item.overrides.get("model").and_then(|model| model.as_str());
    let mut known = models.iter().chain([&("inherit", "inherit")]);
    if let Some((claude, _)) = known.find(|(_, own)| Some(*own) == model) {
        item.overrides.shift_remove("model");
        item.extras.insert("model".into(), (*claude).into());
    }
}

/// Gives every tool the limit in the override `tools`, which stays if it says more.
pub fn share_tools(item: &mut Item, vocabulary: &Vocabulary, plain: fn(&str) -> &str) {
    let Some(listed) = item.overrides.get("tools").map(as_list) else { return };
    let mut tools = Vec::new();
    for own in listed.iter().map(|name| plain(name)) {
        let built_in = vocabulary.tools.iter().filter(|(_, name)| *name == own);
        let built_in = Vec::from_iter(built_in.map(|(claude, _)| (*claude).to_owned()));
        let other =
            Some(vocabulary.claude_tool(own)).filter(|it| it.starts_with("mcp__") || it == "*");
        for tool in built_in.into_iter().chain(other) {
            if !tools.contains(&tool) {
                tools.push(tool);
            }
        }
    }
    item.extras.insert("tools".into(), tools.into());
    let rendered = subagents::allowed_tools(item, vocabulary, &mut Output::new());
    if rendered.map(BTreeSet::from_iter) == Some(BTreeSet::from_iter(listed)) {
        item.overrides.shift_remove("tools");
    }
}
