//! A project's files, listed once.

use std::cell::RefCell;
use std::collections::BTreeSet;

use packs_sdk::{Files, Place, Result, Value};
use toml::de::{DeTable, DeValue};

/// On the first line of a configuration that a built-in pack has seeded.
pub const SEED_MARK: &str = "Seeded by Packbox";

/// What lies in these is a sample or somebody else's, and says nothing about the project's stack.
const FOREIGN_FOLDERS: [&str; 12] = [
    "vendor",
    "third_party",
    "testdata",
    "fixtures",
    "__fixtures__",
    "examples",
    "example",
    "samples",
    "templates",
    "dbt_packages",
    "dist",
    "site-packages",
];
const TEST_FOLDERS: [&str; 6] = ["test", "tests", "__tests__", "spec", "e2e", "cypress"];
/// Anything larger is generated.
const LARGEST_TEXT: u64 = 1 << 20;

pub struct Project<'a> {
    files: &'a Files,
    /// Sorted, each with its size.
    entries: Vec<(String, u64)>,
    faults: RefCell<BTreeSet<String>>,
}

impl<'a> Project<'a> {
    pub fn open(files: &'a Files) -> Result<Self> {
        let entries = files.sources()?.into_iter().map(|entry| (entry.path, entry.size)).collect();
        Ok(Self { files, entries, faults: RefCell::default() })
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(path, _)| path.as_str())
    }

    /// Without samples, other people's code, and the hidden folders in which tools keep theirs.
    pub fn own_paths(&self) -> impl Iterator<Item = &str> {
        self.under("")
    }

    /// The same, in one folder.
    pub fn under(&self, folder: &str) -> impl Iterator<Item = &str> + use<'_> {
        let prefix = join(folder, "");
        let start = self.entries.partition_point(|(path, _)| *path < prefix);
        let rest = self.entries[start..].iter().map(|(path, _)| path.as_str());
        let is_foreign = |name: &str| name.starts_with('.') || FOREIGN_FOLDERS.contains(&name);
        rest.take_while(move |path| path.starts_with(&prefix))
            .filter(move |it| !folder_of(it).split('/').any(is_foreign))
    }

    pub fn has(&self, path: &str) -> bool {
        self.size(path).is_some()
    }

    /// The first file in `folder` whose name is one of `names`, or starts as one that ends in `*`.
    pub fn find(&self, folder: &str, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| {
            let start = join(folder, name.trim_end_matches('*'));
            let (found, _) =
                self.entries.get(self.entries.partition_point(|(path, _)| *path < start))?;
            (*found == start || (name.ends_with('*') && found.starts_with(&start)))
                .then_some(found.as_str())
        })
    }

    /// The same, in `folder` or the nearest one above it.
    pub fn find_above(&self, folder: &str, names: &[&str]) -> Option<&str> {
        ancestors(folder).find_map(|folder| self.find(folder, names))
    }

    /// A configuration that people chose. One that was seeded would make a second sync differ.
    pub(crate) fn chosen(&self, folder: &str, names: &[&str]) -> Option<&str> {
        self.find(folder, names).filter(|path| !self.is_seeded(path))
    }

    pub fn is_seeded(&self, path: &str) -> bool {
        self.text(path).lines().next().is_some_and(|line| line.contains(SEED_MARK))
    }

    /// Empty if it is missing, huge or binary.
    pub fn text(&self, path: &str) -> String {
        let is_text = self.size(path).is_some_and(|size| size <= LARGEST_TEXT);
        let text = is_text.then(|| self.files.read_text(Place::Project, path).ok()?);
        text.flatten().unwrap_or_default()
    }

    /// Null if it is missing or broken. Comments and trailing commas are fine.
    pub fn json(&self, path: &str) -> Value {
        let parsed = jsonc_parser::parse_to_serde_value::<Option<Value>>(
            &self.text(path),
            &Default::default(),
        );
        self.noting_fault(path, parsed.map(Option::unwrap_or_default).map_err(|it| it.to_string()))
    }

    pub fn toml(&self, path: &str) -> Value {
        if self.has(path) {
            self.noting_fault(path, parse_toml(&self.text(path)))
        } else {
            Value::Null
        }
    }

    pub(crate) fn take_faults(&self) -> Vec<String> {
        Vec::from_iter(self.faults.take())
    }

    fn noting_fault(&self, path: &str, parsed: Result<Value, String>) -> Value {
        parsed.unwrap_or_else(|cause| {
            self.faults.borrow_mut().insert(format!("{path}: {cause}"));
            Value::Null
        })
    }

    fn size(&self, path: &str) -> Option<u64> {
        let index = self.entries.binary_search_by(|(known, _)| known.as_str().cmp(path)).ok()?;
        Some(self.entries[index].1)
    }
}

/// An error names its line.
pub fn parse_toml(text: &str) -> Result<Value, String> {
    fn table(keys: &DeTable<'_>) -> Value {
        keys.iter().map(|(key, it)| (key.get_ref().to_string(), value(it.get_ref()))).collect()
    }
    fn value(parsed: &DeValue<'_>) -> Value {
        match parsed {
            DeValue::String(text) => text.as_ref().into(),
            DeValue::Integer(it) => i64::from_str_radix(it.as_str(), it.radix()).ok().into(),
            DeValue::Float(number) => number.as_str().into(),
            DeValue::Boolean(flag) => (*flag).into(),
            DeValue::Datetime(time) => time.to_string().into(),
            DeValue::Array(values) => values.iter().map(|it| value(it.get_ref())).collect(),
            DeValue::Table(keys) => table(keys),
        }
    }
    DeTable::parse(text).map(|parsed| table(parsed.get_ref())).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        format!("line {}: {}", before.matches('\n').count() + 1, error.message())
    })
}

/// `folder` itself first, and the root last.
pub(crate) fn ancestors(folder: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(folder), |folder| (!folder.is_empty()).then(|| folder_of(folder)))
}

/// Also resolves `.` and `..` in `inside`.
pub fn join(folder: &str, inside: &str) -> String {
    let mut names = Vec::from_iter(folder.split('/').filter(|name| !name.is_empty()));
    for name in inside.split('/') {
        match name {
            "." => {}
            ".." => _ = names.pop(),
            _ => names.push(name),
        }
    }
    names.join("/")
}

pub fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

pub fn name_of(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

pub fn extension_of(path: &str) -> &str {
    name_of(path).rsplit_once('.').map_or("", |(_, extension)| extension)
}

/// By its name or folder. Rust also has tests inside other files.
pub fn is_test(path: &str) -> bool {
    let stem = name_of(path).rsplit_once('.').map_or("", |(stem, _)| stem);
    folder_of(path).split('/').any(|name| TEST_FOLDERS.contains(&name))
        || stem.starts_with("test_")
        || stem == "tests"
        || [".test", ".spec", "_test", ".cy"].iter().any(|ending| stem.ends_with(ending))
}
