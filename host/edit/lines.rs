//! Finding lines and line ends around a byte offset.

use std::borrow::Cow;

pub const BLANKS: [char; 2] = [' ', '\t'];
pub const WHITESPACE: [char; 4] = [' ', '\t', '\r', '\n'];

/// The line end for new lines: that of the first line.
pub fn newline(text: &str) -> &'static str {
    match text.find('\n') {
        Some(end) if text[..end].ends_with('\r') => "\r\n",
        _ => "\n",
    }
}

pub fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |end| end + 1)
}

/// The start of the line after the one that holds `offset`.
pub fn next_line(text: &str, offset: usize) -> usize {
    text[offset..].find('\n').map_or(text.len(), |end| offset + end + 1)
}

/// Where the line that holds `offset` ends, before its line break.
pub fn line_end(text: &str, offset: usize) -> usize {
    text[offset..].find(['\r', '\n']).map_or(text.len(), |end| offset + end)
}

/// The indent of the line that holds `offset`.
pub fn indent(text: &str, offset: usize) -> &str {
    let start = line_start(text, offset);
    &text[start..skip(text, start, &BLANKS)]
}

pub fn column(text: &str, offset: usize) -> usize {
    offset - line_start(text, offset)
}

pub fn skip(text: &str, offset: usize, characters: &[char]) -> usize {
    text.len() - text[offset..].trim_start_matches(characters).len()
}

pub fn skip_back(text: &str, offset: usize, characters: &[char]) -> usize {
    text[..offset].trim_end_matches(characters).len()
}

/// Whether only an indent comes before `offset` on its line.
pub fn starts_line(text: &str, offset: usize) -> bool {
    let before = text[..offset].trim_end_matches(BLANKS);
    before.is_empty() || before.ends_with('\n')
}

/// Whether only blanks come after `offset` on its line.
pub fn ends_line(text: &str, offset: usize) -> bool {
    let after = text[offset..].trim_start_matches(BLANKS);
    after.is_empty() || after.starts_with(['\r', '\n'])
}

/// Moves the line start `offset` up over one empty line, if there is one.
pub fn with_empty_line_before(text: &str, offset: usize) -> usize {
    let start = strip_newline(&text[..offset]).len();
    if start == 0 || text[..start].ends_with('\n') { start } else { offset }
}

/// Moves the line start `offset` down over one empty line, if there is one.
pub fn with_empty_line_after(text: &str, offset: usize) -> usize {
    let rest = &text[offset..];
    if rest.starts_with('\n') || rest.starts_with("\r\n") {
        next_line(text, offset)
    } else {
        offset
    }
}

/// Runs `edit` on a text whose last line is ended, then takes that line end off again if it was
/// missing. Editors then deal in whole lines only, and need no record of how the file ended.
pub fn with_final_newline<E>(
    text: &str,
    edit: impl FnOnce(&str) -> Result<String, E>,
) -> Result<String, E> {
    if text.is_empty() || text.ends_with('\n') {
        return edit(text);
    }
    // A bare `\n` would join a final `\r` into one line end, and both would be taken off.
    let end = if text.ends_with('\r') { "\r\n" } else { newline(text) };
    Ok(strip_newline(&edit(&format!("{text}{end}"))?).to_owned())
}

/// Turns the `\n` of generated text into the file's line end.
pub fn with_newline<'a>(generated: &'a str, newline: &str) -> Cow<'a, str> {
    if newline == "\n" { generated.into() } else { generated.replace('\n', newline).into() }
}

fn strip_newline(text: &str) -> &str {
    text.strip_suffix("\r\n").or_else(|| text.strip_suffix('\n')).unwrap_or(text)
}
