//! Where a render takes place: the active tools, and the user's files.
//!
//! Every tool has to come to the same answers here, also after Packbox's own edits.

use packs_sdk::{Files, Item, Object, Place, Request, Scope, Value};

use crate::dialect::sections;
use crate::tool::Tool;
use crate::tools;

#[derive(Clone)]
pub struct Site<'a> {
    pub scope: Scope,
    /// The active tools, always in the same order.
    pub tools: Vec<&'static Tool>,
    files: &'a Files,
    facts: &'a Object,
}

impl<'a> Site<'a> {
    pub fn new(request: &'a Request) -> Self {
        let is_active = |tool: &&Tool| tool.name == request.target || request.has_peer(tool.name);
        let tools = tools::ALL.into_iter().filter(is_active).collect();
        Self { scope: request.scope, tools, files: &request.files, facts: &request.extras }
    }

    pub fn is_global(&self) -> bool {
        self.scope == Scope::Global
    }

    pub fn is_active(&self, name: &str) -> bool {
        self.tools.iter().any(|tool| tool.name == name)
    }

    /// None also for what cannot be read. Where that matters, the host says so when it writes.
    pub fn text(&self, path: &str) -> Option<String> {
        self.files.read_text(Place::Project, path).ok().flatten()
    }

    /// A link to a file that cannot be read counts.
    pub fn has(&self, path: &str) -> bool {
        !matches!(self.files.read(Place::Project, path), Ok(None))
    }

    /// Whether the file would be there without Packbox's sections.
    pub fn has_users(&self, path: &str) -> bool {
        self.has(path) && !self.text(path).is_some_and(|text| sections::is_all_ours(&text))
    }

    /// Whether a folder above the project, in the same repository, has the file.
    pub fn has_above(&self, path: &str) -> bool {
        self.facts.get("above").is_some_and(|paths| lists(paths, path))
    }

    /// The project's path from the top of its repository.
    pub fn folder(&self) -> Option<&str> {
        self.facts.get("folder")?.as_str()
    }

    /// A JSON file as it would be without Packbox's keys. Null if it cannot be read.
    pub fn users_json(&self, path: &str) -> Value {
        let text = self.text(path).unwrap_or_default();
        let parsed = jsonc_parser::parse_to_serde_value(&text, &Default::default());
        let mut document: Value = parsed.unwrap_or_default();
        let written = self.facts.get("written").and_then(|written| written[path].as_array());
        for claim in written.into_iter().flatten() {
            take_out(&mut document, claim);
        }
        document
    }

    /// Whether one file is a link to the other, or a copy of it. A guest cannot tell which.
    pub fn are_twins(&self, left: &str, right: &str) -> bool {
        match [left, right].map(|path| self.files.read(Place::Project, path)) {
            [Ok(Some(left)), Ok(Some(right))] => left == right,
            [left, right] => left.is_err() && right.is_err(),
        }
    }

    /// Whether the file at `path` has a line such as `@AGENTS.md`.
    pub fn imports(&self, path: &str, name: &str) -> bool {
        let text = self.text(path).unwrap_or_default();
        let mut imported = text.split_whitespace().filter_map(|word| word.strip_prefix('@'));
        imported.any(|path| path.trim_start_matches(['.', '/']) == name)
    }
}

/// What the project's own sync has written already. Outside local scope, that is all there is.
pub struct Team<'a> {
    pub site: Site<'a>,
    /// Null outside local scope.
    facts: &'a Value,
}

impl<'a> Team<'a> {
    pub fn new(request: &'a Request, everyone: &Site<'a>) -> Self {
        let facts = request.extras.get("team").unwrap_or(&Value::Null);
        let mut site = everyone.clone();
        site.tools.retain(|tool| facts.is_null() || lists(&facts["targets"], tool.name));
        Self { site, facts }
    }

    pub fn has_item(&self, item: &Item) -> bool {
        self.facts.is_null() || lists(&self.facts["packs"], &item.pack)
    }

    /// Whether nothing personal may be written to the file.
    pub fn shares(&self, path: &str) -> bool {
        lists(&self.facts["files"], path)
    }
}

fn lists(names: &Value, name: &str) -> bool {
    names.as_array().is_some_and(|names| names.iter().any(|listed| listed == name))
}

/// A value that a person has changed since is theirs, and stays.
fn take_out(document: &mut Value, claim: &Value) -> Option<()> {
    let (last, parents) = claim["key"].as_array()?.split_last()?;
    let parent = parents.iter().try_fold(document, |value, key| value.get_mut(key.as_str()?))?;
    let (parent, last) = (parent.as_object_mut()?, last.as_str()?);
    let is_spent = match (parent.get_mut(last)?, claim.get("element")) {
        (Value::Array(elements), Some(element)) => {
            elements.retain(|other| other != element);
            elements.is_empty()
        }
        (value, _) => Some(&*value) == claim.get("value"),
    };
    is_spent.then(|| _ = parent.remove(last))
}
