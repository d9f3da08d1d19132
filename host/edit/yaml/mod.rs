//! YAML: one document, read by the core schema of YAML 1.2.

mod read;
mod render;
mod scalar;
mod write;

pub use read::read;
pub use write::write;
