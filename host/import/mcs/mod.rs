//! Adopts what mcs set up.
//!
//! Its state may have come with a repository, so it is never believed on its own: something goes
//! only where the state lists it and the pack itself would have put it there.

mod documents;
mod files;
mod hooks;
mod outside;
mod packs;
mod records;
mod sections;
mod servers;
mod settings;

use std::path::Path;

use anyhow::Result;

use super::Adoption;
use crate::interface::items::Scope;
use crate::manifest::Manifest;
use crate::path::RelPath;
use crate::problem::Notice;
use crate::project::{Clearance, Fate, Project, Root};
use crate::sync::Session;
use crate::techpack::placeholders::{self, Values};
use packs::Adopted;
use records::Records;

/// The only tool that mcs installs into.
const TARGET: &str = "claude-code";

/// Where mcs keeps things in one scope, relative to its root.
struct Places {
    state: &'static str,
    /// What the paths in the state lack at their start.
    prefix: &'static str,
    instructions: &'static str,
    settings: &'static str,
    servers: &'static str,
    /// Claude Code's name for the scope of the servers in that file.
    server_scope: &'static str,
}

const IN_A_PROJECT: Places = Places {
    state: ".claude/.mcs-project",
    prefix: "",
    instructions: "CLAUDE.local.md",
    settings: ".claude/settings.local.json",
    servers: ".mcp.json",
    server_scope: "project",
};

const AT_HOME: Places = Places {
    state: ".mcs/global-state.json",
    prefix: ".claude/",
    instructions: ".claude/CLAUDE.md",
    settings: ".claude/settings.json",
    servers: ".claude.json",
    server_scope: "user",
};

impl Places {
    fn of(project: &Project) -> &'static Self {
        if project.scope == Scope::Global { &AT_HOME } else { &IN_A_PROJECT }
    }
}

/// Works out which of the things in a root are mcs's.
struct Takeover<'a> {
    root: &'a Root,
    places: &'a Places,
    packs: &'a [Adopted],
    /// With the secrets, to know what mcs wrote. None of it may be shown.
    values: &'a Values,
    clearance: Clearance,
    notices: Vec<Notice>,
}

pub fn is_installed(project: &Project) -> bool {
    project.root.path().join(Places::of(project).state).is_file()
}

pub fn is_found(project: &Project, here: &Path) -> bool {
    is_installed(project) || records::has_shared_files(project, here)
}

pub fn adopt(session: Session<'_>, here: &Path, mut manifest: Manifest) -> Result<Adoption> {
    let (root, places) = (&*session.project.root, Places::of(session.project));
    let records = Records::read(session, here)?;
    let mut notices = Vec::new();
    let packs = packs::find(session, &records, &mut notices)?;
    manifest.add_target(TARGET)?;
    packs::enter(session, &packs, &records.state.resolved_values, &mut manifest, &mut notices)?;

    let (values, clearance) = (&records.state.resolved_values, Clearance::default());
    let mut takeover = Takeover { root, places, packs: &packs, values, clearance, notices };
    let settings_left = takeover.clear_settings()?;
    takeover.clear_files(&settings_left)?;
    takeover.clear_sections()?;
    takeover.clear_servers()?;
    // With its state, mcs would later remove what is by then Packbox's.
    if let Some((path, bytes)) = takeover.read_in_place(&RelPath::fixed(places.state))? {
        takeover.clearance.add(root, path, &bytes, Fate::Removed)?;
        takeover.list_the_rest(&session.tools.user.home, &settings_left);
    }
    Ok(Adoption { manifest, clearance: takeover.clearance, notices: takeover.notices })
}

impl Takeover<'_> {
    /// A pack's text as mcs installed it.
    fn fill(&self, text: &str) -> String {
        placeholders::fill(&placeholders::without_notes(text), self.values)
    }

    fn warn(&mut self, message: String, hint: impl Into<String>) {
        self.notices.push(Notice::warning(message).hint(hint));
    }
}
