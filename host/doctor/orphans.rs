//! Markers that are broken, and things that look like Packbox's but that no lock claims.

use std::collections::{BTreeSet, HashSet};

use super::{Finding, or_pass};
use crate::catalog::Catalog;
use crate::edit::{self, Comment};
use crate::load::FILES_FOLDER;
use crate::lock::{Lock, Slot, Unit};
use crate::path::RelPath;
use crate::problem::located;
use crate::project::{LOCAL_FILES, Links, Project, TEAM_FILES};
use crate::sync::Prepared;
use crate::text;

pub fn broken_markers(project: &Project, catalog: &Catalog, lock: &Lock) -> Vec<Finding> {
    let broken =
        documents(project, catalog, lock).into_iter().filter_map(|(path, comment, text)| {
            let error = edit::read_sections(comment, &text).err()?;
            let remedy = "put the marker back, or delete the whole section and run `packbox sync`";
            Some(Finding::fail("markers", located(path, error.line, error).to_string(), remedy))
        });
    broken.collect()
}

pub fn examine(project: &Project, catalog: &Catalog, prepared: &Prepared) -> Vec<Finding> {
    // The team's scope and the local one write to the same folders.
    let scopes = [TEAM_FILES, LOCAL_FILES].into_iter().filter_map(|files| {
        Lock::parse(&project.control_file(&RelPath::fixed(files.lock)).ok()?.bytes?).ok()
    });
    let scopes: Vec<Lock> = scopes.collect();
    let planned = prepared.outcomes.iter().map(|outcome| &outcome.unit);
    let known: BTreeSet<&Unit> = planned
        .chain(prepared.lock.claims.keys())
        .chain(scopes.iter().flat_map(|lock| lock.claims.keys()))
        .collect();
    let sections = documents(project, catalog, &prepared.lock).into_iter().flat_map(
        |(path, comment, text)| {
            let ids = edit::read_sections(comment, &text).unwrap_or_default().into_keys();
            ids.map(move |id| Unit { path: path.clone(), slot: Slot::Section { comment, id } })
        },
    );
    let is_cache = |folder: &RelPath| matches!(folder.name(), "__pycache__" | "node_modules");
    let files = project.root.walk(Some(&RelPath::fixed(FILES_FOLDER)), &|folder| !is_cache(folder));
    let files = files.into_iter().map(|path| Unit { path, slot: Slot::File });
    let orphans = sections.chain(files).filter(|unit| !known.contains(unit)).map(|unit| {
        Finding::warn(
            "orphans",
            format!("{unit} belongs to no pack"),
            "delete it, or move it to .packbox/ to keep it",
        )
    });
    or_pass(orphans.collect(), "orphans", "nothing is left over")
}

/// The files that hold sections now, and those that a target names and so may have held some.
fn documents(project: &Project, catalog: &Catalog, lock: &Lock) -> Vec<(RelPath, Comment, String)> {
    let claimed = lock.claims.keys().filter_map(|unit| match unit.slot {
        Slot::Section { comment, .. } => Some((unit.path.clone(), comment)),
        _ => None,
    });
    let layouts = catalog.targets().filter_map(|target| target.layout(project.scope));
    let named = layouts.flat_map(|layout| layout.grant.write.patterns()).filter_map(|glob| {
        let comment = if glob.ends_with(".md") { Comment::Html } else { Comment::Hash };
        Some((RelPath::new(glob.as_str()).ok().filter(|_| !glob.contains('*'))?, comment))
    });
    let (mut links, mut seen) = (Links::new(&project.root), HashSet::new());
    let documents = claimed.chain(named).filter_map(|(path, comment)| {
        let path = links.follow(&path).filter(|path| seen.insert(path.clone()))?;
        let (text, _) = text::decode(&path, &project.root.read(&path).ok()??).ok()?;
        Some((path, comment, text))
    });
    documents.collect()
}
