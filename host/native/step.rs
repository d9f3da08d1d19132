//! One program to start, and how to show it exactly.

use std::borrow::Cow;
use std::fmt;
use std::process::Command;
use std::sync::Arc;

use anyhow::Result;
use serde_json::json;
use tempfile::TempDir;

use crate::digest::Digest;
use crate::path::RelPath;
use crate::project::create_folder;
use crate::source::Tree;
use crate::techpack::MCS_VERSION;

#[derive(Clone)]
pub struct Step {
    pub pack: String,
    pub launch: Launch,
    pub variables: Vec<(String, String)>,
    /// None for an installer, which gets all the time that the limits allow.
    pub seconds: Option<u32>,
    pub needs_terminal: bool,
}

#[derive(Clone)]
pub enum Launch {
    Shell(String),
    /// A program and its arguments, with no shell between.
    Words(Vec<String>),
    /// A file of the pack, which may use any other.
    Script(Arc<Tree>, RelPath),
}

impl Step {
    pub fn new(pack: &str, launch: Launch, seconds: Option<u32>) -> Self {
        let variables = vec![("MCS_VERSION".to_owned(), MCS_VERSION.to_owned())];
        Self { pack: pack.to_owned(), launch, variables, seconds, needs_terminal: false }
    }

    pub(super) fn digest(&self) -> Result<Digest> {
        let mut parts = vec![json!([self.pack, self.to_string(), self.variables]).to_string()];
        if let Launch::Script(tree, _) = &self.launch {
            for (path, file) in &tree.files {
                parts.push(format!("{} {path}", file.content_digest()?));
            }
        }
        Ok(Digest::of_parts(parts))
    }

    /// The folder holds the pack's files for as long as the command needs them.
    pub(super) fn command(&self) -> Result<(Command, Option<TempDir>)> {
        let start = |words: &[String]| {
            let mut command = Command::new(words.first().map_or("bash", String::as_str));
            command.args(words.iter().skip(1)).envs(self.variables.iter().cloned());
            command
        };
        Ok(match &self.launch {
            Launch::Shell(line) => (start(&["bash", "-c", "--", line].map(str::to_owned)), None),
            Launch::Words(words) => (start(words), None),
            Launch::Script(tree, path) => {
                let scratch = tempfile::tempdir()?;
                let pack = scratch.path().join("pack");
                create_folder(&pack, &tree.files)?;
                let mut command = start(&interpreter(&std::fs::read(pack.join(path))?));
                command.arg(pack.join(path)).env("MCS_PACK_PATH", &pack);
                (command, Some(scratch))
            }
        })
    }
}

/// Read here, so that a script needs no mode and no temporary folder that allows running.
fn interpreter(script: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(script);
    let shebang = text.lines().next().and_then(|line| line.strip_prefix("#!"));
    shebang.unwrap_or_default().split_whitespace().map(str::to_owned).collect()
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |word: &str| match word {
            super::programs::FILE_SLOT => word.to_owned(),
            _ => shlex::try_quote(word).map_or(word.to_owned(), Cow::into_owned),
        };
        match &self.launch {
            Launch::Shell(line) => formatter.write_str(line.trim()),
            Launch::Words(words) => {
                formatter.write_str(&Vec::from_iter(words.iter().map(|it| quoted(it))).join(" "))
            }
            Launch::Script(_, path) => {
                for (name, value) in self.variables.iter().filter(|it| it.0 != "MCS_VERSION") {
                    write!(formatter, "{name}={} ", quoted(value))?;
                }
                write!(formatter, "\"$MCS_PACK_PATH\"/{}", quoted(path.as_str()))
            }
        }
    }
}
