//! The checks that a techpack declares, and those that follow from its components.

use anyhow::Result;

use super::{FIX, Finding};
use crate::interface::actions::{self, Health};
use crate::load::Pack;
use crate::native::{Launch, Step};
use crate::provision::{Examined, Examiner, Purpose, Task};
use crate::shell;
use crate::techpack::{Action, Check, Fix};

const FIX_SECONDS: u32 = 30;

pub fn examine(examiner: &Examiner<'_>, pack: &Pack) -> Result<Vec<Finding>> {
    let natively = format!("{FIX} with `--allow-native {}`", pack.name);
    let mut findings = Vec::new();
    let mut add = |name: &str, (health, message): (Health, String), remedy: Option<String>| {
        let remedy = remedy.filter(|_| health != Health::Pass);
        let said = actions::Finding {
            name: name.to_owned(),
            health,
            message,
            remedy,
            extras: String::new(),
        };
        findings.push(Finding::of_pack(&pack.name, said));
    };
    for component in &pack.techpack.components {
        let Some(software) = examiner.software(component) else { continue };
        let can_install = software.has_installer(examiner.native);
        let remedy = if can_install { natively.clone() } else { format!("install {software}") };
        let found = match (software.is_present(examiner.native), software.formula()) {
            (true, _) => (Health::Pass, format!("{software} is installed")),
            (false, Some(_)) => (Health::Fail, format!("{software} is missing")),
            (false, None) => (Health::Warn, format!("{software} is enabled, but not installed")),
        };
        add(&component.id, found, Some(remedy));
    }
    let of_components = pack.techpack.components.iter().flat_map(|component| {
        let has_installer = matches!(component.action, Action::Shell { .. });
        component.checks.iter().map(move |check| (check, has_installer))
    });
    for (check, has_installer) in
        of_components.chain(pack.techpack.checks.iter().map(|it| (it, false)))
    {
        let (health, message) = outcome(examiner, pack, check)?;
        let remedy = match fix(pack, check) {
            _ if health == Health::Skip => None,
            Some(step) => Some(format!("{natively}, which runs: {step}")),
            None => has_installer.then(|| natively.clone()),
        };
        let health =
            if health == Health::Fail && check.is_optional { Health::Warn } else { health };
        add(&check.name, (health, message), remedy);
    }
    Ok(findings)
}

/// The fixes of the checks that fail.
pub fn fixes(examiner: &Examiner<'_>, pack: &Pack) -> Result<Vec<Task>> {
    let mut tasks = Vec::new();
    for check in pack.techpack.all_checks() {
        if let Some(step) = fix(pack, check)
            && outcome(examiner, pack, check)?.0 == Health::Fail
        {
            let name = format!("the fix for `{}`", check.name);
            tasks.push(Task { name, ..Task::new(step, Purpose::Run) });
        }
    }
    Ok(tasks)
}

fn outcome(examiner: &Examiner<'_>, pack: &Pack, check: &Check) -> Result<(Health, String)> {
    Ok(match examiner.examine(pack, check) {
        Examined::Found(health, message) => (health, message),
        Examined::NeedsNative(step, _) if examiner.native.can_run(&step)? => {
            examiner.run(check, &step)
        }
        Examined::NeedsNative(step, reason) => {
            let reason = reason.map(|reason| format!("it {reason}; ")).unwrap_or_default();
            (Health::Skip, format!("{reason}with `--allow-native {}` it runs: {step}", pack.name))
        }
    })
}

fn fix(pack: &Pack, check: &Check) -> Option<Step> {
    let launch = match check.fix.as_ref()? {
        Fix::Command(line) => Launch::Shell(line.clone()),
        Fix::Script(script) => shell::file_or_inline(&pack.original, script),
    };
    Some(Step::new(&pack.name, launch, Some(FIX_SECONDS)))
}
