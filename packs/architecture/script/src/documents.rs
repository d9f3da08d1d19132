//! The documents that exist, and the ids that come next.

use std::collections::BTreeSet;

use packbox_survey::name_of;
use packs_sdk::{Context, Place, Result};

use crate::id::{Id, Series, Type};

pub const FOLDER: &str = "docs/architecture";

pub struct Documents {
    pub ids: BTreeSet<Id>,
    /// The paths of files that start like a document and are none.
    pub misnamed: Vec<String>,
}

impl Documents {
    pub fn list(context: &Context) -> Result<Self> {
        let mut documents = Self { ids: BTreeSet::new(), misnamed: Vec::new() };
        for entry in context.files.find(Place::Project, &format!("{FOLDER}/*.md"))? {
            match Id::parse(name_of(&entry.path).trim_end_matches(".md")) {
                Some(id) => _ = documents.ids.insert(id),
                None if is_meant_as_one(&entry.path) => documents.misnamed.push(entry.path),
                None => {}
            }
        }
        Ok(documents)
    }

    pub fn newest(&self, series: Series) -> Option<Id> {
        self.ids.iter().rfind(|id| id.series == series).copied()
    }

    /// The newest version of each.
    pub fn current(&self) -> impl Iterator<Item = Id> {
        self.ids.iter().copied().filter(|id| self.newest(id.series) == Some(*id))
    }

    /// For a numbered type, one that is not in use yet.
    pub fn fresh_series(&self, project: u32, kind: Type) -> Series {
        let same =
            self.ids.iter().filter(|id| (id.series.project, id.series.kind) == (project, kind));
        let highest = same.filter_map(|id| id.series.number).max().unwrap_or(0);
        Series { project, kind, number: kind.is_numbered.then_some(highest.saturating_add(1)) }
    }

    pub fn next(&self, series: Series, is_major: bool) -> Id {
        let version = match self.newest(series).map(|id| id.version) {
            None => (1, 0),
            Some((major, _)) if is_major => (major.saturating_add(1), 0),
            Some((major, minor)) => (major, minor.saturating_add(1)),
        };
        Id { series, version }
    }
}

pub fn path_of(id: Id) -> String {
    format!("{FOLDER}/{id}.md")
}

pub fn is_meant_as_one(path: &str) -> bool {
    let name = name_of(path).to_lowercase();
    name.strip_prefix("arc-").is_some_and(|rest| rest.starts_with(char::is_numeric))
        && name.ends_with(".md")
}
