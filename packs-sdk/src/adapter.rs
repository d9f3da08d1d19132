//! The adapter world.

use crate::{Files, Item, Object, Output, Place, Result, Scope, Target};

/// Turns items into the files of one or more coding tools. Export it with
/// [`export_adapter!`](crate::export_adapter).
pub trait Adapter {
    /// The tools that it serves.
    fn targets() -> Vec<Target>;

    /// Adds to `output` everything that should exist for one target.
    ///
    /// It must give the same answer for the same request and files, also once
    /// its own edits have been applied. An error stops the run.
    fn render(request: &Request, output: &mut Output) -> Result<()>;
}

/// What to render. Packbox makes it; the `with_` methods are for tests.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The target's name.
    pub target: String,
    /// Whom the installation is for.
    pub scope: Scope,
    /// The other active targets. Tools read each other's folders, so these can
    /// change where an item has to go to arrive once.
    pub peers: Vec<String>,
    /// The items meant for this target, in pack order.
    pub items: Vec<Item>,
    /// In local scope, `team` says what is not personal. Other keys come from a later Packbox.
    pub extras: Object,
    /// The project and the items' packs.
    pub files: Files,
}

impl Request {
    /// A request in project scope with no items, peers or files.
    pub fn new(target: impl Into<String>) -> Self {
        Self {
            target: target.into(),
            scope: Scope::Project,
            peers: Vec::new(),
            items: Vec::new(),
            extras: Object::new(),
            files: Files::memory(),
        }
    }

    /// Whether the target `name` is active too.
    pub fn has_peer(&self, name: &str) -> bool {
        self.peers.iter().any(|peer| peer == name)
    }

    /// Sets the scope.
    #[must_use]
    pub fn with_scope(mut self, scope: Scope) -> Self {
        self.scope = scope;
        self
    }

    /// Adds other active targets.
    #[must_use]
    pub fn with_peers(mut self, peers: impl IntoIterator<Item: Into<String>>) -> Self {
        self.peers.extend(peers.into_iter().map(Into::into));
        self
    }

    /// Adds an item.
    #[must_use]
    pub fn with_item(mut self, mut item: Item) -> Self {
        item.index = u32::try_from(self.items.len()).ok();
        self.items.push(item);
        self
    }

    /// Adds items.
    #[must_use]
    pub fn with_items(self, items: impl IntoIterator<Item = Item>) -> Self {
        items.into_iter().fold(self, Self::with_item)
    }

    /// Adds a file, held in memory.
    #[must_use]
    pub fn with_file(mut self, place: Place<'_>, path: &str, content: impl Into<Vec<u8>>) -> Self {
        self.files.insert(place, path, content.into());
        self
    }
}
