//! Edits of every kind, to any path.

use packs_sdk::{Comment, File, Format, Output, PackFile};

use crate::{Step, strings};

/// None if the step is no edit.
pub fn add(step: &Step, output: &mut Output) -> Option<()> {
    let (path, text) = (step.text("path"), step.text("text"));
    let (keys, value) = (strings(&step.0["keys"]), step.0["value"].clone());
    match step.text("do") {
        "file" => output.file(path, text),
        "executable" => output.file(path, File::executable(text)),
        "copy" => output.copy(path, &PackFile::new(step.text("pack"), step.text("from")), false),
        "seed" => output.seed(path, text),
        "seed-folder" => output.seed_folder(path),
        "section" => output.section(path, comment(path), step.text("id"), text),
        "key" => output.key(path, format(path), &keys, value),
        "element" => output.element(path, format(path), &keys, value),
        _ => return None,
    }
    Some(())
}

fn comment(path: &str) -> Comment {
    if path.ends_with(".md") { Comment::Html } else { Comment::Hash }
}

fn format(path: &str) -> Format {
    match path.rsplit('.').next() {
        Some("jsonc") => Format::Jsonc,
        Some("toml") => Format::Toml,
        Some("yaml") => Format::Yaml,
        _ => Format::Json,
    }
}
