//! Cursor.

use packs_sdk::Activation;
use packs_sdk::import::Harvest;

use crate::dialect::commands;
use crate::import::hooks::List;
use crate::import::servers::Entries;
use crate::import::{Pile, Reader, Sheet, instructions, prompts};
use crate::tools::cursor;

pub static READER: Reader = Reader::new(
    "cursor",
    "Cursor",
    &[
        Pile::new(instructions::main_file).project(cursor::LEGACY_FILE),
        Pile::new(|sheet, harvest| instructions::rule_file(sheet, Activation::Described, harvest))
            .project(".cursor/rules/**/*.mdc"),
        Pile::new(|sheet, harvest| {
            harvest.leave(sheet.document, "Cursor reads only .mdc files there")
        })
        .project(".cursor/rules/**/*.md"),
        Pile::new(prompts::skill).both(".cursor/skills/**/SKILL.md"),
        Pile::new(command).both(".cursor/commands/**/*.md"),
        Pile::new(subagent).both(".cursor/agents/**/*.md"),
        Pile::new(|sheet, harvest| HOOKS.read(sheet, harvest)).both(".cursor/hooks.json"),
        Pile::new(|sheet, harvest| SERVERS.read(sheet, harvest)).both(".cursor/mcp.json"),
        Pile::new(instructions::ignore_file).project(".cursorignore"),
        Pile::new(|sheet, harvest| {
            if sheet.document.keys.contains_key("permissions") {
                harvest.leave(sheet.document, "its permissions are in Cursor's own terms");
            }
        })
        .project(".cursor/cli.json"),
    ],
);

pub const HOOKS: List = List {
    hooks: &cursor::HOOKS,
    command_key: "command",
    timeout: ("timeout", 1.0),
    is_portable: false,
};

const SERVERS: Entries = Entries {
    render: Some(|item, server, output| cursor::SERVER_ENTRIES.entry(item, server, output)),
    ..Entries::USUAL
};

fn command(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let body = commands::without_legends(&sheet.document.body);
    sheet.take_whole(prompts::command(sheet.name, sheet.document.keys.clone(), body), harvest);
}

fn subagent(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let mut item = prompts::subagent(sheet.name, sheet.document.keys.clone(), &sheet.document.body);
    prompts::share_key(&mut item, "readonly", "readonly");
    prompts::share_key(&mut item, "is_background", "background");
    prompts::share_model(&mut item, &[("haiku", "fast")]);
    sheet.take_whole(item, harvest);
}
