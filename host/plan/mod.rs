//! Plan: holds what is wanted against what was last written and what is on disk.

mod decide;
mod document;
mod draft;
mod folders;
mod keys;
mod outcome;
mod settle;
mod whole;

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::Result;

pub use outcome::{Outcome, Status, Tally, summarise};
pub use settle::Conflicts;

use crate::lock::{Claim, Claims, Form, Lock, Made, Unit};
use crate::path::RelPath;
use crate::project::{ChangeSet, Project};
use crate::render::LiveFiles;
use crate::render::{Want, Wanted};
use crate::source::Store;
use draft::Draft;
use settle::Settler;

/// What Packbox is known to have written.
#[derive(Default)]
pub struct Written {
    /// The base of a merge comes first.
    pub claims: Claims,
    /// Their claims hold only where the content is exactly what was claimed.
    pub doubtful: BTreeSet<Unit>,
    /// What was wanted where somebody's own content stayed.
    pub yielded: Claims,
    pub made: Made,
}

pub struct Plan {
    pub changes: ChangeSet,
    /// One for each unit that is wanted or was written.
    pub outcomes: Vec<Outcome>,
    /// Its `claims`, `yielded` and `made` are those that hold after the changes.
    pub owned: Lock,
}

/// One unit, with what is wanted of it and what was written to it.
#[derive(Clone, Copy)]
struct Case<'a> {
    unit: &'a Unit,
    want: Option<&'a Want>,
    claims: &'a [Claim],
    yielded: &'a [Claim],
    is_doubtful: bool,
}

pub struct Planner<'a> {
    pub project: &'a Project,
    pub store: &'a Store,
    pub live: &'a LiveFiles,
    pub conflicts: Conflicts,
}

impl Planner<'_> {
    /// `retained` holds the claims that stay as they are, though no guest asks for them now.
    pub fn plan(&self, wanted: &Wanted, written: &Written, retained: Claims) -> Result<Plan> {
        let mut paths: BTreeMap<&RelPath, BTreeMap<Form, Vec<Case<'_>>>> = BTreeMap::new();
        let retired = written.claims.keys().filter(|unit| !wanted.units.contains_key(unit));
        for unit in wanted.units.keys().chain(retired) {
            let [claims, yielded] = [&written.claims, &written.yielded]
                .map(|claims| claims.get(unit).map_or(&[][..], Vec::as_slice));
            let (want, is_doubtful) = (wanted.units.get(unit), written.doubtful.contains(unit));
            let case = Case { unit, want, claims, yielded, is_doubtful };
            paths.entry(&unit.path).or_default().entry(unit.slot.form()).or_default().push(case);
        }
        let is_wanted = |cases: &[Case<'_>]| cases.iter().any(|case| case.want.is_some());

        // What goes is settled first, since it may make room for what comes.
        let mut paths: Vec<_> = paths.into_iter().collect();
        paths.sort_by_key(|(_, forms)| forms.values().any(|cases| is_wanted(cases)));
        let mut settler = Settler::new(self.project, self.store, self.conflicts);
        let mut changes = ChangeSet::default();
        let mut removed = HashSet::new();
        for (path, forms) in paths {
            let mut forms: Vec<_> = forms.into_iter().collect();
            forms.sort_by_key(|(_, cases)| is_wanted(cases));
            let mut draft =
                Draft::open(&self.project.root, path, &removed, self.live.covers(path))?;
            for (form, mut cases) in forms {
                cases.sort_by_key(|case| case.want.map(|want| want.order));
                match form {
                    Form::File => whole::file(&mut settler, &mut draft, &cases)?,
                    Form::Seed => whole::seed(&mut settler, &mut draft, &cases)?,
                    Form::SeedFolder => whole::folder(&mut settler, &draft, &cases, &mut changes)?,
                    Form::Sections(_) | Form::Keys(_) => {
                        document::edit(&mut settler, &mut draft, form, &cases, &written.made)?;
                    }
                }
            }
            let change = draft.into_change()?;
            removed.extend(
                change.iter().filter(|change| change.after.is_none()).map(|_| path.folded()),
            );
            changes.files.extend(change);
        }
        changes.files.sort_by(|left, right| left.place.cmp(&right.place));
        let (mut owned, mut outcomes) = settler.finish();
        for (unit, claims) in retained {
            if let Some(document) = written.made.documents.get(&unit.path) {
                owned.made.documents.entry(unit.path.clone()).or_insert_with(|| document.clone());
            }
            owned.claims.insert(unit, claims);
        }
        outcomes.sort_by(|left, right| left.unit.cmp(&right.unit));
        owned.made.folders = folders::settle(self.project, written, &owned, &mut changes)?;
        Ok(Plan { changes, outcomes, owned })
    }
}
