//! Finds secrets by their names and by their shapes, so that none is copied to a shared place.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex_lite::Regex;
use serde_json::Value;

use crate::interface::items::{Content, McpServer};
use crate::item::{Item, slug};
use crate::load::{self, is_literal_secret};

/// Words that make a name a secret's wherever in it they stand.
const WORDS: [&str; 7] =
    ["secret", "password", "passwd", "passphrase", "credentials", "token", "apikey"];
/// Words that do so at its end, beside those that the loader knows.
const LAST_WORDS: [&str; 6] = ["pass", "pwd", "auth", "sig", "signature", "bearer"];
/// At the end of a name, these say that the value only tells where the secret is.
const POINTERS: [&str; 9] = ["file", "path", "dir", "url", "uri", "name", "var", "helper", "type"];
const SHORTEST_IN_PROSE: usize = 8;

/// What the issuers of tokens make them start with.
static SHAPES: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let shapes = [
        r"\b(?:gh[pousr]_|github_pat_|glpat-|npm_|pypi-|hf_|lin_api_|ntn_|figd_|dop_v1_|sbp_)[\w-]{20,}",
        r"\b(?:sk|rk)[-_][\w-]{20,}",
        r"\bxox[a-z]-[\w-]{10,}",
        r"\b(?:AKIA|ASIA)[A-Z0-9]{16}\b",
        r"\bAIza[\w-]{30,}",
        r"\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]+",
        r"hooks\.slack\.com/services/[\w/]{20,}",
        r"-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]{40,}-----END [A-Z ]*PRIVATE KEY-----",
    ];
    Regex::new(&shapes.join("|")).ok()
});

/// A value with what introduces it: `NAME=`, `"name": `, `--name `, a scheme, or a URL's user.
static NAMED: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let forms = [
        r#"(://)[^\s/:@"']*:([^\s/"'\\]+)@"#,
        r#"\b(Bearer|Basic) +([\w.~+/=-]+)"#,
        r#"(?i)([\w-]*(?:key|token|secret|pass|pwd|auth|sig|credentials)[\w-]*)\\?["']? *[=:] *\\?["']?(?:Bearer |Basic )?([^\s"'\\&;,`<>(){}]+)"#,
        r#"(?i)--([\w-]*(?:key|token|secret|pass|pwd|auth)[\w-]*) +\\?["']?([^\s"'\\&;,`<>(){}-][^\s"'\\&;,`<>(){}]*)"#,
    ];
    Regex::new(&forms.map(|form| format!("(?:{form})")).join("|")).ok()
});

/// Each secret that was found, with a name for the variable that could hold it.
#[derive(Default)]
pub struct Secrets(pub BTreeMap<String, String>);

impl Secrets {
    pub fn look_in_item(&mut self, item: &Item) {
        let owner = match &item.content {
            Content::Hook(_) | Content::Permission(_) | Content::Setting(_) => "",
            _ => item.name.as_str(),
        };
        match &item.content {
            Content::McpServer(McpServer::Stdio(server)) => {
                server.environment.iter().for_each(|(name, value)| self.look_at("", name, value));
                for pair in server.arguments.windows(2).filter(|pair| pair[0].starts_with('-')) {
                    if is_named_secret(&pair[0], &pair[1]) && !pair[1].starts_with('-') {
                        self.add(owner, &pair[0], &pair[1]);
                    }
                }
            }
            Content::McpServer(McpServer::Http(server) | McpServer::Sse(server)) => {
                server.headers.iter().for_each(|(name, value)| self.look_at(owner, name, value));
                server
                    .url
                    .split(['/', '?', '=', '&'])
                    .for_each(|it| self.look_at(owner, "url id", it));
            }
            Content::Setting(setting) => {
                let value = serde_json::from_str(&setting.value).unwrap_or_default();
                match (setting.path.as_slice(), value) {
                    ([.., parent, name], Value::String(text)) if parent == "env" => {
                        self.look_at("", name, &text)
                    }
                    ([.., name], Value::String(text)) if is_named_secret(name, &text) => {
                        self.add("", name, &text)
                    }
                    _ => {}
                }
            }
            Content::Rule(rule) => {
                self.look_in_prose(owner, rule.description.as_deref().unwrap_or(""))
            }
            _ => {}
        }
        let is_prose = crate::compose::is_markdown(item);
        item.extras
            .iter()
            .chain(&item.overrides)
            .for_each(|(key, it)| self.look_below(owner, key, it));
        load::texts(&mut item.clone()).into_iter().for_each(|it| self.look_in(owner, it, is_prose));
    }

    /// Prose and code talk about secrets, so there a value also has to look like one.
    pub fn look_in_prose(&mut self, owner: &str, text: &str) {
        self.look_in(owner, text, true);
    }

    /// `text` with each secret replaced by what `reference` makes of its variable.
    pub fn replace(&self, text: &str, reference: impl Fn(&str) -> String) -> String {
        let mut found = Vec::from_iter(self.0.iter().filter(|(secret, _)| text.contains(*secret)));
        found.sort_by_key(|(secret, _)| std::cmp::Reverse(secret.len()));
        found
            .into_iter()
            .fold(text.to_owned(), |text, (secret, name)| text.replace(secret, &reference(name)))
    }

    fn look_below(&mut self, owner: &str, key: &str, value: &Value) {
        match value {
            Value::String(text) if is_named_secret(key, text) => self.add(owner, key, text),
            Value::Array(values) => values.iter().for_each(|it| self.look_below(owner, "", it)),
            Value::Object(keys) => {
                keys.iter().for_each(|(key, it)| self.look_below(owner, key, it))
            }
            _ => {}
        }
    }

    fn look_at(&mut self, owner: &str, name: &str, value: &str) {
        let value =
            ["Bearer ", "Basic "].iter().find_map(|it| value.strip_prefix(it)).unwrap_or(value);
        if is_named_secret(name, value) || looks_random(value) {
            self.add(owner, name, value);
        }
    }

    fn look_in(&mut self, owner: &str, text: &str, is_prose: bool) {
        for found in NAMED.iter().flat_map(|pattern| pattern.captures_iter(text)) {
            let mut groups = found.iter().skip(1).flatten().map(|group| group.as_str());
            let (Some(introduction), Some(value)) = (groups.next(), groups.next()) else {
                continue;
            };
            let name = match introduction {
                "://" => "password",
                "Bearer" | "Basic" => "token",
                name => name,
            };
            let could_be = value.len() >= SHORTEST_IN_PROSE && has_digits_and_letters(value);
            let is_scheme = ["Bearer", "Basic"].contains(&value);
            if is_named_secret(name, value) && !is_scheme && (!is_prose || could_be) {
                let is_variable = !name.contains(char::is_lowercase);
                self.add(if is_variable { "" } else { owner }, name, value);
            }
        }
        for found in SHAPES.iter().flat_map(|pattern| pattern.find_iter(text)) {
            if has_digits_and_letters(found.as_str()) {
                self.add(owner, "token", found.as_str());
            }
        }
    }

    fn add(&mut self, owner: &str, name: &str, secret: &str) {
        if self.0.contains_key(secret) {
            return;
        }
        let stem = slug(&format!("{owner} {name}")).replace('-', "_").to_uppercase();
        let stem = if stem.starts_with(char::is_numeric) { format!("KEY_{stem}") } else { stem };
        let mut names =
            [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        let free = names.find(|name| self.0.values().all(|taken| taken != name));
        self.0.insert(secret.to_owned(), free.unwrap_or_default());
    }
}

fn is_named_secret(name: &str, value: &str) -> bool {
    // `clientSecret` has two words.
    let mut spaced = String::new();
    for letter in name.chars() {
        let starts_word = letter.is_uppercase() && spaced.ends_with(char::is_lowercase);
        spaced.extend(starts_word.then_some('-').into_iter().chain([letter]));
    }
    let name = slug(&spaced);
    let last = name.rsplit('-').next().unwrap_or_default();
    let has_word = name.split('-').any(|word| WORDS.contains(&word)) && !POINTERS.contains(&last);
    let is_reference = value.starts_with(['$', '<', '%', '*'])
        || value.starts_with("__")
        || value.contains("{env:");
    let is_setting = value.len() < 4
        || (value.len() < 7 && value.parse::<u32>().is_ok() && name.contains("token"));
    let name = if has_word || LAST_WORDS.contains(&last) { "secret" } else { &name };
    !is_reference && !is_setting && is_literal_secret(name, value)
}

fn looks_random(value: &str) -> bool {
    let is_token =
        value.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_+=".contains(letter));
    is_token && value.split(['-', '_']).any(|run| run.len() >= 20 && has_digits_and_letters(run))
}

fn has_digits_and_letters(text: &str) -> bool {
    text.contains(|it: char| it.is_ascii_digit())
        && text.contains(|it: char| it.is_ascii_alphabetic())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hidden(text: &str, is_prose: bool) -> String {
        let mut secrets = Secrets::default();
        secrets.look_in("db", text, is_prose);
        secrets.replace(text, |name| format!("<{name}>"))
    }

    #[test]
    fn a_secret_is_found_in_each_form() {
        for (text, expected) in [
            ("postgres://me:hunter@db/x", "postgres://me:<DB_PASSWORD>@db/x"),
            ("https://a.test/?apiKey=abcdefghi&v=1", "https://a.test/?apiKey=<DB_APIKEY>&v=1"),
            (
                "AWS_SECRET_ACCESS_KEY='abc/def' run",
                "AWS_SECRET_ACCESS_KEY='<AWS_SECRET_ACCESS_KEY>' run",
            ),
            ("-H 'Authorization: Bearer abc.def'", "-H 'Authorization: Bearer <DB_AUTHORIZATION>'"),
            ("run --api-token abcd -v", "run --api-token <DB_API_TOKEN> -v"),
            ("use ghp_0123456789abcdefghijklmn.", "use <DB_TOKEN>."),
        ] {
            assert_eq!(hidden(text, false), expected);
        }
    }

    #[test]
    fn references_and_talk_of_secrets_stay() {
        for text in ["TOKEN=$TOKEN", "--token-file /run/t", "MAX_TOKENS=4096", "Bearer ${KEY}"] {
            assert_eq!(hidden(text, false), text);
        }
        for text in [
            "password: required",
            "Basic usage",
            "token = load()",
            "sk-learn-is-a-library-for-this",
        ] {
            assert_eq!(hidden(text, true), text);
        }
    }
}
