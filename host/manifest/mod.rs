//! `packbox.yaml`: what the team wants.

mod change;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use anyhow::Result;
use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::digest::Digest;
use crate::problem::{located, problem};
use crate::signature::Key;
use crate::text::{self, Encoding};
use crate::yaml;

pub const FILE: &str = "packbox.yaml";
pub const LOCAL_FILE: &str = "packbox.local.yaml";
const VERSION: u64 = 1;

/// The manifest's meaning together with its text, so that changes keep comments and order.
#[derive(Clone, Debug)]
pub struct Manifest {
    pub targets: Vec<String>,
    pub packs: Vec<PackEntry>,
    pub adapters: Vec<AdapterEntry>,
    file: &'static str,
    text: String,
    encoding: Encoding,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Document {
    #[serde(rename = "version")]
    _version: IgnoredAny,
    #[serde(deserialize_with = "yaml::strings")]
    targets: Vec<String>,
    #[serde(deserialize_with = "entries")]
    packs: Vec<PackEntry>,
    #[serde(deserialize_with = "entries")]
    adapters: Vec<AdapterEntry>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PackEntry {
    pub source: String,
    #[serde(rename = "ref", skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// The only digest of its files to accept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256: Option<Digest>,
    /// The only key that may have signed it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signer: Option<Key>,
    /// The folder of the project that its rules are for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub folder: Option<String>,
    /// Replaces the name that the pack gives itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, deserialize_with = "yaml::strings", skip_serializing_if = "Vec::is_empty")]
    pub only: Vec<String>,
    #[serde(default, deserialize_with = "yaml::strings", skip_serializing_if = "Vec::is_empty")]
    pub exclude: Vec<String>,
    #[serde(default, deserialize_with = "yaml::or_default")]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub values: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AdapterEntry {
    pub source: String,
    #[serde(rename = "ref", skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256: Option<Digest>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signer: Option<Key>,
    /// The built-in targets that it may take over.
    #[serde(default, deserialize_with = "yaml::strings", skip_serializing_if = "Vec::is_empty")]
    pub replaces: Vec<String>,
}

impl Manifest {
    pub fn empty(file: &'static str) -> Result<Self> {
        Self::from_text(file, format!("version: {VERSION}\ntargets: []\n"), Encoding::default())
    }

    pub fn parse(file: &'static str, bytes: &[u8]) -> Result<Self> {
        let (text, encoding) = text::decode(file, bytes)?;
        // A save that failed must not be taken for the wish to remove everything.
        if text.trim().is_empty() {
            let hint = "restore it, or delete it and run `packbox init`";
            return Err(problem(format!("{file} is empty"), hint));
        }
        if let Some(index) = text.lines().position(text::is_conflict_marker) {
            let message = located(file, Some(index + 1), "git left a merge conflict here");
            return Err(problem(message.to_string(), "resolve it, and run this again"));
        }
        Self::from_text(file, text, encoding)
    }

    fn from_text(file: &'static str, text: String, encoding: Encoding) -> Result<Self> {
        let Document { targets: listed, packs, adapters, .. } =
            yaml::read(file, &text, ("version", VERSION))?;
        let mut seen = std::collections::HashSet::new();
        let targets = listed.into_iter().filter(|name| seen.insert(name.clone())).collect();
        Ok(Self { targets, packs, adapters, file, text, encoding })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.encoding.encode(&self.text)
    }

    /// `packbox.yaml:LINE: ` for the line that holds `word`, if one does.
    pub fn place_of(&self, word: &str) -> String {
        self.line_of(word).map(|line| format!("{}:{line}: ", self.file)).unwrap_or_default()
    }

    pub fn line_of(&self, word: &str) -> Option<usize> {
        yaml::line_of(&self.text, word)
    }
}

/// Reads a list in which a bare string stands for an entry with only a `source`.
pub fn entries<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    list: D,
) -> Result<Vec<T>, D::Error> {
    struct Entry<T>(T);
    struct EntryVisitor<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entry<T> {
        fn deserialize<D: Deserializer<'de>>(entry: D) -> Result<Self, D::Error> {
            entry.deserialize_any(EntryVisitor(PhantomData)).map(Entry)
        }
    }

    impl<'de, T: Deserialize<'de>> Visitor<'de> for EntryVisitor<T> {
        type Value = T;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("a source, or a map with `source`")
        }

        fn visit_str<E: de::Error>(self, source: &str) -> Result<T, E> {
            T::deserialize(de::value::MapDeserializer::new(std::iter::once(("source", source))))
        }

        fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
            T::deserialize(de::value::MapAccessDeserializer::new(map))
        }
    }

    let entries: Vec<Entry<T>> = yaml::or_default(list)?;
    Ok(entries.into_iter().map(|entry| entry.0).collect())
}
