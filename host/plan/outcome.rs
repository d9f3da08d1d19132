//! What a plan does to each unit, and what that amounts to for each tool.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::lock::{Origin, Unit, Writer};
use crate::render::Body;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Current,
    Created,
    Updated,
    /// A hand edit and the pack's change are both in it.
    Merged,
    /// A hand edit gave way to the pack.
    Overwritten,
    Removed,
    /// A hand edit is kept.
    Edited,
    Conflict,
    /// The user's own, and as the pack wants it.
    Shared,
    /// The user's own, so the pack's version is not written.
    Blocked,
    /// Edited and no longer wanted, so it is the user's now.
    Released,
}

impl Status {
    pub fn writes(self) -> bool {
        matches!(
            self,
            Self::Created | Self::Updated | Self::Merged | Self::Overwritten | Self::Removed
        )
    }
}

pub struct Outcome {
    pub unit: Unit,
    pub status: Status,
    pub was: Option<Origin>,
    pub now: Option<Origin>,
    /// The user's version and the pack's, where they stay apart.
    pub sides: Option<(Body, Body)>,
}

/// How many items of each kind a plan adds, updates and removes for one writer.
#[derive(Debug, Default, Serialize)]
pub struct Tally {
    pub added: BTreeMap<String, usize>,
    pub updated: BTreeMap<String, usize>,
    pub removed: BTreeMap<String, usize>,
    /// All that it has afterwards.
    pub installed: BTreeMap<String, usize>,
}

#[derive(Default)]
struct Fate {
    was_there: bool,
    is_there: bool,
    is_touched: bool,
}

pub fn summarise(outcomes: &[Outcome]) -> BTreeMap<Writer, Tally> {
    let mut fates: BTreeMap<(&Writer, &str, &str), Fate> = BTreeMap::new();
    for outcome in outcomes.iter().filter(|outcome| outcome.status != Status::Blocked) {
        // What is the user's own was there before, though no lock says so.
        let was = if outcome.status == Status::Shared { &outcome.now } else { &outcome.was };
        let was = was.as_ref().filter(|_| outcome.status != Status::Created);
        for (origin, is_now) in [(was, false), (outcome.now.as_ref(), true)] {
            for key in origin.into_iter().flat_map(|origin| counted_as(&outcome.unit, origin)) {
                let fate = fates.entry(key).or_default();
                *if is_now { &mut fate.is_there } else { &mut fate.was_there } = true;
                fate.is_touched |= outcome.status.writes();
            }
        }
    }
    let has_items: BTreeSet<&Writer> =
        fates.keys().filter(|key| key.1 != "file").map(|key| key.0).collect();
    let mut tallies: BTreeMap<Writer, Tally> = BTreeMap::new();
    for ((writer, kind, _), fate) in &fates {
        // Such a file is an index or a switch, which follows from the items.
        if *kind == "file" && has_items.contains(writer) {
            continue;
        }
        let tally = tallies.entry((*writer).clone()).or_default();
        let change = match fate {
            Fate { was_there: false, .. } => Some(&mut tally.added),
            Fate { is_there: false, .. } => Some(&mut tally.removed),
            Fate { is_touched, .. } => is_touched.then_some(&mut tally.updated),
        };
        for counts in change.into_iter().chain(fate.is_there.then_some(&mut tally.installed)) {
            *counts.entry((*kind).to_owned()).or_default() += 1;
        }
    }
    tallies
}

/// For each writer, the kind and id of the items in a unit, or else the file that it is in.
fn counted_as<'a>(unit: &'a Unit, origin: &'a Origin) -> Vec<(&'a Writer, &'a str, &'a str)> {
    let items = origin.from.iter().filter_map(|id| Some((id.split(':').nth(1)?, id.as_str())));
    let mut things: Vec<(&str, &str)> = items.collect();
    if things.is_empty() {
        things.push(("file", unit.path.as_str()));
    }
    origin
        .by
        .iter()
        .flat_map(|writer| things.iter().map(move |(kind, id)| (writer, *kind, *id)))
        .collect()
}
