//! OpenAI Codex.

use packs_sdk::import::Harvest;
use packs_sdk::{Object, Value};

use crate::import::fields::{as_list, take_text};
use crate::import::hooks::List;
use crate::import::instructions::{self, INDEXED_RULES};
use crate::import::servers::Entries;
use crate::import::{Pile, Reader, Sheet, prompts};
use crate::tools::codex;

pub static READER: Reader = Reader::new(
    codex::NAME,
    "Codex",
    &[
        Pile::new(instructions::main_file).home(".codex/AGENTS.md"),
        Pile::consulted().home(INDEXED_RULES),
        Pile::new(|sheet, harvest| {
            harvest
                .leave(sheet.document, "it replaces AGENTS.md, and so hides every rule from Codex")
        })
        .project("AGENTS.override.md")
        .home(".codex/AGENTS.override.md"),
        Pile::new(prompts::skill).both(".codex/skills/**/SKILL.md"),
        Pile::consulted().both(".codex/skills/**/agents/openai.yaml"),
        Pile::new(command).both(".codex/prompts/*.md"),
        Pile::new(subagent).both(".codex/agents/*.toml"),
        Pile::new(|sheet, harvest| HOOKS.read(sheet, harvest)).both(".codex/hooks.json"),
        Pile::new(|sheet, harvest| SERVERS.read(sheet, harvest)).both(".codex/config.toml"),
        Pile::new(|sheet, harvest| {
            if sheet.document.body.contains("prefix_rule") {
                harvest.leave(sheet.document, "its permissions are in Codex's own terms");
            }
        })
        .both(".codex/rules/*.rules"),
    ],
);

const HOOKS: List = List {
    hooks: &codex::HOOKS,
    command_key: "command",
    timeout: ("timeout", 1.0),
    is_portable: true,
};

const SERVERS: Entries =
    Entries { parent: "mcp_servers", to_usual: usual_server, render: Some(codex::server_entry) };

fn command(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    // `$$` is a dollar sign.
    let pieces = sheet.document.body.split("$$").map(super::opencode::counted_from_zero);
    let body = Vec::from_iter(pieces).join("$");
    let item = prompts::command(sheet.name, sheet.document.keys.clone(), &body);
    sheet.take_whole(prompts::with_keys_for_all(item), harvest);
}

fn subagent(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let mut keys = sheet.document.keys.clone();
    let Some(body) =
        take_text(&mut keys, "developer_instructions").filter(|_| keys.contains_key("description"))
    else {
        return harvest.leave(sheet.document, "it lacks a description or instructions");
    };
    let mut item = prompts::subagent(sheet.name, keys, &body);
    if item.overrides.get("sandbox_mode").is_some_and(|mode| mode == "read-only") {
        item.overrides.shift_remove("sandbox_mode");
        item.extras.insert("readonly".into(), true.into());
    }
    let effort = item.overrides.get("model_reasoning_effort").and_then(Value::as_str);
    if matches!(effort, Some("low" | "medium" | "high")) {
        prompts::share_key(&mut item, "model_reasoning_effort", "effort");
    }
    sheet.take_whole(item, harvest);
}

fn usual_server(entry: &mut Object) {
    let mut take = |key: &str| entry.shift_remove(key).unwrap_or_default();
    let fields = |value: Value| value.as_object().cloned().unwrap_or_default();
    let reference = |name: &str| format!("${{{name}}}");

    let mut variables = fields(take("env"));
    variables
        .extend(as_list(&take("env_vars")).iter().map(|it| (it.clone(), reference(it).into())));
    let mut headers = fields(take("http_headers"));
    for (header, variable) in fields(take("env_http_headers")) {
        headers.insert(header, variable.as_str().map(reference).into());
    }
    if let Some(variable) = take("bearer_token_env_var").as_str() {
        headers.insert("Authorization".into(), format!("Bearer {}", reference(variable)).into());
    }
    entry.insert("env".into(), variables.into());
    entry.entry("headers").or_insert(headers.into());
}
