//! Sections in files that the user writes to as well.

use packs_sdk::{Comment, Item, Output};

/// `name` with only the characters that a section's id may have. Different names stay different.
pub fn id_part(name: &str) -> String {
    let written = name.bytes().map(|byte| match byte {
        b'-' | b'_' | b'.' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!(":{byte:02x}"),
    });
    written.collect()
}

/// Puts each item's line into the file at `path`, in one section for each pack.
///
/// Markers around every line would bury the lines. Instead each item returns its
/// pack's whole section, and the host takes those equal edits as one.
pub fn write_lines(path: &str, lines: &[(&Item, String)], output: &mut Output) {
    for (item, _) in lines {
        let of_pack = lines.iter().filter(|(other, _)| other.pack == item.pack);
        let text: String = of_pack.flat_map(|(_, line)| [line.as_str(), "\n"]).collect();
        output.about(item).section(path, Comment::Hash, &id_part(&item.pack), text);
    }
}

/// The bytes of a Markdown file that lie outside Packbox's sections.
pub fn user_bytes(markdown: &str) -> usize {
    let mut is_inside = false;
    let mut total = 0;
    for line in markdown.lines() {
        is_inside |= line.starts_with("<!-- packbox:begin ");
        // Blank lines are not counted, since some come and go with the sections.
        if !is_inside && !line.is_empty() {
            total += line.len() + 1;
        }
        is_inside &= !line.starts_with("<!-- packbox:end ");
    }
    total
}
