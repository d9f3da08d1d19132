//! The folder that a bundle is written to, in which it replaces only its own earlier files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::limits::Limits;
use crate::path::RelPath;
use crate::problem::problem;
use crate::project::{self, Kind, Root};
use crate::source::{Files, TreeFile};
use crate::{text, yaml};

pub const MARKER: &str = ".packbox-bundle";
const VERSION: u64 = 1;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Marker {
    version: u64,
    format: String,
    files: BTreeSet<RelPath>,
}

pub struct Folder {
    path: PathBuf,
    /// Each file that differs from the bundle, with its new content and whether it is there now.
    pub changes: Vec<(RelPath, Option<TreeFile>, bool)>,
    /// Those of them that no bundle wrote.
    foreign: Vec<RelPath>,
}

impl Folder {
    pub fn compare(path: &Path, format: &str, mut files: Files, limits: Limits) -> Result<Self> {
        let root = path.exists().then(|| Root::open(path, &[], limits)).transpose()?;
        let marker_path = RelPath::fixed(MARKER);
        let stored = root.as_ref().map(|root| root.read(&marker_path)).transpose()?.flatten();
        let shown = path.join(MARKER);
        let text = text::decode_clean(shown.display(), &stored.unwrap_or_default())?;
        let earlier: Marker = yaml::read(shown.display(), &text, ("version", VERSION))?;
        if !earlier.format.is_empty() && earlier.format != format {
            let message =
                format!("{} holds a bundle in the format {}", path.display(), earlier.format);
            return Err(problem(message, "give each format a folder of its own"));
        }
        files.remove(MARKER);
        let marker = Marker {
            version: VERSION,
            format: format.to_owned(),
            files: files.keys().cloned().collect(),
        };
        let spent = earlier.files.difference(&marker.files).filter(|path| !path.is_in_git_folder());
        let mut wanted = Vec::from_iter(spent.map(|path| (path.clone(), None)));
        wanted.extend(files.into_iter().map(|(path, file)| (path, Some(file))));
        // Last, so that a run which is cut short still knows the earlier files.
        wanted
            .push((marker_path, Some(TreeFile::in_memory(serde_yaml::to_string(&marker)?, false))));

        let mut folder = Self { path: path.to_owned(), changes: Vec::new(), foreign: Vec::new() };
        for (name, file) in wanted {
            let kind = root.as_ref().map_or(Ok(Kind::Missing), |root| root.kind(&name));
            let kind = kind.with_context(|| path.display().to_string())?;
            let is_current = match (&root, kind, &file) {
                (Some(root), Kind::File { executable, .. }, Some(file)) => {
                    let found = Digest::of_content(&root.read(&name)?.unwrap_or_default());
                    found == file.content_digest()?
                        && (executable == file.executable || cfg!(not(unix)))
                }
                (_, kind, file) => file.is_none() && matches!(kind, Kind::Missing | Kind::Folder),
            };
            if !is_current {
                let is_ours = kind == Kind::Missing
                    || earlier.files.contains(&name)
                    || name.as_str() == MARKER;
                folder.foreign.extend((!is_ours).then(|| name.clone()));
                folder.changes.push((name, file, kind != Kind::Missing));
            }
        }
        Ok(folder)
    }

    pub fn check_free(&self) -> Result<()> {
        match self.foreign.first() {
            Some(name) => Err(problem(
                format!("{} is in the way, and no bundle wrote it", self.path.join(name).display()),
                "choose another folder, or pass `--force` to replace what is in the way",
            )),
            None => Ok(()),
        }
    }

    pub fn write(&self) -> Result<()> {
        let changes = self.changes.iter().map(|(name, file, _)| (name.clone(), file.clone()));
        project::update_folder(&self.path, &Vec::from_iter(changes))
    }
}
