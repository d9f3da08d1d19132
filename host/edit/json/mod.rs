//! JSON, with or without comments and trailing commas.

mod read;
mod write;

pub use read::read;
pub use write::write;
