//! The `commands.json` that a Paperclip plugin makes its tools from.

use packs_sdk::{Content, Error, Item, Output, Place, Prompt, Result, SkillFile, Value, json};

use crate::bundle::{Press, Root, Style, is_script, read};
use crate::dialect::placeholders::{self, Piece};
use crate::dialect::{commands, keys};
use crate::tools::agents_md;

pub static COMMANDS: Style = Style {
    name: "paperclip",
    title: "Paperclip's list of commands",
    tool: &agents_md::TOOL,
    zip_ending: None,
    command: |pack, name| format!("{pack}-{name}"),
    call: |_, name| name.into(),
    has_command_folders: false,
    has_subagents: false,
    has_handoffs: true,
    root: Some(Root {
        word: |_| "<plugin-root>".into(),
        legend: "is the folder that holds this plugin's `commands.json`.",
        skill_folder: |root, name| format!("{root}/skills/{name}"),
    }),
    reserved: &[],
    write,
};

fn write(press: &Press<'_>, output: &mut Output) -> Result<()> {
    let mut entries = Vec::new();
    for (item, original) in press.items().iter().zip(&press.order.request.items) {
        let output = &mut output.about(item);
        match &item.content {
            Content::Command(command) => {
                entries.push(entry(press, item, &original.name, command, output))
            }
            _ => press.leave_out(item, output),
        }
    }
    if entries.is_empty() {
        return Err(Error::new("the pack has no command, and Paperclip takes nothing else"));
    }
    let list = format!("{:#}\n", Value::from(entries));
    // No hook runs here, so their scripts are of use only if something else names them.
    let is_for_hooks = |file: &SkillFile| file.path.starts_with("hooks/");
    let mut scripts =
        press.order.files.iter().filter(|file| is_script(file) && !is_for_hooks(file));
    let are_named = list.contains("<plugin-root>/hooks")
        || scripts.any(|file| read(press.order, file).is_some_and(|it| it.contains("/hooks/")));
    output.file("commands.json", list);
    press.add_files_but(&|file| is_for_hooks(file) && !are_named, output);
    Ok(())
}

fn entry(
    press: &Press<'_>,
    item: &Item,
    name: &str,
    command: &Prompt,
    output: &mut Output,
) -> Value {
    keys::report_others(item, &commands::KEYS, output);
    let pieces = placeholders::parse(item, &command.body).into_iter().map(|piece| match piece {
        Piece::Text(text) => text.into(),
        Piece::Arguments => "{topic}".into(),
        Piece::Position(position) => format!("<word {} of: {{topic}}>", position + 1),
        Piece::Shell(line) => {
            format!("(the output of `{}`)", line.replace("$ARGUMENTS", "{topic}"))
        }
    });
    let mut prompt: String = pieces.collect();
    if !prompt.contains("{topic}") {
        prompt.push_str("\nThe request: {topic}\n");
    }
    let path = format!("templates/{name}-template.md");
    let template =
        press.order.request.files.read_text(Place::Pack(&item.pack), &path).ok().flatten();
    let handoffs = item.extras.get("handoffs").and_then(Value::as_array).into_iter().flatten();
    json!({
        "name": item.name,
        "description": command.description,
        "prompt": prompt,
        "template": template.map(|text| press.wording.text(&text)),
        "handoffs": Vec::from_iter(handoffs.filter_map(|it| handoff(press, it))),
    })
}

fn handoff(press: &Press<'_>, written: &Value) -> Option<Value> {
    let name = written.as_str().or(written["command"].as_str())?.trim_start_matches('/');
    let text = |key: &str| written[key].as_str().map(|text| press.wording.text(text));
    let fields = keys::object([
        ("command", press.wording.call(name).unwrap_or_else(|| name.into()).into()),
        ("description", text("description").unwrap_or_default().into()),
        ("condition", text("condition").into()),
    ]);
    Some(fields.into())
}
