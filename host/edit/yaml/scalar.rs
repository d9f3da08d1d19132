//! What an unquoted scalar means, and when a string needs quotes.

use serde_json::{Number, Value};

pub fn resolve(plain: &str) -> Value {
    match plain {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        _ => number(plain).map_or_else(|| plain.into(), Value::Number),
    }
}

fn number(plain: &str) -> Option<Number> {
    let digits = plain.strip_prefix(['-', '+']).unwrap_or(plain);
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) =
            digits.strip_prefix(prefix).filter(|rest| !rest.starts_with(['-', '+']))
        {
            let magnitude = i128::from_str_radix(digits, radix).ok()?;
            return Number::from_i128(if plain.starts_with('-') { -magnitude } else { magnitude });
        }
    }
    // Parsers disagree on whether `007` is octal, so it stays text, as it does in `serde_yaml`.
    if digits.len() > 1
        && digits.starts_with('0')
        && digits.bytes().all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let integer = plain.parse().ok().and_then(Number::from_i128);
    integer.or_else(|| Number::from_f64(plain.parse().ok()?))
}

pub fn string(text: &str, in_flow: bool) -> String {
    if is_safe_unquoted(text, in_flow) {
        return text.to_owned();
    }
    // A JSON string is a YAML string, once the characters that only YAML forbids are escaped.
    let escape = |character: char| {
        if needs_escape(character) {
            format!("\\u{:04x}", u32::from(character))
        } else {
            character.into()
        }
    };
    Value::from(text).to_string().chars().map(escape).collect()
}

fn is_safe_unquoted(text: &str, in_flow: bool) -> bool {
    let starts_like_syntax = match text.strip_prefix('-') {
        Some(rest) => rest.is_empty() || rest.starts_with(' '),
        None => text.starts_with(|first| " ?:,[]{}#&*!|>'\"%@`".contains(first)),
    };
    let holds_syntax = text.starts_with("---")
        || text.starts_with("...")
        || text.contains(": ")
        || text.contains(" #")
        || text.ends_with([':', ' '])
        || (in_flow && (text.contains([',', '[', ']', '{', '}', '?']) || text.ends_with(" -")));
    !starts_like_syntax
        && !holds_syntax
        && !text.contains(needs_escape)
        && resolve(text).is_string()
        && !is_special_elsewhere(text)
}

/// Whether another parser, most of all one for YAML 1.1, could read this as something but text.
fn is_special_elsewhere(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['-', '+']).to_ascii_lowercase();
    let words = ["y", "n", "yes", "no", "on", "off", "<<", "="];
    let is_word = words.iter().any(|word| text.eq_ignore_ascii_case(word))
        || matches!(unsigned.as_str(), ".inf" | ".nan");
    let is_number_or_date = unsigned
        .starts_with(|first: char| first.is_ascii_digit() || first == '.')
        && unsigned.contains(|character: char| character.is_ascii_digit())
        && unsigned
            .chars()
            .all(|character| character.is_ascii_hexdigit() || "_:.-+ otxz".contains(character))
        && unsigned.matches('.').count() < 2;
    is_word || is_number_or_date
}

fn needs_escape(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}
