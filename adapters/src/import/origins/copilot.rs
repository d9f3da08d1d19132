//! GitHub Copilot, in a project and in the collections that people publish.

use packs_sdk::Activation;
use packs_sdk::import::{Ground, Harvest};

use crate::dialect::mcp::Servers;
use crate::dialect::text;
use crate::import::fields::map_texts;
use crate::import::hooks::List;
use crate::import::instructions::{self, INDEXED_RULES};
use crate::import::servers::Entries;
use crate::import::{Pile, Reader, Sheet, prompts};
use crate::tools::copilot;

pub static READER: Reader = Reader {
    pack_markers: &[
        "copilot-instructions.md",
        "*.{agent,prompt,chatmode,instructions}.md",
        "agents/*.agent.md",
        "prompts/*.prompt.md",
        "chatmodes/*.chatmode.md",
    ],
    ..Reader::new(
        copilot::NAME,
        "GitHub Copilot",
        &[
            Pile::new(instructions::main_file)
                .project(copilot::MEMORY)
                .home(".copilot/copilot-instructions.md")
                .pack("copilot-instructions.md"),
            Pile::new(rule)
                .project(".github/instructions/**/*.instructions.md")
                .home(".copilot/instructions/**/*.instructions.md")
                .pack("*.instructions.md"),
            Pile::consulted().both(INDEXED_RULES),
            Pile::new(prompts::skill)
                .project(".github/skills/**/SKILL.md")
                .home(".copilot/skills/**/SKILL.md"),
            Pile::new(command)
                .project(".github/prompts/**/*.prompt.md")
                .pack("prompts/**/*.prompt.md"),
            Pile::new(command).pack("*.prompt.md"),
            Pile::new(subagent)
                .project(".github/agents/*.md")
                .home(".copilot/agents/*.md")
                .pack("agents/*.agent.md"),
            Pile::new(subagent)
                .project(".github/chatmodes/*.chatmode.md")
                .pack("chatmodes/*.chatmode.md"),
            Pile::new(subagent).pack("*.agent.md"),
            Pile::new(subagent).pack("*.chatmode.md"),
            Pile::new(|sheet, harvest| HOOKS.read(sheet, harvest))
                .project(".github/hooks/*.json")
                .home(".copilot/hooks/*.json"),
            Pile::new(|sheet, harvest| SERVERS.read(sheet, harvest))
                .project(".github/mcp.json")
                .home(".copilot/mcp-config.json"),
            Pile::new(editor_servers).project(".vscode/mcp.json"),
        ],
    )
};

/// The editor's variables in a prompt, and what any tool can be told in their place.
const EDITOR_WORDS: [(&str, &str); 8] = [
    ("workspaceFolder", "."),
    ("workspaceFolderBasename", "<the project's name>"),
    ("selection", "<the selected text>"),
    ("selectedText", "<the selected text>"),
    ("file", "<the current file>"),
    ("fileBasename", "<the current file's name>"),
    ("fileBasenameNoExtension", "<the current file's name, less its ending>"),
    ("fileDirname", "<the current file's folder>"),
];

const HOOKS: List = List {
    hooks: &copilot::HOOKS,
    command_key: "bash",
    timeout: ("timeoutSec", 1.0),
    is_portable: false,
};

const SERVERS: Entries = Entries {
    render: Some(|item, server, output| Servers::USUAL.entry(item, server, output)),
    ..Entries::USUAL
};
const EDITOR_SERVERS: Entries = Entries {
    parent: "servers",
    render: Some(|item, server, output| copilot::IN_EDITOR.entry(item, server, output)),
    ..Entries::USUAL
};

/// Copilot's block also reaches `.mcp.json`, where the editor's variable would mean nothing.
fn editor_servers(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let mut document = sheet.document.clone();
    for value in document.keys.values_mut() {
        *value = map_texts(value, &|text| text.replace("${workspaceFolder}", "."));
    }
    EDITOR_SERVERS.read(&Sheet { document: &document, ..*sheet }, harvest);
}

fn rule(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    // Without `applyTo` it is not applied by itself, but someone who adds it as a pack wants it.
    let is_pack = sheet.survey.ground == Ground::Pack;
    instructions::rule_file(
        sheet,
        if is_pack { Activation::Always } else { Activation::Described },
        harvest,
    );
}

fn command(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let document = sheet.document;
    let spelled_out =
        |body: String, (name, words): (&str, &str)| body.replace(&format!("${{{name}}}"), words);
    let (body, inputs) =
        without_inputs(&EDITOR_WORDS.into_iter().fold(document.body.clone(), spelled_out));
    let mut item = prompts::command(sheet.name, document.keys.clone(), &body);
    item.overrides.retain(|key, value| {
        key != "name" && !(["mode", "agent"].contains(&key.as_str()) && value == "agent")
    });
    prompts::share_key(&mut item, "argument-hint", "argument-hint");
    if inputs.len() > 1 {
        item.extras.insert("arguments".into(), inputs.into());
    }
    if !item.overrides.is_empty() {
        let keys = Vec::from_iter(item.overrides.keys().map(String::as_str)).join(", ");
        harvest.remark(
            document,
            format!("Copilot gets it as a skill, where these have no effect: {keys}"),
        );
    }
    sheet.take_whole(item, harvest);
}

/// `text` with placeholders for `${input:name:hint}`, and the names.
fn without_inputs(text: &str) -> (String, Vec<String>) {
    let inputs = || text.split("${input:").skip(1).map(|rest| rest.split_once('}'));
    let name_of = |inside: &str| {
        let name = text::one_line(inside.split(':').next().unwrap_or(inside));
        name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
    };
    let mut names = Vec::new();
    for name in inputs().flatten().map(|(inside, _)| name_of(inside)) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let mut pieces = text.split("${input:");
    let mut body = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        body += &match piece.split_once('}') {
            Some((_, rest)) if names.len() == 1 => format!("$ARGUMENTS{rest}"),
            Some((inside, rest)) => format!("${}{rest}", name_of(inside)),
            None => format!("${{input:{piece}"),
        };
    }
    (body, names)
}

fn subagent(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let name = sheet.name.trim_end_matches(".agent");
    let mut keys = sheet.document.keys.clone();
    // People call it by its file's name, and this one is for display.
    let title = keys.shift_remove("name").filter(|title| title != name);
    let mut item = prompts::subagent(name, keys, &sheet.document.body);
    item.overrides.extend(title.map(|title| ("name".into(), title)));
    prompts::share_tools(&mut item, &copilot::SUBAGENT_TOOLS, tool_alias);
    sheet.take_whole(item, harvest);
}

/// The alias that covers one of the editor's tools, or of their former names.
fn tool_alias(name: &str) -> &str {
    match name.split('/').next().unwrap_or(name) {
        "execute" | "shell" | "bash" | "runCommands" | "runInTerminal" | "runTasks" => "execute",
        "read" | "view" | "readFile" | "codebase" => "read",
        "edit" | "create" | "editFiles" | "createFile" => "edit",
        "search" | "grep" | "glob" | "usages" | "fileSearch" | "textSearch" => "search",
        "web" | "fetch" | "websearch" => "web",
        "todo" | "todos" => "todo",
        "agent" | "runSubagent" => "agent",
        "vscode" => "vscode",
        _ => name,
    }
}
