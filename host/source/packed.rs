//! A pack that comes as one file: an archive, or a single Markdown file.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use tar::EntryType;

use super::git::Entry;
use super::listing::{self, EXECUTABLE, LINK, Listing, PLAIN};
use super::store::Store;
use crate::limits::Limits;
use crate::path::RelPath;
use crate::problem::problem;

/// Longest first, so that the whole ending comes off a name.
const ENDINGS: [&str; 11] = [
    ".instructions.md",
    ".chatmode.md",
    ".prompt.md",
    ".agent.md",
    ".tar.gz",
    ".skill",
    ".tgz",
    ".tar",
    ".zip",
    ".mdc",
    ".md",
];
/// An archive with nothing but one of these is a pack already, and not a folder around one.
const CONTENT_FOLDERS: [&str; 8] =
    ["rules", "instructions", "skills", "commands", "prompts", "agents", "chatmodes", "hooks"];

/// `name` less its ending. None if no pack comes in such a file.
pub fn stem(name: &str) -> Option<&str> {
    let lowercase = name.to_ascii_lowercase();
    name.get(..ENDINGS.iter().find_map(|ending| lowercase.strip_suffix(ending))?.len())
}

/// Puts the files of `folder` in the store. No name in an archive ever becomes a path on disk.
pub fn unpack(
    name: &str,
    bytes: &[u8],
    folder: Option<&RelPath>,
    store: &Store,
    limits: &Limits,
) -> Result<Listing> {
    let start = bytes.trim_ascii_start().get(..14).unwrap_or_default();
    if start.eq_ignore_ascii_case(b"<!doctype html") {
        return Err(problem("it is a web page", "use the address of the raw file"));
    }
    let (scratch, entries) = (store.scratch_folder()?, BTreeMap::new());
    let mut unpacked = Unpacked { scratch, limits, entries, count: 0, bytes: 0 };
    let ending = name.get(stem(name).unwrap_or_default().len()..).unwrap_or_default();
    match (ending.to_ascii_lowercase().as_str(), bytes) {
        (".md" | ".mdc", _) if !name.eq_ignore_ascii_case("SKILL.md") => {
            unpacked.add(&format!("rules/{name}"), PLAIN, bytes)?;
        }
        (ending, _) if ending.ends_with(".md") => unpacked.add(name, PLAIN, bytes)?,
        (_, [b'P', b'K', ..]) => unpacked.zip(bytes).context("cannot unpack it")?,
        (_, [0x1f, 0x8b, ..]) => {
            unpacked.tar(flate2::read::MultiGzDecoder::new(bytes)).context("cannot unpack it")?;
        }
        (_, bytes) if bytes.get(257..262) == Some(b"ustar") => {
            unpacked.tar(bytes).context("cannot unpack it")?;
        }
        _ => return Err(problem("it is no zip or tar archive", "make or download it again")),
    }
    let Unpacked { scratch, entries, .. } = unpacked;
    let mut read = |entry: &Entry| Ok(std::fs::read(scratch.path().join(&entry.object))?);
    listing::import(&without_wrapper(entries, folder), &mut read, folder, store, limits)
}

struct Unpacked<'a> {
    /// Holds each entry's bytes under its number.
    scratch: tempfile::TempDir,
    limits: &'a Limits,
    entries: BTreeMap<String, Entry>,
    count: usize,
    bytes: u64,
}

impl Unpacked<'_> {
    fn zip(&mut self, bytes: &[u8]) -> Result<()> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        self.limits.check_pack(archive.len(), 0)?;
        for index in 0..archive.len() {
            let file = archive.by_index(index)?;
            let mode = if file.is_symlink() { LINK } else { mode_of(file.unix_mode()) };
            if !file.is_dir() {
                let name = file.name()?.into_owned();
                self.add(&name, mode, file)?;
            }
        }
        Ok(())
    }

    fn tar(&mut self, stream: impl Read) -> Result<()> {
        // Headers and skipped entries take no room, but they do take time.
        let most = self.limits.pack().bytes() + 2048 * u64::from(self.limits.pack_files);
        let mut archive = tar::Archive::new(stream.take(most));
        for entry in archive.entries()? {
            let entry = entry?;
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            let target = entry.link_name_bytes().unwrap_or_default().into_owned();
            match entry.header().entry_type() {
                EntryType::Regular | EntryType::Continuous if !name.ends_with('/') => {
                    self.add(&name, mode_of(entry.header().mode().ok()), entry)?;
                }
                EntryType::Symlink => self.add(&name, LINK, &target[..])?,
                EntryType::Link => {
                    let first =
                        self.entries.get(&inside(&String::from_utf8_lossy(&target))?).cloned();
                    self.count(0)?;
                    self.entries.extend(Some(inside(&name)?).zip(first));
                }
                _ => self.count(entry.size())?,
            }
        }
        // The checksum comes last.
        let mut rest = archive.into_inner();
        std::io::copy(&mut rest, &mut std::io::sink())?;
        self.limits.pack().check("the pack", if rest.limit() == 0 { most } else { 0 })
    }

    fn add(&mut self, name: &str, mode: &str, content: impl Read) -> Result<()> {
        let path = inside(name)?;
        let bytes = self.limits.file().read(&path, 0, content)?;
        self.count(bytes.len() as u64)?;
        let is_litter = |name: &str| name == "__MACOSX" || name.starts_with("._");
        if !path.split('/').any(|name| is_litter(name) || super::folder::is_litter(name)) {
            let (object, size) = (self.count.to_string(), bytes.len() as u64);
            std::fs::write(self.scratch.path().join(&object), bytes)?;
            self.entries.insert(path, Entry { mode: mode.to_owned(), object, size });
        }
        Ok(())
    }

    fn count(&mut self, size: u64) -> Result<()> {
        (self.count, self.bytes) = (self.count + 1, self.bytes.saturating_add(size));
        self.limits.check_pack(self.count, self.bytes)
    }
}

fn mode_of(permissions: Option<u32>) -> &'static str {
    if permissions.is_some_and(|bits| bits & 0o100 != 0) { EXECUTABLE } else { PLAIN }
}

fn inside(name: &str) -> Result<String> {
    let names = Vec::from_iter(name.split(['/', '\\']).filter(|it| !matches!(*it, "" | ".")));
    if name.starts_with(['/', '\\']) || names.contains(&"..") {
        bail!("the entry `{name:.200}` lies outside the archive");
    }
    ensure!(!names.is_empty(), "an entry has no name");
    Ok(names.join("/"))
}

/// Most archives have one folder around all else, which `folder` may or may not name.
fn without_wrapper(
    entries: BTreeMap<String, Entry>,
    folder: Option<&RelPath>,
) -> BTreeMap<String, Entry> {
    let top = entries.keys().next().and_then(|path| Some(path.split_once('/')?.0.to_owned()));
    let is_wrapper = |top: &String| {
        let is_named = folder.is_some_and(|folder| folder.is_within(top))
            && !entries.keys().any(|path| path.starts_with(&format!("{top}/{top}/")));
        let is_content = top.starts_with('.') || CONTENT_FOLDERS.contains(&top.as_str());
        let holds = |path: &String| path.split_once('/').is_some_and(|(first, _)| first == top);
        !is_named && !is_content && entries.keys().all(holds)
    };
    let length = top.filter(is_wrapper).map_or(0, |top| top.len() + 1);
    entries.into_iter().map(|(mut path, entry)| (path.split_off(length), entry)).collect()
}
