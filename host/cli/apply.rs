//! What every command that changes a project does: plan, ask, apply, report.

use anyhow::Result;

use super::Verdict;
use super::context::{Context, Workspace};
use super::report::Report;
use crate::manifest::Manifest;
use crate::problem::problem;
use crate::sync::{Inputs, Prepared, Request, Unanswered};

impl Context<'_> {
    pub fn sync(
        &self,
        workspace: &Workspace,
        label: &str,
        mut request: Request,
    ) -> Result<Verdict> {
        let (_, prepared) = self.prepare(workspace, &mut request)?;
        self.apply(workspace, label, prepared)
    }

    /// Plans, and asks for the values that packs need. The answers go into the manifest.
    pub fn prepare(
        &self,
        workspace: &Workspace,
        request: &mut Request,
    ) -> Result<(Inputs, Prepared)> {
        if workspace.stored.manifest.is_none() {
            self.add_required_packs(workspace, &mut request.manifest)?;
        }
        loop {
            let Unanswered { pack, entry, prompt, skipped } =
                match workspace.session().prepare(request) {
                    Err(error) => error.downcast()?,
                    planned => return planned,
                };
            skipped.iter().for_each(|notice| self.ui.notice(notice));
            let need = format!("the pack {pack} needs a value for {}", prompt.key);
            let Some(index) = entry else {
                return Err(problem(need, "give the prompt a `default`"));
            };
            let key = &prompt.key;
            let flag = format!(
                "pass `--set {key}=VALUE` to `add` or `sync`, or put it under the pack's `values`"
            );
            self.ui.require_terminal(&need, &flag)?;
            let mut entry = request.manifest.packs[index].clone();
            entry.values.insert(key.clone(), self.ui.answer(&pack, &prompt)?);
            request.manifest.replace_pack(index, &entry)?;
        }
    }

    pub fn add_required_packs(&self, workspace: &Workspace, manifest: &mut Manifest) -> Result<()> {
        for source in workspace.session().add_required_packs(manifest)? {
            self.ui.status(&format!("Adding {source}, which the policy requires."));
        }
        Ok(())
    }

    pub fn apply(&self, workspace: &Workspace, label: &str, prepared: Prepared) -> Result<Verdict> {
        let report = self.carry_out(workspace, label, prepared)?;
        report.show(self)?;
        Ok(report.verdict())
    }

    pub fn carry_out(
        &self,
        workspace: &Workspace,
        label: &str,
        prepared: Prepared,
    ) -> Result<Report> {
        let mut report = Report::new(&prepared, &workspace.stored.lock)?;
        if !self.options.dry_run {
            self.approve(&report)?;
            workspace.project.apply(label, prepared.changes)?;
            report.applied = true;
            let native = workspace.session().native();
            prepared.provisioning.record(native, workspace.project.scope)?;
            if native.terms.may_run {
                report.native = self.perform(native, &prepared.provisioning.tasks)?;
            }
        }
        Ok(report)
    }

    pub fn approve(&self, report: &Report) -> Result<()> {
        report.review.show(self);
        if !report.review.needs_a_yes() {
            return Ok(());
        }
        if self.options.yes {
            self.ui.status("Approved with --yes.");
            return Ok(());
        }
        self.ui.require_terminal("this needs your approval", "read the list, then pass `--yes`")?;
        self.ui.confirm("Approve all of this, for everyone who uses this lock?")
    }
}
