//! Fetches and loads everything that a manifest names.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::gathering::Gathering;
use super::values::Resolver;
use super::{Entry, Request, Session, compliance, loading, overrides, vendoring};
use crate::catalog::{Catalog, Target};
use crate::load::Pack;
use crate::lock::{Approval, Lock};
use crate::manifest::Manifest;
use crate::path::RelPath;
use crate::problem::{Notice, problem};
use crate::project::Project;
use crate::render::Wanted;
use crate::source::{Supplies, Tree, TreeFile, Vendored};

/// Which pins to move to the newest content.
pub enum Update {
    Nothing,
    Named(Vec<String>),
    Everything,
}

pub struct Inputs {
    pub catalog: Catalog,
    pub active: Vec<Target>,
    /// The project's own comes first.
    pub packs: Vec<Pack>,
    /// Holds pins, overrides and values only.
    pub pins: Lock,
    pub notices: Vec<Notice>,
    /// The files of each pack before any override.
    pub(super) originals: BTreeMap<String, Tree>,
    /// The folders that packs are read from, with their names.
    pub folders: Vec<(String, PathBuf)>,
    /// The files, before and now, of each pack whose pin moves.
    pub(super) revisions: BTreeMap<String, (Tree, Tree)>,
    /// The bytes of each community adapter.
    pub components: BTreeMap<String, TreeFile>,
    pub(super) moved_tags: Vec<Approval>,
    pub(super) vendored: Vendored,
    pub(super) supplies: Supplies,
}

impl Inputs {
    pub(super) fn without_packs(session: Session<'_>) -> Result<Self> {
        Ok(Self {
            catalog: Catalog::built_in(&session.tools.sandbox)?,
            active: Vec::new(),
            packs: Vec::new(),
            pins: Lock::default(),
            notices: Vec::new(),
            originals: BTreeMap::new(),
            folders: Vec::new(),
            revisions: BTreeMap::new(),
            components: BTreeMap::new(),
            moved_tags: Vec::new(),
            vendored: session.project.vendored()?,
            supplies: Supplies::default(),
        })
    }

    /// What the local scope builds on. Its pins stay in the team's lock.
    pub(super) fn of_the_team(session: Session<'_>) -> Result<Self> {
        let mut inputs =
            Self::gather(session, &session.stored.manifest()?, &Update::Nothing, false)?;
        for pack in &mut inputs.packs {
            (pack.is_the_teams, pack.entry) = (true, None);
        }
        Ok(Self {
            pins: Lock::default(),
            notices: Vec::new(),
            originals: BTreeMap::new(),
            ..inputs
        })
    }

    /// Loads the adapters, and none of this manifest's packs.
    pub fn adapters(session: Session<'_>, manifest: &Manifest, update: &Update) -> Result<Self> {
        Ok(Gathering::adapters(session, manifest, update, false)?.inputs)
    }

    pub fn catalog(session: Session<'_>, manifest: &Manifest) -> Result<Catalog> {
        Ok(Self::adapters(session, manifest, &Update::Nothing)?.catalog)
    }

    pub fn for_request(session: Session<'_>, request: &Request) -> Result<Self> {
        let Request { manifest, update, frozen, .. } = request;
        compliance::check_manifest(session, manifest)?;
        vendoring::check_allowed(session, request.vendoring)?;
        Self::gather_and_ask(session, manifest, update, *frozen, Some(request))
    }

    pub fn gather(
        session: Session<'_>,
        manifest: &Manifest,
        update: &Update,
        frozen: bool,
    ) -> Result<Self> {
        Self::gather_and_ask(session, manifest, update, frozen, None)
    }

    fn gather_and_ask(
        session: Session<'_>,
        manifest: &Manifest,
        update: &Update,
        frozen: bool,
        request: Option<&Request>,
    ) -> Result<Self> {
        if frozen && !session.stored.has_lock() {
            return Err(problem(
                "`--frozen` needs packbox.lock",
                "run `packbox sync`, and commit the lock",
            ));
        }
        let mut gathering = Gathering::adapters(session, manifest, update, frozen)?;
        let catalog = &gathering.inputs.catalog;
        let (gate, known) = (&session.tools.gate, catalog.targets().map(|it| it.name.as_str()));
        gate.pass(gate.policy.misspelt_targets(&Vec::from_iter(known)))?;
        let stored = session.stored.manifest.as_ref();
        let active = manifest.targets.iter().map(|name| {
            catalog
                .get(name, &stored.map(|stored| stored.place_of(name)).unwrap_or_default())
                .cloned()
        });
        let mut active: Vec<Target> = active.collect::<Result<_>>()?;
        active
            .retain(|target| gathering.inputs.active.iter().all(|teams| teams.name != target.name));
        gathering.inputs.active.append(&mut active);
        let loader = catalog.loader(&session.tools.limits);

        let mut overrides = match session.stored.team {
            Some(_) => Tree::default(),
            None => gathering.own_pack(&loader, request.map(|it| &it.own_files))?,
        };
        for (place, entry) in manifest.packs.iter().enumerate() {
            let source = entry.source(session)?;
            let opened = gathering.pack(&loader, entry, &source, &mut overrides);
            let opened = opened.with_context(|| format!("pack {}", entry.source))?;
            gathering.opened.push((opened, Some((place, entry))));
        }
        let refreshes = !matches!(update, Update::Nothing);
        let being_set_up = request.and_then(|request| request.being_set_up);
        let resolver = Resolver { session, askers: Vec::new(), being_set_up, frozen, refreshes };
        loading::load_all(&loader, gathering.opened, resolver, &mut gathering.inputs)?;
        let mut inputs = gathering.inputs;
        inputs.notices.extend(overrides::unused(&overrides));
        if inputs.active.is_empty() && inputs.packs.iter().any(|pack| !pack.items.is_empty()) {
            let notice = Notice::warning("there are no targets, so no tool gets anything");
            inputs.notices.push(notice.hint("add one with `packbox target add NAME`"));
        }
        Ok(inputs)
    }

    pub fn pack(&self, name: &str) -> Result<&Pack> {
        self.packs.iter().find(|pack| pack.name == name).ok_or_else(|| {
            let hint = crate::problem::suggest(name, self.packs.iter().map(|pack| &*pack.name));
            problem(format!("this project has no pack `{name}`"), hint)
        })
    }

    /// Output inside a source would be read back, overwritten or deleted as the pack's own.
    pub(super) fn check_outside_sources(&self, project: &Project, wanted: &Wanted) -> Result<()> {
        for (name, folder) in &self.folders {
            let inside = RelPath::inside(project.root.path(), folder);
            let holds =
                |path: &RelPath| inside.as_ref().is_some_and(|at| path.is_within(at.as_str()));
            if let Some(path) = wanted.units.keys().map(|unit| &unit.path).find(|path| holds(path))
            {
                return Err(problem(
                    format!("{path} lies in the folder that the pack {name} is read from"),
                    "move the pack to a folder that no tool reads, such as .packbox/",
                ));
            }
        }
        Ok(())
    }
}
