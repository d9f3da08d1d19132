//! Converts edits and notes to their generated types.

use crate::abi::adapter::packbox::plugin::edits as wit;
use crate::abi_items::{lower_object, lower_pack_file};
use crate::{Change, Comment, Data, Edit, File, Format, Note, Severity};

pub(crate) fn lower_edit(edit: Edit) -> wit::Edit {
    let change = match edit.change {
        Change::File(file) => wit::Change::File(lower_file(file)),
        Change::Seed(file) => wit::Change::Seed(lower_file(file)),
        Change::SeedFolder => wit::Change::SeedFolder,
        Change::Section(section) => wit::Change::Section(wit::Section {
            id: section.id,
            comment: match section.comment {
                Comment::Html => wit::Comment::Html,
                Comment::Hash => wit::Comment::Hash,
            },
            text: section.text,
        }),
        Change::Key(key) => wit::Change::Key(wit::Key {
            format: match key.format {
                Format::Json => wit::Format::Json,
                Format::Jsonc => wit::Format::Jsonc,
                Format::Toml => wit::Format::Toml,
                Format::Yaml => wit::Format::Yaml,
            },
            path: key.path,
            value: key.value.to_string(),
            element: key.element,
        }),
    };
    wit::Edit { path: edit.path, change, item: edit.item, extras: lower_object(edit.extras) }
}

pub(crate) fn lower_note(note: Note) -> wit::Note {
    let severity = match note.severity {
        Severity::Loss => wit::Severity::Loss,
        Severity::Warning => wit::Severity::Warning,
    };
    wit::Note { severity, item: note.item, message: note.message }
}

fn lower_file(file: File) -> wit::File {
    let data = match file.data {
        Data::Text(text) => wit::Data::Text(text),
        Data::Bytes(bytes) => wit::Data::Bytes(bytes),
        Data::Copy(source) => wit::Data::Copy(lower_pack_file(source)),
    };
    wit::File { data, executable: file.executable }
}
