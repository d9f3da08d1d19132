//! Fetches and loads everything that a manifest names.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::loading::{self, Listed};
use super::values::Resolver;
use super::{Entry, Request, Session, overrides};
use crate::catalog::{self, Catalog, Target};
use crate::import;
use crate::interface::items::Scope;
use crate::item::slug;
use crate::load::{Loader, OWN_PACK, Opened, Pack, Selection};
use crate::lock::{Lock, Pin};
use crate::manifest::{AdapterEntry, Manifest, PackEntry};
use crate::path::RelPath;
use crate::problem::{Notice, problem};
use crate::project::{OWN_FOLDER, Project};
use crate::render::Wanted;
use crate::source::{Address, Files, Source, Tree};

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
    folders: Vec<(String, PathBuf)>,
}

struct Gathering<'a> {
    session: Session<'a>,
    manifest: &'a Manifest,
    update: &'a Update,
    frozen: bool,
    opened: Vec<Listed<'a>>,
    inputs: Inputs,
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
        })
    }

    /// What the local scope builds on. Its pins stay in the team's lock.
    fn of_the_team(session: Session<'_>) -> Result<Self> {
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

impl<'a> Gathering<'a> {
    fn adapters(
        session: Session<'a>,
        manifest: &'a Manifest,
        update: &'a Update,
        frozen: bool,
    ) -> Result<Self> {
        let inputs = match &session.stored.team {
            Some(team) => Inputs::of_the_team(Session { stored: team, ..session })?,
            None => Inputs::without_packs(session)?,
        };
        let mut gathering = Self { session, manifest, update, frozen, opened: Vec::new(), inputs };
        for entry in &manifest.adapters {
            let source = entry.source(session)?;
            gathering
                .adapter(entry, &source)
                .with_context(|| format!("adapter {}", entry.source))?;
        }
        Ok(gathering)
    }

    fn adapter(&mut self, entry: &AdapterEntry, source: &Source) -> Result<()> {
        let Session { tools, stored, .. } = self.session;
        let pin = self.pin(entry.pins(source, &self.manifest.adapters, &stored.lock.adapters))?;
        // A digest in the manifest outranks the lock.
        let pin = pin.filter(|pin| entry.sha256.is_none() || entry.sha256 == pin.digest);
        let fetched = tools.fetcher.component(source, pin)?;
        if let Some((expected, found)) = entry.sha256.zip(fetched.digest) {
            ensure!(expected == found, "its digest is {found}, and not {expected}");
        }
        let targets =
            catalog::community_targets(&tools.sandbox, &source.last_name(), &fetched.content)?;
        self.inputs.catalog.add(&targets, &entry.replaces)?;
        self.inputs.pins.adapters.insert(Pin {
            name: targets.first().map(|target| target.name.clone()).unwrap_or_default(),
            request: source.request(),
            commit: fetched.commit,
            digest: fetched.digest,
        });
        Ok(())
    }

    /// Returns the files that override those of other packs.
    fn own_pack(&mut self, loader: &Loader<'_>, coming: Option<&Files>) -> Result<Tree> {
        let mut tree = self.session.project.own_files()?;
        tree.files.extend(coming.cloned().unwrap_or_default());
        let overrides = tree.split_off(overrides::FOLDER);
        let opened =
            loader.open(OWN_PACK, tree, &Selection::default(), &mut self.inputs.notices)?;
        self.opened.push((opened, None));
        Ok(overrides)
    }

    fn pack(
        &mut self,
        loader: &Loader<'_>,
        entry: &PackEntry,
        source: &Source,
        overrides: &mut Tree,
    ) -> Result<Opened> {
        let Session { tools, stored, project } = self.session;
        let pin = self.pin(entry.pins(source, &self.manifest.packs, &stored.lock.packs))?;
        let mut fetched = tools.fetcher.pack(source, pin)?;
        let Inputs { catalog, notices, .. } = &mut self.inputs;
        import::convert(tools, catalog, &mut fetched.content, notices)?;
        let name = match &entry.name {
            Some(name) => slug(name),
            None => loader.name(&fetched.content, &source.last_name())?,
        };
        let mut names = self
            .inputs
            .packs
            .iter()
            .map(|it| &it.name)
            .chain(self.opened.iter().map(|it| &it.0.name));
        if names.any(|taken| *taken == name) {
            let hint = "give it another with `--name`, or with `name:` in packbox.yaml";
            return Err(problem(format!("the name `{name}` is taken by another pack"), hint));
        }
        if let Address::Local(root) = &source.address {
            let inside = source.path.as_ref().filter(|_| root.is_dir());
            let folder = inside.map_or(root.clone(), |path| root.join(path)).canonicalize()?;
            let is_own = folder == project.control.path().join(OWN_FOLDER);
            ensure!(!is_own, "{OWN_FOLDER} is read without being added");
            // A guest may read all of its pack, but of the project only what it is granted.
            if folder == project.root.path() {
                let hint = "move the pack to a folder that no tool reads, such as .packbox/";
                return Err(problem("a project cannot be a pack of its own", hint));
            }
            if let Some(inside) = RelPath::inside(&folder, project.root.path()) {
                fetched.content.split_off(inside.as_str());
            }
            self.inputs.folders.push((name.clone(), folder));
        }
        let inputs = &mut self.inputs;
        let mut tree = fetched.content.clone();
        let replaced =
            overrides::apply(&name, &mut tree, overrides, &stored.lock, &mut inputs.notices)?;
        inputs.pins.overrides.extend(replaced);
        inputs.originals.insert(name.clone(), fetched.content);

        let opened = loader.open(&name, tree, &loading::selection(entry), &mut inputs.notices)?;
        let scope = if project.scope == Scope::Global { "global" } else { "project" };
        if !opened.techpack.allows(scope) {
            let message = format!("{name} is not meant for the {scope} scope");
            let hint =
                format!("add it {} `--global`", if scope == "global" { "without" } else { "with" });
            // One that is installed already stays, so that an update cannot lock anyone out.
            if stored.lock.packs.iter().all(|pin| pin.name != name) {
                return Err(problem(message, hint));
            }
            inputs.notices.push(Notice::warning(message).hint(hint));
        }
        let (commit, digest) = (fetched.commit, fetched.digest);
        inputs.pins.packs.insert(Pin { name, request: source.request(), commit, digest });
        Ok(opened)
    }

    /// The one of an entry's pins that it has to keep to. None lets it take the newest.
    fn pin(&mut self, pins: Vec<&'a Pin>) -> Result<Option<&'a Pin>> {
        let mut matching = pins.into_iter();
        let Some(pin) = matching.next() else {
            if self.frozen {
                return Err(problem(
                    "it is not in the lock",
                    "run `packbox sync` without `--frozen`",
                ));
            }
            return Ok(None);
        };
        if matching.any(|other| other.digest != pin.digest) {
            let notice =
                Notice::warning(format!("the lock had two versions of {}; one is kept", pin.name));
            self.inputs
                .notices
                .push(notice.hint(format!("`packbox update {}` takes the newest", pin.name)));
        }
        Ok(match self.update {
            Update::Everything => None,
            Update::Named(names) if names.contains(&pin.name) => None,
            Update::Named(_) | Update::Nothing => Some(pin),
        })
    }
}
