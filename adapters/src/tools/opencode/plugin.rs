//! OpenCode has no list of hooks, so each pack's become a plugin that calls `packbox hook`.

use packs_sdk::hooks::Reply;
use packs_sdk::{Content, Output, Value};

use super::VOCABULARY;
use crate::dialect::hooks::Hooks;
use crate::dialect::hooks::reply::{self, Verdict};
use crate::dialect::{keys, sections};
use crate::job::Spot;

/// The plugin, up to its list of hooks.
const CODE: &str = include_str!("plugin.js");

pub const HOOKS: Hooks = Hooks {
    events: &[
        ("SessionStart", "session.start"),
        ("UserPromptSubmit", "chat.message"),
        ("PreToolUse", "tool.execute.before"),
        ("PostToolUse", "tool.execute.after"),
        ("Stop", "session.idle"),
        ("PreCompact", "session.compacting"),
        ("PostCompact", "session.compacted"),
    ],
    vocabulary: &VOCABULARY,
    fields: &[],
    reply: write_reply,
    deaf: &[],
    project_variable: None,
};

pub fn write(spots: &[Spot<'_>], output: &mut Output) {
    for (Spot { item, shelf, .. }, lines) in sections::lines_by_pack(spots, output, list_entry) {
        let name = sections::id_part(&item.pack).replace(':', "_");
        let code = format!("{CODE}\nconst HOOKS = [\n{lines}];\n");
        output.about(item).file(format!("{}packbox-{name}.js", shelf.path), code);
    }
}

fn list_entry(spot: &Spot<'_>, output: &mut Output) -> Option<String> {
    let Content::Hook(hook) = &spot.item.content else { return None };
    let entry = HOOKS.register(spot, hook, output)?;
    let tools = entry.matcher.as_ref().map(|names| Vec::from_iter(names.split('|')));
    let fields = keys::object([
        ("event", entry.event.into()),
        ("tools", tools.into()),
        ("words", entry.arguments.into()),
    ]);
    Some(format!("  {},", Value::from(keys::overridden(fields, spot.item))))
}

fn write_reply(verdict: &Verdict<'_>) -> Reply {
    reply::object([
        ("objection", verdict.objection().into()),
        ("context", verdict.context.into()),
        ("args", verdict.arguments.clone().into()),
    ])
}
