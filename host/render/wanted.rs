//! The units that should exist, from all guests together.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};
use serde_json::Value;

use crate::digest::Digest;
use crate::lock::{Claim, Form, Mark, Origin, Slot, Unit};
use crate::path::RelPath;
use crate::source::TreeFile;

#[derive(Default)]
pub struct Wanted {
    pub units: BTreeMap<Unit, Want>,
}

pub struct Want {
    pub body: Body,
    pub origin: Origin,
    /// New sections and elements are added in the order in which they were asked for.
    pub order: usize,
}

/// The content of a unit.
#[derive(Clone, Debug)]
pub enum Body {
    File(TreeFile),
    Section(String),
    Value(Value),
    Folder,
}

impl Body {
    pub fn mark(&self) -> Result<Mark> {
        Ok(match self {
            Self::File(file) => Mark::Digest(file.content_digest()?),
            Self::Section(text) => Mark::Digest(Digest::of_content(text.as_bytes())),
            Self::Value(value) => Mark::Value(value.clone()),
            Self::Folder => Mark::Folder,
        })
    }

    pub fn is_executable(&self) -> bool {
        matches!(self, Self::File(file) if file.executable)
    }
}

impl Want {
    pub fn claim(&self) -> Result<Claim> {
        let (mark, executable) = (self.body.mark()?, self.body.is_executable());
        Ok(Claim { mark, executable, origin: self.origin.clone() })
    }
}

impl Wanted {
    /// Equal edits become one. Returns the unit, with its origin, if it has other content already.
    pub fn add(
        &mut self,
        mut unit: Unit,
        body: Body,
        origin: Origin,
    ) -> Result<Option<(Unit, Origin)>> {
        let order = self.units.len();
        loop {
            let mut taken = match self.units.entry(unit.clone()) {
                Entry::Occupied(taken) => taken,
                Entry::Vacant(free) => {
                    free.insert(Want { body, origin, order });
                    return Ok(None);
                }
            };
            if taken.get().body.mark()? == body.mark()? {
                taken.get_mut().origin.absorb(origin);
                return Ok(None);
            }
            // Two elements of one array may run the same command.
            match (&mut unit.slot, &body) {
                (Slot::Element { id, .. }, Body::Value(value)) => {
                    *id = Digest::of_parts([id.clone(), value.to_string()]).short();
                }
                _ => return Ok(Some((unit, taken.get().origin.clone()))),
            }
        }
    }

    /// Refuses units that cannot all exist, here or on a file system that ignores letter case.
    pub fn check_compatible(&self) -> Result<()> {
        let mut paths: HashMap<RelPath, (&Unit, &Want)> = HashMap::new();
        for (unit, want) in &self.units {
            let (first, other) = *paths.entry(unit.path.folded()).or_insert((unit, want));
            if first.path != unit.path {
                bail!("{} and {} differ only in letter case", first.path, unit.path);
            }
            if first.slot.form() != unit.slot.form() {
                return Err(clash((first, &other.origin), (unit, &want.origin)));
            }
        }
        for (unit, want) in &self.units {
            let path = unit.path.folded();
            let files_above = path.ancestors().filter_map(|folder| paths.get(&folder).copied());
            let mut above = files_above.filter(|(unit, _)| unit.slot.form() != Form::SeedFolder);
            if let Some((other, theirs)) = above.next().or_else(|| self.key_above(unit)) {
                return Err(clash((other, &theirs.origin), (unit, &want.origin)));
            }
        }
        Ok(())
    }

    /// A wanted key that holds `unit` as a part of its value.
    fn key_above(&self, unit: &Unit) -> Option<(&Unit, &Want)> {
        let (format, key, longest) = match &unit.slot {
            Slot::Key { format, key } => (*format, key, key.len().saturating_sub(1)),
            Slot::Element { format, key, .. } => (*format, key, key.len()),
            _ => return None,
        };
        (1..=longest).find_map(|length| {
            let slot = Slot::Key { format, key: key[..length].to_vec() };
            self.units.get_key_value(&Unit { path: unit.path.clone(), slot })
        })
    }
}

pub fn clash(first: (&Unit, &Origin), second: (&Unit, &Origin)) -> anyhow::Error {
    let [first, second] = [first, second].map(|(unit, origin)| {
        let writers: Vec<String> = origin.by.iter().map(ToString::to_string).collect();
        format!("{unit} for {}", writers.join(" and "))
    });
    anyhow::anyhow!("two edits cannot both be made: {first}, and {second}")
}

/// Names an array element after what it runs, so that it is known again when a person changes
/// something else in it. One that runs nothing is named after all of its text.
pub fn element_id(value: &Value) -> String {
    const TELLING_KEYS: [&str; 4] = ["command", "bash", "prompt", "url"];
    fn texts<'a>(key: &'a str, value: &'a Value) -> Vec<(&'a str, &'a str)> {
        match value {
            Value::String(text) => vec![(key, text)],
            Value::Array(values) => values.iter().flat_map(|value| texts(key, value)).collect(),
            Value::Object(keys) => keys.iter().flat_map(|(key, value)| texts(key, value)).collect(),
            _ => Vec::new(),
        }
    }
    let mut texts = texts("", value);
    if texts.iter().any(|(key, _)| TELLING_KEYS.contains(key)) {
        texts.retain(|(key, _)| TELLING_KEYS.contains(key));
    }
    texts.sort_unstable();
    match texts[..] {
        [] => Digest::of(value.to_string()).short(),
        _ => Digest::of_parts(texts.into_iter().map(|(_, text)| text)).short(),
    }
}
