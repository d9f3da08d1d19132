//! Frontmatter as it is published, which often is not valid YAML.

use serde_json::{Map, Value};

use crate::edit::{self, EditError, Format};

#[derive(Debug, Default, PartialEq)]
pub struct Markdown<'a> {
    pub keys: Map<String, Value>,
    pub body: &'a str,
}

/// Splits text with `\n` line ends. Frontmatter longer than `most_bytes` is refused.
pub fn parse(text: &str, most_bytes: u64) -> Result<Markdown<'_>, EditError> {
    let whole = Markdown { keys: Map::new(), body: text };
    let start = text.trim_start();
    let Some((_, rest)) = start.split_once('\n').filter(|(line, _)| is_fence(line)) else {
        return Ok(whole);
    };
    let opening_line = text[..text.len() - start.len()].matches('\n').count() + 1;
    let fail =
        |line: usize, message: String| EditError { line: Some(opening_line + line), message };

    let length = rest.split_inclusive('\n').take_while(|line| !is_fence(line)).map(str::len).sum();
    let (block, rest) = rest.split_at(length);
    let mut content = block.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('#'));
    match content.next() {
        // A horizontal rule at the top of the text.
        Some(line) if split_key(line).is_none() && !line.starts_with('{') => return Ok(whole),
        None if rest.is_empty() => return Ok(whole),
        _ if rest.is_empty() => {
            return Err(fail(0, "the frontmatter has no closing `---`".to_owned()));
        }
        _ if block.len() as u64 > most_bytes => {
            return Err(fail(
                0,
                format!("the frontmatter is larger than {} MiB", most_bytes >> 20),
            ));
        }
        _ => {}
    }
    let keys = edit::parse(Format::Yaml, block)
        // Anchors tie the keys together, so they cannot be read one by one.
        .or_else(|error| if block.contains(": &") { Err(error) } else { parse_leniently(block) })
        .map_err(|error| fail(error.line.unwrap_or(0), error.message))?;
    let body = rest.split_once('\n').map_or("", |(_, body)| body);
    Ok(Markdown { keys, body: body.trim_start_matches('\n') })
}

fn is_fence(line: &str) -> bool {
    line.trim_end() == "---"
}

/// Reads each top-level key alone, so that one odd value spoils no other.
fn parse_leniently(block: &str) -> Result<Map<String, Value>, EditError> {
    let lines: Vec<&str> = block.lines().collect();
    let mut keys = Map::new();
    let mut lines_before = 0;
    for entry in lines.chunk_by(|_, next| split_key(next).is_none()) {
        let parsed = edit::parse(Format::Yaml, &entry.join("\n"));
        let parsed = parsed.or_else(|error| as_typed(entry).ok_or(error));
        let line =
            |error: &EditError| Some(lines_before + error.line.unwrap_or(1).min(entry.len()));
        keys.extend(parsed.map_err(|error| EditError { line: line(&error), ..error })?);
        lines_before += entry.len();
    }
    Ok(keys)
}

/// The entry as plain text or a list of plain texts, where that can only be what was meant.
fn as_typed(entry: &[&str]) -> Option<Map<String, Value>> {
    let (first, rest) = entry.split_first()?;
    let (key, value) = split_key(first)?;
    let rest = rest.iter().filter(|line| !line.trim().is_empty() && !line.trim().starts_with('#'));
    // Prose may wrap to the margin. After any other value, such a line is a key gone wrong.
    let is_prose = key == "description" || value.is_empty();
    if !is_prose && rest.clone().any(|line| !line.starts_with([' ', '\t'])) {
        return None;
    }
    let rest = rest.map(|line| line.trim());
    let value = if value.is_empty() {
        let elements = rest.map(|line| Some(unquoted(line.strip_prefix("- ")?.trim())));
        elements.collect::<Option<Value>>()?
    } else {
        let text = std::iter::once(value).chain(rest).collect::<Vec<_>>().join(" ");
        if !is_closed(&text) {
            return None;
        }
        unquoted(&text).into()
    };
    Some(Map::from_iter([(key.to_owned(), value)]))
}

/// Whether a quote or bracket that opens the text is closed again, and does not nest.
fn is_closed(text: &str) -> bool {
    match text.split_at_checked(1) {
        Some((quote @ ("\"" | "'"), rest)) => rest.contains(quote),
        Some(("[", rest)) => rest.contains(']') && !rest.starts_with('['),
        Some(("{", rest)) => rest.contains('}') && !rest.starts_with('{'),
        _ => true,
    }
}

fn unquoted(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}

fn split_key(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once(':')?;
    let key = unquoted(key.trim_end());
    let is_name = key.starts_with(|c: char| c.is_alphabetic() || "_$".contains(c))
        && key.chars().all(|c| c.is_alphanumeric() || "-_.$".contains(c));
    is_name.then_some((key, value.trim()))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn keys(text: &str) -> Value {
        parse(text, 1 << 20).unwrap().keys.into()
    }

    #[test]
    fn values_that_strict_yaml_refuses_are_read_as_typed() {
        for (line, value) in [
            ("a: **/*", json!("**/*")),
            ("a: Use when: x\n  and y", json!("Use when: x and y")),
            ("a: [file] [line]", json!("[file] [line]")),
            ("a:\n  - *.ts\n  - \"b\"", json!(["*.ts", "b"])),
            ("a: \"say \"hi\"\"", json!("say \"hi\"")),
            ("a:tight", json!("tight")),
        ] {
            assert_eq!(keys(&format!("---\n{line}\nb: [1]\n---\n")), json!({"a": value, "b": [1]}));
        }
    }

    #[test]
    fn blank_lines_may_stand_above_it() {
        let markdown = parse("\n \n---  \na: 1\n---\n\nBody\n---\n", 100).unwrap();
        assert_eq!((markdown.keys.len(), markdown.body), (1, "Body\n---\n"));
    }

    #[test]
    fn a_horizontal_rule_is_body() {
        for text in ["---\nJust prose.\n---\nMore.\n", "---\n# Title\n"] {
            assert_eq!(parse(text, 100).unwrap(), Markdown { keys: Map::new(), body: text });
        }
    }

    #[test]
    fn what_is_ambiguous_names_its_line() {
        assert_eq!(parse("\n---\na: 1\nBody", 100).unwrap_err().line, Some(2));
        assert!(parse("---\nglobs: *.ts\nalwaysApply false\n---\n", 100).is_err());
        assert_eq!(parse("---\na: 1\nb: \"open\n---\n", 100).unwrap_err().line, Some(3));
    }
}
