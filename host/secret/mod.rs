//! Finds secrets by their names and by their shapes, so that none is copied to a shared place.

mod scan;
mod signs;

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashSet};

use aho_corasick::{AhoCorasick, MatchKind};
use serde_json::Value;

use crate::compose::is_markdown;
use crate::interface::items::{Content, McpServer};
use crate::item::{Item, slug};
use crate::load;
use scan::Context;
pub use signs::is_secret_file;

/// Puts placeholders for secrets, and remembers each.
#[derive(Default)]
pub struct Secrets {
    /// The key of each secret's placeholder.
    keys: BTreeMap<String, String>,
    taken: HashSet<String>,
    /// Those that no other text has by accident, unlike a password such as `postgres`.
    distinctive: Vec<String>,
    /// Finds those. Made when it is first needed.
    finder: OnceCell<Option<AhoCorasick>>,
}

fn placeholder(key: &str) -> String {
    format!("__{key}__")
}

/// The key that the first secret in an item would get.
pub fn first_in(item: &Item) -> Option<String> {
    let mut secrets = Secrets::default();
    secrets.hide_in_item(&mut item.clone());
    secrets.keys.into_values().next()
}

pub fn is_in_file(text: &str) -> bool {
    !scan::secrets(text, Context::Prose).is_empty()
}

/// The line of each secret in a file, and whether its shape leaves no doubt.
pub fn in_file(text: &str) -> Vec<(usize, bool)> {
    let is_issued = |token: &str| signs::has_known_shape(token) && !signs::is_made_up(token);
    let (mut line, mut counted) = (1, 0);
    let found = scan::secrets(text, Context::Prose).into_iter().map(|(span, name)| {
        line += text[std::mem::replace(&mut counted, span.start)..span.start].matches('\n').count();
        (line, name == "private key" || is_issued(&text[span]))
    });
    found.collect()
}

/// A command line that is fit to be shown.
pub fn masked(line: &str) -> String {
    let mut line = line.to_owned();
    Secrets::default().hide_in("", &mut line, Context::Line);
    line
}

impl Secrets {
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.keys.values()
    }

    pub fn hide_in_item(&mut self, item: &mut Item) {
        let owner = &if item.is_named() { item.name.clone() } else { String::new() };
        let context = if is_markdown(item) { Context::Prose } else { Context::Line };
        for (key, value) in item.extras.iter_mut().chain(&mut item.overrides) {
            self.hide_below(owner, key, value, context);
        }
        match &mut item.content {
            Content::McpServer(McpServer::Stdio(server)) => {
                for (name, value) in &mut server.environment {
                    self.hide_value("", name, value);
                }
                let mut option = String::new();
                for argument in [&mut server.command].into_iter().chain(&mut server.arguments) {
                    let next =
                        if argument.starts_with('-') { argument.clone() } else { String::new() };
                    let is_value = next.is_empty() && !option.contains('=');
                    match option.as_str() {
                        "-c" | "-lc" => self.hide_in(owner, argument, Context::Line),
                        option => {
                            self.hide_value(owner, if is_value { option } else { "" }, argument)
                        }
                    }
                    option = next;
                }
            }
            Content::McpServer(McpServer::Http(server) | McpServer::Sse(server)) => {
                for (name, value) in &mut server.headers {
                    self.hide_value(owner, name, value);
                }
                self.hide_in(owner, &mut server.url, Context::Word);
            }
            Content::Setting(setting) => {
                let mut value = serde_json::from_str(&setting.value).unwrap_or_default();
                match (setting.path.as_slice(), &mut value) {
                    ([parent, name], Value::String(text)) if parent == "env" => {
                        self.hide_value("", name, text)
                    }
                    (path, value) => {
                        self.hide_below("", path.last().map_or("", |it| it), value, context)
                    }
                }
                setting.value = value.to_string();
            }
            content => {
                if let Content::Rule(rule) = content {
                    rule.description.iter_mut().for_each(|text| self.hide_in(owner, text, context));
                }
                load::texts_of(content)
                    .into_iter()
                    .for_each(|text| self.hide_in(owner, text, context));
            }
        }
    }

    pub fn hide_in_file(&mut self, text: &mut String) {
        self.hide_in("", text, Context::Prose);
    }

    /// Hides a secret that was found elsewhere, where nothing but its value gives it away.
    pub fn hide_known(&self, text: &mut String) {
        let build = || {
            AhoCorasick::builder()
                .match_kind(MatchKind::LeftmostLongest)
                .build(&self.distinctive)
                .ok()
        };
        let Some(finder) = self.finder.get_or_init(build) else { return };
        let mut hidden = String::new();
        finder.replace_all_with(text, &mut hidden, |_, secret, hidden| {
            hidden.extend(self.keys.get(secret).map(|key| placeholder(key)));
            true
        });
        *text = hidden;
    }

    fn hide_below(&mut self, owner: &str, key: &str, value: &mut Value, context: Context) {
        match value {
            Value::String(text) if signs::is_secret_name(key) => self.hide_value(owner, key, text),
            Value::String(text) => self.hide_in(owner, text, context),
            Value::Array(values) => {
                values.iter_mut().for_each(|it| self.hide_below(owner, "", it, context))
            }
            Value::Object(keys) => {
                for (inner, value) in keys {
                    match value {
                        Value::String(text) if ["env", "environment", "headers"].contains(&key) => {
                            self.hide_value(owner, inner, text);
                        }
                        value => self.hide_below(owner, inner, value, context),
                    }
                }
            }
            _ => {}
        }
    }

    /// For a text that is all one value, such as a variable's.
    fn hide_value(&mut self, owner: &str, name: &str, text: &mut String) {
        let whole = signs::without_scheme(text);
        let fallback =
            whole.strip_prefix("${").and_then(|it| it.strip_suffix('}')?.split_once(":-"));
        let value = fallback.map_or(whole, |(_, value)| value);
        if signs::is_named_secret(name, value) || signs::looks_random(value) {
            let start = text.len() - whole.len();
            let hidden = self.add(owner, name, value, true);
            text.replace_range(start.., &hidden);
        } else {
            self.hide_in(owner, text, Context::Word);
        }
    }

    fn hide_in(&mut self, owner: &str, text: &mut String, context: Context) {
        let (mut hidden, mut done) = (String::new(), 0);
        for (span, name) in scan::secrets(text, context) {
            let owner = if name.contains(char::is_lowercase) { owner } else { "" };
            let secret = &text[span.clone()];
            let placeholder = self.add(
                owner,
                name,
                secret,
                context != Context::Prose || signs::looks_random(secret),
            );
            hidden.extend([&text[done..span.start], &placeholder]);
            done = span.end;
        }
        if done > 0 {
            *text = hidden + &text[done..];
        }
    }

    fn add(&mut self, owner: &str, name: &str, secret: &str, is_certain: bool) -> String {
        if !self.keys.contains_key(secret) {
            let name = if name.is_empty() { "token" } else { name };
            let stem = slug(&format!("{owner} {name}")).replace('-', "_").to_uppercase();
            let stem =
                if stem.starts_with(char::is_numeric) { format!("KEY_{stem}") } else { stem };
            let key = if self.taken.contains(&stem) {
                format!("{stem}_{}", self.keys.len() + 1)
            } else {
                stem
            };
            self.taken.insert(key.clone());
            self.keys.insert(secret.to_owned(), key);
            if is_certain && secret.len() >= 8 && signs::has_digits_and_letters(secret) {
                self.distinctive.push(secret.to_owned());
                self.finder.take();
            }
        }
        placeholder(self.keys.get(secret).map_or("", String::as_str))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Holds each text, with its secrets between `«` and `»`, to what is found in it.
    #[track_caller]
    fn finds(context: Context, marked: &[&str]) {
        for marked in marked {
            let text = marked.replace(['«', '»'], "");
            let mut found = text.clone();
            for (span, _) in scan::secrets(&text, context).into_iter().rev() {
                found.replace_range(span.clone(), &format!("«{}»", &text[span]));
            }
            assert_eq!(found, *marked);
        }
    }

    #[test]
    fn in_a_command_a_name_is_enough() {
        finds(
            Context::Line,
            &[
                "psql postgres://me:«hun/ter»@db/x",
                "curl 'https://a.test/?apiKey=«abcdefghi»&v=1'",
                "AWS_SECRET_ACCESS_KEY='«abc/def ghi»' run",
                "Bash(PGPASSWORD=«$ecret!» psql:*)",
                "Bash(export TOKEN=«abcd»)",
                "-H 'Authorization: Bearer «abc.def»'",
                "run --api-token «abcd» -v",
                "curl -H 'Authorization: token «abc123»' root:«open»@tcp(db)/x; sshpass -p «open» ssh",
                "Bash(rails credentials:edit) npm run test:auth:unit; echo 'Bad secret: remove it'",
                "TOKEN_TTL=3600 PWD=abc run --no-auth /srv/data --token-budget 4000",
                "API_KEYS=«a1b2» DB_PW=«*a1b2*» ACCESS_KEY_2=${KEY:-«a1b2»}",
                "curl -u admin:«open» x; mysql -p«open» db",
                "TOKEN=$TOKEN run --token-file /run/t --max-tokens 4096 -H \"Authorization: Bearer ${KEY}\"",
                "docker run -u 1000:1000 -p8080:80 http://localhost:80/a@b",
            ],
        );
    }

    #[test]
    fn an_argument_is_one_word() {
        finds(
            Context::Word,
            &[
                "DB_PASSWORD=«a(x) tail»",
                r#"{"password":"«two words»","user":"me"}"#,
                "https://mcp.test/s/«Zm9vYmFy0123456789abcdefghij»/mcp",
                "https://«0123456789abcdef0123456789abcdef»@sentry.test/1",
                "https://git.test/a/0123456789abcdef0123456789abcdef01234567/b.js",
            ],
        );
    }

    #[test]
    fn in_prose_and_code_it_also_has_to_look_like_one() {
        finds(
            Context::Prose,
            &[
                "use «ghp_0123456789abcdefghijklmn».",
                "password: «a1b2c3d4e5»\ncurl -u me:«a1b2c3d4e5» «SG.a1b2c3d4e5f6g7h8i9j0k1.abc»",
                &format!(
                    "-----BEGIN PGP PRIVATE KEY BLOCK-----\r\n«{}»\r\n-----END",
                    "a".repeat(5000)
                ),
                r#"{"key": "0123456789abcdef0123456789abcdef"}"#,
                "API_KEY=«k3y4real99» and password = '«hunter2hunter»'",
                "const key = kvMatch[1].toLowerCase(); signature = ed25519.sign(m)",
                "row_key = 'a1b2c3d4e5', Token: 'font-size-h1'",
                "password: required. Basic usage of sk-learn-is-a-library-for-this, é",
                "token = 'your-token-123' AKIAIOSFODNN7EXAMPLE postgres://user:password@host",
            ],
        );
    }

    #[test]
    fn a_word_that_serves_as_a_password_is_hidden_only_there() {
        let mut secrets = Secrets::default();
        let mut texts = ["postgres", "a1b2c3d4e5", "We use postgres, a1b2c3d4e5"].map(String::from);
        secrets.hide_value("", "PGPASSWORD", &mut texts[0]);
        secrets.hide_value("", "API_KEY", &mut texts[1]);
        secrets.hide_known(&mut texts[2]);
        assert_eq!(texts, ["__PGPASSWORD__", "__API_KEY__", "We use postgres, __API_KEY__"]);
    }
}
