//! The lock as text: a version line, then a keyword and a JSON value on each line.

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Approval, Claim, Document, FILE, Lock, Mark, Origin, Override, Pin, Slot, Unit};
use crate::digest::Digest;
use crate::edit::{Comment, Format, KeyPath};
use crate::path::RelPath;
use crate::problem::{located, problem};
use crate::{text, yaml};

const VERSION: u64 = 1;
const COMMENT: &str = "# Written by Packbox. Commit it, and do not edit it.";
const REBUILD: &str = "run `packbox sync --rebuild-lock`, which keeps every line that it can read";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Line {
    Pack(Pin),
    Adapter(Pin),
    Approved(Approval),
    Override(Override),
    Value {
        key: String,
        value: String,
    },
    Renamed(String),
    MadeFolder(RelPath),
    Shared {
        path: RelPath,
        #[serde(flatten)]
        document: Document,
    },
    File(Owned<Whole>),
    Seed(Owned<Whole>),
    SeedFolder(Owned<()>),
    Section(Owned<Section>),
    Key(Owned<Key>),
}

#[derive(Serialize, Deserialize)]
struct Owned<T> {
    path: RelPath,
    #[serde(flatten)]
    detail: T,
    #[serde(flatten)]
    origin: Origin,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    yielded: bool,
}

#[derive(Serialize, Deserialize)]
struct Whole {
    digest: Digest,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    executable: bool,
}

#[derive(Serialize, Deserialize)]
struct Section {
    id: String,
    comment: Comment,
    digest: Digest,
}

#[derive(Serialize, Deserialize)]
struct Key {
    format: Format,
    key: KeyPath,
    #[serde(skip_serializing_if = "Option::is_none")]
    element: Option<String>,
    value: Value,
}

impl Lock {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::read(bytes, |number, cause| {
            Err(problem(located(FILE, Some(number), cause).to_string(), REBUILD))
        })
    }

    /// Reads every sound line, which takes in both sides of a merge conflict.
    pub fn salvage(bytes: &[u8]) -> Result<Self> {
        Self::read(bytes, |_, _| Ok(()))
    }

    fn read(bytes: &[u8], on_fault: impl Fn(usize, String) -> Result<()>) -> Result<Self> {
        let text = text::decode_clean(FILE, bytes)
            .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
        let mut lock = Self::default();
        let mut has_version = false;
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            if let Some(Ok(version)) = line.strip_prefix("version ").map(str::parse) {
                yaml::check_version(FILE, version, VERSION)?;
                has_version = true;
                continue;
            }
            match parse_line(line) {
                Ok(line) => lock.take(line),
                Err(cause) => on_fault(number, cause.to_string())?,
            }
        }
        if !has_version {
            on_fault(1, "the version line is missing".to_owned())?;
        }
        Ok(lock)
    }

    fn take(&mut self, line: Line) {
        match line {
            Line::Pack(pin) => _ = self.packs.insert(pin),
            Line::Adapter(pin) => _ = self.adapters.insert(pin),
            Line::Approved(approval) => _ = self.approvals.insert(approval),
            Line::Override(file) => _ = self.overrides.insert(file),
            Line::Value { key, value } => _ = self.values.insert(key, value),
            Line::Renamed(id) => _ = self.renamed.insert(id),
            Line::MadeFolder(path) => _ = self.made.folders.insert(path),
            Line::Shared { path, document } => _ = self.made.documents.insert(path, document),
            Line::File(owned) => self.take_owned(owned, |file| file.in_slot(Slot::File)),
            Line::Seed(owned) => self.take_owned(owned, |file| file.in_slot(Slot::Seed)),
            Line::SeedFolder(owned) => {
                self.take_owned(owned, |()| (Slot::SeedFolder, Mark::Folder, false));
            }
            Line::Section(owned) => self.take_owned(owned, |Section { id, comment, digest }| {
                (Slot::Section { comment, id }, Mark::Digest(digest), false)
            }),
            Line::Key(owned) => self.take_owned(owned, |Key { format, key, element, value }| {
                let slot = match element {
                    Some(id) => Slot::Element { format, key, id },
                    None => Slot::Key { format, key },
                };
                (slot, Mark::Value(value), false)
            }),
        }
    }

    fn take_owned<T>(&mut self, owned: Owned<T>, split: impl FnOnce(T) -> (Slot, Mark, bool)) {
        let (slot, mark, executable) = split(owned.detail);
        let claim = Claim { mark, executable, origin: owned.origin };
        let claims = if owned.yielded { &mut self.yielded } else { &mut self.claims };
        claims.entry(Unit { path: owned.path, slot }).or_default().push(claim);
    }

    pub fn to_text(&self) -> Result<String> {
        let mut lines: Vec<Line> = self.packs.iter().cloned().map(Line::Pack).collect();
        lines.extend(self.adapters.iter().cloned().map(Line::Adapter));
        lines.extend(self.approvals.iter().cloned().map(Line::Approved));
        lines.extend(self.overrides.iter().cloned().map(Line::Override));
        lines
            .extend(self.values.clone().into_iter().map(|(key, value)| Line::Value { key, value }));
        lines.extend(self.renamed.iter().cloned().map(Line::Renamed));
        lines.extend(self.made.folders.iter().cloned().map(Line::MadeFolder));
        let documents = self.made.documents.clone().into_iter();
        lines.extend(documents.map(|(path, document)| Line::Shared { path, document }));
        for (unit, claims) in self.asked_for() {
            let yielded = !self.claims.contains_key(unit);
            for claim in claims {
                lines.push(owned_line(unit.clone(), claim.clone(), yielded)?);
            }
        }
        let mut text = format!("{COMMENT}\nversion {VERSION}\n");
        for line in lines {
            let json = serde_json::to_string(&line)?;
            let tagged = json.strip_prefix("{\"").and_then(|rest| rest.strip_suffix('}'));
            let (keyword, value) = tagged.and_then(|rest| rest.split_once("\":")).context(FILE)?;
            text.extend([keyword, " ", value, "\n"]);
        }
        Ok(text)
    }
}

impl Whole {
    fn in_slot(self, slot: Slot) -> (Slot, Mark, bool) {
        (slot, Mark::Digest(self.digest), self.executable)
    }
}

fn parse_line(line: &str) -> Result<Line> {
    if text::is_conflict_marker(line) {
        bail!("git left a merge conflict here");
    }
    let (keyword, value) = line.split_once(' ').context("this is no entry of a lock")?;
    serde_json::from_str(&format!("{{{}:{value}}}", Value::from(keyword))).map_err(|error| {
        let message = error.to_string();
        anyhow::anyhow!("{}", message.split(" at line ").next().unwrap_or_default())
    })
}

fn owned_line(Unit { path, slot }: Unit, claim: Claim, yielded: bool) -> Result<Line> {
    let Claim { mark, executable, origin } = claim;
    Ok(match (slot, mark) {
        (Slot::File, Mark::Digest(digest)) => {
            Line::File(Owned { path, origin, yielded, detail: Whole { digest, executable } })
        }
        (Slot::Seed, Mark::Digest(digest)) => {
            Line::Seed(Owned { path, origin, yielded, detail: Whole { digest, executable } })
        }
        (Slot::SeedFolder, _) => Line::SeedFolder(Owned { path, origin, yielded, detail: () }),
        (Slot::Section { comment, id }, Mark::Digest(digest)) => {
            Line::Section(Owned { path, origin, yielded, detail: Section { id, comment, digest } })
        }
        (Slot::Key { format, key }, Mark::Value(value)) => Line::Key(Owned {
            path,
            origin,
            yielded,
            detail: Key { format, key, element: None, value },
        }),
        (Slot::Element { format, key, id }, Mark::Value(value)) => {
            let element = Some(id);
            Line::Key(Owned { path, origin, yielded, detail: Key { format, key, element, value } })
        }
        _ => bail!("the claim on {path} does not fit its slot"),
    })
}
