//! Rulesync's hooks, servers and permissions. What a block keeps to one tool stays in the file,
//! and is read from that tool's own.

use packs_sdk::import::{Find, Harvest};
use packs_sdk::{Item, Object};

use crate::import::fields::{entries, take_list};
use crate::import::origins::claude_code::EFFECTS;
use crate::import::servers::Entries;
use crate::import::{Sheet, hooks};

/// Those of rulesync's events that Claude Code has under the same name, with a capital.
const EVENTS: [&str; 16] = [
    "sessionStart",
    "sessionEnd",
    "preToolUse",
    "postToolUse",
    "postToolUseFailure",
    "stop",
    "stopFailure",
    "subagentStart",
    "subagentStop",
    "preCompact",
    "postCompact",
    "permissionRequest",
    "notification",
    "setup",
    "worktreeCreate",
    "worktreeRemove",
];
const TOOLS: [&str; 10] = [
    "Bash",
    "Read",
    "Edit",
    "Write",
    "WebFetch",
    "WebSearch",
    "Grep",
    "Glob",
    "NotebookEdit",
    "Agent",
];

pub fn hooks(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    hooks::each(sheet, harvest, &hook);
    finish(sheet, "hooks", harvest);
}

fn hook(event: &str, mut keys: Object) -> Result<Item, String> {
    let event = match event {
        "beforeSubmitPrompt" => "UserPromptSubmit".to_owned(),
        _ if EVENTS.contains(&event) => event[..1].to_uppercase() + &event[1..],
        _ => return Err("has an event that other tools lack".into()),
    };
    if keys.shift_remove("enabled").is_some_and(|is_on| is_on == false) {
        return Err("is switched off".into());
    }
    // Claude Code starts a hook in whatever folder the session has reached.
    if let Some(line) = keys.get_mut("command")
        && let Some(path) = line.as_str().filter(|line| line.starts_with('.'))
    {
        *line = format!("\"$CLAUDE_PROJECT_DIR\"/{}", path.trim_start_matches("./")).into();
    }
    hooks::claude(&event, keys)
}

pub fn servers(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let document = sheet.document;
    for (name, entry) in
        entries(&document.keys, "mcpServers").filter(|(name, _)| *name != "$schema")
    {
        let read = Entries::USUAL.item(name, entry).map(|mut item| {
            item.extras.shift_remove("description");
            let named = take_list(&mut item.extras, "targets");
            let targets = Vec::from_iter(named.iter().filter_map(|name| super::target(name)));
            vec![if targets.is_empty() { item } else { item.only_for(targets) }]
        });
        sheet.settle(
            &format!("the server `{name}`"),
            read,
            document.key(&["mcpServers", name]),
            harvest,
        );
    }
    harvest.companions.push(document.key(&["mcpServers", "$schema"]));
    finish(sheet, "mcpServers", harvest);
}

pub fn permissions(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let document = sheet.document;
    for (category, patterns) in entries(&document.keys, "permission") {
        let known = TOOLS.iter().find(|tool| tool.eq_ignore_ascii_case(category));
        let tool = known.copied().unwrap_or(category);
        for (pattern, action) in patterns.as_object().into_iter().flatten() {
            let Some((_, effect)) = EFFECTS.iter().find(|(word, _)| action == word) else {
                continue;
            };
            let entry = if pattern == "*" { tool.into() } else { format!("{tool}({pattern})") };
            let part = document.key(&["permission", category, pattern]);
            harvest.take(Find::new([Item::permission(*effect, &entry)], part));
        }
    }
    finish(sheet, "permission", harvest);
}

fn finish(Sheet { document, .. }: &Sheet<'_>, shared: &str, harvest: &mut Harvest) {
    harvest.companions.push(document.key(&["$schema"]));
    for (tool, _) in document.keys.iter().filter(|(key, value)| *key != shared && value.is_object())
    {
        harvest.leave(document, format!("its block for {tool} is in that tool's own terms"));
    }
}
