//! Finds where in a text its secrets are, in one pass.

use std::ops::Range;

use super::signs::{self, has_digits_and_letters, is_named_secret, is_reference, looks_random};

/// No secret but a private key is longer, and so no look ahead need be.
const LONGEST: usize = 4096;
const QUOTES: [char; 3] = ['"', '\'', '`'];

#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    /// One argument or value, in which a space ends nothing.
    Word,
    /// A line of shell, or a permission.
    Line,
    /// Markdown and code, which talk about secrets more often than they hold one.
    Prose,
}

/// Each secret's place and name, in order.
pub fn secrets(text: &str, context: Context) -> Vec<(Range<usize>, &str)> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || *byte == b'-';
    let (mut found, mut start, bytes) = (Vec::new(), 0, text.as_bytes());
    let mut scan = Scan {
        text,
        context,
        url_end: 0,
        has_go_address: text.contains("@tcp("),
        has_mysql: context != Context::Prose && text.contains("mysql"),
    };
    while let Some(gap) = bytes[start..].iter().position(is_in_word) {
        start += gap;
        let end = start + bytes[start..].iter().take_while(|byte| is_in_word(byte)).count();
        let secret = scan.at(start..end);
        start = secret.as_ref().map_or(end, |(span, _)| span.end.max(end));
        found.extend(secret);
    }
    found
}

struct Scan<'a> {
    text: &'a str,
    context: Context,
    /// Where the last URL ends.
    url_end: usize,
    has_mysql: bool,
    has_go_address: bool,
}

impl<'a> Scan<'a> {
    /// The secret that this word is, or introduces.
    fn at(&mut self, span: Range<usize>) -> Option<(Range<usize>, &'a str)> {
        let (word, is_prose) = (&self.text[span.clone()], self.context == Context::Prose);
        let rest = &self.text[span.end..self.text.floor_char_boundary(span.end + LONGEST)];
        if signs::has_known_shape(word)
            || (span.start < self.url_end && !is_prose && looks_random(word))
        {
            return Some((span, "token"));
        }
        let is_password =
            |it: &str| is_named_secret("password", it) && (!is_prose || could_be_real(it));
        let (value, name) = match word {
            "-----BEGIN" => {
                let all =
                    &self.text[span.end..self.text.floor_char_boundary(span.end + 16 * LONGEST)];
                let (_, after) =
                    all.split_once("-----").filter(|(it, _)| it.contains("PRIVATE KEY"))?;
                let (key, _) =
                    after.split_once("-----").filter(|(_, rest)| rest.starts_with("END"))?;
                let key = key.trim().trim_start_matches("\\n");
                let is_base64 = |it: char| it.is_ascii_alphanumeric() || "+/".contains(it);
                (
                    Some(key)
                        .filter(|key| key.split(|it| !is_base64(it)).any(|run| run.len() >= 60))?,
                    "private key",
                )
            }
            "sshpass" => {
                let (password, _) = self.value(rest.strip_prefix(" -p")?.trim_start());
                (Some(password).filter(|it| is_password(it))?, "password")
            }
            _ if (word.starts_with("eyJ") && rest.starts_with(".eyJ"))
                || (word == "SG" && rest.split('.').nth(1).is_some_and(looks_random)) =>
            {
                let length =
                    rest.find(|it: char| !it.is_ascii_alphanumeric() && !"-_.".contains(it));
                return Some((span.start..span.end + length.unwrap_or(rest.len()), "token"));
            }
            _ if rest.starts_with("://") => {
                let url = rest[3..]
                    .split(|it: char| it.is_whitespace() || QUOTES.contains(&it))
                    .next()?;
                self.url_end = span.end + 3 + url.len();
                (password_of(url).filter(|it| !is_prose || could_be_real(it))?, "password")
            }
            "-u" | "--user" => {
                let (_, password) = self.value(rest.strip_prefix(' ')?).0.split_once(':')?;
                (
                    Some(password).filter(|it| it.parse::<u32>().is_err() && is_password(it))?,
                    "password",
                )
            }
            _ if !is_prose
                && self.has_go_address
                && let Some((password, _)) = rest
                    .strip_prefix(':')
                    .and_then(|it| it.split(' ').next()?.split_once("@tcp(")) =>
            {
                (Some(password).filter(|it| is_password(it))?, "password")
            }
            _ if self.has_mysql && word.starts_with("-p") && word.len() > 2 => {
                (self.value(&self.text[span.start + 2..span.end + rest.len()]).0, "password")
            }
            _ => self.named(word, rest)?,
        };
        let start = value.as_ptr().addr() - self.text.as_ptr().addr();
        Some((start..start + value.len(), name))
    }

    /// The value after `NAME=`, `"name": `, `--name ` or `Bearer `.
    fn named(&self, word: &'a str, rest: &'a str) -> Option<(&'a str, &'a str)> {
        let after_name = rest.trim_start_matches(['\\', '"', '\'']).trim_start_matches(' ');
        let (name, after) = match word {
            "Bearer" | "Basic" => ("token", rest.strip_prefix(' ')?),
            _ if word.starts_with("--") && rest.starts_with(' ') => (word, rest),
            _ => (word, after_name.strip_prefix(['=', ':'])?),
        };
        if !signs::is_secret_name(name) {
            return None;
        }
        // In `${NAME:-fallback}`, the name may come first or be the variable's.
        let after = after.trim_start_matches(' ');
        let inside = after.trim_start_matches('"').strip_prefix("${").unwrap_or(rest);
        let fallback = inside
            .trim_start_matches(|it: char| it.is_ascii_alphanumeric() || it == '_')
            .strip_prefix(":-");
        let fallback = fallback.and_then(|it| Some((it.split_once('}')?.0, true)));
        let (value, is_quoted) = fallback.unwrap_or_else(|| self.value(after));

        let is_plausible = match self.context {
            Context::Prose => {
                let ends_line = after
                    .get(value.len()..)
                    .is_some_and(|it| it.is_empty() || it.starts_with(['\r', '\n']));
                // Anything else in code is an expression.
                let is_literal = is_quoted
                    || name != word
                    || word.starts_with("--")
                    || (rest.starts_with('=') && !word.contains(char::is_lowercase))
                    || (rest.starts_with(": ") && ends_line && !value.contains('.'));
                !is_index(name) && (is_literal || looks_random(value)) && could_be_real(value)
            }
            // `test:auth:unit` names a task, and `secret: remove it` is a message.
            _ if rest.starts_with(':') && !is_quoted && !word.contains('-') => {
                word.eq_ignore_ascii_case("authorization") || has_digits_and_letters(value)
            }
            _ => true,
        };
        (is_plausible && !value.starts_with('-') && is_named_secret(name, value))
            .then_some((value, name))
    }

    /// What `text` starts with, and whether that is in quotes.
    fn value(&self, text: &'a str) -> (&'a str, bool) {
        for quote in ["\\\"", "\"", "'"] {
            if let Some(inside) = text.strip_prefix(quote) {
                let value = inside.split(quote).next().unwrap_or(inside);
                return (signs::without_scheme(value.lines().next().unwrap_or(value)), true);
            }
        }
        let text = signs::without_scheme(text);
        let is_in_url = text.as_ptr().addr() - self.text.as_ptr().addr() < self.url_end;
        if self.context == Context::Word && !is_in_url {
            return (text, false);
        }
        let value = text
            .split(|it: char| it.is_whitespace() || QUOTES.contains(&it) || "&;\\".contains(it))
            .next();
        let value = value.unwrap_or(text);
        let is_last = value.len() == text.len() || self.context == Context::Prose;
        (
            if is_last {
                value.trim_end_matches([')', ',', '.']).trim_end_matches(":*")
            } else {
                value
            },
            false,
        )
    }
}

/// Most keys in code are those of a table.
fn is_index(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.trim_end_matches('s').ends_with("key")
        && !["api", "access", "secret", "private"].iter().any(|it| name.contains(it))
}

fn password_of(url: &str) -> Option<&str> {
    let (user, password) = url.rsplit_once('@')?.0.split_once(':')?;
    let is_port = password.split_once('/').is_some_and(|(port, _)| port.parse::<u16>().is_ok());
    Some(password)
        .filter(|it| !it.is_empty() && !user.contains('/') && !is_port && !is_reference(it))
}

fn could_be_real(value: &str) -> bool {
    let lowercase = value.to_ascii_lowercase();
    value.split(['-', '_']).any(|run| run.len() >= 8 && has_digits_and_letters(run))
        && !value.contains([' ', '(', '[', '{', '<', '$'])
        && !value.contains("...")
        && !signs::is_sample(value)
        && !["pass", "secret", "token", "test"].iter().any(|word| lowercase.contains(word))
}
