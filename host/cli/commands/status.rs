use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;

use crate::catalog::Target;
use crate::cli::context::Intent;
use crate::cli::report::{self, Report};
use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::item::kind_word;
use crate::plan::Status;
use crate::project::OWN_FOLDER;
use crate::sync::Request;

/// About right for English prose.
const BYTES_PER_TOKEN: u64 = 4;

#[derive(Serialize)]
struct Overview<'a> {
    packs: Vec<PackStatus<'a>>,
    /// By target.
    always_on_tokens: BTreeMap<&'a str, u64>,
    #[serde(flatten)]
    report: &'a Report,
}

#[derive(Serialize)]
struct PackStatus<'a> {
    name: &'a str,
    source: &'a str,
    commit: Option<&'a str>,
    items: BTreeMap<String, usize>,
}

pub fn run(context: &Context<'_>) -> Result<Verdict> {
    let workspace = context.open(Intent::Read)?;
    let request = Request::new(workspace.stored.manifest()?);
    let (inputs, prepared) = workspace.session().prepare(&request)?;
    let report = Report::new(&prepared, &workspace.stored.lock)?;
    let packs = inputs.packs.iter().filter(|pack| !pack.is_the_teams).map(|pack| {
        let mut items = BTreeMap::new();
        for item in prepared.items.iter().filter(|item| item.pack == pack.name) {
            *items.entry(kind_word(item.kind()).to_owned()).or_default() += 1;
        }
        let pin = prepared.lock.packs.iter().find(|pin| pin.name == pack.name);
        let source = pack.entry.map_or(OWN_FOLDER, |index| &request.manifest.packs[index].source);
        PackStatus {
            name: &pack.name,
            source,
            commit: pin.and_then(|pin| pin.commit.as_deref()),
            items,
        }
    });
    let packs = packs.filter(|pack| pack.source != OWN_FOLDER || !pack.items.is_empty());
    let tokens = prepared
        .always_on
        .iter()
        .map(|(target, bytes)| (target.as_str(), bytes.div_ceil(BYTES_PER_TOKEN)));
    let overview =
        Overview { packs: packs.collect(), always_on_tokens: tokens.collect(), report: &report };
    match context.options.json {
        true => context.ui.json(&overview)?,
        false => show(context, &overview, &inputs.active),
    }
    Ok(Verdict::Success)
}

fn show(
    context: &Context<'_>,
    Overview { packs, always_on_tokens, report }: &Overview<'_>,
    targets: &[Target],
) {
    let section = |heading: &str, rows: Vec<Vec<String>>| {
        if !rows.is_empty() {
            context.ui.data(heading);
            context.ui.table(Stream::Data, &rows);
        }
    };
    let packs = packs.iter().map(|pack| {
        let commit = pack.commit.map(|commit| format!(" at {commit:.12}")).unwrap_or_default();
        vec![
            format!("  {}", pack.name),
            format!("{}{commit}", pack.source),
            report::kinds(&pack.items),
        ]
    });
    section("Packs", packs.collect());
    let targets = targets.iter().map(|Target { name, .. }| {
        let installed = report.targets.get(name).map(|tally| report::kinds(&tally.installed));
        let tokens = always_on_tokens
            .get(name.as_str())
            .map(|tokens| format!("about {tokens} tokens always on"));
        vec![
            format!("  {name}"),
            tokens.unwrap_or_default(),
            installed.unwrap_or_else(|| "nothing".to_owned()),
        ]
    });
    section("Targets", targets.collect());
    let unsettled = report.unsettled.iter().map(|unit| {
        let word = match unit.status {
            Status::Conflict => "conflict",
            Status::Blocked => "yours",
            _ => "edited",
        };
        vec![format!("  {word}"), unit.unit.clone()]
    });
    section("Different from the pack", unsettled.collect());
    let approvals = report
        .review
        .approvals
        .iter()
        .map(|approval| vec![format!("  {}", approval.of), approval.what.clone()]);
    section("Waiting for approval", approvals.collect());
    let files =
        report.files.iter().map(|file| vec![format!("  {}", file.action), file.path.to_string()]);
    section("The next sync will", files.collect());
    context.ui.status(&report.totals());
}
