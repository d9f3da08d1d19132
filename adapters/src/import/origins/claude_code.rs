//! Claude Code, whose dialect is that of packs.

use packs_sdk::import::{Find, Harvest};
use packs_sdk::{Activation, Effect, Item, Object, Setting, Value};

use crate::import::fields::elements;
use crate::import::instructions::{self, INDEXED_RULES};
use crate::import::servers::Entries;
use crate::import::{Pile, Reader, Sheet, hooks, prompts};
use crate::tools::claude_code::{INNER_MEMORY, MEMORY, NAME, PROJECT_SERVERS};
use crate::tools::{agents_md, copilot};

pub const EFFECTS: [(&str, Effect); 3] =
    [("allow", Effect::Allow), ("ask", Effect::Ask), ("deny", Effect::Deny)];

pub static READER: Reader = Reader::new(
    NAME,
    "Claude Code",
    &[
        Pile::new(instructions::main_file).project(MEMORY),
        Pile::new(instructions::main_file).both(INNER_MEMORY),
        Pile::new(instructions::nested_file).project("*/**/CLAUDE.md"),
        Pile::new(|sheet, harvest| instructions::rule_file(sheet, Activation::Always, harvest))
            .both(".claude/rules/**/*.md"),
        Pile::consulted().both(INDEXED_RULES),
        Pile::new(prompts::skill).both(".claude/skills/*/SKILL.md"),
        Pile::new(command).both(".claude/commands/**/*.md"),
        Pile::new(subagent).both(".claude/agents/**/*.md"),
        Pile::new(settings).both(".claude/settings.json"),
        Pile::new(|sheet, harvest| Entries::USUAL.read(sheet, harvest))
            .project(PROJECT_SERVERS)
            .served_by(&[NAME, copilot::NAME, agents_md::NAME]),
        Pile::new(|sheet, harvest| Entries::USUAL.read(sheet, harvest)).home(".claude.json"),
    ],
);

fn command(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let item = prompts::command(sheet.name, sheet.document.keys.clone(), &sheet.document.body);
    sheet.take_whole(prompts::with_keys_for_all(item), harvest);
}

pub fn subagent(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    if !sheet.document.keys.contains_key("description") {
        return harvest.leave(sheet.document, "it has no description, and so is no subagent");
    }
    let item = prompts::subagent(sheet.name, sheet.document.keys.clone(), &sheet.document.body);
    sheet.take_whole(prompts::with_keys_for_all(item), harvest);
}

fn settings(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    hooks::each(sheet, harvest, &hooks::claude);
    let document = sheet.document;
    let mut others = document.keys.clone();
    others.retain(|key, _| key != "hooks" && key != "$schema");
    if let Some(Value::Object(permissions)) = others.get_mut("permissions") {
        for (list, effect) in EFFECTS {
            for entry in elements(permissions, list) {
                let item = entry.as_str().map(|pattern| Item::permission(effect, pattern));
                let part = document.element(&["permissions", list], entry);
                harvest.finds.extend(item.map(|item| Find::new([item], part)));
            }
            permissions.shift_remove(list);
        }
    }
    plain_settings(sheet, &[], &others, harvest);
}

fn plain_settings(sheet: &Sheet<'_>, parents: &[&str], keys: &Object, harvest: &mut Harvest) {
    for (key, value) in keys {
        let path = [parents, &[key.as_str()]].concat();
        match value {
            Value::Object(inner) => plain_settings(sheet, &path, inner, harvest),
            value => {
                let item = Item::setting(Setting::new(path.iter().copied(), value.clone()));
                harvest.take(Find::new([item], sheet.document.key(&path)));
            }
        }
    }
}
