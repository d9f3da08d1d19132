//! The folder being managed. Everything here reads; only `write` changes it.

mod change;
mod checkout;
mod clearance;
mod history;
mod journal;
mod links;
mod root;
mod sources;
mod state;
mod tracking;
mod write;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};

pub use change::{Area, Change, ChangeSet, Place, Role};
pub use checkout::Checkout;
pub use clearance::{Clearance, Fate};
pub use history::Run;
pub use links::{Links, real_path};
pub use root::{Kind, Root};
pub use state::Bases;
pub use tracking::{Tracking, committed, uncommitted_lines};
pub use write::{check_vacant, create_folder, replace_folder, update_folder};

use crate::digest::Digest;
use crate::interface::items::Scope;
use crate::limits::Limits;
use crate::lock;
use crate::manifest::{self, Manifest};
use crate::path::RelPath;
use crate::problem::problem;
use crate::progress::Progress;
use crate::source::{Tree, TreeFile, VENDORED, Vendored, folder};
use crate::user::{self, UserFolders};

/// The project's own content, and Packbox's state.
pub const OWN_FOLDER: &str = ".packbox";

pub struct Project {
    pub scope: Scope,
    /// Where the tools' files are.
    pub root: Arc<Root>,
    /// Where the manifest, the lock and `.packbox/` are. In a project, this is the root.
    pub control: Arc<Root>,
    /// Only where the local scope is in use, and inside a git repository.
    pub checkout: Option<Checkout>,
    user: UserFolders,
    /// Keeps other runs out for as long as it is open.
    _turn: Option<File>,
}

/// The manifest, the lock or a file of the project's own, as it was read.
pub struct ControlFile {
    place: Place,
    pub bytes: Option<Vec<u8>>,
}

/// Where a scope keeps its books, relative to the manifest's folder.
#[derive(Clone, Copy)]
pub struct Files {
    pub manifest: &'static str,
    pub lock: &'static str,
    record: &'static str,
}

pub const TEAM_FILES: Files =
    Files { manifest: manifest::FILE, lock: lock::FILE, record: ".packbox/state/record" };
pub const LOCAL_FILES: Files = Files {
    manifest: manifest::LOCAL_FILE,
    lock: ".packbox/state/local.lock",
    record: ".packbox/state/local-record",
};

/// The nearest folder from `start` upwards that has a manifest, within one repository.
pub fn find_root(start: &Path) -> Option<PathBuf> {
    let nearest = start.ancestors().find(|folder| has_manifest(folder) || has(folder, ".git"));
    nearest.filter(|folder| has_manifest(folder)).map(Path::to_owned)
}

pub fn find_repository(start: &Path) -> Option<PathBuf> {
    start.ancestors().find(|folder| has(folder, ".git")).map(Path::to_owned)
}

/// The path of `folder` from the top of its repository. None at the top, and outside any.
pub fn place_in_repository(folder: &Path) -> Option<RelPath> {
    RelPath::inside(&find_repository(folder)?, folder)
}

/// The nearest project from `start` upwards that has this place in its repository.
pub fn find_root_at(start: &Path, place: Option<&RelPath>) -> Option<PathBuf> {
    let mut projects = start.ancestors().filter(|folder| has_manifest(folder));
    projects.find(|folder| place_in_repository(folder).as_ref() == place).map(Path::to_owned)
}

fn has_manifest(folder: &Path) -> bool {
    has(folder, manifest::FILE) || has(folder, manifest::LOCAL_FILE)
}

fn has(folder: &Path, name: &str) -> bool {
    folder.join(name).symlink_metadata().is_ok()
}

/// Whether `path`, which need not exist, is written or leads inside `folder`.
pub fn contains(folder: &Path, path: &Path) -> bool {
    path.starts_with(folder)
        || real_path(path)
            .zip(real_path(folder))
            .is_none_or(|(path, folder)| path.starts_with(folder))
}

/// Where the global scope keeps its manifest, lock and own content.
pub fn global_folder(user: &UserFolders) -> PathBuf {
    user.config.join("global")
}

impl Project {
    /// Opens a scope and waits for its turn. The global scope has no use for `folder`.
    pub fn open(
        folder: &Path,
        scope: Scope,
        user: &UserFolders,
        limits: Limits,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut project = Self::look_at(folder, scope, user, limits)?;
        project._turn = Some(wait_for_turn(project.control.path(), user, progress)?);
        // Another scope may have to roll back or undo a run of the local one.
        if scope == Scope::Local || (scope == Scope::Project && project.has_local_runs()) {
            project.checkout = Checkout::of(project.root.path(), limits)?;
        }
        Ok(project)
    }

    /// Opens a scope for reading, while another run may be changing it.
    pub fn look_at(
        folder: &Path,
        scope: Scope,
        user: &UserFolders,
        limits: Limits,
    ) -> Result<Self> {
        let private = [&user.config, &user.data, &user.cache];
        let is_global = scope == Scope::Global;
        let root =
            Arc::new(Root::open(if is_global { &user.home } else { folder }, &private, limits)?);
        let control = if is_global {
            let folder = global_folder(user);
            user::make_private_folder(&folder)
                .with_context(|| format!("cannot make {}", folder.display()))?;
            Arc::new(Root::open(&folder, &[], limits)?)
        } else if user.home.canonicalize().is_ok_and(|home| home == root.path()) {
            let hint = "pass `--global` to set up your tools for all projects";
            return Err(problem("the home folder is not a project", hint));
        } else {
            root.clone()
        };
        state::check_folder(&control)?;
        Ok(Self { scope, root, control, checkout: None, user: user.clone(), _turn: None })
    }

    pub fn files(&self) -> Files {
        if self.scope == Scope::Local { LOCAL_FILES } else { TEAM_FILES }
    }

    fn area(&self, area: Area) -> Result<&Root> {
        Ok(match area {
            Area::Root => &self.root,
            Area::Control => &self.control,
            Area::Git => {
                &self.checkout.as_ref().context("the project is no longer in a git repository")?.git
            }
        })
    }

    /// The folders below the root that have a manifest of their own.
    pub fn nested_projects(&self) -> Vec<RelPath> {
        let enters = |folder: &RelPath| {
            let is_generated =
                folder.join("CACHEDIR.TAG").is_ok_and(|tag| self.root.dir.exists(tag));
            !folder.name().starts_with('.') && folder.name() != "node_modules" && !is_generated
        };
        let manifests = self
            .root
            .walk(None, &enters)
            .into_iter()
            .filter(|path| path.name() == self.files().manifest);
        manifests.filter_map(|manifest| manifest.parent()).collect()
    }

    /// What people keep in `.packbox/`.
    pub fn own_files(&self) -> Result<Tree> {
        if self.control.kind(&RelPath::fixed(OWN_FOLDER))? != Kind::Folder {
            return Ok(Tree::default());
        }
        let (top, limits) = (self.control.path(), &self.control.limits);
        folder::scan(&top.join(OWN_FOLDER), top, &["state", "files", "vendored"], limits)
            .context(OWN_FOLDER)
    }

    pub fn vendored(&self) -> Result<Vendored> {
        let folder = self.control.path().join(VENDORED);
        match self.control.kind(&RelPath::fixed(VENDORED))? {
            Kind::Missing => Ok(Vendored::default()),
            Kind::Folder => Vendored::new(
                folder::scan(&folder, &folder, &[], &self.control.limits).context(VENDORED)?,
            ),
            _ => anyhow::bail!("{VENDORED} has to be a real folder, not a file or a link"),
        }
    }

    pub fn control_file(&self, path: &RelPath) -> Result<ControlFile> {
        let real = Links::new(&self.control).follow(path).filter(|real| !real.is_in_git_folder());
        let real =
            real.with_context(|| format!("{path} is a link that leads out of the project"))?;
        let bytes = self.control.read_own(&real)?;
        Ok(ControlFile { place: Place { area: Area::Control, path: real }, bytes })
    }

    /// The manifest as it is stored, and what it says if there is one.
    pub fn manifest(
        &self,
        Files { manifest: name, .. }: Files,
    ) -> Result<(ControlFile, Option<Manifest>)> {
        let file = self.control_file(&RelPath::fixed(name))?;
        let size = file.bytes.as_ref().map_or(0, Vec::len);
        self.root.limits.document().check(name, size as u64)?;
        let manifest =
            file.bytes.as_deref().map(|bytes| Manifest::parse(name, bytes)).transpose()?;
        Ok((file, manifest))
    }
}

impl ControlFile {
    /// None if it has these bytes already.
    pub fn change_to(&self, bytes: Vec<u8>, role: Role) -> Option<Change> {
        (self.bytes.as_ref() != Some(&bytes)).then(|| Change {
            place: self.place.clone(),
            before: self.bytes.as_ref().map(Digest::of),
            after: Some(TreeFile::in_memory(bytes, false)),
            role,
        })
    }
}

/// Locks the folder itself, so that a run which changes nothing leaves no file behind.
fn wait_for_turn(folder: &Path, user: &UserFolders, progress: &dyn Progress) -> Result<File> {
    let lock = |file: File| match file.try_lock() {
        Err(TryLockError::WouldBlock) => progress
            .during("Waiting for another run in this project", || file.lock())
            .map(|()| file),
        Err(TryLockError::Error(error)) => Err(error),
        Ok(()) => Ok(file),
    };
    // Windows and some network file systems cannot lock a folder.
    let locked = File::open(folder).and_then(lock).or_else(|_| {
        let turns = user.data.join("turns");
        user::make_private_folder(&turns)?;
        lock(File::create(turns.join(Digest::of(folder.as_os_str().as_encoded_bytes()).short()))?)
    });
    locked.with_context(|| format!("cannot lock {}", folder.display()))
}
