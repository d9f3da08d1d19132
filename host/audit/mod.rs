//! Audit: holds a project against its lock and its policy, and lists all in it that can run.

mod integrity;
mod inventory;
pub mod sarif;
mod unmanaged;

use std::collections::HashMap;

use anyhow::Result;
use serde::Serialize;

pub use inventory::Origin;

use crate::catalog::Catalog;
use crate::load::OWN_PACK;
use crate::manifest::{self, Manifest};
use crate::path::RelPath;
use crate::policy::Violation;
use crate::project::OWN_FOLDER;
use crate::sync::{self, Inputs, Request, Session};
use crate::vet::{self, Finding, Rule};

#[derive(Default, Serialize)]
pub struct Audit {
    /// The files of the policy that applies.
    pub policies: Vec<String>,
    pub executable: Vec<Origin>,
    pub findings: Vec<Finding>,
    /// The line of the manifest that has each pack.
    #[serde(skip)]
    entry_lines: HashMap<String, usize>,
}

/// The session's gate has to note violations, and not stop at them.
pub fn audit(session: Session<'_>) -> Result<Audit> {
    let gate = &session.tools.gate;
    let mut audit =
        Audit { policies: gate.policy.files().map(str::to_owned).collect(), ..Audit::default() };
    let manifest = match &session.stored.manifest {
        Some(manifest) => {
            // First, since fetching again would mend the store and hide what happened to it.
            audit.findings.extend(integrity::of_store(session)?);
            manifest.clone()
        }
        None => Manifest::empty(manifest::FILE)?,
    };
    let incomplete =
        |error| Finding::error(Rule::Unchecked, format!("the audit is incomplete: {error:#}"));
    let catalog = match audit.look_inside(session, &manifest) {
        Ok(catalog) => catalog,
        Err(error) => {
            audit.findings.push(incomplete(error));
            Catalog::built_in(&session.tools.sandbox)?
        }
    };
    let by_hand = unmanaged::add(&mut audit, session, &catalog);
    audit.findings.extend(by_hand.err().map(incomplete));
    let violations = gate.noted.iter().flat_map(|noted| noted.take());
    audit.findings.extend(violations.map(finding_of));
    audit
        .findings
        .iter_mut()
        .filter(|it| it.pack.as_deref() == Some(OWN_PACK))
        .for_each(|it| relocate(it, OWN_FOLDER));
    audit.findings.sort();
    audit.findings.dedup();
    Ok(audit)
}

impl Audit {
    fn look_inside(&mut self, session: Session<'_>, manifest: &Manifest) -> Result<Catalog> {
        let (inputs, prepared) = session.prepare(&Request::new(manifest.clone()))?;
        session.tools.gate.pass(sync::displacements(
            session,
            manifest,
            &inputs,
            &prepared.outcomes,
        )?)?;
        if session.stored.manifest.is_some() {
            self.findings.extend(integrity::of_output(session, &prepared)?);
        }
        self.executable = inventory::of_manifest(manifest, session, &inputs, &prepared)?;
        for pack in &inputs.packs {
            self.findings.extend(vet::pack(pack, &prepared.items)?);
            let entry = pack.entry.and_then(|index| manifest.packs.get(index));
            self.entry_lines.extend(
                entry.and_then(|it| Some((pack.name.clone(), manifest.line_of(&it.source)?))),
            );
        }
        let generated = integrity::hidden_in_output(session, &prepared.lock, &self.findings);
        self.findings.extend(generated);
        self.locate_in_project(session, &inputs);
        Ok(inputs.catalog)
    }

    /// A pack in one of the project's folders has paths that an editor can open.
    fn locate_in_project(&mut self, session: Session<'_>, inputs: &Inputs) {
        for (pack, folder) in inputs.folders.iter().filter(|(_, folder)| folder.is_dir()) {
            let Some(folder) = RelPath::inside(session.project.root.path(), folder) else {
                continue;
            };
            let inside = self.findings.iter_mut().filter(|it| it.pack.as_ref() == Some(pack));
            inside.for_each(|finding| relocate(finding, folder.as_str()));
        }
    }

    /// Where to point for a finding that has no file of the project.
    fn place_of(&self, finding: &Finding) -> (String, Option<usize>) {
        match (&finding.pack, &finding.path) {
            (None, Some(path)) => (path.clone(), finding.line),
            (pack, _) => {
                let line = pack.as_ref().and_then(|pack| self.entry_lines.get(pack));
                (manifest::FILE.to_owned(), line.copied())
            }
        }
    }
}

fn relocate(finding: &mut Finding, folder: &str) {
    if let Some(path) = &mut finding.path {
        (*path, finding.pack) = (format!("{folder}/{path}"), None);
    }
}

fn finding_of(violation: Violation) -> Finding {
    let finding = Finding::error(Rule::Policy, violation.to_string());
    Finding { pack: violation.pack, path: violation.path, ..finding }
}
