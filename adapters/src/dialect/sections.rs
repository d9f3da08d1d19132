//! Sections in files that the user writes to as well.

use std::collections::BTreeMap;

use packs_sdk::{Change, Comment, Content, Output};

use crate::job::Spot;

pub const BEGIN: &str = "<!-- packbox:begin ";
pub const END: &str = "<!-- packbox:end ";

/// `name` with only the characters that a section's id may have. Different names stay different.
pub fn id_part(name: &str) -> String {
    let written = name.bytes().map(|byte| match byte {
        b'-' | b'_' | b'.' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!(":{byte:02x}"),
    });
    written.collect()
}

/// The lines that `line` makes of the items, joined for each pack, with the pack's first spot.
pub fn lines_by_pack<'a>(
    spots: &[Spot<'a>],
    output: &mut Output,
    mut line: impl FnMut(&Spot<'_>, &mut Output) -> Option<String>,
) -> Vec<(Spot<'a>, String)> {
    let mut packs = Vec::new();
    let mut places = BTreeMap::new();
    for spot in spots {
        let Some(line) = line(spot, &mut output.about(spot.item)) else { continue };
        let place = *places.entry(&spot.item.pack).or_insert_with(|| {
            packs.push((*spot, String::new()));
            packs.len() - 1
        });
        packs[place].1.extend([line.as_str(), "\n"]);
    }
    packs
}

/// Writes one section for each pack, since markers around every line would bury the lines.
pub fn write_lines(
    spots: &[Spot<'_>],
    output: &mut Output,
    line: impl FnMut(&Spot<'_>, &mut Output) -> Option<String>,
) {
    for (Spot { item, shelf, .. }, text) in lines_by_pack(spots, output, line) {
        output.about(item).section(shelf.path, Comment::Hash, &id_part(&item.pack), text);
    }
}

/// Writes ignore patterns into a file in gitignore syntax.
pub fn write_ignored(spots: &[Spot<'_>], output: &mut Output) {
    write_lines(spots, output, |spot, _| match &spot.item.content {
        Content::Ignore(line) => Some(line.clone()),
        _ => None,
    });
}

/// The bytes that a section adds to a Markdown file.
pub fn size(id: &str, text: &str) -> usize {
    text.len() + 2 * id.len() + BEGIN.len() + END.len() + " -->\n -->\n\n".len()
}

/// The bytes that the sections so far add to the file at `path`.
pub fn bytes_in(path: &str, output: &Output) -> usize {
    let changes = output.edits().iter().filter(|edit| edit.path == path).map(|edit| &edit.change);
    let sizes = changes.map(|change| match change {
        Change::Section(section) => size(&section.id, &section.text),
        _ => 0,
    });
    sizes.sum()
}

/// Whether a Markdown file has sections of Packbox's, and nothing else.
pub fn is_all_ours(markdown: &str) -> bool {
    markdown.contains(BEGIN) && user_bytes(markdown) == 0
}

/// The bytes of a Markdown file that lie outside Packbox's sections.
pub fn user_bytes(markdown: &str) -> usize {
    let mut is_inside = false;
    let mut total = 0;
    for line in markdown.lines() {
        is_inside |= line.starts_with(BEGIN);
        // Blank lines are not counted, since some come and go with the sections.
        if !is_inside && !line.is_empty() {
            total += line.len() + 1;
        }
        is_inside &= !line.starts_with(END);
    }
    total
}
