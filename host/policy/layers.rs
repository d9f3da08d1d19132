//! Finds and reads the policy files. One that cannot be read stops the run.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Policy;
use super::rules::Rules;
use crate::limits::Limits;
use crate::problem::problem;
use crate::project::find_repository;
use crate::source::Address;
use crate::{text, yaml};

const PROJECT_FILE: &str = "packbox.policy.yaml";
const FILE: &str = "policy.yaml";
const VERSION: u64 = 1;
/// No variable moves it, since that would switch it off.
const SYSTEM_FOLDER: &str = if cfg!(windows) { r"C:\ProgramData\packbox" } else { "/etc/packbox" };

pub struct Places<'a> {
    pub user_config: &'a Path,
    /// From `PACKBOX_POLICY`. These have to exist.
    pub named: Vec<PathBuf>,
    pub project: Option<&'a Path>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keeper {
    System,
    User,
    Project,
}

pub(super) struct Layer {
    pub file: String,
    pub keeper: Keeper,
    pub rules: Rules,
}

impl Policy {
    pub fn read(places: &Places<'_>, limits: &Limits) -> Result<Self> {
        let mut files = vec![
            (Path::new(SYSTEM_FOLDER).join(FILE), Keeper::System),
            (places.user_config.join(FILE), Keeper::User),
        ];
        files.extend(places.named.iter().map(|path| (path.clone(), Keeper::User)));
        let folders = places.project.into_iter().flat_map(up_to_the_repository);
        files.extend(folders.map(|folder| (folder.join(PROJECT_FILE), Keeper::Project)));

        let mut layers = Vec::new();
        for (path, keeper) in files {
            if !places.named.contains(&path) && is_absent(&path)? {
                continue;
            }
            let inside = places.project.and_then(|project| path.strip_prefix(project).ok());
            let file = inside.unwrap_or(&path).display().to_string();
            let rules = read(&path, &file, limits).context("cannot use the policy")?;
            // A mirror decides what an allowed address leads to.
            ensure!(
                keeper != Keeper::Project || rules.mirrors.is_empty(),
                "{file}: a project's policy cannot have `mirrors`"
            );
            layers.push(Layer { file, keeper, rules });
        }
        Ok(Self { layers })
    }
}

/// A project inside another one is bound by that one's policy too.
fn up_to_the_repository(project: &Path) -> Vec<&Path> {
    let top = find_repository(project).unwrap_or_else(|| project.to_owned());
    project.ancestors().take_while(|folder| folder.starts_with(&top)).collect()
}

fn is_absent(path: &Path) -> Result<bool> {
    let exists = |path: &Path| match path.symlink_metadata() {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(false)
        }
        found => found.map(|_| true).with_context(|| format!("cannot look for {}", path.display())),
    };
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    for slip in [name.replace(".yaml", ".yml"), name.replace(".policy", "-policy")] {
        let slip = path.with_file_name(slip);
        if slip != path && exists(&slip)? {
            let message = format!("{} looks like a policy, and would not be read", slip.display());
            return Err(problem(message, format!("call it {name}")));
        }
    }
    Ok(!exists(path)?)
}

fn read(path: &Path, file: &str, limits: &Limits) -> Result<Rules> {
    let found = path.metadata().with_context(|| file.to_owned())?;
    ensure!(found.is_file(), "{file} is not a plain file");
    let opened = std::fs::File::open(path).with_context(|| file.to_owned())?;
    let text = text::decode_clean(file, &limits.document().read(file, found.len(), opened)?)?;
    // A save that failed must not pass for a policy with no rules.
    let is_blank = |line: &str| line.trim().is_empty() || line.trim_start().starts_with('#');
    ensure!(!text.lines().all(is_blank), "{file} is empty");
    let rules: Rules = yaml::read(file, &text, ("version", VERSION))?;
    for address in rules.mirrors.iter().flat_map(|(start, mirror)| [start, mirror]) {
        let parsed = Address::parse(address, Path::new(""), Path::new(""));
        let is_url =
            !matches!(parsed.with_context(|| format!("{file}: `mirrors`"))?, Address::Local(_));
        ensure!(is_url && address.contains(':'), "{file}: `{address}` in `mirrors` is no URL");
    }
    Ok(rules)
}
