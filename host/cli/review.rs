//! What people see before they approve: what has changed, and what looks wrong.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::Serialize;

use super::context::Context;
use super::patch;
use super::report::FileChange;
use super::ui::{BAD, BOLD, DOUBTFUL, GOOD, PLAIN, Stream, Ui};
use crate::lock::{Approval, Lock};
use crate::path::RelPath;
use crate::render::executable::is_script;
use crate::source::TreeFile;
use crate::sync::{PackChange, Prepared};
use crate::text::counted;
use crate::vet::{Finding, Severity};

/// Without `-v`.
const MOST_LISTED: usize = 10;
const LONGEST_DIFF: usize = 40;

#[derive(Default, Serialize)]
pub struct Briefing {
    pub approvals: Vec<Approval>,
    /// The earlier approvals that these replace.
    withdrawn: Vec<Approval>,
    findings: Vec<Finding>,
    pack_changes: Vec<ChangedFile>,
    /// The packs and adapters that the lock had before.
    #[serde(skip)]
    known: BTreeSet<String>,
}

#[derive(Serialize)]
struct ChangedFile {
    pack: String,
    path: RelPath,
    action: &'static str,
    /// Only for a script.
    #[serde(skip_serializing_if = "Option::is_none")]
    diff: Option<String>,
}

impl Briefing {
    pub fn new(Prepared { pending, review, lock, .. }: &Prepared, old: &Lock) -> Result<Self> {
        let asking = BTreeSet::from_iter(pending.iter().map(|approval| &approval.of));
        let withdrawn =
            old.approvals.difference(&lock.approvals).filter(|it| asking.contains(&it.of));
        Ok(Self {
            approvals: pending.clone(),
            withdrawn: withdrawn.cloned().collect(),
            findings: review.findings.clone(),
            pack_changes: review.changes.iter().map(ChangedFile::of).collect::<Result<_>>()?,
            known: old.labelled_pins().map(|(label, _)| label).collect(),
        })
    }

    pub fn needs_a_yes(&self) -> bool {
        !self.approvals.is_empty() || self.findings.iter().any(|it| it.severity == Severity::Error)
    }

    pub fn show(&self, context: &Context<'_>) {
        let Context { ui, options, .. } = context;
        if !(options.quiet && options.yes) {
            self.show_changes(context);
            self.show_approvals(ui);
        }
        let serious = self.findings.iter().filter(|it| it.severity == Severity::Error).count();
        let most = if options.verbose { usize::MAX } else { serious + MOST_LISTED };
        let (shown, more) = self.findings.split_at(most.min(self.findings.len()));
        show_findings(ui, Stream::Messages, shown);
        if !more.is_empty() {
            ui.hint(&format!("`-v` or `packbox audit` lists {} more", more.len()));
        }
    }

    fn show_approvals(&self, ui: &Ui) {
        for approvals in self.approvals.chunk_by(|left, right| left.of == right.of) {
            let of = &approvals[0].of;
            let is_known = self.known.contains(of);
            let since = if is_known { " what has changed since the last time" } else { "" };
            ui.line(Stream::Messages, &[(BOLD, &format!("The {of} needs approval for{since}:"))]);
            let withdrawn = self.withdrawn.iter().filter(|it| it.of == *of);
            let mut withdrawn = BTreeSet::from_iter(withdrawn.map(|it| &it.what));
            for Approval { what, .. } in approvals {
                let mark = match withdrawn.remove(what) {
                    true => (DOUBTFUL, "  changed  "),
                    false if is_known => (GOOD, "  new      "),
                    false => (PLAIN, "  "),
                };
                ui.line(Stream::Messages, &[mark, (PLAIN, what)]);
            }
            for what in withdrawn {
                ui.line(Stream::Messages, &[(BAD, "  gone     "), (PLAIN, what)]);
            }
        }
    }

    fn show_changes(&self, Context { ui, options, .. }: &Context<'_>) {
        let (most, longest) =
            if options.verbose { (usize::MAX, usize::MAX) } else { (MOST_LISTED, LONGEST_DIFF) };
        for files in self.pack_changes.chunk_by(|left, right| left.pack == right.pack) {
            let heading =
                format!("The pack {} differs in {}:", files[0].pack, counted(files.len(), "file"));
            ui.line(Stream::Messages, &[(BOLD, &heading)]);
            for ChangedFile { path, action, .. } in files.iter().take(most) {
                ui.line(Stream::Messages, &[(PLAIN, &format!("  {action} {path}"))]);
            }
            let mut is_cut = files.len() > most;
            let is_asking =
                self.approvals.iter().any(|it| it.of == format!("pack {}", files[0].pack));
            for diff in
                files.iter().filter_map(|file| file.diff.as_ref()).filter(|_| is_asking).take(most)
            {
                is_cut |= diff.lines().count() > longest;
                patch::show(
                    ui,
                    Stream::Messages,
                    &String::from_iter(diff.split_inclusive('\n').take(longest)),
                );
            }
            if is_cut {
                ui.hint("`-v` shows all of it");
            }
        }
    }
}

impl ChangedFile {
    fn of(PackChange { pack, path, before, after }: &PackChange) -> Result<Self> {
        let read = |file: &Option<TreeFile>| file.as_ref().map(TreeFile::read).transpose();
        let is_program =
            after.as_ref().is_some_and(|file| file.executable || is_script(path.as_str()));
        let name = format!("{pack}/{path}");
        let diff = || {
            anyhow::Ok(patch::unified(
                (&name, read(before)?.as_deref()),
                (&name, read(after)?.as_deref()),
            ))
        };
        Ok(Self {
            pack: pack.clone(),
            path: path.clone(),
            action: FileChange::action(before.is_some(), after.is_some()),
            diff: is_program.then(diff).transpose()?,
        })
    }
}

pub fn show_findings(ui: &Ui, stream: Stream, findings: &[Finding]) {
    for finding in findings {
        let label = match finding.severity {
            Severity::Error => (BAD.bold(), format!("error[{}]: ", finding.rule)),
            Severity::Warning => (DOUBTFUL.bold(), format!("warning[{}]: ", finding.rule)),
        };
        ui.line(stream, &[(label.0, &label.1), (PLAIN, &finding.to_string())]);
    }
}
