//! Moves the files of a commit or an archive into the store, with links replaced by what they lead to.

use std::collections::BTreeMap;
use std::ops::Bound;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::git::Entry;
use super::store::Store;
use super::tree::{LeftOut, digest_of_files};
use crate::digest::Digest;
use crate::limits::Limits;
use crate::path::RelPath;
use crate::problem::{problem, suggest};

pub const PLAIN: &str = "100644";
pub const LINK: &str = "120000";
const SUBMODULE: &str = "160000";
pub const EXECUTABLE: &str = "100755";
const MOST_LINKS: usize = 16;
const LONGEST_LINK: u64 = 4096;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Listing {
    pub files: BTreeMap<RelPath, Listed>,
    pub left_out: BTreeMap<String, LeftOut>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Listed {
    pub digest: Digest,
    /// Only where it differs from `digest`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content_digest: Option<Digest>,
    pub size: u64,
    pub executable: bool,
}

impl Listing {
    pub fn digest(&self) -> Digest {
        digest_of_files(self.files.iter().map(|(path, it)| (path, it.digest, it.executable)))
    }
}

type Read<'a> = &'a mut dyn FnMut(&Entry) -> Result<Vec<u8>>;

/// Where `folder` is a file, the listing has just that one, under its name.
pub fn import(
    entries: &BTreeMap<String, Entry>,
    read: Read<'_>,
    folder: Option<&RelPath>,
    store: &Store,
    limits: &Limits,
) -> Result<Listing> {
    let mut walk = Walk {
        entries,
        read,
        limits,
        open: Vec::new(),
        seen: 0,
        bytes: 0,
        chosen: Vec::new(),
        listing: Listing::default(),
    };
    let typed = folder.map_or("", RelPath::as_str);
    if let Some(start) = walk.resolve(typed)? {
        walk.folder(&start, "")?;
        let name = folder.map(RelPath::name).filter(|name| super::packed::stem(name).is_some());
        if let Some(((real, entry), name)) = entries.get_key_value(&start).zip(name) {
            walk.seen += 1;
            limits.file().check(name, entry.size)?;
            walk.entry(real, entry, name)?;
        }
    }
    if walk.seen == 0 && folder.is_some() {
        let folders =
            entries.keys().flat_map(|path| path.match_indices('/').map(|(end, _)| &path[..end]));
        return Err(problem(format!("there is no folder `{typed}`"), suggest(typed, folders)));
    }
    // Only now, so that a pack past the limits is refused before anything is stored.
    let Walk { read, mut listing, chosen, .. } = walk;
    for (path, entry) in chosen {
        let bytes = read(entry)?;
        let digest = Digest::of(&bytes);
        store.put_blob(digest, &bytes)?;
        let content_digest = Some(Digest::of_content(&bytes)).filter(|other| *other != digest);
        let executable = entry.mode == EXECUTABLE;
        listing.files.insert(path, Listed { digest, content_digest, size: entry.size, executable });
    }
    Ok(listing)
}

struct Walk<'a> {
    entries: &'a BTreeMap<String, Entry>,
    read: Read<'a>,
    limits: &'a Limits,
    /// The links that led here.
    open: Vec<&'a str>,
    seen: usize,
    bytes: u64,
    chosen: Vec<(RelPath, &'a Entry)>,
    listing: Listing,
}

impl<'a> Walk<'a> {
    /// Takes what is in the repository's folder `real`, under paths that start with `prefix`.
    fn folder(&mut self, real: &str, prefix: &str) -> Result<()> {
        let start = if real.is_empty() { String::new() } else { format!("{real}/") };
        let rest = self.entries.range::<str, _>((Bound::Included(&*start), Bound::Unbounded));
        for (real, entry) in rest.take_while(|(path, _)| path.starts_with(&start)) {
            let path = format!("{prefix}{}", &real[start.len()..]);
            self.seen += 1;
            if let Some(reason) = self.entry(real, entry, &path)? {
                self.listing.left_out.insert(path, reason);
            }
            self.limits.check_pack(self.seen, self.bytes)?;
        }
        Ok(())
    }

    fn entry(&mut self, real: &'a str, entry: &'a Entry, path: &str) -> Result<Option<LeftOut>> {
        let path = match RelPath::new(path) {
            Ok(path) if path.is_in_git_folder() => return Ok(Some(LeftOut::because("is git's"))),
            Ok(path) => path,
            Err(bad) => return Ok(Some(LeftOut::because(bad.reason))),
        };
        match entry.mode.as_str() {
            SUBMODULE => Ok(Some(LeftOut::because("is a git submodule"))),
            LINK => self.link(real, &path),
            _ if entry.size > self.limits.file().bytes() => Ok(Some(LeftOut::TooLarge(entry.size))),
            _ => {
                self.bytes += entry.size;
                self.chosen.push((path, entry));
                Ok(None)
            }
        }
    }

    fn link(&mut self, real: &'a str, path: &RelPath) -> Result<Option<LeftOut>> {
        let Some(target) = self.resolve(real)? else {
            return Ok(Some(LeftOut::because("is a link that leads out of the pack")));
        };
        if let Some((real, entry)) = self.entries.get_key_value(&target) {
            return self.entry(real, entry, path.as_str());
        }
        let is_above = target.is_empty() || real.starts_with(&format!("{target}/"));
        if is_above || self.open.contains(&real) || self.open.len() == MOST_LINKS {
            return Ok(Some(LeftOut::because("is a link to a folder above it")));
        }
        let seen = self.seen;
        self.open.push(real);
        self.folder(&target, &format!("{path}/"))?;
        self.open.pop();
        Ok((self.seen == seen).then(|| LeftOut::because("is a link that leads nowhere")))
    }

    /// `path` with every link in it followed. None if that leaves the repository or never ends.
    fn resolve(&mut self, path: &str) -> Result<Option<String>> {
        let mut pending: Vec<String> = path.rsplit('/').map(str::to_owned).collect();
        let mut real: Vec<String> = Vec::new();
        let mut links = 0;
        while let Some(name) = pending.pop() {
            match name.as_str() {
                "" | "." => continue,
                ".." if real.pop().is_some() => continue,
                ".." => return Ok(None),
                _ => real.push(name),
            }
            let Some(link) = self.entries.get(&real.join("/")).filter(|entry| entry.mode == LINK)
            else {
                continue;
            };
            links += 1;
            if links > MOST_LINKS || link.size > LONGEST_LINK {
                return Ok(None);
            }
            let target = String::from_utf8_lossy(&(self.read)(link)?).into_owned();
            if target.starts_with('/') {
                return Ok(None);
            }
            real.pop();
            pending.extend(target.rsplit('/').map(str::to_owned));
        }
        Ok(Some(real.join("/")))
    }
}
