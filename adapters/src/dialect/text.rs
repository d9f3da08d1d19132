//! Fits text into a tool's limits.

use packs_sdk::Output;

/// Warns of a text that the tool would cut at `cap` characters.
pub fn report_cap(text: &str, cap: usize, output: &mut Output) {
    let length = text.encode_utf16().count();
    if length > cap {
        output.warning(format!("has {length} characters, and may be cut at {cap}: split it up"));
    }
}

/// `text` with every run of white space made one space.
pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// `text` in at most `limit` UTF-16 units, which is how tools written in
/// JavaScript count. If it is cut, it ends in an ellipsis.
pub fn clip(text: &str, limit: usize) -> String {
    if text.encode_utf16().count() <= limit {
        return text.into();
    }
    let mut length = 0;
    let fits = |character: &char| {
        length += character.len_utf16();
        length < limit
    };
    let kept: String = text.chars().take_while(fits).collect();
    format!("{}…", kept.trim_end())
}
