//! The host's parsers, taken by path: they are private there, and need nothing else of it.

#[path = "../../host/edit/mod.rs"]
pub mod edit;
#[path = "../../host/load/frontmatter.rs"]
pub mod frontmatter;
#[path = "../../host/path.rs"]
pub mod path;
