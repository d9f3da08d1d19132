//! Holds a run to its policy: first the manifest, and then what the packs turn out to be.

use anyhow::Result;

use super::{Entry, Inputs, Session};
use crate::catalog::Target;
use crate::grant::Grant;
use crate::interface::items::Scope;
use crate::item::Item;
use crate::load::Opened;
use crate::lock::Writer;
use crate::manifest::{Manifest, PackEntry};
use crate::path::RelPath;
use crate::plan::{Outcome, Status};
use crate::policy::{Asked, Violation};
use crate::project::Kind;
use crate::render::{LiveFiles, Wanted};
use crate::source::Locator;

impl Session<'_> {
    /// Returns the sources that it has added.
    pub fn add_required_packs(self, manifest: &mut Manifest) -> Result<Vec<String>> {
        if self.project.scope != Scope::Project {
            return Ok(Vec::new());
        }
        let missing = self.tools.gate.policy.missing_packs(&entries(self, manifest)?);
        missing.into_iter().map(|entry| manifest.add_pack(&entry).map(|()| entry.source)).collect()
    }
}

pub fn check_manifest(session: Session<'_>, manifest: &Manifest) -> Result<()> {
    let gate = &session.tools.gate;
    let teams = session.stored.team.as_ref().and_then(|team| team.manifest.as_ref());
    let mut violations = Vec::new();
    for manifest in teams.into_iter().chain([manifest]) {
        violations.extend(gate.policy.on_entries(&entries(session, manifest)?));
        violations.extend(gate.policy.on_targets(&manifest.targets));
    }
    if session.project.scope == Scope::Project {
        violations.extend(gate.policy.on_required_packs(&entries(session, manifest)?));
    }
    gate.pass(violations)
}

/// Comes before any script of the pack has run.
pub fn check_grants(session: Session<'_>, pack: &Opened) -> Result<()> {
    let (gate, techpack) = (&session.tools.gate, &pack.techpack);
    let mut grants = Vec::from_iter(techpack.script.as_ref().map(|it| it.grant()).transpose()?);
    let writes = techpack.configure_script().is_some();
    if writes || techpack.prompts.iter().any(|prompt| prompt.script_command.is_some()) {
        grants.push(Grant::to_everything(writes)?);
    }
    let label = format!("pack {}", pack.name);
    gate.pass(grants.iter().flat_map(|grant| gate.policy.on_grant(&label, grant)))
}

pub fn check_override(session: Session<'_>, entry: &PackEntry, path: &str) -> Result<()> {
    let gate = &session.tools.gate;
    gate.pass(
        gate.policy.protects(&listed(session, entry)?, &format!("its {path} cannot be overridden")),
    )
}

pub fn check_items(session: Session<'_>, items: &[Item]) -> Result<()> {
    let gate = &session.tools.gate;
    gate.pass(items.iter().flat_map(|item| gate.policy.on_item(item, &item.label())))
}

pub fn check_writes(session: Session<'_>, wanted: &Wanted, live: &LiveFiles) -> Result<()> {
    let gate = &session.tools.gate;
    let is_of_a_pack = |writer: &Writer| !matches!(writer, Writer::Target(_));
    let direct = wanted.units.iter().filter(|(unit, want)| {
        want.origin.by.iter().any(is_of_a_pack) && live.is_of_a_tool(&unit.path)
    });
    gate.pass(direct.filter_map(|(unit, want)| {
        let pack = want.origin.packs().next()?;
        gate.policy.on_direct_write(&format!(
            "the pack {pack} writes {unit} by itself, which cannot be checked"
        ))
    }))
}

/// Whatever keeps a part of a required pack from the tools. Only an audit asks about that, since a
/// sync never takes a person's edits away.
pub fn displacements(
    session: Session<'_>,
    manifest: &Manifest,
    inputs: &Inputs,
    outcomes: &[Outcome],
) -> Result<Vec<Violation>> {
    let (mut violations, Session { tools, project, .. }) = (Vec::new(), session);
    // Several tools take these for theirs, so they show no single one to be in use.
    let is_telling =
        |marker: &&RelPath| marker.as_str() != "AGENTS.md" && marker.as_str() != ".agents";
    let is_left_out = |target: &&Target| {
        let mut markers =
            target.layout(project.scope).into_iter().flat_map(|it| &it.markers).filter(is_telling);
        !manifest.targets.contains(&target.name)
            && markers.any(|it| project.root.kind(it).is_ok_and(|it| it != Kind::Missing))
    };
    let unreached = inputs
        .catalog
        .targets()
        .filter(is_left_out)
        .map(|it| format!("{} has files here but is no target", it.title));
    for message in
        unreached.chain(manifest.targets.is_empty().then(|| "there is no target".to_owned()))
    {
        for entry in &manifest.packs {
            violations.extend(tools.gate.policy.protects(&listed(session, entry)?, &message));
        }
    }
    for Outcome { unit, now, .. } in outcomes.iter().filter(|it| it.status == Status::Blocked) {
        for pack in now.iter().flat_map(|origin| origin.packs()) {
            let Some(entry) = inputs.pack(pack)?.entry.and_then(|it| manifest.packs.get(it)) else {
                continue;
            };
            let message = format!("the project's own {unit} keeps its version out");
            violations
                .extend(session.tools.gate.policy.protects(&listed(session, entry)?, &message));
        }
    }
    Ok(violations)
}

fn listed<'a>(session: Session<'_>, entry: &'a PackEntry) -> Result<Asked<'a>> {
    Ok(Asked { pack: Some(entry), ..of_entry(session, entry)? })
}

fn entries<'a>(session: Session<'_>, manifest: &'a Manifest) -> Result<Vec<Asked<'a>>> {
    let adapters = manifest.adapters.iter().map(|entry| of_entry(session, entry));
    adapters.chain(manifest.packs.iter().map(|entry| listed(session, entry))).collect()
}

fn of_entry(session: Session<'_>, entry: &impl Entry) -> Result<Asked<'static>> {
    let source = entry.source(session)?;
    let project = session.project.control.path();
    let (locator, is_at_hand) = (Locator::of(&source, project), source.is_at_hand(project));
    Ok(Asked { source, locator, is_at_hand, has_sha256: entry.sha256().is_some(), pack: None })
}
