//! The one way from a manifest to a plan, which every command takes.

mod accounts;
mod compliance;
mod entries;
mod facts;
mod gathering;
mod inputs;
mod loading;
mod local;
mod neighbours;
mod notices;
mod overrides;
mod provenance;
mod review;
mod revisions;
mod scripts;
mod setup;
mod stored;
mod taken;
mod tools;
mod values;
mod vendoring;
mod wanted;
mod written;

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;

pub use compliance::displacements;
pub use entries::{Entry, find_adapter, find_pack, pack_names};
pub use inputs::{Inputs, Update};
pub use overrides::copy_for_override;
pub use provenance::SIGNED_BY;
pub use review::{PackChange, Review};
pub use scripts::{Answer, Invocation, Scripts};
pub use stored::{Stored, no_manifest};
pub use tools::Tools;
pub use values::Unanswered;
pub use vendoring::Vendoring;

use crate::interface::items::Scope;
use crate::item::Item;
use crate::lock::{Approval, Lock, Mark};
use crate::manifest::Manifest;
use crate::native::Native;
use crate::path::RelPath;
use crate::plan::{Conflicts, Outcome, Plan, Planner, Status};
use crate::problem::Notice;
use crate::project::{ChangeSet, OWN_FOLDER, Place, Project, Role};
use crate::provision::{Examiner, Provisioning, Task};
use crate::render::{Body, LiveFiles, executable};
use crate::source::{self, TreeFile};
use accounts::Accounts;
use wanted::Rendered;

/// Larger files are not merged, so no earlier version of them is kept.
const LARGEST_BASE: u64 = 1 << 20;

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
    pub vendoring: Vendoring,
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
            vendoring: Vendoring::AsBefore,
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
    pub review: Review,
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
        compliance::check_writes(self, &rendered.wanted, &live)?;
        let revisions = std::mem::take(&mut rendered.revisions);
        let mut prepared = self.plan(request, inputs, rendered, &accounts, &live)?;
        revisions::plan(self, revisions, &live, &mut prepared)?;
        vendoring::plan(self, request.vendoring, inputs, &mut prepared)?;
        prepared.review = review::review(self, request, inputs, &prepared)?;
        Ok(prepared)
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
            revisions: _,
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
        let mut pending = provenance::lost_signatures(&stored.lock, &lock);
        pending.extend(lock.approvals.iter().filter(|it| !stored.approves(it)).cloned());
        pending.extend(inputs.moved_tags.iter().cloned());
        pending.sort();
        let repeats = !matches!(request.update, Update::Nothing);
        let mut provisioning =
            Provisioning::plan(&self.examiner(inputs), &inputs.packs, repeats, &mut notices)?;
        provisioning.tasks.extend(tasks);
        for pack in &inputs.packs {
            let is_new =
                pack.entry.is_some() && stored.lock.packs.iter().all(|it| it.name != pack.name);
            provisioning.tasks.extend(Task::permit(self.native(), pack, is_new || repeats)?);
        }
        provisioning.tasks.iter_mut().for_each(|task| task.ban.clone_from(&tools.terms.ban));
        Ok(Prepared {
            uncarried: setup::uncarried_seeds(self, &outcomes)?,
            changes,
            outcomes,
            lock,
            notices,
            pending,
            review: Review::default(),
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
