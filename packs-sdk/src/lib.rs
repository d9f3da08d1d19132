//! Write Packbox adapters and pack scripts in Rust.
//!
//! An [`Adapter`] turns the items of packs into the files of a coding tool. A
//! [`Script`] is the logic of one pack. Neither writes anything: both collect
//! edits in an [`Output`], which Packbox checks and applies.
//!
//! ```
//! use packs_sdk::{Adapter, Content, Frontmatter, Item, Kind, Layout};
//! use packs_sdk::{Output, Request, Result, Scope, Target, testing};
//!
//! struct Windcode;
//!
//! impl Adapter for Windcode {
//!     fn targets() -> Vec<Target> {
//!         let project = Layout::new(Scope::Project)
//!             .markers([".windcode"])
//!             .write([".windcode/rules/*.md", ".windcode/skills/**"]);
//!         let target = Target::new("windcode", "Windcode");
//!         vec![target.kinds([Kind::Rule, Kind::Skill]).layout(project)]
//!     }
//!
//!     fn render(request: &Request, output: &mut Output) -> Result<()> {
//!         for item in &request.items {
//!             let mut output = output.about(item);
//!             let header = Frontmatter::new().set("name", item.name.as_str());
//!             match &item.content {
//!                 Content::Rule(rule) => {
//!                     let path = format!(".windcode/rules/{}.md", item.name);
//!                     output.file(path, header.document(&rule.body));
//!                 }
//!                 Content::Skill(skill) => {
//!                     let header = header.set("description", skill.description.as_str());
//!                     output.skill(&format!(".windcode/skills/{}", item.name), &header, skill);
//!                 }
//!                 _ => output.loss("Windcode has no place for this"),
//!             }
//!         }
//!         Ok(())
//!     }
//! }
//!
//! packs_sdk::export_adapter!(Windcode);
//!
//! let request = Request::new("windcode").with_item(Item::rule("style", "Be brief."));
//! let output = testing::render::<Windcode>(&request)?;
//! assert!(output.text(".windcode/rules/style.md").is_some());
//! # Ok::<(), packs_sdk::Error>(())
//! ```
//!
//! Build the crate as a `cdylib` for `wasm32-wasip2` to get a component. Tests
//! need no WebAssembly: see [`testing`].

#![warn(missing_docs)]

#[doc(hidden)]
pub mod abi;
mod abi_adapter;
mod abi_bundle;
mod abi_edits;
mod abi_files;
mod abi_hooks;
mod abi_import;
mod abi_items;
mod abi_script;
mod abi_workspace;
mod adapter;
pub mod bundle;
mod content;
mod edit;
mod error;
mod event;
mod files;
mod frontmatter;
pub mod glob;
pub mod hooks;
pub mod import;
mod item;
mod output;
pub mod references;
mod script;
mod target;
pub mod testing;
pub mod workspace;

pub use adapter::{Adapter, Request};
pub use content::{
    Activation, Content, Effect, Handler, Hook, Kind, McpServer, PackFile, Permission, Prompt,
    RemoteServer, Rule, Setting, Skill, SkillFile, StdioServer,
};
pub use edit::{Change, Comment, Data, Edit, File, Format, Key, Note, Section, Severity};
pub use error::{Error, Result};
pub use event::{Decision, Event, Generated, Replacement, Verdict};
pub use files::{Entry, Files, Place, ReadError};
pub use frontmatter::Frontmatter;
pub use item::Item;
pub use output::{ItemOutput, Output};
pub use script::{Context, Finding, Health, Outcome, Script};
pub use serde_json::{self, Value, json};
pub use target::{Layout, Scope, Target};

/// A JSON object that keeps its keys in the order they were added.
pub type Object = serde_json::Map<String, Value>;
