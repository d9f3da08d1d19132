//! Fetches a component, and the signature that lies beside it.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::{
    Address, Fetched, Fetcher, Fetching, Source, Tree, TreeFile, Vendored, check_pin, https,
};
use crate::digest::Digest;
use crate::lock::Pin;
use crate::path::RelPath;
use crate::problem::{problem, suggest};
use crate::signature::{self, ENDING};

#[derive(Clone)]
pub struct Component {
    pub bytes: Vec<u8>,
    pub signature: Option<Vec<u8>>,
}

impl Fetcher {
    /// As pinned, or else the newest.
    pub fn component(
        &self,
        source: &Source,
        pin: Option<&Pin>,
        vendored: &Vendored,
    ) -> Result<Fetched<Component>> {
        let kept = || self.kept_component(source, pin?, vendored);
        let seen =
            self.components.borrow().get(&source.request()).filter(|_| pin.is_none()).cloned();
        let (commit, content) = match &source.address {
            Address::Local(path) if path.exists() => (None, self.local_component(path, source)?),
            _ if let Some(seen) = seen => return Ok(seen),
            _ if let Some((content, pin)) = kept().zip(pin) => {
                return Ok(Fetched { content, commit: pin.commit.clone(), digest: pin.digest });
            }
            Address::Local(path) => (None, self.local_component(path, source)?),
            Address::BuiltIn(_) => bail!("it is a pack; use `packbox add`"),
            Address::Download(url) => (None, self.download_component(url, pin)?),
            Address::Git(url) => {
                let folder = source.path.as_ref().and_then(RelPath::parent);
                let (commit, listing) =
                    self.repository(url, source, folder.as_ref(), pin, Fetching::Adapter)?;
                let tree = self.store.open(listing);
                let (name, file) = only_component(&tree, source.path.as_ref().map(RelPath::name))?;
                let signature =
                    tree.get(&format!("{name}{ENDING}")).map(TreeFile::read).transpose()?;
                (Some(commit), Component { bytes: file.read()?, signature })
            }
        };
        let digest = Digest::of(&content.bytes);
        check_pin(digest, pin)?;
        let fetched = Fetched { content, commit, digest: Some(digest) };
        if !matches!(source.address, Address::Local(_)) {
            let Component { bytes, signature } = &fetched.content;
            self.store.put_blob(digest, bytes)?;
            signature.iter().try_for_each(|it| self.store.put_blob(Digest::of(it), it))?;
            let receipt = receipt(source, fetched.commit.as_deref(), digest);
            self.store.put_listing(&receipt, source.path.as_ref(), &Default::default())?;
            if pin.is_none() {
                self.components.borrow_mut().insert(source.request(), fetched.clone());
            }
        }
        Ok(fetched)
    }

    fn kept_component(&self, source: &Source, pin: &Pin, vendored: &Vendored) -> Option<Component> {
        let receipt = receipt(source, pin.commit.as_deref(), pin.digest?);
        let is_from_there = self.store.listing(&receipt, source.path.as_ref()).ok()?.is_some();
        let blob = |digest| {
            vendored
                .blob(digest)
                .and_then(|file| file.read().ok())
                .or_else(|| self.store.blob(digest).filter(|_| is_from_there))
        };
        let signature = match pin.signature {
            Some(digest) => Some(blob(digest)?),
            None => None,
        };
        Some(Component { bytes: blob(pin.digest?)?, signature })
    }

    /// One that was pinned without a signature stays so, or teammates' locks would differ.
    fn download_component(&self, url: &str, pin: Option<&Pin>) -> Result<Component> {
        let bytes = self.download(url, Fetching::Adapter)?;
        if pin.is_some_and(|pin| pin.signature.is_none()) {
            return Ok(Component { bytes, signature: None });
        }
        let url = self.access.route(url, Fetching::Adapter)?;
        let (file, query) = url.split_at(url.find(['?', '#']).unwrap_or(url.len()));
        let answer =
            https::download(self, &format!("{file}{ENDING}{query}")).context("its signature")?;
        // Some servers answer every address with a page.
        Ok(Component { bytes, signature: answer.ok().filter(|it| signature::looks_like_one(it)) })
    }

    fn local_component(&self, path: &Path, source: &Source) -> Result<Component> {
        let path = source.path.as_ref().map_or(path.to_owned(), |file| path.join(file));
        let read = |path: &Path, what: &str| {
            let found = std::fs::metadata(path).context("cannot read the file")?;
            if !found.is_file() {
                bail!("it is not a file; name the .wasm file itself");
            }
            let file = std::fs::File::open(path).context("cannot read the file")?;
            self.limits.file().read(what, found.len(), file)
        };
        let beside = signature::beside(&path);
        let signature = beside.is_file().then(|| read(&beside, "the signature")).transpose()?;
        // Git may have converted its line ends, and its digest goes into the lock.
        let signature = signature.map(|it| it.into_iter().filter(|byte| *byte != b'\r').collect());
        Ok(Component { bytes: read(&path, "the component")?, signature })
    }
}

/// The key of an empty listing, which says that this source did give these bytes.
fn receipt(source: &Source, commit: Option<&str>, digest: Digest) -> String {
    source.at(&format!("{} {digest}", commit.unwrap_or_default()))
}

/// The file called `name`, or without a name the tree's one `.wasm` file.
fn only_component<'a>(tree: &'a Tree, name: Option<&str>) -> Result<(&'a RelPath, &'a TreeFile)> {
    let components = || tree.paths().map(RelPath::as_str).filter(|path| path.ends_with(".wasm"));
    let name = match (name, components().collect::<Vec<_>>().as_slice()) {
        (Some(name), _) | (None, &[name]) => name,
        (None, []) => bail!("the repository has no .wasm file"),
        (None, several) => {
            let hint = format!("choose one with `--path`: {}", several.join(", "));
            return Err(problem("the repository has several .wasm files", hint));
        }
    };
    tree.files
        .get_key_value(name)
        .ok_or_else(|| problem(format!("there is no file `{name}`"), suggest(name, components())))
}
