//! Reads the YAML files that people type, with errors that name file and line.

use std::fmt::{self, Display};

use anyhow::Result;
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, SeqAccess, Visitor};

use crate::edit::{self, Format};
use crate::problem::{located, problem};

/// Reads a document whose `version_key`, if it has one, is at most `newest`.
pub fn read<T: DeserializeOwned>(
    file: impl Display,
    text: &str,
    version: (&str, u64),
) -> Result<T> {
    read_noting_unknown(file, text, version).map(|(document, _)| document)
}

/// Also returns the paths of the keys that `T` passed over.
pub fn read_noting_unknown<T: DeserializeOwned>(
    file: impl Display,
    text: &str,
    (version_key, newest): (&str, u64),
) -> Result<(T, Vec<String>)> {
    // This pass also refuses deep nesting and alias bombs before anything expands them.
    let keys =
        edit::parse(Format::Yaml, text).map_err(|error| located(&file, error.line, error))?;
    if let Some(version) = keys.get(version_key) {
        let number = version.as_u64().or_else(|| version.as_str()?.parse().ok());
        let cause = || located(&file, None, format!("`{version_key}` must be {newest}"));
        check_version(&file, number.filter(|number| *number > 0).ok_or_else(cause)?, newest)?;
    }
    let parser = serde_yaml::Deserializer::from_str(if keys.is_empty() { "{}" } else { text });
    let mut unknown = Vec::new();
    let note = |path: serde_ignored::Path<'_>| unknown.push(path.to_string().replace(".?", ""));
    let document = serde_ignored::deserialize(parser, note).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        located(&file, error.location().map(|place| place.line()), cause)
    })?;
    Ok((document, unknown))
}

/// Refuses a stored format that a later release wrote.
pub fn check_version(file: impl Display, found: u64, newest: u64) -> Result<()> {
    if found > newest {
        let message = format!("{file} has version {found}, and this Packbox reads up to {newest}");
        return Err(problem(message, "upgrade Packbox"));
    }
    Ok(())
}

/// The first line that holds `word` outside a comment, for errors found after parsing.
pub fn line_of(text: &str, word: &str) -> Option<usize> {
    let is_border = |letter: char| letter.is_whitespace() || ",[]{}\"'".contains(letter);
    let holds_word = |line: &str| {
        line.split(is_border).take_while(|part| !part.starts_with('#')).any(|part| part == word)
    };
    text.lines().position(holds_word).map(|index| index + 1)
}

/// Reads a list of strings that may also be typed as `a`, as `a, b`, or left empty.
pub fn strings<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    deserializer.deserialize_any(Strings { split: split_commas })
}

/// Like [`strings`], where a comma may be part of one.
pub fn one_or_more<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    deserializer.deserialize_any(Strings { split: |text| vec![text.to_owned()] })
}

struct Strings {
    split: fn(&str) -> Vec<String>,
}

impl<'de> Visitor<'de> for Strings {
    type Value = Vec<String>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of names")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(Vec::new())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok((self.split)(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(list))
    }
}

/// Reads a key that is left empty as its default.
pub fn or_default<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + Default,
{
    Ok(Option::deserialize(deserializer)?.unwrap_or_default())
}

/// Splits at the commas that are not inside the braces of a glob.
pub fn split_commas(text: &str) -> Vec<String> {
    let mut depth = 0_usize;
    let at_comma = |letter: char| {
        match letter {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        letter == ',' && depth == 0
    };
    let parts = text.split(at_comma).map(|part| part.trim().trim_matches(['"', '\'']));
    parts.filter(|part| !part.is_empty()).map(str::to_owned).collect()
}
