use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context as _, Result};
use notify::{Event, RecursiveMode, Watcher};

use crate::cli::{Context, Verdict};
use crate::project::{self, OWN_FOLDER};
use crate::source::Address;
use crate::{load, manifest};

/// An editor saves a file in several steps.
const SETTLING: Duration = Duration::from_millis(100);

pub fn run(context: &Context<'_>, sync: impl Fn() -> Result<Verdict>) -> Result<Verdict> {
    let control = context.root().unwrap_or_else(|| project::global_folder(&context.user));
    let own = control.join(OWN_FOLDER);
    let outputs = [own.join("state"), control.join(load::FILES_FOLDER)];
    loop {
        // Watching starts first, so that an edit during the sync is not missed.
        let sources = sources(context, &control)?;
        let (sender, events) = mpsc::channel();
        let mut watcher =
            notify::recommended_watcher(sender).context("cannot watch for changes")?;
        // The folder above a source sees it go and come back.
        let above =
            sources.iter().filter_map(|path| path.ancestors().skip(1).find(|it| it.is_dir()));
        let above = above.map(|folder| (folder, RecursiveMode::NonRecursive));
        let folders = sources.iter().filter(|source| source.is_dir());
        for (folder, mode) in above.chain(folders.map(|it| (&**it, RecursiveMode::Recursive))) {
            let watched = watcher.watch(folder, mode);
            watched.with_context(|| format!("cannot watch {}", folder.display()))?;
        }
        if let Err(error) = sync() {
            context.ui.error(&error);
        }
        context.ui.status("Watching for changes. Ctrl-C stops.");

        let is_source = |path: &PathBuf| {
            let is_in = |folders: &[PathBuf]| folders.iter().any(|folder| path.starts_with(folder));
            (is_in(&sources) || sources.iter().any(|source| source.starts_with(path)))
                && !is_in(&outputs)
                && !path.components().any(|part| part.as_os_str() == ".git")
        };
        let matters = |event: &Event| !event.kind.is_access() && event.paths.iter().any(is_source);
        // An error means that events were missed.
        let has_changed = events.iter().any(|event| event.as_ref().map_or(true, matters));
        anyhow::ensure!(has_changed, "the watch has ended");
        std::thread::sleep(SETTLING);
    }
}

/// The manifest, the project's own content, and the packs that are folders.
fn sources(context: &Context<'_>, control: &Path) -> Result<Vec<PathBuf>> {
    let project = context.project_at(context.root().as_deref())?;
    // A manifest that does not parse is reported by the sync, and watched until it does.
    let manifest = project
        .manifest(project.files())
        .map(|(_, manifest)| manifest.ok_or_else(|| crate::sync::no_manifest(project.files())));
    let packs = manifest.ok().transpose()?.map(|manifest| manifest.packs).unwrap_or_default();
    let folders = packs.iter().filter_map(|entry| {
        match Address::parse(&entry.source, control, &context.user.home) {
            Ok(Address::Local(folder)) => project::real_path(&folder),
            _ => None,
        }
    });
    Ok(folders
        .chain(
            [manifest::FILE, project.files().manifest, OWN_FOLDER].map(|name| control.join(name)),
        )
        .collect())
}
