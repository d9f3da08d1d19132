//! The one way from a manifest to a plan, which every command takes.

mod accounts;
mod entries;
mod facts;
mod inputs;
mod loading;
mod local;
mod neighbours;
mod notices;
mod overrides;
mod scripts;
mod setup;
mod taken;
mod values;
mod wanted;
mod written;

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

pub use entries::{Entry, find_adapter, find_pack, pack_names};
pub use inputs::{Inputs, Update};
pub use overrides::copy_for_override;
pub use scripts::{Answer, Invocation, Scripts};
pub use values::Unanswered;

use crate::interface::items::Scope;
use crate::item::Item;
use crate::limits::Limits;
use crate::lock::{Approval, Lock, Mark};
use crate::manifest::{self, Manifest};
use crate::native::{Native, Terms};
use crate::path::RelPath;
use crate::plan::{Conflicts, Outcome, Plan, Planner, Status};
use crate::problem::{Notice, problem};
use crate::progress::Progress;
use crate::project::{
    ChangeSet, ControlFile, Files, Kind, OWN_FOLDER, Place, Project, Role, TEAM_FILES,
};
use crate::provision::{Examiner, Provisioning};
use crate::render::Body;
use crate::render::{LiveFiles, executable};
use crate::sandbox::Sandbox;
use crate::source::{self, Access, Fetcher, Store, TreeFile};
use crate::user::UserFolders;
use accounts::Accounts;
use wanted::Rendered;

/// Larger files are not merged, so no earlier version of them is kept.
const LARGEST_BASE: u64 = 1 << 20;

/// What serves every project alike.
pub struct Tools {
    pub user: UserFolders,
    pub limits: Limits,
    pub fetcher: Fetcher,
    pub sandbox: Sandbox,
    pub terms: Terms,
}

impl Tools {
    /// Compiled code is not taken from inside `project`, where anyone could have committed it.
    pub fn new(
        user: UserFolders,
        project: Option<&Path>,
        access: Access,
        progress: Arc<dyn Progress>,
    ) -> Result<Self> {
        let limits = user.limits()?;
        let cache = user.cache.join("components");
        let is_exposed = project.is_some_and(|project| crate::project::contains(project, &cache));
        let sandbox = Sandbox::new((!is_exposed).then_some(cache), limits, progress.clone())?;
        let fetcher = Fetcher::new(Store::new(&user.data), limits, access, progress);
        Ok(Self { user, limits, fetcher, sandbox, terms: Terms::default() })
    }
}

/// A project's manifest and lock, as they are before a run.
pub struct Stored {
    pub manifest: Option<Manifest>,
    pub lock: Lock,
    /// In the local scope, what the team has.
    pub team: Option<Box<Stored>>,
    files: Files,
    manifest_file: ControlFile,
    lock_file: ControlFile,
    is_salvaged: bool,
    has_only_local: bool,
}

impl Stored {
    /// With `rebuild_lock`, a damaged lock gives up what it can and is written afresh.
    pub fn read(project: &Project, rebuild_lock: bool) -> Result<Self> {
        let team =
            (project.scope == Scope::Local).then(|| Self::read_files(project, TEAM_FILES, false));
        let team = team.transpose()?.filter(|team| team.manifest.is_some()).map(Box::new);
        Ok(Self { team, ..Self::read_files(project, project.files(), rebuild_lock)? })
    }

    fn read_files(project: &Project, files: Files, rebuild_lock: bool) -> Result<Self> {
        let (manifest_file, manifest) = project.manifest(files)?;
        let lock_file = project.control_file(&RelPath::fixed(files.lock))?;
        let read = if rebuild_lock { Lock::salvage } else { Lock::parse };
        let lock = lock_file.bytes.as_deref().map(read).transpose()?.unwrap_or_default();
        let has_local =
            project.control.kind(&RelPath::fixed(manifest::LOCAL_FILE))? != Kind::Missing;
        Ok(Self {
            has_only_local: has_local && manifest.is_none(),
            manifest,
            lock,
            team: None,
            files,
            manifest_file,
            lock_file,
            is_salvaged: rebuild_lock,
        })
    }

    pub fn has_lock(&self) -> bool {
        self.lock_file.bytes.is_some()
    }

    pub fn manifest(&self) -> Result<Manifest> {
        if self.has_only_local {
            let message = format!("there is only a {} here", manifest::LOCAL_FILE);
            return Err(problem(message, "pass `--local`, or run `packbox init` for the team"));
        }
        self.manifest.clone().ok_or_else(|| no_manifest(self.files))
    }

    /// The manifest to add to. A local one can start empty, since the team's has the targets.
    pub fn manifest_or_first(&self) -> Result<Manifest> {
        match (&self.manifest, &self.team) {
            (None, Some(_)) => Manifest::empty(self.files.manifest),
            _ => self.manifest(),
        }
    }

    pub fn approves(&self, approval: &Approval) -> bool {
        self.lock.approvals.contains(approval)
            || self.team.as_ref().is_some_and(|team| team.approves(approval))
    }
}

pub fn no_manifest(Files { manifest: name, .. }: Files) -> anyhow::Error {
    let flag = if name == manifest::LOCAL_FILE { " --local" } else { "" };
    problem(format!("there is no {name} here"), format!("run `packbox init{flag}` to make one"))
}

pub struct Request {
    /// The manifest as it is to be afterwards.
    pub manifest: Manifest,
    pub update: Update,
    pub conflicts: Conflicts,
    /// Fail rather than change the lock.
    pub frozen: bool,
    /// From this entry on, prompts count as unanswered although they have a default.
    pub being_set_up: Option<usize>,
    pub invocation: Option<Invocation>,
    /// Files to put in `.packbox/`, by their paths there.
    pub own_files: source::Files,
}

impl Request {
    pub fn new(manifest: Manifest) -> Self {
        Self {
            manifest,
            update: Update::Nothing,
            conflicts: Conflicts::default(),
            frozen: false,
            being_set_up: None,
            invocation: None,
            own_files: source::Files::new(),
        }
    }
}

/// All that a run would do. Nothing in the project has changed yet.
#[derive(Default)]
pub struct Prepared {
    pub changes: ChangeSet,
    pub outcomes: Vec<Outcome>,
    /// As it holds for this checkout.
    pub lock: Lock,
    pub notices: Vec<Notice>,
    /// Executable content and grants that the lock has no approval for.
    pub pending: Vec<Approval>,
    /// Under their final names.
    pub items: Vec<Item>,
    /// By target, the bytes that its model gets in every conversation.
    pub always_on: BTreeMap<String, u64>,
    /// What the invoked command said.
    pub answer: Option<Answer>,
    /// The native steps that follow the changes.
    pub provisioning: Provisioning,
    /// What every new checkout lacks, since git does not carry it.
    uncarried: HashSet<Place>,
}

impl Prepared {
    pub fn with_status(&self, status: Status) -> impl Iterator<Item = &Outcome> {
        self.outcomes.iter().filter(move |outcome| outcome.status == status)
    }

    pub fn has_conflicts(&self) -> bool {
        self.with_status(Status::Conflict).next().is_some()
    }

    /// Whether the project differs from what its sources say.
    pub fn has_drift(&self) -> bool {
        let ChangeSet { files, new_folders, .. } = &self.changes;
        let files = files.iter().filter(|change| change.role != Role::Record);
        files.map(|it| &it.place).chain(new_folders).any(|place| !self.uncarried.contains(place))
            || self.has_conflicts()
            || self.with_status(Status::Edited).next().is_some()
    }
}

/// One project, ready to be planned for.
#[derive(Clone, Copy)]
pub struct Session<'a> {
    pub tools: &'a Tools,
    pub project: &'a Project,
    pub stored: &'a Stored,
}

impl<'a> Session<'a> {
    pub fn native(self) -> Native<'a> {
        let Tools { terms, user, limits, .. } = self.tools;
        Native { terms, user, limits, root: self.project.root.path() }
    }

    pub fn examiner(self, inputs: &Inputs) -> Examiner<'a> {
        let targets_claude = inputs.active.iter().any(|target| target.name == "claude-code");
        let (project, sandbox) = (self.project, &self.tools.sandbox);
        Examiner { native: self.native(), project, sandbox, targets_claude }
    }

    pub fn prepare(self, request: &Request) -> Result<(Inputs, Prepared)> {
        let mut inputs = Inputs::for_request(self, request)?;
        let prepared = self.prepare_from(request, &mut inputs)?;
        Ok((inputs, prepared))
    }

    fn prepare_from(self, request: &Request, inputs: &mut Inputs) -> Result<Prepared> {
        let accounts = Accounts::open(self)?;
        let live = LiveFiles::new(&inputs.catalog, self.project)?;
        let mut rendered = wanted::render(self, request, inputs, accounts.record.as_ref(), &live)?;
        rendered.notices.splice(..0, std::mem::take(&mut inputs.notices));
        self.plan(request, inputs, rendered, &accounts, &live)
    }

    /// A plan that removes all that Packbox wrote. Pins and approvals stay, and no source is needed.
    pub fn prepare_reset(self, request: &Request) -> Result<Prepared> {
        let mut inputs = Inputs::without_packs(self)?;
        let Lock { packs, adapters, approvals, overrides, values, .. } = self.stored.lock.clone();
        inputs.pins = Lock { packs, adapters, overrides, values, ..Lock::default() };
        let live = LiveFiles::new(&inputs.catalog, self.project)?;
        let rendered = Rendered { approvals, ..Rendered::default() };
        self.plan(request, &inputs, rendered, &Accounts::open(self)?, &live)
    }

    fn plan(
        self,
        request: &Request,
        inputs: &Inputs,
        rendered: Rendered,
        accounts: &Accounts<'_>,
        live: &LiveFiles,
    ) -> Result<Prepared> {
        let Self { tools, project, stored } = self;
        let Rendered {
            wanted,
            mut approvals,
            renamed,
            items,
            always_on,
            answer,
            tasks,
            mut notices,
        } = rendered;
        let (written, retained) = written::gather(self, inputs, &wanted, accounts, &mut notices)?;
        approvals.extend(executable::of_lasting_edits(&retained, &stored.lock.approvals));
        let store = &tools.fetcher.store;
        let planner = Planner { project, store, live, conflicts: request.conflicts };
        let Plan { mut changes, outcomes, owned } = planner.plan(&wanted, &written, retained)?;
        notices.extend(outcomes.iter().filter_map(notices::of_outcome));

        let Lock { claims, yielded, made, .. } = owned;
        let lock = Lock { approvals, renamed, claims, yielded, made, ..inputs.pins.clone() };
        notices.extend(neighbours::overlaps(self, &lock, accounts.record.as_ref()));
        if let Some(next) = accounts.next_lock(&lock, &outcomes) {
            if request.frozen {
                return Err(notices::stale_lock(&stored.lock, &next));
            }
            changes.files.extend(stored.lock_file.change_to(next.to_text()?.into(), Role::Lock));
        }
        let manifest = stored.manifest_file.change_to(request.manifest.to_bytes(), Role::Source);
        changes.files.extend(manifest);
        for (path, file) in &request.own_files {
            let stored = project.control_file(&RelPath::fixed(OWN_FOLDER).join(path.as_str())?)?;
            let mut change = stored.change_to(file.read()?, Role::Source);
            change.iter_mut().for_each(|change| change.after = Some(file.clone()));
            changes.files.extend(change);
        }
        if accounts.record.as_ref() != Some(&lock) {
            changes.record = Some(lock.to_text()?);
            changes.bases = new_bases(&wanted, accounts.record.as_ref())?;
        }
        if project.scope == Scope::Local {
            changes.files.extend(local::excludes(self, inputs, &lock)?);
        }
        let pending =
            lock.approvals.iter().filter(|approval| !stored.approves(approval)).cloned().collect();
        let repeats = !matches!(request.update, Update::Nothing);
        let mut provisioning =
            Provisioning::plan(&self.examiner(inputs), &inputs.packs, repeats, &mut notices)?;
        provisioning.tasks.extend(tasks);
        Ok(Prepared {
            uncarried: setup::uncarried_seeds(self, &outcomes)?,
            changes,
            outcomes,
            lock,
            notices,
            pending,
            items,
            always_on,
            answer,
            provisioning,
        })
    }
}

/// The wanted texts that this checkout has not seen before.
fn new_bases(wanted: &crate::render::Wanted, record: Option<&Lock>) -> Result<Vec<TreeFile>> {
    let claims = record.into_iter().flat_map(|record| record.claims.values().flatten());
    let known =
        claims.filter_map(
            |claim| if let Mark::Digest(digest) = claim.mark { Some(digest) } else { None },
        );
    let mut known: HashSet<_> = known.collect();
    let mut bases = Vec::new();
    for want in wanted.units.values() {
        let file = match &want.body {
            Body::File(file) => file.clone(),
            Body::Section(text) => TreeFile::in_memory(text.as_str(), false),
            Body::Value(_) | Body::Folder => continue,
        };
        if file.size <= LARGEST_BASE && known.insert(file.content_digest()?) {
            bases.push(file);
        }
    }
    Ok(bases)
}
