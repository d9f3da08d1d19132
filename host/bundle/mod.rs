//! Bundle: has an adapter package a pack in a tool's own format.

mod folder;
mod order;

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::sync::Arc;

use anyhow::{Context, Result};
use zip::write::SimpleFileOptions;

pub use folder::Folder;
pub use order::Wishes;

use crate::catalog::{Catalog, Target};
use crate::grant::Grant;
use crate::interface::bundler::{BundleFormat, Delivery};
use crate::interface::items::Scope;
use crate::item::Item;
use crate::lock::{Claims, Writer};
use crate::path::RelPath;
use crate::plan::{Conflicts, Planner, Written};
use crate::problem::{Notice, problem, suggest};
use crate::project::Project;
use crate::render::{Author, Collector, LiveFiles};
use crate::sandbox::View;
use crate::source::{Files, Source, TreeFile};
use crate::sync::Tools;

pub struct Bundle {
    pub name: String,
    pub files: Files,
    pub notices: Vec<Notice>,
}

pub struct Format<'a> {
    pub described: BundleFormat,
    adapter: &'a Target,
}

impl<'a> Format<'a> {
    pub fn find(tools: &Tools, catalog: &'a Catalog, name: &str) -> Result<Self> {
        let mut names = Vec::new();
        for adapter in catalog.adapters() {
            for described in adapter.adapter.formats(&tools.sandbox)? {
                if described.name == name {
                    return Ok(Self { described, adapter });
                }
                names.push(described.name);
            }
        }
        Err(problem(
            format!("there is no format `{name}`"),
            suggest(name, names.iter().map(String::as_str)),
        ))
    }

    pub fn bundle(
        &self,
        tools: &Tools,
        catalog: &Catalog,
        source: &Source,
        wishes: &Wishes,
    ) -> Result<Bundle> {
        let mut notices = Vec::new();
        let placed = order::place(tools, catalog, source, &self.described, wishes, &mut notices);
        let (order, items, tree) = placed.with_context(|| format!("pack {}", source.typed))?;
        let view = View { project: None, packs: [(order.name.clone(), Arc::new(tree))].into() };
        let Delivery { edits, notes, .. } =
            self.adapter.adapter.bundle(&tools.sandbox, view.clone(), &order)?;

        // The edits are checked and drafted like any others, for a project that is empty.
        let scratch = tempfile::tempdir().context("cannot make a scratch folder")?;
        let project = Project::look_at(scratch.path(), Scope::Project, &tools.user, tools.limits)?;
        let live = LiveFiles::new(catalog, &project)?;
        let mut collector = Collector::new(&project, &tools.limits, &live);
        let author = Author {
            label: &self.adapter.adapter.label,
            writer: Writer::Target(self.described.name.clone()),
            pack: None,
            third_party: None,
            grant: &Grant::to_write_anywhere()?,
            packs: &view.packs,
            items: &items.iter().collect::<Vec<&Item>>(),
        };
        collector.take(&author, edits, notes)?;
        collector.wanted.check_compatible()?;
        let planner = Planner {
            project: &project,
            store: &tools.fetcher.store,
            live: &live,
            conflicts: Conflicts::default(),
        };
        let changes = planner.plan(&collector.wanted, &Written::default(), Claims::new())?.changes;
        let mut files: Files =
            changes.files.into_iter().filter_map(|it| Some((it.place.path, it.after?))).collect();
        if let Some(ending) = &self.described.zip_ending {
            zip_folders(&mut files, ending)?;
        }
        notices.append(&mut collector.notices);
        Ok(Bundle { name: order.name, files, notices })
    }
}

fn zip_folders(files: &mut Files, ending: &str) -> Result<()> {
    let mut folders: BTreeMap<RelPath, Files> = BTreeMap::new();
    for (path, file) in std::mem::take(files) {
        let top = path.ancestors().next().filter(|top| top.as_str().ends_with(ending));
        match top.and_then(|top| Some((path.below(top.as_str())?, top))) {
            Some((inside, top)) => folders.entry(top).or_default().insert(inside, file),
            None => files.insert(path, file),
        };
    }
    for (name, content) in folders {
        files.insert(name, TreeFile::in_memory(zip(&content)?, false));
    }
    Ok(())
}

/// Not compressed, so that the bytes depend on no compressor's version.
fn zip(files: &Files) -> Result<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT
        .compression_method(zip::CompressionMethod::Stored)
        .system(zip::System::Unix)
        .last_modified_time(zip::DateTime::DEFAULT);
    for (path, file) in files {
        archive.start_file(
            path,
            options.unix_permissions(if file.executable { 0o755 } else { 0o644 }),
        )?;
        archive.write_all(&file.read()?)?;
    }
    Ok(archive.finish()?.into_inner())
}
