//! Looks for what keeps a project's packs from working, and says what to do about each.

mod drift;
mod orphans;
mod programs;
mod techpacks;

use anyhow::Result;
use serde::Serialize;

pub use techpacks::fixes;

use crate::interface::actions;
use crate::problem::hint_of;
use crate::project::Project;
use crate::sync::{Entry, Inputs, Prepared, Request, Scripts, Session, Stored, Tools};
use crate::text::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Health {
    Pass,
    Skip,
    Warn,
    Fail,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub check: String,
    pub health: Health,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remedy: Option<String>,
}

pub struct Doctor<'a> {
    pub tools: &'a Tools,
    pub project: &'a Project,
    /// Look at this pack alone.
    pub pack: Option<&'a str>,
}

const FIX: &str = "run `packbox doctor --fix`";

impl Doctor<'_> {
    pub fn examine(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        if let Err(finding) = self.examine_into(&mut findings) {
            findings.push(finding);
        }
        findings
    }

    /// Stops at a failure that leaves the later checks nothing to stand on.
    fn examine_into(&self, findings: &mut Vec<Finding>) -> Result<(), Finding> {
        let Self { tools, project, .. } = *self;
        if let Some(run) = project.interrupted_run().map_err(failed("state"))? {
            return Err(Finding::fail("state", format!("`{}` was cut short", run.label()), FIX));
        }
        let manifest = project.manifest(project.files()).and_then(|(_, manifest)| {
            manifest.ok_or_else(|| crate::sync::no_manifest(project.files()))
        });
        let manifest = manifest.map_err(failed("manifest"))?;
        let (targets, packs) =
            (counted(manifest.targets.len(), "target"), counted(manifest.packs.len(), "pack"));
        findings.push(Finding::pass("manifest", format!("{targets} and {packs}")));

        let stored = Stored::read(project, false).map_err(failed("lock"))?;
        findings.push(match stored.has_lock() {
            true => Finding::pass("lock", counted(stored.lock.claims.len(), "claim")),
            false => Finding::fail("lock", "there is no packbox.lock", FIX),
        });
        let session = Session { tools, project, stored: &stored };
        if let Some(pack) = damaged_packs(session, false).map_err(failed("store"))?.first() {
            return Err(Finding::fail(
                "store",
                format!("the stored copy of {pack} is damaged"),
                FIX,
            ));
        }
        findings.push(Finding::pass("store", "every stored file matches its digest"));
        let catalog = Inputs::catalog(session, &manifest).map_err(failed("adapters"))?;
        findings.push(Finding::pass(
            "adapters",
            format!("{} available", counted(catalog.targets().count(), "target")),
        ));

        let broken = orphans::broken_markers(project, &catalog, &stored.lock);
        if !broken.is_empty() {
            findings.extend(broken);
            return Ok(());
        }
        let (inputs, prepared) =
            session.prepare(&Request::new(manifest)).map_err(failed("packs"))?;
        self.pack.map(|name| inputs.pack(name)).transpose().map_err(failed("packs"))?;
        findings.extend(drift::examine(&prepared, self.pack));
        if self.pack.is_none() {
            findings.extend(orphans::examine(project, &catalog, &prepared));
        }
        let items =
            prepared.items.iter().filter(|item| self.pack.is_none_or(|pack| item.pack == pack));
        findings.extend(programs::examine(project.root.path(), &tools.terms.environment, items));
        findings.extend(programs::of_packbox(&tools.terms.environment, &prepared.lock, self.pack));
        findings.extend(self.ask_packs(session, &inputs, &prepared));
        Ok(())
    }

    fn ask_packs(
        &self,
        session: Session<'_>,
        inputs: &Inputs,
        prepared: &Prepared,
    ) -> Vec<Finding> {
        let mut findings = Vec::new();
        for pack in
            inputs.packs.iter().filter(|pack| self.pack.is_none_or(|name| pack.name == name))
        {
            // Its findings could show what its script has read, so the grant has to be approved.
            if prepared.pending.iter().any(|approval| approval.of == format!("pack {}", pack.name))
            {
                continue;
            }
            let declared = techpacks::examine(&session.examiner(inputs), pack);
            findings.extend(declared.unwrap_or_else(|error| vec![failed(&pack.name)(error)]));
            let scripts = Scripts::open(session, pack, &inputs.active);
            match scripts.and_then(|scripts| scripts.map(|scripts| scripts.check()).transpose()) {
                Ok(said) => findings
                    .extend(said.into_iter().flatten().map(|it| Finding::of_pack(&pack.name, it))),
                Err(error) => findings.push(failed(&pack.name)(error)),
            }
        }
        findings
    }
}

/// The names of the packs whose stored files are damaged. With `forget`, the next run fetches them.
pub fn damaged_packs(session: Session<'_>, forget: bool) -> Result<Vec<String>> {
    let store = &session.tools.fetcher.store;
    let mut damaged = Vec::new();
    let entries = session.stored.manifest()?.packs;
    for entry in &entries {
        let Ok(source) = entry.source(session) else { continue };
        let pin = entry.pins(&source, &entries, &session.stored.lock.packs).pop();
        let Some((pin, (commit, digest))) =
            pin.and_then(|pin| Some((pin, pin.commit.as_ref().zip(pin.digest)?)))
        else {
            continue;
        };
        if store.is_damaged(&source.at(commit), source.path.as_ref(), digest)? {
            damaged.push(pin.name.clone());
            if forget {
                store.forget(&source.at(commit), source.path.as_ref())?;
            }
        }
    }
    Ok(damaged)
}

fn failed(check: &str) -> impl Fn(anyhow::Error) -> Finding {
    move |error| {
        Finding::fail(
            check,
            format!("{error:#}"),
            hint_of(&error).unwrap_or("mend that, and run this again"),
        )
    }
}

impl Finding {
    fn pass(check: &str, message: impl Into<String>) -> Self {
        Self {
            check: check.to_owned(),
            health: Health::Pass,
            message: message.into(),
            remedy: None,
        }
    }

    fn warn(check: &str, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { health: Health::Warn, remedy: Some(remedy.into()), ..Self::pass(check, message) }
    }

    fn fail(check: &str, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { health: Health::Fail, ..Self::warn(check, message, remedy) }
    }

    fn of_pack(pack: &str, said: actions::Finding) -> Self {
        let health = match said.health {
            actions::Health::Pass => Health::Pass,
            actions::Health::Skip => Health::Skip,
            actions::Health::Warn => Health::Warn,
            actions::Health::Fail => Health::Fail,
        };
        let needs_remedy = matches!(health, Health::Warn | Health::Fail);
        let remedy = said
            .remedy
            .or_else(|| needs_remedy.then(|| format!("see the documentation of {pack}")));
        Self { check: format!("{pack}/{}", said.name), health, message: said.message, remedy }
    }
}

/// `findings`, or one that passes if there are none.
fn or_pass(findings: Vec<Finding>, check: &str, message: &str) -> Vec<Finding> {
    if findings.is_empty() { vec![Finding::pass(check, message)] } else { findings }
}
