//! Shell scripts, none of which the sandbox can run: each is handed back for a native run.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::path::RelPath;
use crate::project::Root;
use crate::source::{Tree, TreeFile};

pub enum ShellSource<'a> {
    File(&'a RelPath),
    Inline(&'a str),
}
pub struct ShellJob<'a> {
    pub label: &'a str,
    pub source: ShellSource<'a>,
    pub variables: &'a [(String, String)],
    pub project: Arc<Root>,
    pub project_name: &'a str,
    pub planned: BTreeMap<RelPath, TreeFile>,
    pub pack: Arc<Tree>,
}
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
    pub files: BTreeMap<RelPath, TreeFile>,
    pub folders: BTreeSet<RelPath>,
}
pub enum Ran {
    Finished(Finished),
    NeedsNative(String),
}

impl super::Sandbox {
    pub fn shell(&self, _: ShellJob<'_>) -> anyhow::Result<Ran> {
        Ok(Ran::NeedsNative("is a shell script".to_owned()))
    }
}
