//! Gemini CLI, and its extensions.

use packs_sdk::import::{Find, Ground, Harvest};
use packs_sdk::{Effect, Item, Value};

use crate::bundle::PLUGIN_ROOT;
use crate::dialect::patterns;
use crate::dialect::subagents::GEMINI_MODELS;
use crate::import::fields::{as_list, map_texts, take_text};
use crate::import::hooks::List;
use crate::import::instructions::{self, INDEXED_RULES};
use crate::import::servers::Entries;
use crate::import::{Pile, Reader, Sheet, prompts};
use crate::tools::gemini;

const EXTENSION: &str = "gemini-extension.json";

pub static READER: Reader = Reader {
    pack_markers: &[EXTENSION],
    ..Reader::new(
        gemini::NAME,
        "Gemini CLI",
        &[
            Pile::new(instructions::main_file).project(gemini::MEMORY).home(".gemini/GEMINI.md"),
            Pile::new(instructions::nested_file).project("*/**/GEMINI.md"),
            Pile::consulted().both(INDEXED_RULES).pack("**/*.md"),
            Pile::new(prompts::skill).both(".gemini/skills/*/SKILL.md"),
            Pile::new(|sheet, harvest| in_any_place(command, sheet, harvest))
                .both(".gemini/commands/**/*.toml")
                .pack("commands/**/*.toml"),
            Pile::new(|sheet, harvest| in_any_place(subagent, sheet, harvest))
                .both(".gemini/agents/*.md")
                .pack("agents/*.md"),
            Pile::new(|sheet, harvest| in_any_place(settings, sheet, harvest))
                .both(".gemini/settings.json")
                .pack("hooks/hooks.json"),
            Pile::new(|sheet, harvest| in_any_place(extension, sheet, harvest)).pack(EXTENSION),
            Pile::new(instructions::ignore_file).project(".geminiignore"),
            Pile::new(|sheet, harvest| {
                if sheet.document.keys.contains_key("rule") {
                    harvest.leave(sheet.document, "its policies are in Gemini's own terms");
                }
            })
            .home(".gemini/policies/*.toml")
            .pack("policies/*.toml"),
        ],
    )
};

const HOOKS: List = List {
    hooks: &gemini::HOOKS,
    command_key: "command",
    timeout: ("timeout", 1000.0),
    is_portable: false,
};

const SERVERS: Entries = Entries {
    render: Some(|item, server, output| gemini::SERVERS.entry(item, server, output)),
    ..Entries::USUAL
};

/// In an extension, its variables are respelled first.
fn in_any_place(read: fn(&Sheet<'_>, &mut Harvest), sheet: &Sheet<'_>, harvest: &mut Harvest) {
    if sheet.survey.ground != Ground::Pack {
        return read(sheet, harvest);
    }
    let mut document = sheet.document.clone();
    document.body = portable(&document.body);
    document.keys.values_mut().for_each(|value| *value = map_texts(value, &portable));
    read(&Sheet { document: &document, ..*sheet }, harvest);
}

fn portable(text: &str) -> String {
    let text = text.replace("${extensionPath}", PLUGIN_ROOT).replace("${workspacePath}", ".");
    text.replace("${/}", "/").replace("${pathSeparator}", "/")
}

fn settings(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    HOOKS.read(sheet, harvest);
    SERVERS.read(sheet, harvest);
}

fn extension(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let Sheet { survey, document, .. } = sheet;
    harvest.details = document.keys.clone();
    harvest.details.retain(|key, _| ["name", "version", "description"].contains(&key.as_str()));
    SERVERS.read(sheet, harvest);

    let names = document.keys.get("contextFileName").map_or(vec![gemini::MEMORY.into()], as_list);
    for context in names.iter().filter_map(|name| survey.get(name.trim_start_matches("./"))) {
        let mut body = portable(&context.body);
        for import in instructions::imports(&context.body) {
            let path = import.trim_start_matches(['@', '.', '/']);
            body = body.replace(import, survey.get(path).map_or(import, |file| file.body.trim()));
        }
        let name =
            document.keys.get("name").and_then(Value::as_str).unwrap_or(instructions::MAIN_RULE);
        harvest.take(Find::new([Item::rule(name, &body)], context.whole()));
    }
    for entry in document.keys.get("excludeTools").map(as_list).unwrap_or_default() {
        let (tool, prefix) = patterns::split(&entry);
        let tool = gemini::VOCABULARY.claude_tool(tool);
        let pattern = prefix.map_or(tool.clone(), |prefix| format!("{tool}({prefix} *)"));
        let part = document.key(&["excludeTools"]);
        harvest.take(Find::new([Item::permission(Effect::Deny, &pattern)], part));
    }
}

fn command(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let mut keys = sheet.document.keys.clone();
    let Some(prompt) = take_text(&mut keys, "prompt") else {
        return harvest.leave(sheet.document, "it has no prompt");
    };
    let mut body = prompt.clone();
    if let Some(rest) = prompt.strip_prefix(gemini::POSITIONS_LEGEND) {
        let restore =
            |text: String, at| text.replace(&format!("<argument {}>", at + 1), &format!("${at}"));
        body = (0..10).fold(rest.into(), restore);
    }
    let (body, is_exact) = without_injections(&body.replace("{{args}}", "$ARGUMENTS"));
    // To Gemini these are plain text, where Claude Code's dialect has a placeholder.
    let mut after_dollars = prompt.split('$').skip(1);
    let has_lookalike =
        after_dollars.any(|it| it.starts_with(char::is_numeric) || it.starts_with("ARGUMENTS"));
    if !is_exact || has_lookalike {
        keys.insert("prompt".into(), format!("{prompt}\n").into());
    }
    sheet.take_whole(prompts::command(sheet.name, keys, &body), harvest);
}

/// `text` with `!{line}` and `@{path}` as Claude Code has them, and whether they translate back.
fn without_injections(mut text: &str) -> (String, bool) {
    let (mut body, mut is_exact) = (String::new(), true);
    while let Some(open) =
        text.match_indices('{').map(|(at, _)| at).find(|&at| text[..at].ends_with(['!', '@']))
    {
        let mut depth = 0;
        let closes = |letter| {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            depth == 0
        };
        let Some(close) = text[open..].find(closes).map(|length| open + length) else { break };
        let (before, inside) = (&text[..open], &text[open + 1..close]);
        body.push_str(before);
        let is_shell = before.ends_with('!');
        let stands_alone =
            body[..body.len() - 1].chars().next_back().is_none_or(char::is_whitespace);
        is_exact &= is_shell && stands_alone && !inside.contains('`');
        body.push_str(&if is_shell { format!("`{inside}`") } else { inside.into() });
        text = &text[close + 1..];
    }
    (body + text, is_exact)
}

fn subagent(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let keys = &sheet.document.keys;
    if keys.get("kind").is_some_and(|kind| kind != "local") {
        return harvest.leave(sheet.document, "only Gemini has remote subagents");
    }
    let mut item = prompts::subagent(sheet.name, keys.clone(), &sheet.document.body);
    item.overrides.shift_remove("kind");
    prompts::share_tools(&mut item, &gemini::VOCABULARY, |name| name);
    prompts::share_model(&mut item, &GEMINI_MODELS);
    prompts::share_key(&mut item, "max_turns", "maxTurns");
    sheet.take_whole(item, harvest);
}
