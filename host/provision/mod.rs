//! What techpacks need of the machine: formulae, plugins, installers and checks.

mod checks;
mod ledger;
mod software;

use anyhow::Result;

pub use checks::{Examined, Examiner};
pub use software::Software;

use crate::interface::actions::Health;
use crate::interface::items::Scope;
use crate::load::Pack;
use crate::native::{Consent, Launch, Native, Step, programs};
use crate::problem::Notice;
use crate::techpack::{Action, Component, with_dependencies};
use ledger::{Ledger, Need};

/// Native work that is due once a plan has been applied.
pub struct Task {
    pub pack: String,
    /// The component's id, or what else the task is for.
    pub name: String,
    /// Why it cannot run in the sandbox, where that is not plain.
    pub reason: Option<String>,
    /// The policy's refusal.
    pub ban: Option<String>,
    pub steps: Vec<Step>,
    /// If one of these succeeds, there is nothing to do.
    pub probes: Vec<Step>,
    /// The components that must not have failed.
    pub after: Vec<String>,
    pub purpose: Purpose,
}

#[derive(PartialEq)]
pub enum Purpose {
    Install(Software),
    Uninstall(Software),
    /// An installer with no check, which is not run again once it has succeeded.
    RunOnce,
    Run,
    /// Nothing runs now: the steps are those that the pack's script may have run later.
    Permit,
    /// A failure fails the whole command.
    Configure,
}

#[derive(Default)]
pub struct Provisioning {
    pub tasks: Vec<Task>,
    needs: Vec<Need>,
}

impl Provisioning {
    /// With `repeats`, installers that have run before are due again.
    pub fn plan(
        examiner: &Examiner<'_>,
        packs: &[Pack],
        repeats: bool,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let (native, scope) = (examiner.native, examiner.project.scope);
        let (mut tasks, mut needs, mut wanting) = (Vec::new(), Vec::new(), Vec::new());
        for pack in packs.iter().filter(|pack| !pack.is_the_teams) {
            for component in &pack.techpack.components {
                let Some(software) = examiner.software(component) else {
                    tasks.extend(installer(examiner, pack, component, repeats)?);
                    continue;
                };
                if needs.iter().any(|need: &Need| need.software == software) {
                    continue;
                }
                needs.push(Need { pack: pack.name.clone(), software: software.clone() });
                if software.is_present(native) {
                    continue;
                }
                let (commands, is_installable) =
                    (software.installation(&component.action), software.has_installer(native));
                let formula = software.formula().map(str::to_owned);
                let task = Task::of_commands(&pack.name, commands, Purpose::Install(software));
                let task = task.for_component(pack, component)?;
                // An installer that runs first may bring Homebrew.
                let is_awaited =
                    |due: &Task| due.pack == pack.name && task.after.contains(&due.name);
                if is_installable || tasks.iter().any(is_awaited) {
                    tasks.push(task);
                } else {
                    wanting.extend(formula);
                }
            }
        }
        if !wanting.is_empty() {
            let message = format!("install {}: a pack needs that", wanting.join(", "));
            notices.push(Notice::warning(message + ", and there is no Homebrew to do it"));
        }
        for need in (Ledger { native, scope }).spent(&needs)? {
            let Need { pack, software } = &need;
            let purpose = Purpose::Uninstall(software.clone());
            let task = Task::of_commands(pack, vec![software.removal()], purpose);
            let is_open = software.is_present(native) && task.consent(native)? != Consent::Refused;
            tasks.push(Task { name: format!("removing {software}"), ..task });
            // It stays on the books until it is gone, so that a later run can still remove it.
            needs.extend(is_open.then_some(need));
        }
        Ok(Self { tasks, needs })
    }

    /// Notes what this project needs, so that no other one removes it.
    pub fn record(&self, native: Native<'_>, scope: Scope) -> Result<()> {
        Ledger { native, scope }.set_needs(&self.needs)
    }
}

fn installer(
    examiner: &Examiner<'_>,
    pack: &Pack,
    component: &Component,
    repeats: bool,
) -> Result<Option<Task>> {
    let Action::Shell { command, is_interactive } = &component.action else { return Ok(None) };
    if command.contains("Homebrew/install") && has_every_formula(examiner, pack, component) {
        return Ok(None);
    }
    let step = Step::new(&pack.name, Launch::Shell(command.clone()), None);
    let step = Step { needs_terminal: *is_interactive, ..step };
    let purpose = if component.checks.is_empty() { Purpose::RunOnce } else { Purpose::Run };
    if purpose == Purpose::RunOnce && !repeats && examiner.native.has_run(&step)? {
        return Ok(None);
    }
    let mut task = Task::new(step, purpose).for_component(pack, component)?;
    for check in &component.checks {
        match examiner.examine(pack, check) {
            Examined::Found(Health::Pass, _) => return Ok(None),
            Examined::Found(..) => {}
            Examined::NeedsNative(probe, _) => task.probes.push(probe),
        }
    }
    Ok(Some(task))
}

/// Whether only formulae depend on `homebrew`, and all of them are there without it.
fn has_every_formula(examiner: &Examiner<'_>, pack: &Pack, homebrew: &Component) -> bool {
    let components = pack.techpack.components.iter();
    let mut users = components.filter(|it| it.dependencies.contains(&homebrew.id)).peekable();
    let is_there = |it: Software| it.formula().is_some() && it.is_present(examiner.native);
    users.peek().is_some() && users.all(|user| examiner.software(user).is_some_and(is_there))
}

impl Task {
    pub fn new(step: Step, purpose: Purpose) -> Self {
        Self { steps: vec![step.clone()], ..Self::of_commands(&step.pack, Vec::new(), purpose) }
    }

    /// Asks for consent to the programs of a pack's script, unless it has that.
    pub fn permit(native: Native<'_>, pack: &Pack, is_news: bool) -> Result<Option<Self>> {
        let steps = Vec::from_iter(programs::listed_by(pack)?.into_values());
        let name = "the programs of its script".to_owned();
        let task =
            Self { name, steps, ..Self::of_commands(&pack.name, Vec::new(), Purpose::Permit) };
        let is_due = match task.consent(native)? {
            Consent::Given => native.terms.allowed.contains(&pack.name) && !task.steps.is_empty(),
            // Where nobody can be asked, every sync would print the same list.
            Consent::NotAsked => is_news || native.terms.has_terminal,
            Consent::Refused => is_news,
        };
        Ok(is_due.then_some(task))
    }

    fn of_commands(pack: &str, commands: Vec<Vec<String>>, purpose: Purpose) -> Self {
        let steps = commands.into_iter().map(|words| Step::new(pack, Launch::Words(words), None));
        Self {
            pack: pack.to_owned(),
            name: String::new(),
            reason: None,
            ban: None,
            steps: steps.collect(),
            probes: Vec::new(),
            after: Vec::new(),
            purpose,
        }
    }

    fn for_component(self, pack: &Pack, component: &Component) -> Result<Self> {
        let all = &pack.techpack.components;
        let direct = (0..all.len()).filter(|&it| component.dependencies.contains(&all[it].id));
        let after = with_dependencies(all, direct)?.into_iter().map(|it| all[it].id.clone());
        Ok(Self { name: component.id.clone(), after: after.collect(), ..self })
    }

    /// All that it may run, as one line of shell.
    pub fn command(&self) -> String {
        let joint = if self.purpose == Purpose::Permit { "\n" } else { " && " };
        let steps = Vec::from_iter(self.steps.iter().map(Step::to_string)).join(joint);
        self.probes.iter().map(|probe| format!("{probe} || ")).chain([steps]).collect()
    }

    pub fn consent(&self, native: Native<'_>) -> Result<Consent> {
        let answers = self.probes.iter().chain(&self.steps).map(|step| native.consent(step));
        let answers = answers.collect::<Result<Vec<_>>>()?;
        let lacking =
            [Consent::NotAsked, Consent::Refused].into_iter().find(|it| answers.contains(it));
        Ok(lacking.unwrap_or(Consent::Given))
    }

    pub fn record_consent(&self, native: Native<'_>, is_given: bool) -> Result<()> {
        self.probes.iter().chain(&self.steps).try_for_each(|it| native.record_consent(it, is_given))
    }

    pub fn is_needless(&self, native: Native<'_>) -> bool {
        self.probes.iter().any(|probe| native.run(probe).is_ok_and(|ended| ended.code == Some(0)))
    }

    pub fn perform(&self, native: Native<'_>, scope: Scope) -> Result<()> {
        for step in &self.steps {
            native.run(step)?.check()?;
        }
        let ledger = Ledger { native, scope };
        match &self.purpose {
            Purpose::Install(software) => ledger.set_installed(software, true),
            Purpose::Uninstall(software) => ledger.set_installed(software, false),
            Purpose::RunOnce => self.steps.iter().try_for_each(|step| native.record_run(step)),
            Purpose::Run | Purpose::Permit | Purpose::Configure => Ok(()),
        }
    }
}
