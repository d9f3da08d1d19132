//! What an author signs, as those who fetch it will see it.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::limits::Limits;
use crate::path::RelPath;
use crate::problem::{Notice, problem};
use crate::project::{self, Root, Tracking};
use crate::source::{TreeFile, folder};
use crate::text::counted;
use crate::{sandbox, signature, text};

/// Leaves out what git ignores, since that is not published.
pub fn statement(pack: &Path, limits: &Limits) -> Result<(String, Vec<Notice>)> {
    let repository = project::find_repository(pack);
    let mut tree = folder::scan(pack, repository.as_deref().unwrap_or(pack), &[], limits)?;
    let Tracking { tracked, ignored, .. } =
        Tracking::of(&Root::open(pack, &[], *limits)?, tree.paths())?;
    tree.files.retain(|path, _| !ignored.contains(path));
    let statement = signature::statement_of(&mut tree)?;
    ensure!(!tree.files.is_empty(), "there is no file to sign");
    for (path, file) in &tree.files {
        let bytes = file.read()?;
        let is_key = text::decode_clean("", &bytes).is_ok_and(|it| {
            it.lines().next().is_some_and(|it| {
                it.starts_with("untrusted comment:") && it.ends_with("secret key")
            })
        });
        if is_key {
            return Err(problem(
                format!("{path} is a secret key"),
                "move it out of the pack before it is published",
            ));
        }
    }
    let mut notices = Vec::new();
    if let Some(first) = ignored.iter().min() {
        let message = format!(
            "git ignores {}, such as {first}, which the signature leaves out",
            counted(ignored.len(), "file")
        );
        notices
            .push(Notice::warning(message).hint("so it fits the repository, and not this folder"));
    }
    let is_new = |path: &&RelPath| {
        !tracked.contains(*path) && path.ancestors().all(|it| !tracked.contains(&it))
    };
    if let Some(first) = tree.paths().find(is_new).filter(|_| repository.is_some()) {
        let message =
            format!("the signature covers files that git does not track yet, such as {first}");
        notices
            .push(Notice::warning(message).hint("commit them along with it, or it will not fit"));
    }
    Ok((statement, notices))
}

pub fn component(file: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let opened = std::fs::File::open(file).context("cannot read the file")?;
    let bytes = limits.file().read("the component", 0, opened)?;
    sandbox::check_header(&bytes).map(|()| bytes)
}

pub fn save(file: &Path, signature: &str) -> Result<()> {
    let (folder, name) =
        file.parent().zip(file.file_name()).context("the signature has no folder")?;
    let change =
        (RelPath::new(name.to_string_lossy())?, Some(TreeFile::in_memory(signature, false)));
    project::update_folder(folder, &[change])
}
