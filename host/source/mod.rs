//! Fetch: turns a source into the files that it stands for.

mod access;
mod address;
mod built_in;
mod component;
pub mod folder;
mod git;
mod heads;
mod https;
mod listing;
mod locator;
mod packed;
mod store;
mod transfer;
mod tree;
mod vendored;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

pub use access::{Access, Fetching, Router, TOKEN_PREFIX, Tokens};
pub use address::{Address, Source};
pub use component::Component;
pub use git::{git_ignored, git_in};
pub use heads::{Followed, Head};
pub use locator::Locator;
pub use store::Store;
pub use tree::{Files, LeftOut, Tree, TreeFile};
pub use vendored::{Supplies, VENDORED, Vendored};

use crate::digest::Digest;
use crate::limits::Limits;
use crate::lock::Pin;
use crate::path::RelPath;
use crate::problem::problem;
use crate::progress::Progress;
use listing::Listing;

pub struct Fetcher {
    pub store: Store,
    pub progress: Arc<dyn Progress>,
    limits: Limits,
    access: Access,
    /// The commit of each git source that this run fetched, by request. A run may plan several
    /// times, and has to see the same content each time.
    commits: RefCell<HashMap<String, String>>,
    /// The same for components.
    components: RefCell<HashMap<String, Fetched<Component>>>,
    /// The requests whose `ref` turned out to be a tag.
    tags: RefCell<HashSet<String>>,
}

/// Content, with what the lock needs to find it again.
#[derive(Clone)]
pub struct Fetched<T> {
    pub content: T,
    pub commit: Option<String>,
    pub digest: Option<Digest>,
}

impl Fetcher {
    pub fn new(store: Store, limits: Limits, access: Access, progress: Arc<dyn Progress>) -> Self {
        Self {
            store,
            limits,
            access,
            progress,
            commits: RefCell::default(),
            components: RefCell::default(),
            tags: RefCell::default(),
        }
    }

    /// Makes `commit` stand for the newest content of `source` in this run. A pin still outranks it.
    pub fn start_at(&self, source: &Source, commit: &str) {
        self.commits.borrow_mut().insert(source.request(), commit.to_owned());
    }

    /// Whether this run has fetched `source` by a tag.
    pub fn follows_tag(&self, source: &Source) -> bool {
        self.tags.borrow().contains(&source.request())
    }

    /// The newest files of a pack, outside any project.
    pub fn pack(&self, source: &Source) -> Result<Fetched<Tree>> {
        let fetched = self.obtain(source, None, &Vendored::default())?;
        Ok(Fetched { content: self.unwrap(source, fetched.content)?, ..fetched })
    }

    /// What the source of a pack holds: as pinned, or else the newest.
    pub fn obtain(
        &self,
        source: &Source,
        pin: Option<&Pin>,
        vendored: &Vendored,
    ) -> Result<Fetched<Tree>> {
        let copy = |digest| vendored.pack(&source.request(), digest);
        let fetched = match &source.address {
            // It follows the binary, as the built-in targets do.
            Address::BuiltIn(name) => {
                return Ok(Fetched { content: built_in::tree(name), commit: None, digest: None });
            }
            Address::Local(root) => {
                let content = match (!root.exists()).then(|| copy(None)).flatten() {
                    Some(copy) => copy,
                    None => self.local_pack(root, source.path.as_ref())?,
                };
                return Ok(Fetched { content, commit: None, digest: None });
            }
            _ if let Some(Pin { commit, digest: digest @ Some(_), .. }) = pin
                && let Some(content) = copy(*digest) =>
            {
                return Ok(Fetched { content, commit: commit.clone(), digest: *digest });
            }
            Address::Git(url) => {
                self.repository(url, source, source.path.as_ref(), pin, Fetching::Pack)
            }
            Address::Download(url) => {
                self.download_pack(url, source, pin).map(|it| (it.digest().to_string(), it))
            }
        };
        let explain = |error| if pin.is_some() { vendored.explain(error) } else { error };
        let (commit, listing) = fetched.map_err(explain)?;
        let digest = listing.digest();
        check_pin(digest, pin)?;
        Ok(Fetched {
            content: self.store.open(listing),
            commit: Some(commit),
            digest: Some(digest),
        })
    }

    /// What a pin stood for, if that is at hand without the network.
    pub fn earlier(&self, source: &Source, pin: &Pin, vendored: &Vendored) -> Option<Tree> {
        vendored.pack(&pin.request, Some(pin.digest?)).or_else(|| {
            let listing = self
                .store
                .listing(&source.at(pin.commit.as_ref()?), source.path.as_ref())
                .ok()??;
            self.store.has_all(&listing).then(|| self.store.open(listing))
        })
    }

    /// Unpacks what was obtained, where that is one file of a repository.
    pub fn unwrap(&self, source: &Source, obtained: Tree) -> Result<Tree> {
        if let (Address::Git(_), Some(name)) =
            (&source.address, source.path.as_ref().map(RelPath::name))
            && packed::stem(name).is_some()
            && let Some(file) = obtained.get(name).filter(|_| obtained.files.len() == 1)
        {
            return self.unpack(name, &file.read()?, None);
        }
        Ok(obtained)
    }

    fn local_pack(&self, root: &Path, inside: Option<&RelPath>) -> Result<Tree> {
        let (start, folder) = match inside {
            Some(path) if !root.is_file() => (root.join(path), None),
            inside => (root.to_owned(), inside),
        };
        if !start.exists() {
            return Err(problem("the folder does not exist", "correct its path in packbox.yaml"));
        }
        let name = start.file_name().unwrap_or_default().to_string_lossy();
        if !start.is_file() || packed::stem(&name).is_none() {
            return folder::scan(&start, root, &[], &self.limits);
        }
        ensure!(
            start.canonicalize()?.starts_with(root.canonicalize()?),
            "it lies outside its source"
        );
        let file = std::fs::File::open(&start).context("cannot read the file")?;
        self.unpack(
            &name,
            &self.limits.file().read("the file", file.metadata()?.len(), file)?,
            folder,
        )
    }

    /// The same bytes are unpacked only once.
    fn unpack(&self, name: &str, bytes: &[u8], folder: Option<&RelPath>) -> Result<Tree> {
        let key = Digest::of_parts([name.as_bytes(), bytes]).to_string();
        let listing = match self.store.listing(&key, folder)? {
            Some(listing) if self.store.has_all(&listing) => listing,
            _ => {
                let listing = packed::unpack(name, bytes, folder, &self.store, &self.limits)?;
                self.store.put_listing(&key, folder, &listing).map(|()| listing)?
            }
        };
        Ok(self.store.open(listing))
    }

    /// The digest of its files stands for a commit, since servers may compress them anew.
    fn download_pack(&self, url: &str, source: &Source, pin: Option<&Pin>) -> Result<Listing> {
        let (name, folder) = (address::file_name(url), source.path.as_ref());
        if packed::stem(name).is_none() {
            return Err(problem("a component is no pack", "use `packbox adapter add`"));
        }
        let pinned = self.pinned(source, pin);
        let stored = pinned.as_ref().map(|commit| self.store.listing(&source.at(commit), folder));
        let listing = match stored.transpose()?.flatten() {
            Some(listing) => listing,
            None => {
                let bytes = self.download(url, Fetching::Pack)?;
                let listing = packed::unpack(name, &bytes, folder, &self.store, &self.limits)?;
                self.store.put_listing(
                    &source.at(&listing.digest().to_string()),
                    folder,
                    &listing,
                )?;
                listing
            }
        };
        let digest = listing.digest();
        check_pin(digest, pin)?;
        let commit = digest.to_string();
        match pinned {
            Some(pinned) => ensure!(pinned == commit, "it has changed since it was pinned"),
            None => self.start_at(source, &commit),
        }
        Ok(listing)
    }

    fn download(&self, url: &str, fetching: Fetching) -> Result<Vec<u8>> {
        let url = self.access.route(url, fetching)?;
        let download = || https::download(self, &url)?.map_err(|withheld| withheld.explain(&url));
        self.progress.during(&format!("Downloading {url}"), download)
    }

    fn pinned(&self, source: &Source, pin: Option<&Pin>) -> Option<String> {
        let fetched = || self.commits.borrow().get(&source.request()).cloned();
        pin.and_then(|pin| pin.commit.clone()).or_else(fetched)
    }

    fn repository(
        &self,
        url: &str,
        source: &Source,
        folder: Option<&RelPath>,
        pin: Option<&Pin>,
        fetching: Fetching,
    ) -> Result<(String, Listing)> {
        let pinned = self.pinned(source, pin);
        let pinned = pinned.as_deref();
        if let Some(commit) = pinned
            && let Some(listing) = self.store.listing(&source.at(commit), folder)?
        {
            return Ok((commit.to_owned(), listing));
        }
        let url = self.access.route(url, fetching)?;
        self.progress.during(&format!("Fetching {}", source.typed), || {
            let clone = git::Clone::new(self)?;
            let commit = clone.fetch(&url, pinned.or(source.reference.as_deref()))?;
            if pinned.is_some_and(|pinned| pinned != commit) {
                bail!("the lock's commit is not a full commit id");
            }
            self.tags.borrow_mut().extend(clone.has_fetched_tag().then(|| source.request()));
            let entries = clone.entries(&commit)?.into_iter().collect();
            let mut objects = clone.objects()?;
            let mut read = |entry: &git::Entry| objects.read(entry);
            let listing = listing::import(&entries, &mut read, folder, &self.store, &self.limits)?;
            self.store.put_listing(&source.at(&commit), folder, &listing)?;
            if pinned.is_none() {
                self.commits.borrow_mut().insert(source.request(), commit.clone());
            }
            Ok((commit, listing))
        })
    }
}

fn check_pin(found: Digest, pin: Option<&Pin>) -> Result<()> {
    match pin.and_then(|pin| Some((&pin.name, pin.digest?))) {
        Some((name, pinned)) if pinned != found => Err(problem(
            format!("its digest is {}, but the lock has {}", found.short(), pinned.short()),
            format!("if you expected it to change, run `packbox update {name}`"),
        )),
        _ => Ok(()),
    }
}
