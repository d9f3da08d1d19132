//! Reads a tool's files back into items, for `packbox import` and `packbox export`.
//!
//! ```
//! use packs_sdk::import::{Document, Find, Ground, Harvest, Importer, Origin, Survey};
//! use packs_sdk::{Item, Result};
//!
//! struct Windcode;
//!
//! impl Importer for Windcode {
//!     fn origins() -> Vec<Origin> {
//!         vec![Origin::new("windcode", "Windcode", Ground::Project).files([".windcode/rules/*.md"])]
//!     }
//!
//!     fn gather(survey: &Survey, harvest: &mut Harvest) -> Result<()> {
//!         for (name, document) in survey.matching(".windcode/rules/*.md") {
//!             harvest.take(Find::new([Item::rule(name, &document.body)], document.whole()));
//!             harvest.need_target("windcode");
//!         }
//!         Ok(())
//!     }
//! }
//!
//! packs_sdk::export_importer!(Windcode);
//!
//! let rule = Document::new(".windcode/rules/style.md", "Be brief.");
//! let mut harvest = Harvest::default();
//! Windcode::gather(&Survey::new("windcode", Ground::Project, [rule]), &mut harvest)?;
//! assert_eq!(harvest.finds[0].items[0].name, "style");
//! # Ok::<(), packs_sdk::Error>(())
//! ```

use crate::{Item, Object, Result, Value, glob};

/// Turns files into items in Claude Code's dialect. Export it with
/// [`export_importer!`](crate::export_importer), beside an [`Adapter`](crate::Adapter).
pub trait Importer {
    /// The formats that it reads. Where two have an item of the same name, the first counts.
    fn origins() -> Vec<Origin>;

    /// Adds to `harvest` what one origin's documents hold.
    fn gather(survey: &Survey, harvest: &mut Harvest) -> Result<()>;
}

/// What paths start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// A project.
    Project,
    /// The home folder.
    Home,
    /// A source that is being added as a pack.
    Pack,
}

/// One format in one place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// What people write after `--from`. For a tool, the name of its target.
    pub name: String,
    /// Its own name, for people.
    pub title: String,
    /// What the globs start from.
    pub ground: Ground,
    /// Unless this is empty, the origin is passed over where no glob here matches.
    pub markers: Vec<String>,
    /// Globs of the files that it is given, and may take over.
    pub files: Vec<String>,
    /// True for a program that writes the tools' files from sources of its own.
    pub generates: bool,
}

impl Origin {
    /// An origin that asks for no files yet.
    pub fn new(name: impl Into<String>, title: impl Into<String>, ground: Ground) -> Self {
        let (name, title) = (name.into(), title.into());
        Self { name, title, ground, markers: Vec::new(), files: Vec::new(), generates: false }
    }

    /// Adds globs of which one has to match.
    #[must_use]
    pub fn markers(mut self, globs: impl IntoIterator<Item: Into<String>>) -> Self {
        self.markers.extend(globs.into_iter().map(Into::into));
        self
    }

    /// Adds globs of files to be given.
    #[must_use]
    pub fn files(mut self, globs: impl IntoIterator<Item: Into<String>>) -> Self {
        self.files.extend(globs.into_iter().map(Into::into));
        self
    }
}

/// A parsed file, less what Packbox owns in it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// Relative to the ground.
    pub path: String,
    /// The frontmatter of Markdown, or all of a JSON, TOML or YAML file.
    pub keys: Object,
    /// What follows the frontmatter, or all of any other file.
    pub body: String,
}

impl Document {
    /// A document with no keys, for a test.
    pub fn new(path: impl Into<String>, body: impl Into<String>) -> Self {
        Self { path: path.into(), keys: Object::new(), body: body.into() }
    }

    /// All of it. For a `SKILL.md`, the rest of its folder becomes the skill's files.
    pub fn whole(&self) -> Part {
        self.part(Cut::File)
    }

    /// All of a Markdown file but `passages`, which stay on a line each.
    pub fn all_but(&self, passages: Vec<String>) -> Part {
        self.part(if passages.is_empty() { Cut::File } else { Cut::Text(passages) })
    }

    /// The value that `keys` lead to.
    pub fn key(&self, keys: &[&str]) -> Part {
        self.part(Cut::Key(keys.iter().map(ToString::to_string).collect()))
    }

    /// One element of the array that `keys` lead to.
    pub fn element(&self, keys: &[&str], value: &Value) -> Part {
        self.part(Cut::Element(keys.iter().map(ToString::to_string).collect(), value.clone()))
    }

    fn part(&self, cut: Cut) -> Part {
        Part { path: self.path.clone(), cut }
    }
}

/// What to take out of one document. [`Document`]'s methods make these.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub(crate) path: String,
    pub(crate) cut: Cut,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cut {
    File,
    Text(Vec<String>),
    Key(Vec<String>),
    Element(Vec<String>, Value),
}

/// What there is to read for one origin.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The origin's name.
    pub origin: String,
    /// What the paths start from.
    pub ground: Ground,
    /// The targets that are active, or whose markers are there.
    pub targets: Vec<String>,
    /// Sorted by path.
    pub documents: Vec<Document>,
}

impl Survey {
    /// A survey with no targets.
    pub fn new(
        origin: impl Into<String>,
        ground: Ground,
        documents: impl IntoIterator<Item = Document>,
    ) -> Self {
        let mut documents = Vec::from_iter(documents);
        documents.sort_by(|left, right| left.path.cmp(&right.path));
        Self { origin: origin.into(), ground, targets: Vec::new(), documents }
    }

    /// The document at `path`.
    pub fn get(&self, path: &str) -> Option<&Document> {
        let found = self.documents.binary_search_by(|document| document.path.as_str().cmp(path));
        self.documents.get(found.ok()?)
    }

    /// The documents that match `glob`, each after the part of its path that the wildcards
    /// stand for: `a/b` for `rules/a/b.md` and `rules/**/*.md`. Knows `*` and `**`.
    pub fn matching<'a>(&'a self, glob: &'a str) -> impl Iterator<Item = (&'a str, &'a Document)> {
        let start = glob.find('*').unwrap_or(0);
        let ending = glob.rsplit_once('*').map_or("", |(_, ending)| ending);
        let found = self.documents.iter().filter(|document| glob::matches(glob, &document.path));
        found.map(move |document| {
            let name = document.path.get(start..).and_then(|rest| rest.strip_suffix(ending));
            (name.unwrap_or_default(), document)
        })
    }
}

/// Items that are carried together, and what they replace.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Find {
    /// A description may be empty, and the overrides are for the origin's own target.
    pub items: Vec<Item>,
    /// What goes from the documents.
    pub parts: Vec<Part>,
    /// The targets that read it where it is, if not just the origin's own.
    pub readers: Vec<String>,
}

impl Find {
    /// With no items, `part` is of no more use.
    pub fn new(items: impl IntoIterator<Item = Item>, part: Part) -> Self {
        Self { items: Vec::from_iter(items), parts: vec![part], readers: Vec::new() }
    }
}

/// Something to tell the user about a document.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// The document's path.
    pub path: String,
    /// One line.
    pub message: String,
    /// True for what cannot be carried, false for what changes on the way.
    pub is_left: bool,
}

/// All that an origin's documents hold.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Harvest {
    /// What can be carried.
    pub finds: Vec<Find>,
    /// Keys such as a version, which go if nothing else is left in their file.
    pub companions: Vec<Part>,
    /// What the user should know.
    pub remarks: Vec<Remark>,
    /// The targets that have to be active for the finds to reach their tools.
    pub targets: Vec<String>,
    /// For a pack, the `name`, `version` and `description` that its manifest gives it.
    pub details: Object,
}

impl Harvest {
    /// Carries the items of `find`.
    pub fn take(&mut self, find: Find) {
        self.finds.push(find);
    }

    /// Says why something in `document` cannot be carried.
    pub fn leave(&mut self, document: &Document, reason: impl Into<String>) {
        let (path, message) = (document.path.clone(), reason.into());
        self.remarks.push(Remark { path, message, is_left: true });
    }

    /// Says what changes about something that is carried.
    pub fn remark(&mut self, document: &Document, message: impl Into<String>) {
        let (path, message) = (document.path.clone(), message.into());
        self.remarks.push(Remark { path, message, is_left: false });
    }

    /// Makes a target active.
    pub fn need_target(&mut self, name: &str) {
        if !self.targets.iter().any(|target| target == name) {
            self.targets.push(name.into());
        }
    }
}
