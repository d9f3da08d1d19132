//! All that can run in a project, by where it comes from.

use anyhow::Result;
use serde::Serialize;

use crate::digest::Digest;
use crate::load::Pack;
use crate::lock::{Approval, Pin};
use crate::manifest::Manifest;
use crate::render::executable;
use crate::secret::masked;
use crate::signature::Key;
use crate::sync::{Entry, Inputs, Prepared, SIGNED_BY, Session};
use crate::techpack::Action;

#[derive(Default, Serialize)]
pub struct Origin {
    /// `pack NAME`, `adapter NAME`, or `file PATH` for what Packbox did not write.
    pub of: String,
    pub source: Option<String>,
    pub commit: Option<String>,
    pub digest: Option<Digest>,
    pub signer: Option<Key>,
    pub content: Vec<Runnable>,
}

#[derive(Serialize)]
pub struct Runnable {
    pub what: String,
    /// None for what the lock has no say in.
    pub approved: Option<bool>,
}

impl Runnable {
    pub fn new(what: &str, approved: Option<bool>) -> Self {
        Self { what: masked(what), approved }
    }
}

pub fn of_manifest(
    manifest: &Manifest,
    session: Session<'_>,
    inputs: &Inputs,
    prepared: &Prepared,
) -> Result<Vec<Origin>> {
    let approvals = |of: String| {
        let own = prepared.lock.approvals.iter().filter(move |it| it.of == of);
        let own = own.filter(|it| !it.what.starts_with(SIGNED_BY));
        own.map(|it| Runnable::new(&it.what, Some(!prepared.pending.contains(it))))
    };
    let mut origins = Vec::new();
    for pack in inputs.packs.iter().filter(|pack| !pack.is_the_teams) {
        let of = format!("pack {}", pack.name);
        let mut content = Vec::from_iter(approvals(of.clone()));
        if pack.is_own() {
            let items =
                Vec::from_iter(prepared.items.iter().filter(|it| it.pack == pack.name).cloned());
            let own = executable::of_pack(pack, &items)?;
            content.extend(own.iter().map(|Approval { what, .. }| Runnable::new(what, None)));
        }
        content.extend(unlisted(pack)?.iter().map(|what| Runnable::new(what, None)));
        let source =
            pack.entry.and_then(|index| manifest.packs.get(index)).map(|it| it.source.clone());
        let pin = prepared.lock.packs.iter().find(|pin| pin.name == pack.name);
        origins.extend(
            (!pack.is_own() || !content.is_empty()).then(|| origin(of, source, pin, content)),
        );
    }
    for entry in &manifest.adapters {
        for pin in entry.pins(&entry.source(session)?, &manifest.adapters, &prepared.lock.adapters)
        {
            let of = format!("adapter {}", pin.name);
            origins.push(origin(
                of.clone(),
                Some(entry.source.clone()),
                Some(pin),
                approvals(of).collect(),
            ));
        }
    }
    Ok(origins)
}

fn origin(of: String, source: Option<String>, pin: Option<&Pin>, content: Vec<Runnable>) -> Origin {
    let (commit, digest, signer) =
        pin.cloned().map(|it| (it.commit, it.digest, it.signer)).unwrap_or_default();
    Origin { of, source, commit, digest, signer, content }
}

/// What runs in the sandbox, or with a person's own consent, and so is in no approval.
fn unlisted(Pack { techpack, .. }: &Pack) -> Result<Vec<String>> {
    let script = techpack.script.as_ref().map(|script| script.component()).transpose()?;
    let mut lines = Vec::from_iter(script.map(|path| format!("{path} runs in the sandbox")));
    let programs = techpack.script.iter().flat_map(|script| script.programs.values());
    lines.extend(programs.map(|line| format!("its script may run natively: {line}")));
    for component in &techpack.components {
        lines.extend(match &component.action {
            Action::Shell { command, .. } => {
                Some(format!("native step `{}` runs: {}", component.id, command.trim()))
            }
            Action::Brew(formula) => {
                Some(format!("native step `{}` installs the formula {formula}", component.id))
            }
            Action::Plugin(it) => {
                Some(format!("native step `{}` installs the plugin {}", component.id, it.id))
            }
            _ => None,
        });
    }
    for prompt in &techpack.prompts {
        lines.extend(
            prompt
                .script_command
                .iter()
                .map(|line| format!("prompt `{}` runs: {}", prompt.key, line.trim())),
        );
    }
    for check in techpack.checks.iter().chain(techpack.components.iter().flat_map(|it| &it.checks))
    {
        lines.extend(
            check.commands().map(|line| format!("check `{}` runs: {}", check.name, line.trim())),
        );
    }
    Ok(lines)
}
