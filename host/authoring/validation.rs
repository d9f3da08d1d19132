//! All that is wrong with a pack, or odd about it, for its author.

use anyhow::Result;
use serde::Serialize;

use crate::load::{FILES_FOLDER, Home, Loader, Selection};
use crate::source::Tree;
use crate::techpack::placeholders::Values;
use crate::techpack::{self, Gravity};

#[derive(Default, Serialize)]
pub struct Validation {
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    pub items: usize,
}

pub fn validate(loader: &Loader<'_>, fallback_name: &str, tree: Tree) -> Validation {
    let mut validation = Validation::default();
    if let Err(error) = validation.examine(loader, fallback_name, tree) {
        validation.errors.push(format!("{error:#}"));
    }
    validation
}

impl Validation {
    fn examine(&mut self, loader: &Loader<'_>, fallback_name: &str, tree: Tree) -> Result<()> {
        let name = loader.name(&tree, fallback_name)?;
        let techpack = loader.techpack(&name, &tree)?;
        let faults = techpack.as_ref().map(|it| techpack::validate(it, &tree)).unwrap_or_default();
        let is_fatal = faults.iter().any(|fault| fault.gravity == Gravity::Fatal);
        self.add(faults);
        if is_fatal {
            return Ok(());
        }
        let everything = Selection::default();
        let opened = loader.open(&name, tree, &everything, &mut Vec::new())?;
        let (tree, keys) = (opened.tree.clone(), opened.keys.clone());
        // A digit fits wherever a placeholder can stand, in JSON too.
        let samples: Values = opened.keys.iter().map(|key| (key.clone(), "0".to_owned())).collect();
        let mut notices = Vec::new();
        let pack = loader.load(opened, &everything, samples, Home::CopiedToProject, &mut notices);
        let support = pack.iter().flat_map(|pack| pack.support.keys());
        let reached = support.filter_map(|path| path.below(&format!("{FILES_FOLDER}/{name}")));
        if let Some(techpack) = &techpack {
            self.add(techpack::lint(techpack, &tree, &keys, reached.collect()));
        }
        self.warnings.extend(notices.into_iter().map(|notice| notice.message));
        self.items = pack?.items.len();
        Ok(())
    }

    fn add(&mut self, faults: Vec<techpack::Fault>) {
        for fault in faults {
            let list = match fault.gravity {
                Gravity::Fatal | Gravity::Flaw | Gravity::Lapse => &mut self.errors,
                Gravity::Oddity | Gravity::Advice => &mut self.warnings,
            };
            list.push(format!("{}: {}", techpack::FILE, fault.message));
        }
    }
}
