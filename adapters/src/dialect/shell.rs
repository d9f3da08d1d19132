//! Writes POSIX shell words.

use packs_sdk::references::{self, Part};

/// `text` as one word in which nothing is expanded.
pub fn literal_word(text: &str) -> String {
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "-_=:./".contains(letter);
    if !text.is_empty() && text.chars().all(is_safe) {
        return text.into();
    }
    // Gemini CLI replaces `$NAME` before any shell sees the quotes, so nothing may follow a `$`.
    format!("'{}'", text.replace('\'', r"'\''").replace('$', "$''"))
}

/// `text` as one word in which references are expanded and nothing else is.
pub fn expanding_word(text: &str) -> String {
    let parts = references::parse(text).into_iter().map(|part| match part {
        Part::Text(text) => escaped(text),
        Part::Reference(reference) => match reference.default {
            // Shells disagree about an apostrophe in a default, unless it has quotes of its own.
            Some(default) => format!("${{{}:-\"{}\"}}", reference.name, escaped(default)),
            None => format!("${{{}}}", reference.name),
        },
    });
    format!("\"{}\"", parts.collect::<String>())
}

/// `text` as it is written between double quotes.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if matches!(character, '"' | '$' | '`' | '\\') {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
