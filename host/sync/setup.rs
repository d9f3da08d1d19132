//! What a techpack does to a project besides its items: lines for git to ignore, and its script.

use std::collections::HashSet;

use anyhow::{Context, Result};

use super::Session;
use crate::grant::Grant;
use crate::interface::edits::{self, Change, Data, Edit};
use crate::interface::items::Scope;
use crate::load::Pack;
use crate::lock::{Slot, Writer};
use crate::native::{Launch, Step};
use crate::path::RelPath;
use crate::plan::{Outcome, Status};
use crate::project::{Place, Tracking};
use crate::provision::{Purpose, Task};
use crate::render::{Author, Body, Collector};
use crate::sandbox::Ran;
use crate::shell::{self, Prospect};
use crate::source::git_in;
use crate::techpack::placeholders::PROJECT_DIR_NAME;

const CONFIGURE_SECONDS: u32 = 60;

/// The local scope has its lines in git's list of excludes instead.
pub fn gitignore(session: Session<'_>, pack: &Pack, collector: &mut Collector<'_>) -> Result<()> {
    let file = match session.project.scope {
        _ if pack.gitignore.is_empty() => return Ok(()),
        Scope::Local => return Ok(()),
        Scope::Project => RelPath::fixed(".gitignore"),
        Scope::Global => users_ignore_file(session)?,
    };
    let text = pack.gitignore.iter().map(|line| format!("{line}\n")).collect();
    let section = edits::Section { id: pack.name.clone(), comment: edits::Comment::Hash, text };
    submit(pack, Writer::Files, vec![(file, Change::Section(section))], collector)
}

fn users_ignore_file(session: Session<'_>) -> Result<RelPath> {
    let home = session.project.root.path();
    let named = git_in(home, &["config", "--global", "--path", "--get", "core.excludesFile"]);
    let file = match (named, session.tools.terms.environment.get("XDG_CONFIG_HOME")) {
        (Ok(path), _) => home.join(path.trim_end_matches('\n')),
        (_, Some(folder)) if !folder.is_empty() => home.join(folder).join("git/ignore"),
        _ => home.join(".config/git/ignore"),
    };
    let inside = crate::project::real_path(&file).and_then(|real| RelPath::inside(home, &real));
    inside.with_context(|| format!("git's ignore file, {}, is outside your home", file.display()))
}

/// Adds what the pack's configure script writes, or returns the task that runs it natively.
pub fn configure(
    session: Session<'_>,
    pack: &Pack,
    collector: &mut Collector<'_>,
) -> Result<Option<Task>> {
    let Session { tools, project, .. } = session;
    let script = pack.techpack.configure_script();
    let Some(script) = script.filter(|_| project.scope != Scope::Global && !pack.is_the_teams)
    else {
        return Ok(None);
    };
    let launch = Launch::Script(pack.original.clone(), script.clone());
    let mut step = Step::new(&pack.name, launch, Some(CONFIGURE_SECONDS));
    let variables = pack.placeholders.iter();
    step.variables.extend(
        variables
            .map(|(key, value)| (format!("MCS_RESOLVED_{}", key.to_uppercase()), value.clone())),
    );
    let natively = |reason: String| {
        let task = Task::new(step.clone(), Purpose::Configure);
        Ok(Some(Task { name: script.to_string(), reason: Some(reason), ..task }))
    };

    let units = &collector.wanted.units;
    let planned = units.iter().filter_map(|(unit, want)| match (&unit.slot, &want.body) {
        (Slot::File, Body::File(file)) => Some((unit.path.clone(), file.clone())),
        _ => None,
    });
    let project_name = pack.placeholders.get(PROJECT_DIR_NAME).map_or("project", String::as_str);
    let prospect = Prospect { project_name, files: planned.collect() };
    let finished =
        match shell::attempt(&tools.sandbox, project, &pack.original, &step, Some(prospect))? {
            Ran::Finished(finished) => finished,
            Ran::NeedsNative(reason) => return natively(reason),
        };
    finished.ended().check().with_context(|| format!("{}/{script} failed", pack.name))?;
    if let Some(unit) = units.keys().find(|unit| finished.files.contains_key(&unit.path)) {
        return natively(format!("changes {}, which a pack writes to", unit.path));
    }
    let mut changes =
        Vec::from_iter(finished.folders.into_iter().map(|it| (it, Change::SeedFolder)));
    for (path, file) in finished.files {
        let file = edits::File { data: Data::Bytes(file.read()?), executable: file.executable };
        changes.push((path, Change::Seed(file)));
    }
    submit(pack, Writer::Shell, changes, collector).map(|()| None)
}

/// The seeds to be made that the lock has already: folders, and files that git ignores.
pub fn uncarried_seeds(session: Session<'_>, outcomes: &[Outcome]) -> Result<HashSet<Place>> {
    let created = outcomes.iter().filter(|it| it.status == Status::Created).map(|it| &it.unit);
    let seeds = created.filter(|unit| matches!(unit.slot, Slot::Seed | Slot::SeedFolder));
    let mut seeds = Vec::from_iter(seeds.filter(|it| session.stored.lock.claims.contains_key(it)));
    if seeds.iter().any(|unit| unit.slot == Slot::Seed) {
        let ignored = Tracking::of(&session.project.root, seeds.iter().map(|it| &it.path))?.ignored;
        seeds.retain(|unit| unit.slot == Slot::SeedFolder || ignored.contains(&unit.path));
    }
    let paths = seeds.into_iter().flat_map(|unit| unit.path.ancestors().chain([unit.path.clone()]));
    Ok(paths.map(Place::in_root).collect())
}

fn submit(
    pack: &Pack,
    writer: Writer,
    changes: Vec<(RelPath, Change)>,
    collector: &mut Collector<'_>,
) -> Result<()> {
    let author = Author {
        label: &format!("the pack {}", pack.name),
        writer,
        pack: Some(&pack.name),
        third_party: (!pack.is_own()).then(|| format!("pack {}", pack.name)),
        grant: &Grant::to_write_anywhere()?,
        packs: &Default::default(),
        items: &[],
    };
    let edit = |(path, change): (RelPath, Change)| Edit {
        path: path.to_string(),
        change,
        item: None,
        extras: String::new(),
    };
    collector.take(&author, changes.into_iter().map(edit).collect(), Vec::new())
}
