//! Import: reads what other tools set up, and says what Packbox needs to take their place.
//!
//! The host knows only mcs. For the rest, [`survey`] finds and parses the files that an adapter asks
//! for, the adapter makes [`finds`] of them, [`merge`] picks what to carry, and [`reduce`] takes
//! that out of the originals.

mod convert;
mod document;
mod finds;
pub mod mcs;
mod merge;
mod reduce;
mod survey;
pub mod tools;

pub use convert::convert;
pub use finds::Remark;
pub use merge::Difference;

use crate::manifest::Manifest;
use crate::problem::Notice;
use crate::project::Clearance;

pub struct Adoption {
    /// As it is to be afterwards.
    pub manifest: Manifest,
    /// What the other tools wrote, and Packbox replaces.
    pub clearance: Clearance,
    /// What stays behind, and how to be rid of it.
    pub notices: Vec<Notice>,
}
