//! Import: reads what another tool set up, and says what Packbox needs to take its place.

mod mcs;

use std::fmt;
use std::path::Path;

use anyhow::Result;

use crate::manifest::Manifest;
use crate::problem::Notice;
use crate::project::{Clearance, Project};
use crate::sync::Session;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Origin {
    Mcs,
}

pub struct Adoption {
    /// As it is to be afterwards.
    pub manifest: Manifest,
    /// What the other tool wrote, and Packbox replaces.
    pub clearance: Clearance,
    /// What stays behind, and how to be rid of it.
    pub notices: Vec<Notice>,
}

impl Origin {
    pub const ALL: [Self; 1] = [Self::Mcs];

    /// Whether there is anything to import. `here` is the working folder.
    pub fn is_found(self, project: &Project, here: &Path) -> bool {
        match self {
            Self::Mcs => mcs::is_found(project, here),
        }
    }

    /// Whether it has installed things that a sync would install again.
    pub fn is_installed(self, project: &Project) -> bool {
        match self {
            Self::Mcs => mcs::is_installed(project),
        }
    }

    /// Adds to `manifest`, and changes nothing.
    pub fn adopt(self, session: Session<'_>, here: &Path, manifest: Manifest) -> Result<Adoption> {
        match self {
            Self::Mcs => mcs::adopt(session, here, manifest),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Mcs => "mcs",
        })
    }
}
