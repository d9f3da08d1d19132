//! Runs an author's fixtures through the real sandbox, each in a scratch project.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::interface::items::Scope;
use crate::manifest::{self, AdapterEntry, Manifest, PackEntry};
use crate::path::RelPath;
use crate::problem::problem;
use crate::project::{self, OWN_FOLDER, Project};
use crate::source::{Files, TreeFile, folder};
use crate::sync::{Request, Session, Stored, Tools};
use crate::{lock, text, user, yaml};

/// What is on trial. Paths are absolute.
pub enum Subject {
    Adapter { file: PathBuf, targets: Vec<String> },
    Pack(PathBuf),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    #[serde(deserialize_with = "yaml::strings")]
    targets: Vec<String>,
    #[serde(deserialize_with = "yaml::or_default")]
    values: BTreeMap<String, String>,
}

/// One file that is not as it should be.
pub struct Mismatch {
    pub stage: &'static str,
    pub path: RelPath,
    pub expected: Option<Vec<u8>>,
    pub found: Option<Vec<u8>>,
}

pub fn cases(fixtures: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(fixtures).into_iter().flatten().flatten();
    let mut cases: Vec<PathBuf> =
        entries.map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
    cases.sort();
    if cases.is_empty() {
        let hint = "make a folder in it for each case, then run this with `--update`";
        return Err(problem(format!("{} holds no case", fixtures.display()), hint));
    }
    Ok(cases)
}

/// Syncs, syncs again and resets. With `update`, the first result becomes the expected one.
pub fn run(tools: &Tools, subject: &Subject, case: &Path, update: bool) -> Result<Vec<Mismatch>> {
    let scratch = tempfile::tempdir().context("cannot make a scratch project")?;
    let root = scratch.path().join("project");
    let before = files(tools, &case.join("project"))?;
    project::create_folder(&root, &before)?;
    let project =
        Project::open(&root, Scope::Project, &tools.user, tools.limits, &*tools.fetcher.progress)?;
    let request = Request::new(manifest(subject, case)?);
    let step = |is_reset: bool| {
        let stored = Stored::read(&project, false)?;
        let session = Session { tools, project: &project, stored: &stored };
        let prepared =
            if is_reset { session.prepare_reset(&request)? } else { session.prepare(&request)?.1 };
        project.apply("test", prepared.changes)?;
        files(tools, &root)
    };

    let first = step(false)?;
    let expected = case.join("expected");
    if update {
        project::replace_folder(&expected, &first)?;
    }
    let mut mismatches = compare("after a sync", &files(tools, &expected)?, &first)?;
    mismatches.extend(compare("after a second sync", &first, &step(false)?)?);
    mismatches.extend(compare("after a reset", &before, &step(true)?)?);
    Ok(mismatches)
}

fn manifest(subject: &Subject, case: &Path) -> Result<Manifest> {
    let path = case.join("case.yaml");
    let text =
        text::decode_clean(path.display(), &user::read_if_present(&path)?.unwrap_or_default())?;
    let Settings { targets, values } = yaml::read(path.display(), &text, ("version", 1))?;
    let source = |path: &Path| path.to_string_lossy().into_owned();
    let mut manifest = Manifest::empty(manifest::FILE)?;
    let default_targets = match subject {
        Subject::Pack(folder) => {
            manifest.add_pack(&PackEntry {
                source: source(folder),
                values,
                ..PackEntry::default()
            })?;
            vec!["claude-code".to_owned()]
        }
        Subject::Adapter { file, targets } => {
            let replaces = targets.clone();
            manifest.add_adapter(&AdapterEntry {
                source: source(file),
                replaces,
                ..AdapterEntry::default()
            })?;
            let (pack, name) = (case.join("pack"), Some("demo".to_owned()));
            if pack.exists() {
                manifest.add_pack(&PackEntry {
                    source: source(&pack),
                    name,
                    values,
                    ..PackEntry::default()
                })?;
            }
            targets.clone()
        }
    };
    for target in if targets.is_empty() { default_targets } else { targets } {
        manifest.add_target(&target)?;
    }
    Ok(manifest)
}

/// A copy in memory, without Packbox's own files. Empty if the folder does not exist.
fn files(tools: &Tools, path: &Path) -> Result<Files> {
    if !path.exists() {
        return Ok(Files::new());
    }
    let tree = folder::scan(path, path, &[OWN_FOLDER, manifest::FILE, lock::FILE], &tools.limits)?;
    let copies = tree
        .files
        .into_iter()
        .map(|(path, file)| Ok((path, TreeFile::in_memory(file.read()?, file.executable))));
    copies.collect()
}

fn compare(stage: &'static str, expected: &Files, found: &Files) -> Result<Vec<Mismatch>> {
    let mut mismatches = Vec::new();
    for path in expected.keys().chain(found.keys()).collect::<BTreeSet<_>>() {
        let [expected, found] = [expected, found].map(|files| files.get(path));
        if expected.map(TreeFile::content_digest).transpose()?
            != found.map(TreeFile::content_digest).transpose()?
        {
            let [expected, found] =
                [expected, found].map(|file| file.map(TreeFile::read).transpose());
            mismatches.push(Mismatch {
                stage,
                path: path.clone(),
                expected: expected?,
                found: found?,
            });
        }
    }
    Ok(mismatches)
}
