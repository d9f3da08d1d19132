//! Fetch: turns a source into the files that it stands for.

mod address;
pub mod folder;
mod git;
mod heads;
mod https;
mod listing;
mod packed;
mod store;
mod tree;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

pub use address::{Address, Source};
pub use git::{git_ignored, git_in};
pub use heads::{Followed, Head};
pub use store::Store;
pub use tree::{Files, LeftOut, Tree, TreeFile};

use crate::digest::Digest;
use crate::limits::Limits;
use crate::lock::Pin;
use crate::path::RelPath;
use crate::problem::{problem, suggest};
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
    /// The same for downloads.
    downloads: RefCell<HashMap<String, Digest>>,
}

pub struct Access {
    pub offline: bool,
    /// Whether git may ask for a password.
    pub interactive: bool,
}

/// Content, with what the lock needs to find it again.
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
            downloads: RefCell::default(),
        }
    }

    /// Makes `commit` stand for the newest content of `source` in this run. A pin still outranks it.
    pub fn start_at(&self, source: &Source, commit: &str) {
        self.commits.borrow_mut().insert(source.request(), commit.to_owned());
    }

    /// The files of a pack: as pinned, or else the newest.
    pub fn pack(&self, source: &Source, pin: Option<&Pin>) -> Result<Fetched<Tree>> {
        match &source.address {
            Address::Local(root) => {
                let content = self.local_pack(root, source.path.as_ref())?;
                Ok(Fetched { content, commit: None, digest: None })
            }
            Address::Git(url) => {
                let (commit, listing) = self.repository(url, source, source.path.as_ref(), pin)?;
                let digest = listing.digest();
                check_pin(digest, pin)?;
                let mut content = self.store.open(listing);
                if let Some(name) = source.path.as_ref().map(RelPath::name)
                    && packed::stem(name).is_some()
                    && let Some(file) = content.get(name).filter(|_| content.files.len() == 1)
                {
                    content = self.unpack(name, &file.read()?, None)?;
                }
                Ok(Fetched { content, commit: Some(commit), digest: Some(digest) })
            }
            Address::Download(url) => {
                let listing = self.download_pack(url, source, pin)?;
                let (digest, content) = (listing.digest(), self.store.open(listing));
                Ok(Fetched { content, commit: Some(digest.to_string()), digest: Some(digest) })
            }
        }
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
        let stored = pinned.as_ref().map(|commit| self.store.listing(commit, folder));
        let listing = match stored.transpose()?.flatten() {
            Some(listing) => listing,
            None => {
                let bytes = self.download(url)?;
                let listing = packed::unpack(name, &bytes, folder, &self.store, &self.limits)?;
                self.store.put_listing(&listing.digest().to_string(), folder, &listing)?;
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

    fn download(&self, url: &str) -> Result<Vec<u8>> {
        self.require_network()?;
        let download = || https::download(url, &self.limits, &*self.progress);
        self.progress.during(&format!("Downloading {url}"), download)
    }

    fn pinned(&self, source: &Source, pin: Option<&Pin>) -> Option<String> {
        let fetched = || self.commits.borrow().get(&source.request()).cloned();
        pin.and_then(|pin| pin.commit.clone()).or_else(fetched)
    }

    /// The bytes of a component: as pinned, or else the newest.
    pub fn component(&self, source: &Source, pin: Option<&Pin>) -> Result<Fetched<Vec<u8>>> {
        let is_local = matches!(source.address, Address::Local(_));
        let downloaded = || self.downloads.borrow().get(&source.request()).copied();
        let stored = pin.and_then(|pin| pin.digest).or_else(downloaded).filter(|_| !is_local);
        let stored = stored.and_then(|digest| self.store.blob(digest));
        let (commit, content) = match (stored, &source.address) {
            (Some(bytes), _) => (pin.and_then(|pin| pin.commit.clone()), bytes),
            (None, Address::Local(path)) => (None, self.local_component(path, source)?),
            (None, Address::Download(url)) => {
                let bytes = self.download(url)?;
                self.downloads.borrow_mut().insert(source.request(), Digest::of(&bytes));
                (None, bytes)
            }
            (None, Address::Git(url)) => {
                let folder = source.path.as_ref().and_then(RelPath::parent);
                let (commit, listing) = self.repository(url, source, folder.as_ref(), pin)?;
                let name = source.path.as_ref().map(RelPath::name);
                (Some(commit), only_component(&self.store.open(listing), name)?.read()?)
            }
        };
        let digest = Digest::of(&content);
        check_pin(digest, pin)?;
        if !is_local {
            self.store.put_blob(digest, &content)?;
        }
        Ok(Fetched { content, commit, digest: Some(digest) })
    }

    fn local_component(&self, path: &Path, source: &Source) -> Result<Vec<u8>> {
        let path = source.path.as_ref().map_or(path.to_owned(), |file| path.join(file));
        let found = std::fs::metadata(&path).context("cannot read the file")?;
        if !found.is_file() {
            bail!("it is not a file; name the .wasm file itself");
        }
        let file = std::fs::File::open(&path).context("cannot read the file")?;
        self.limits.file().read("the component", found.len(), file)
    }

    fn repository(
        &self,
        url: &str,
        source: &Source,
        folder: Option<&RelPath>,
        pin: Option<&Pin>,
    ) -> Result<(String, Listing)> {
        let pinned = self.pinned(source, pin);
        let pinned = pinned.as_deref();
        if let Some(commit) = pinned
            && let Some(listing) = self.store.listing(commit, folder)?
        {
            return Ok((commit.to_owned(), listing));
        }
        self.require_network()?;
        self.progress.during(&format!("Fetching {}", source.typed), || {
            let clone = git::Clone::new(self)?;
            let commit = clone.fetch(url, pinned.or(source.reference.as_deref()))?;
            if pinned.is_some_and(|pinned| pinned != commit) {
                bail!("the lock's commit is not a full commit id");
            }
            let entries = clone.entries(&commit)?.into_iter().collect();
            let mut objects = clone.objects()?;
            let mut read = |entry: &git::Entry| objects.read(entry);
            let listing = listing::import(&entries, &mut read, folder, &self.store, &self.limits)?;
            self.store.put_listing(&commit, folder, &listing)?;
            if pinned.is_none() {
                self.commits.borrow_mut().insert(source.request(), commit.clone());
            }
            Ok((commit, listing))
        })
    }

    fn require_network(&self) -> Result<()> {
        if self.access.offline {
            return Err(problem("it has to be fetched", "run this once without `--offline`"));
        }
        Ok(())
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

/// The file called `name`, or without a name the tree's one `.wasm` file.
fn only_component<'a>(tree: &'a Tree, name: Option<&str>) -> Result<&'a TreeFile> {
    let components = || tree.paths().map(RelPath::as_str).filter(|path| path.ends_with(".wasm"));
    let name = match (name, components().collect::<Vec<_>>().as_slice()) {
        (Some(name), _) | (None, &[name]) => name,
        (None, []) => bail!("the repository has no .wasm file"),
        (None, several) => {
            let hint = format!("choose one with `--path`: {}", several.join(", "));
            return Err(problem("the repository has several .wasm files", hint));
        }
    };
    tree.get(name)
        .ok_or_else(|| problem(format!("there is no file `{name}`"), suggest(name, components())))
}
