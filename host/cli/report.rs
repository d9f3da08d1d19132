//! What a plan does, for people and as JSON.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;
use serde::Serialize;

use super::context::Context;
use super::native::{self, NativeStep};
use super::review::Briefing;
use super::ui::{BAD, PLAIN, Stream};
use super::{Verdict, patch};
use crate::item::kind_noun;
use crate::lock::{Lock, Pin, Slot};
use crate::path::RelPath;
use crate::plan::{self, Status, Tally};
use crate::problem::{Level, Notice};
use crate::project::{Area, Change, Place, Role};
use crate::sync::Prepared;
use crate::text::counted;

const KINDS: [&str; 10] = [
    "rule",
    "skill",
    "command",
    "subagent",
    "hook",
    "mcp-server",
    "permission",
    "setting",
    "ignore",
    "file",
];
const MOST_WARNINGS: usize = 20;

#[derive(Serialize)]
pub struct Report {
    pub applied: bool,
    pub drift: bool,
    pub files: Vec<FileChange>,
    pub targets: BTreeMap<String, Tally>,
    /// The units that differ from their source and stay so.
    pub unsettled: Vec<Unsettled>,
    #[serde(flatten)]
    pub review: Briefing,
    pub native: Vec<NativeStep>,
    pub notices: Vec<Notice>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imported: Option<serde_json::Value>,
    #[serde(skip)]
    has_failed: bool,
    #[serde(skip)]
    pins: Vec<String>,
}

#[derive(Serialize)]
pub struct FileChange {
    pub path: String,
    pub action: &'static str,
}

#[derive(Serialize)]
pub struct Unsettled {
    pub path: RelPath,
    pub unit: String,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diff: Option<String>,
    #[serde(skip)]
    is_seed: bool,
}

impl Report {
    pub fn new(prepared: &Prepared, old: &Lock) -> Result<Self> {
        let visible = prepared.changes.files.iter().filter(|change| change.role != Role::Record);
        let folders = prepared.outcomes.iter().filter(|it| it.unit.slot == Slot::SeedFolder);
        let seeded = folders.filter(|outcome| outcome.status.writes()).map(|outcome| FileChange {
            path: outcome.unit.path.to_string(),
            action: if outcome.now.is_some() { "create" } else { "delete" },
        });
        let is_unsettled =
            |status| matches!(status, Status::Edited | Status::Conflict | Status::Blocked);
        let unsettled =
            prepared.outcomes.iter().filter(|outcome| is_unsettled(outcome.status)).map(
                |outcome| {
                    let (path, unit) = (outcome.unit.path.clone(), outcome.unit.to_string());
                    Ok(Unsettled {
                        path,
                        unit,
                        status: outcome.status,
                        diff: patch::of_sides(outcome)?,
                        is_seed: outcome.unit.slot == Slot::Seed,
                    })
                },
            );
        let tallies = plan::summarise(&prepared.outcomes).into_iter();
        let mut seen = HashSet::new();
        let notices =
            prepared.notices.iter().filter(|notice| seen.insert((&notice.target, &notice.message)));
        Ok(Self {
            applied: false,
            drift: prepared.has_drift(),
            files: visible.map(FileChange::of).chain(seeded).collect(),
            targets: tallies.map(|(writer, tally)| (writer.to_string(), tally)).collect(),
            unsettled: unsettled.collect::<Result<_>>()?,
            review: Briefing::new(prepared, old)?,
            native: prepared.provisioning.tasks.iter().map(NativeStep::due).collect(),
            notices: notices.cloned().collect(),
            output: prepared.answer.as_ref().map(|answer| answer.output.clone()),
            imported: None,
            has_failed: prepared.has_conflicts()
                || prepared.answer.as_ref().is_some_and(|answer| !answer.success),
            pins: moved_pins(old, &prepared.lock),
        })
    }

    pub fn verdict(&self) -> Verdict {
        let mut failures = self.native.iter().filter(|step| step.status == native::Status::Failed);
        Verdict::failing_if(self.has_failed || failures.any(|step| step.is_vital))
    }

    pub fn show(&self, context: &Context<'_>) -> Result<()> {
        let Context { ui, options, .. } = context;
        if options.json {
            return ui.json(self);
        }
        self.output.iter().flat_map(|output| output.lines()).for_each(|line| ui.data(line));
        show_notices(context, &self.notices);
        if !self.applied {
            self.review.show(context);
            self.files.iter().for_each(|file| ui.data(&format!("{} {}", file.action, file.path)));
        } else if options.verbose {
            self.files.iter().for_each(|file| ui.status(&format!("{} {}", file.action, file.path)));
        }
        self.pins.iter().for_each(|line| ui.status(line));
        let rows = self
            .targets
            .iter()
            .filter_map(|(name, tally)| Some(vec![name.clone(), self.changes_of(name, tally)?]));
        ui.table(Stream::Messages, &rows.collect::<Vec<_>>());
        if self.output.is_none() || !self.files.is_empty() {
            ui.status(&self.totals());
        }
        context.show_native(&self.native);
        self.show_conflicts(context);
        Ok(())
    }

    fn show_conflicts(&self, Context { ui, .. }: &Context<'_>) {
        let conflicts: Vec<_> =
            self.unsettled.iter().filter(|unit| unit.status == Status::Conflict).collect();
        for Unsettled { unit, diff, is_seed, .. } in &conflicts {
            let cause = match is_seed {
                true => "differs from what a pack's script writes",
                false => "was changed both by hand and by its pack",
            };
            let message = format!("{unit} {cause}, and is left as it is");
            ui.line(Stream::Messages, &[(BAD.bold(), "conflict: "), (PLAIN, &message)]);
            patch::show(ui, Stream::Messages, diff.as_deref().unwrap_or_default());
        }
        if !conflicts.is_empty() {
            ui.hint("`packbox sync --force` takes the pack's version, after a backup");
            ui.hint("`packbox sync --keep` keeps yours, with any changes that you make first");
        }
        if conflicts.iter().any(|conflict| !conflict.is_seed) {
            ui.hint("`packbox override PACK PATH` replaces the pack's file for good");
        }
    }

    fn changes_of(&self, target: &str, tally: &Tally) -> Option<String> {
        let verbs = match self.applied {
            true => ["added", "updated", "removed"],
            false => ["would add", "would update", "would remove"],
        };
        let counts = verbs.into_iter().zip([&tally.added, &tally.updated, &tally.removed]);
        let counts = counts.filter(|(_, counts)| !counts.is_empty());
        let parts: Vec<String> =
            counts.map(|(verb, counts)| format!("{verb} {}", kinds(counts))).collect();
        let is_loss = |notice: &&Notice| {
            notice.level == Level::Loss && notice.target.as_deref() == Some(target)
        };
        let losses = || losses_remark(self.notices.iter().filter(is_loss).count());
        (!parts.is_empty()).then(|| parts.join("; ") + &losses())
    }

    pub fn totals(&self) -> String {
        let count = |action| self.files.iter().filter(|file| file.action == action).count();
        let counts = [("create", "created"), ("update", "updated"), ("delete", "deleted")];
        let counts = counts
            .map(|(action, done)| (count(action), done))
            .into_iter()
            .filter(|(count, _)| *count > 0);
        let counts: Vec<String> = counts.map(|(count, done)| format!("{count} {done}")).collect();
        match (self.applied, counts.is_empty()) {
            (_, true) if self.drift => "Nothing to write.".to_owned(),
            (_, true) => "Up to date.".to_owned(),
            (true, false) => format!("Files: {}.", counts.join(", ")),
            (false, false) => format!("{} would change.", counted(self.files.len(), "file")),
        }
    }
}

pub fn losses_remark(count: usize) -> String {
    match count {
        0 => String::new(),
        1 => " (1 loss, see -v)".to_owned(),
        count => format!(" ({count} losses, see -v)"),
    }
}

pub fn show_notices(Context { ui, options, .. }: &Context<'_>, notices: &[Notice]) {
    let shown = notices.iter().filter(|notice| options.verbose || notice.level == Level::Warning);
    let shown: Vec<&Notice> = shown.collect();
    let most = if options.verbose { usize::MAX } else { MOST_WARNINGS };
    // Notices with the same advice get it once, after the last of them.
    let hints_after = shown.iter().take(most).skip(1).map(|next| next.hint.as_ref()).chain([None]);
    for (notice, next_hint) in shown.iter().zip(hints_after) {
        let hint = notice.hint.clone().filter(|hint| Some(hint) != next_hint);
        ui.notice(&Notice { hint, ..(*notice).clone() });
    }
    if let Some(more) = shown.len().checked_sub(most).filter(|more| *more > 0) {
        ui.notice(&Notice::warning(format!("{more} more, which `-v` lists")));
    }
}

impl FileChange {
    pub fn of(change: &Change) -> Self {
        let action = Self::action(change.before.is_some(), change.after.is_some());
        let Place { area, path } = &change.place;
        let path = if *area == Area::Git { format!(".git/{path}") } else { path.to_string() };
        Self { path, action }
    }

    pub fn action(was_there: bool, is_there: bool) -> &'static str {
        match (was_there, is_there) {
            (false, _) => "create",
            (_, false) => "delete",
            _ => "update",
        }
    }
}

/// "2 rules, 1 MCP server"
pub fn kinds(counts: &BTreeMap<String, usize>) -> String {
    let parts = KINDS.iter().filter_map(|kind| Some(counted(*counts.get(*kind)?, kind_noun(kind))));
    parts.collect::<Vec<_>>().join(", ")
}

/// The start of its commit or digest. None for a folder.
pub fn version_of(pin: &Pin) -> Option<String> {
    let commit = pin.commit.as_ref().map(|commit| commit.chars().take(12).collect());
    commit.or(pin.digest.map(|digest| digest.short()))
}

fn moved_pins(old: &Lock, new: &Lock) -> Vec<String> {
    let moved = [(&old.packs, &new.packs), (&old.adapters, &new.adapters)].into_iter().flat_map(
        |(old, new)| {
            new.difference(old).filter_map(|pin| {
                let (name, now) = (&pin.name, version_of(pin)?);
                match old.iter().find(|before| before.name == *name).and_then(version_of) {
                    Some(before) if before == now => None,
                    Some(before) => Some(format!("{name}: {before} -> {now}")),
                    None => Some(format!("{name}: pinned at {now}")),
                }
            })
        },
    );
    moved.collect()
}
