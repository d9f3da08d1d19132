//! Packages a pack for people who do not use Packbox, for `packbox bundle`.

use crate::{Object, Output, Request, Result, SkillFile};

/// Writes a pack in a tool's own package format. Export it with
/// [`export_bundler!`](crate::export_bundler), beside an [`Adapter`](crate::Adapter).
pub trait Bundler {
    /// The formats that it writes.
    fn formats() -> Vec<BundleFormat>;

    /// Adds the bundle's files to `output`, by their paths in its folder. It must give the same
    /// answer for the same order.
    fn bundle(order: &Order, output: &mut Output) -> Result<()>;
}

/// One package format.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BundleFormat {
    /// What people write after `--format`.
    pub name: String,
    /// Its own name, for people.
    pub title: String,
    /// The target whose items and overrides it is given.
    pub target: String,
    /// A top-level folder whose name has this ending becomes a zip file of that name.
    pub zip_ending: Option<String>,
}

impl BundleFormat {
    /// A format of plain files.
    pub fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        target: impl Into<String>,
    ) -> Self {
        Self { name: name.into(), title: title.into(), target: target.into(), zip_ending: None }
    }
}

/// What to bundle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Order {
    /// The format's name.
    pub format: String,
    /// The pack's name.
    pub name: String,
    /// The version to publish.
    pub version: String,
    /// What the pack is for. Never empty.
    pub description: String,
    /// The other keys of its manifest, as `plugin.json` has them.
    pub details: Object,
    /// The items, in which `${CLAUDE_PLUGIN_ROOT}` stands for the bundle's folder. Only the
    /// pack's files can be read.
    pub request: Request,
    /// What the items reach through that variable, and the licence.
    pub files: Vec<SkillFile>,
}

impl Order {
    /// An order for version 1.0.0 with no supporting files, for a test.
    pub fn new(format: impl Into<String>, name: &str, request: Request) -> Self {
        Self {
            format: format.into(),
            name: name.into(),
            version: "1.0.0".into(),
            description: name.into(),
            details: Object::new(),
            request,
            files: Vec::new(),
        }
    }
}
