//! Writes a folder that is no project: a scaffold, an export or a bundle.

use std::path::Path;

use anyhow::{Context, Result};
use cap_std::fs::Dir;

use super::files;
use crate::path::RelPath;
use crate::problem::problem;
use crate::source::{Files, TreeFile};

/// Makes a folder that is empty or does not exist yet, with `contents` in it, in one step.
pub fn create_folder(path: &Path, contents: &Files) -> Result<()> {
    check_vacant(path)?;
    let create = || -> Result<()> {
        let parent = path.parent().context("it has no folder above it")?;
        std::fs::create_dir_all(parent)?;
        let staging = tempfile::Builder::new().prefix(".packbox-").tempdir_in(parent)?;
        let staged = Dir::open_ambient_dir(staging.path(), cap_std::ambient_authority())?;
        staged.create_dir("new")?;
        let folder = staged.open_dir("new")?;
        for (path, file) in contents {
            path.parent().map(|parent| folder.create_dir_all(parent)).transpose()?;
            files::create(&folder, path.as_str(), &file.read()?, file.executable, None)?;
        }
        Ok(std::fs::rename(staging.path().join("new"), path)?)
    };
    create().with_context(|| format!("cannot make {}", path.display()))
}

/// Like [`create_folder`], for a folder that holds only what Packbox put there.
pub fn replace_folder(path: &Path, contents: &Files) -> Result<()> {
    if path.exists() {
        std::fs::remove_dir_all(path)
            .with_context(|| format!("cannot remove {}", path.display()))?;
    }
    create_folder(path, contents)
}

pub fn check_vacant(path: &Path) -> Result<()> {
    let is_empty = path.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    if path.symlink_metadata().is_ok_and(|found| !found.is_dir() || !is_empty) {
        return Err(problem(format!("{} exists already", path.display()), "choose another name"));
    }
    Ok(())
}

/// Writes or deletes each file in turn. A folder that this empties goes too.
pub fn update_folder(path: &Path, changes: &[(RelPath, Option<TreeFile>)]) -> Result<()> {
    let open = || Dir::open_ambient_dir(path, cap_std::ambient_authority());
    let folder = std::fs::create_dir_all(path).and_then(|()| open());
    let folder = folder.with_context(|| format!("cannot make {}", path.display()))?;
    for (name, file) in changes {
        let change = || -> Result<()> {
            let Some(file) = file else {
                folder.remove_file(name)?;
                _ = name.ancestors().rev().try_for_each(|above| folder.remove_dir(above));
                return Ok(());
            };
            name.parent().map(|parent| folder.create_dir_all(parent)).transpose()?;
            _ = folder.remove_file(files::PARTIAL);
            files::create(&folder, files::PARTIAL, &file.read()?, file.executable, None)?;
            Ok(folder.rename(files::PARTIAL, &folder, name)?)
        };
        change().with_context(|| format!("cannot write {}", path.join(name).display()))?;
    }
    Ok(())
}
