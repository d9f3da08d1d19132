//! OpenCode, which reads each of its folders in the singular too.

use packs_sdk::import::Harvest;
use packs_sdk::{Item, Object, Value, serde_json};

use crate::dialect::placeholders::{self, Piece};
use crate::import::fields::{as_list, elements, entries, take_text};
use crate::import::instructions::{self, INDEXED_RULES};
use crate::import::servers::Entries;
use crate::import::{Pile, Reader, Sheet, hooks, prompts};
use crate::tools::opencode;

const COMMANDS: Pile = Pile::new(|sheet, harvest| {
    let item = command(sheet.name, sheet.document.keys.clone(), &sheet.document.body);
    sheet.take_whole(item, harvest);
});
const SUBAGENTS: Pile = Pile::new(|sheet, harvest| {
    let read = subagent(sheet.name, sheet.document.keys.clone(), &sheet.document.body);
    sheet.settle("it", read, sheet.document.whole(), harvest);
});

pub static READER: Reader = Reader::new(
    opencode::NAME,
    "OpenCode",
    &[
        Pile::new(instructions::main_file).home(".config/opencode/AGENTS.md"),
        Pile::consulted().home(INDEXED_RULES),
        Pile::new(prompts::skill)
            .project(".opencode/skills/**/SKILL.md")
            .home(".config/opencode/skills/**/SKILL.md"),
        Pile::new(prompts::skill)
            .project(".opencode/skill/**/SKILL.md")
            .home(".config/opencode/skill/**/SKILL.md"),
        COMMANDS.project(".opencode/commands/**/*.md").home(".config/opencode/commands/**/*.md"),
        COMMANDS.project(".opencode/command/**/*.md").home(".config/opencode/command/**/*.md"),
        SUBAGENTS.project(".opencode/agents/**/*.md").home(".config/opencode/agents/**/*.md"),
        SUBAGENTS.project(".opencode/agent/**/*.md").home(".config/opencode/agent/**/*.md"),
        Pile::new(plugin).project(".opencode/plugins/*").home(".config/opencode/plugins/*"),
        Pile::new(plugin).project(".opencode/plugin/*").home(".config/opencode/plugin/*"),
        Pile::new(config).project("opencode.json").home(".config/opencode/opencode.json"),
        Pile::new(config).project("opencode.jsonc").home(".config/opencode/opencode.jsonc"),
    ],
);

const SERVERS: Entries =
    Entries { parent: "mcp", to_usual: usual_server, render: Some(opencode::server_entry) };

fn config(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let document = sheet.document;
    SERVERS.read(sheet, harvest);
    for (kind, text_key) in [("command", "template"), ("agent", "prompt")] {
        for (name, entry) in entries(&document.keys, kind) {
            let mut keys = entry.as_object().cloned().unwrap_or_default();
            let read = match take_text(&mut keys, text_key) {
                Some(text) if text.contains("{file:") => {
                    Err("keeps its text in another file".into())
                }
                Some(text) if kind == "command" => Ok(vec![command(name, keys, &text)]),
                Some(text) => subagent(name, keys, &text),
                None => Err(format!("has no {text_key} of its own")),
            };
            sheet.settle(
                &format!("the {kind} `{name}`"),
                read,
                document.key(&[kind, name]),
                harvest,
            );
        }
    }
    if elements(&document.keys, "instructions").any(|path| !path.to_string().contains("/memories/"))
    {
        harvest.leave(document, "the files under `instructions` may have other readers");
    }
    if document.keys.contains_key("permission") {
        harvest.leave(document, "its permissions are in OpenCode's own terms");
    }
    harvest.companions.push(document.key(&["$schema"]));
}

fn usual_server(entry: &mut Object) {
    let mut words = entry.shift_remove("command").as_ref().map(as_list).unwrap_or_default();
    if !words.is_empty() {
        entry.insert("command".into(), words.remove(0).into());
        entry.insert("args".into(), words.into());
    }
    let variables = entry.shift_remove("environment");
    entry.extend(variables.map(|variables| ("env".into(), variables)));
}

fn command(name: &str, keys: Object, template: &str) -> Item {
    let mut item = prompts::command(name, keys, &counted_from_zero(template));
    if item.overrides.get("subtask").is_some_and(|is_subtask| is_subtask == true) {
        item.overrides.shift_remove("subtask");
        item.extras.insert("context".into(), "fork".into());
    }
    item
}

/// `text` with `$0` for its `$1`, and so on.
pub fn counted_from_zero(text: &str) -> String {
    let pieces =
        placeholders::parse(&Item::ignore(""), text).into_iter().map(|piece| match piece {
            Piece::Text(text) => text.into(),
            Piece::Arguments => "$ARGUMENTS".into(),
            Piece::Position(position) => format!("${}", position.saturating_sub(1)),
            Piece::Shell(line) => format!("!`{}`", counted_from_zero(line)),
        });
    pieces.collect()
}

fn subagent(name: &str, mut keys: Object, prompt: &str) -> Result<Vec<Item>, String> {
    match take_text(&mut keys, "mode").as_deref() {
        Some("primary") => return Err("is a primary agent, which other tools lack".into()),
        None if ["build", "plan"].contains(&name) => {
            return Err("is a built-in primary agent".into());
        }
        Some("subagent") => {}
        _ => _ = keys.insert("mode".into(), "all".into()),
    }
    if keys.get("disable").is_some_and(|is_off| is_off == true) {
        return Err("is switched off".into());
    }
    let is_denied = |tool: &str| {
        let says = |key: &str, name: &str, no: Value| {
            keys.get(key).and_then(|it| it.get(name).or(it.get("*"))) == Some(&no)
        };
        says("permission", opencode::permissions::name(tool), "deny".into())
            || says("tools", tool, false.into())
    };
    let denied = opencode::VOCABULARY
        .tools
        .iter()
        .filter(|(_, own)| *own != "apply_patch" && is_denied(own));
    let denied = Vec::from_iter(denied.map(|(claude, _)| *claude));
    let mut item = prompts::subagent(name, keys, prompt);
    if !denied.is_empty() {
        item.extras.insert("disallowedTools".into(), denied.into());
    }
    prompts::share_key(&mut item, "steps", "maxTurns");
    Ok(vec![item])
}

/// Only a plugin that Packbox wrote has hooks that can be read.
fn plugin(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let code = &sheet.document.body;
    let list =
        code.split_once("\nconst HOOKS = [\n").filter(|_| sheet.name.starts_with("packbox-"));
    let hook = |line: &str| {
        let entry: Value =
            serde_json::from_str(line.trim_end_matches(',')).map_err(|_| "was edited")?;
        hooks::from_arguments(&as_list(&entry["words"]))
    };
    let read = match list {
        Some((_, list)) => list.lines().take_while(|line| *line != "];").map(hook).collect(),
        None => Err("is code for OpenCode, which other tools cannot run".into()),
    };
    sheet.settle("it", read, sheet.document.whole(), harvest);
}
