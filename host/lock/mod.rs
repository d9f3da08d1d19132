//! `packbox.lock`: what was fetched, what was approved, and what Packbox owns.

mod claim;
mod format;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

pub use claim::{Claim, Form, Mark, Origin, Slot, Unit, Writer};

use crate::digest::Digest;
use crate::edit::Scaffold;
use crate::path::RelPath;
use crate::signature::Key;

pub const FILE: &str = "packbox.lock";

pub type Claims = BTreeMap<Unit, Vec<Claim>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lock {
    pub packs: BTreeSet<Pin>,
    pub adapters: BTreeSet<Pin>,
    pub approvals: BTreeSet<Approval>,
    pub overrides: BTreeSet<Override>,
    /// The answers that no manifest holds, and that another checkout could not work out alike.
    pub values: BTreeMap<String, String>,
    /// The ids of items that gave way to a user's file, so that every clone names them alike.
    pub renamed: BTreeSet<String>,
    /// A unit has several claims only in a lock that git could not merge.
    pub claims: Claims,
    /// What would be claimed, had somebody's own file or key not been there first.
    pub yielded: Claims,
    pub made: Made,
}

/// The exact content that a source stood for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Pin {
    pub name: String,
    /// A digest of the manifest's `source`, `ref` and `path`, which may hold a local path.
    pub request: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commit: Option<String>,
    /// None for a folder, which is read afresh on every run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub digest: Option<Digest>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signer: Option<Key>,
    /// The digest of an adapter's signature. A pack's is among its files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signature: Option<Digest>,
}

/// Something that a pack or an adapter can run or reach.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Approval {
    /// `pack NAME` or `adapter NAME`.
    pub of: String,
    pub what: String,
    /// Covers what the words leave out, such as the content of a script.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub digest: Option<Digest>,
}

/// A pack's file that the project replaces.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Override {
    pub pack: String,
    pub path: RelPath,
    pub original: Option<Digest>,
}

/// What Packbox made to hold its units, and takes away with the last of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Made {
    /// The outermost ones only.
    pub folders: BTreeSet<RelPath>,
    pub documents: BTreeMap<RelPath, Document>,
}

/// A file that Packbox shares with others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Document {
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub created: bool,
    #[serde(default, skip_serializing_if = "Scaffold::is_empty")]
    pub scaffold: Scaffold,
}

impl Lock {
    /// Compares what was asked for, and not what each checkout had there before.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let Self {
            packs,
            adapters,
            approvals,
            overrides,
            values,
            renamed,
            claims: _,
            yielded: _,
            made: _,
        } = self;
        (packs, adapters, approvals) == (&other.packs, &other.adapters, &other.approvals)
            && (overrides, values, renamed) == (&other.overrides, &other.values, &other.renamed)
            && self.asked_for() == other.asked_for()
    }

    /// Each with `pack NAME` or `adapter NAME`, as an approval has it.
    pub fn labelled_pins(&self) -> impl Iterator<Item = (String, &Pin)> {
        let packs = self.packs.iter().map(|pin| (format!("pack {}", pin.name), pin));
        packs.chain(self.adapters.iter().map(|pin| (format!("adapter {}", pin.name), pin)))
    }

    pub fn asked_for(&self) -> BTreeMap<&Unit, &Vec<Claim>> {
        self.yielded.iter().chain(&self.claims).collect()
    }

    /// The units that only one of two locks yields.
    pub fn changed_hands<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Unit> {
        let units = self.yielded.keys().chain(other.yielded.keys());
        units.filter(|unit| self.yielded.contains_key(unit) != other.yielded.contains_key(unit))
    }

    pub fn units_in<'a>(&'a self, path: &'a RelPath) -> impl Iterator<Item = &'a Unit> {
        let from = self.claims.range(Unit { path: path.clone(), slot: Slot::File }..);
        from.map(|(unit, _)| unit).take_while(move |unit| unit.path == *path)
    }
}
