//! The copies of its sources that a project keeps, so that it needs no network.
//!
//! Files go by their digests. Under their own names, tools would load the skills and instructions
//! among them, and their `.gitignore` files would keep others out of the repository.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::tree::{Files, LeftOut, Tree, TreeFile, digest_of_files};
use crate::digest::Digest;
use crate::path::RelPath;
use crate::problem::{located, problem};
use crate::yaml;

/// Not `vendor`, which many projects tell git to ignore.
pub const VENDORED: &str = ".packbox/vendored";
const INDEX: &str = "index.json";
const VERSION: u64 = 1;
const ATTRIBUTES: &str = "* -text linguist-generated\n";

/// What is there now. Anyone who can commit can change it, so none of it enters the store.
#[derive(Default)]
pub struct Vendored {
    pub files: Files,
    index: Index,
    soundness: RefCell<HashMap<Digest, bool>>,
}

/// What a run's sources amount to.
#[derive(Default)]
pub struct Supplies {
    /// With its name, by request.
    pub packs: BTreeMap<String, (String, Tree)>,
    /// Components and their signatures.
    pub blobs: Vec<TreeFile>,
}

#[derive(Default, Serialize, Deserialize)]
struct Index {
    version: u64,
    /// By request.
    packs: BTreeMap<String, IndexedPack>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct IndexedPack {
    name: String,
    files: BTreeMap<RelPath, Digest>,
    executable: Vec<RelPath>,
    left_out: BTreeMap<String, LeftOut>,
}

impl Vendored {
    /// An index that cannot be read, as after a merge conflict, offers no pack.
    pub fn new(folder: Tree) -> Result<Self> {
        let bytes = folder.get(INDEX).map(TreeFile::read).transpose()?.unwrap_or_default();
        let index = serde_json::from_slice::<serde_json::Value>(&bytes).unwrap_or_default();
        let version = index["version"].as_u64().unwrap_or(VERSION);
        yaml::check_version(format!("{VENDORED}/{INDEX}"), version, VERSION)?;
        let index = serde_json::from_value(index).unwrap_or_default();
        Ok(Self { files: folder.files, index, soundness: RefCell::default() })
    }

    pub fn is_in_use(&self) -> bool {
        self.files.keys().any(Self::is_its_own)
    }

    /// As opposed to a file that a person has put in the folder.
    pub fn is_its_own(path: &RelPath) -> bool {
        [INDEX, ".gitattributes"].contains(&path.as_str()) || path.name().parse::<Digest>().is_ok()
    }

    /// None unless all of it is here, and has the digest if one is given.
    pub(super) fn pack(&self, request: &str, digest: Option<Digest>) -> Option<Tree> {
        let IndexedPack { files, executable, left_out, .. } = self.index.packs.get(request)?;
        let modes =
            files.iter().map(|(path, it)| (path, *it, executable.binary_search(path).is_ok()));
        if digest.is_some_and(|digest| digest != digest_of_files(modes.clone())) {
            return None;
        }
        let files = modes.map(|(path, digest, executable)| {
            let mut file = self.blob(digest)?.clone();
            file.executable = executable;
            Some((path.clone(), file))
        });
        Some(Tree { files: files.collect::<Option<_>>()?, left_out: left_out.clone() })
    }

    pub(super) fn blob(&self, digest: Digest) -> Option<&TreeFile> {
        let file = self.files.get(&*blob_path(digest))?;
        let check = || file.digest().is_ok_and(|found| found == digest);
        self.soundness.borrow_mut().entry(digest).or_insert_with(check).then_some(file)
    }

    /// The files that do not have the digest that they are named after.
    pub fn damaged(&self) -> impl Iterator<Item = &RelPath> {
        self.files.keys().filter(|path| path.name().parse().is_ok_and(|it| self.blob(it).is_none()))
    }

    /// Whether the file at `path` in the folder has these bytes already.
    pub fn has(&self, path: &RelPath, wanted: &TreeFile) -> Result<bool> {
        Ok(match path.name().parse() {
            Ok(digest) => self.blob(digest).is_some(),
            Err(_) => self.files.get(path).map(TreeFile::read).transpose()? == Some(wanted.read()?),
        })
    }

    /// Says why a source had to be fetched although the project keeps copies.
    pub(super) fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        if !self.is_in_use() {
            return error;
        }
        let cause =
            located(VENDORED, None, format!("its copy is missing or damaged, and {error:#}"));
        problem(cause.to_string(), "run `packbox vendor` where the source can be reached")
    }
}

impl Supplies {
    /// All that the folder should hold.
    pub fn files(&self) -> Result<Files> {
        let (mut files, mut packs) = (Files::new(), BTreeMap::new());
        let mut keep = |file: &TreeFile| {
            let (digest, mut file) = (file.digest()?, file.clone());
            file.executable = false;
            files.insert(RelPath::new(blob_path(digest))?, file);
            anyhow::Ok(digest)
        };
        self.blobs.iter().try_for_each(|file| keep(file).map(drop))?;
        for (request, (name, tree)) in &self.packs {
            let kept = tree.files.iter().map(|(path, file)| Ok((path.clone(), keep(file)?)));
            let executable = tree.files.iter().filter(|(_, file)| file.executable);
            let pack = IndexedPack {
                name: name.clone(),
                files: kept.collect::<Result<_>>().with_context(|| format!("pack {name}"))?,
                executable: executable.map(|(path, _)| path.clone()).collect(),
                left_out: tree.left_out.clone(),
            };
            packs.insert(request.clone(), pack);
        }
        let index = serde_json::to_string_pretty(&Index { version: VERSION, packs })? + "\n";
        files.insert(RelPath::fixed(INDEX), TreeFile::in_memory(index, false));
        files.insert(RelPath::fixed(".gitattributes"), TreeFile::in_memory(ATTRIBUTES, false));
        Ok(files)
    }
}

fn blob_path(digest: Digest) -> String {
    format!("blobs/{digest}")
}
