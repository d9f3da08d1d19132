//! What follows a command's name in `packbox run`.

use packs_sdk::{Error, Result};

#[derive(Default)]
pub struct Arguments<'a> {
    pub words: Vec<&'a str>,
    options: Vec<(&'a str, &'a str)>,
    usage: &'a str,
}

impl<'a> Arguments<'a> {
    /// `usage` declares the options, as `[--flag]` or `[--option VALUE]`.
    pub fn parse(typed: &'a [String], usage: &'a str) -> Result<Self> {
        let (mut parsed, mut rest) =
            (Self { usage, ..Self::default() }, typed.iter().map(String::as_str));
        while let Some(word) = rest.next() {
            let (name, attached) =
                word.split_once('=').map_or((word, None), |(name, it)| (name, Some(it)));
            if !word.starts_with("--") {
                parsed.words.push(word);
            } else if usage.contains(&format!("[{word}]")) {
                parsed.options.push((word, ""));
            } else if usage.contains(&format!("[{name} ")) {
                let value = attached.or_else(|| rest.next());
                parsed.options.push((
                    name,
                    value.ok_or_else(|| parsed.misuse(&format!("{name} needs a value")))?,
                ));
            } else if word == "--help" {
                return Err(Error::new(format!("usage: {usage}")));
            } else {
                return Err(parsed.misuse(&format!(
                    "there is no {name} (Packbox's own options go before the pack's name)"
                )));
            }
        }
        Ok(parsed)
    }

    pub fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    pub fn value(&self, name: &str) -> Option<&'a str> {
        self.options.iter().rfind(|(known, _)| *known == name).map(|(_, value)| *value)
    }

    pub fn number(&self, name: &str) -> Result<Option<u32>> {
        let parse = |typed: &str| {
            typed.parse().map_err(|_| self.misuse(&format!("{name} takes a whole number")))
        };
        self.value(name).map(parse).transpose()
    }

    pub fn misuse(&self, cause: &str) -> Error {
        Error::new(format!("{cause}; usage: {}", self.usage))
    }
}
