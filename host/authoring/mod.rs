//! Help for those who write adapters and packs.

pub mod scaffold;
pub mod signing;
pub mod trial;
pub mod validation;
