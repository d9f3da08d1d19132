//! The places on this machine that have a manifest.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::interface::items::Scope;
use crate::lock::Pin;
use crate::manifest;
use crate::project::{self, Project};
use crate::source::Source;
use crate::sync::{Entry, Session, Stored, Tools};
use crate::user::UserFolders;

/// One scope of one project, or the global scope.
#[derive(Clone)]
pub struct Installation {
    /// Holds the manifest.
    pub folder: PathBuf,
    pub scope: Scope,
}

/// An entry of a manifest.
pub struct Installed {
    pub source: Source,
    pub pin: Option<Pin>,
}

impl Installation {
    /// All that this user has synced, and that still exist. The global scope comes first.
    pub fn all(user: &UserFolders) -> Result<Vec<Self>> {
        let global = project::real_path(&project::global_folder(user));
        let folders = user.known_projects()?;
        let projects = folders.iter().filter(|folder| Some(*folder) != global.as_ref());
        Ok(Self::global(user).into_iter().chain(projects.flat_map(|it| Self::at(it))).collect())
    }

    pub fn global(user: &UserFolders) -> Option<Self> {
        let folder = project::global_folder(user);
        folder.join(manifest::FILE).exists().then_some(Self { folder, scope: Scope::Global })
    }

    /// The team's comes before the personal one, which builds on it.
    pub fn at(folder: &Path) -> Vec<Self> {
        [(manifest::FILE, Scope::Project), (manifest::LOCAL_FILE, Scope::Local)]
            .into_iter()
            .filter(|(file, _)| folder.join(file).exists())
            .map(|(_, scope)| Self { folder: folder.to_owned(), scope })
            .collect()
    }

    /// Reads the manifest and the lock, without waiting for a run that is under way.
    pub fn packs(&self, tools: &Tools) -> Result<Vec<Installed>> {
        let project = &Project::look_at(&self.folder, self.scope, &tools.user, tools.limits)?;
        let stored = &Stored::read(project, false)?;
        let entries = stored.manifest()?.packs;
        let packs = entries.iter().map(|entry| {
            let source = entry.source(Session { tools, project, stored })?;
            let pin = entry.pins(&source, &entries, &stored.lock.packs).pop().cloned();
            Ok(Installed { source, pin })
        });
        packs.collect()
    }
}

impl fmt::Display for Installation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.scope {
            Scope::Global => formatter.write_str("global"),
            Scope::Project => self.folder.display().fmt(formatter),
            Scope::Local => write!(formatter, "{} (local)", self.folder.display()),
        }
    }
}
