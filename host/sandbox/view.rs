//! The `files` import: all that a guest can see of any file system.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::state::State;
use crate::grant::{Globs, Grant, is_secret};
use crate::interface::files::{Entry, Host, Place, ReadError};
use crate::path::RelPath;
use crate::project::{Kind, Links, Root};
use crate::source::Tree;

#[derive(Clone, Default)]
pub struct View {
    pub project: Option<(Arc<Root>, Grant)>,
    pub packs: BTreeMap<String, Arc<Tree>>,
}

impl Host for State {
    fn read(&mut self, place: Place, path: String) -> wasmtime::Result<Result<Vec<u8>, ReadError>> {
        self.check_time()?;
        Ok(self.view.read(&place, path))
    }

    fn find(
        &mut self,
        place: Place,
        glob: String,
    ) -> wasmtime::Result<Result<Vec<Entry>, ReadError>> {
        let found = self.view.find(&place, &glob, &|| self.check_time().is_ok());
        self.check_time()?;
        Ok(found)
    }
}

impl View {
    fn read(&self, place: &Place, path: String) -> Result<Vec<u8>, ReadError> {
        let path = RelPath::new(path).map_err(|bad| ReadError::Denied(bad.to_string()))?;
        match place {
            Place::Pack(_) if is_secret(&path) => Err(denied(&path, "may hold secrets")),
            Place::Pack(name) => {
                let file = self.pack(name)?.get(path.as_str()).ok_or(ReadError::NotFound)?;
                file.read().map_err(|_| failed(&path))
            }
            Place::Project => {
                match self.project()?.0.read_for_guest(&self.resolve(path.as_str())?) {
                    Ok(Some(bytes)) => Ok(bytes),
                    Ok(None) => Err(ReadError::NotFound),
                    Err(refusal) => Err(ReadError::Denied(format!("{refusal:#}"))),
                }
            }
        }
    }

    fn find(
        &self,
        place: &Place,
        glob: &str,
        has_time: &dyn Fn() -> bool,
    ) -> Result<Vec<Entry>, ReadError> {
        let glob = Globs::new(&[glob]).map_err(|error| ReadError::Denied(format!("{error:#}")))?;
        let Place::Pack(name) = place else { return self.find_in_project(&glob, has_time) };
        let files = self.pack(name)?.files.iter();
        let files = files.filter(|(path, _)| glob.matches(path) && !is_secret(path));
        Ok(files.map(|(path, file)| entry(path, file.size, file.executable)).collect())
    }

    fn find_in_project(
        &self,
        glob: &Globs,
        has_time: &dyn Fn() -> bool,
    ) -> Result<Vec<Entry>, ReadError> {
        self.list(has_time, |root, may_enter| {
            let enters = |folder: &RelPath| glob.reaches_into(folder) && may_enter(folder);
            root.walk(None, &enters).into_iter().filter(|path| glob.matches(path)).collect()
        })
    }

    /// Those of the files that `walk` finds which the guest may read.
    pub(super) fn list(
        &self,
        has_time: &dyn Fn() -> bool,
        walk: impl FnOnce(&Root, &dyn Fn(&RelPath) -> bool) -> Vec<RelPath>,
    ) -> Result<Vec<Entry>, ReadError> {
        let (root, grant) = self.project()?;
        let may_enter = |folder: &RelPath| {
            has_time() && root.check_reserved(folder).is_ok() && grant.read.reaches_into(folder)
        };
        let mut links = Links::new(root);
        let entries =
            walk(root, &may_enter).into_iter().take_while(|_| has_time()).filter_map(|path| {
                match root.kind(&readable(&mut links, root, grant, &path).ok()?).ok()? {
                    Kind::File { size, executable, links: 1 } => {
                        Some(entry(&path, size, executable))
                    }
                    _ => None,
                }
            });
        Ok(entries.collect())
    }

    /// Where a path of the project leads, if the guest may read it.
    pub(super) fn resolve(&self, path: &str) -> Result<RelPath, ReadError> {
        let path = RelPath::new(path).map_err(|bad| ReadError::Denied(bad.to_string()))?;
        let (root, grant) = self.project()?;
        readable(&mut Links::new(root), root, grant, &path)
    }

    pub(super) fn project(&self) -> Result<&(Arc<Root>, Grant), ReadError> {
        let refusal = || ReadError::Denied("no file can be read during this call".to_owned());
        self.project.as_ref().ok_or_else(refusal)
    }

    fn pack(&self, name: &str) -> Result<&Tree, ReadError> {
        let refusal = || ReadError::Denied("that pack is outside the grant".to_owned());
        self.packs.get(name).map(Arc::as_ref).ok_or_else(refusal)
    }
}

/// Where `path` leads, if the grant covers both ends.
fn readable(
    links: &mut Links<'_>,
    root: &Root,
    grant: &Grant,
    path: &RelPath,
) -> Result<RelPath, ReadError> {
    let check = |path: &RelPath| root.check_reserved(path).and_then(|()| grant.may_read(path));
    check(path).map_err(|refusal| denied(path, refusal))?;
    let real = links.follow(path).ok_or_else(|| denied(path, "leads out of the project"))?;
    check(&real).map_err(|refusal| denied(path, &format!("leads to a file that {refusal}")))?;
    Ok(real)
}

fn entry(path: &RelPath, size: u64, executable: bool) -> Entry {
    Entry { path: path.to_string(), size, executable }
}

fn denied(path: &RelPath, refusal: &str) -> ReadError {
    ReadError::Denied(format!("{path} {refusal}"))
}

/// The host's own error may name a path of this machine, which is not the guest's to know.
fn failed(path: &RelPath) -> ReadError {
    ReadError::Failed(format!("cannot read {path}"))
}
