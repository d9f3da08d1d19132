//! Asks about a run's native steps, takes those that have consent, and reports the rest.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;
use serde::Serialize;

use super::context::Context;
use super::ui::{BOLD, PLAIN, Stream};
use crate::native::{Consent, Native};
use crate::problem::Notice;
use crate::provision::{Purpose, Task};

#[derive(Serialize)]
pub struct NativeStep {
    pub pack: String,
    pub name: String,
    pub command: String,
    pub status: Status,
    /// Why it cannot run in the sandbox, or how it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The policy's refusal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ban: Option<String>,
    #[serde(skip)]
    pub is_vital: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// In a run that changes nothing.
    Due,
    /// It has no consent.
    Skipped,
    Ran,
    /// The pack's script may run it from now on.
    Allowed,
    Failed,
}

impl NativeStep {
    pub fn due(task: &Task) -> Self {
        Self {
            pack: task.pack.clone(),
            name: task.name.clone(),
            command: task.command(),
            status: Status::Due,
            reason: task.reason.clone(),
            ban: task.ban.clone(),
            is_vital: task.purpose == Purpose::Configure,
        }
    }

    fn subject(&self) -> String {
        let reason = self.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
        format!("{}: {}{reason}", self.pack, self.name)
    }
}

impl Context<'_> {
    /// Those that turn out to be needless are left out of the answer.
    pub fn perform(&self, native: Native<'_>, tasks: &[Task]) -> Result<Vec<NativeStep>> {
        let (mut steps, mut failed) = (Vec::new(), HashSet::new());
        for task in tasks {
            let mut step = NativeStep::due(task);
            if !self.has_consent(native, task, &step)? {
                steps.push(NativeStep { status: Status::Skipped, ..step });
                continue;
            }
            if task.purpose == Purpose::Permit {
                steps.push(NativeStep { status: Status::Allowed, ..step });
                continue;
            }
            if task.is_needless(native) {
                continue;
            }
            let perform = || task.perform(native, self.scope());
            let outcome = match task.after.iter().find(|id| failed.contains(&(&task.pack, *id))) {
                Some(id) => Err(anyhow::anyhow!("it needs {id}")),
                None if task.steps.iter().any(|step| step.needs_terminal) => perform(),
                None => self.ui.progress().during(&format!("Running {}", step.subject()), perform),
            };
            step.status = Status::Ran;
            if let Err(error) = outcome {
                (step.status, step.reason) = (Status::Failed, Some(format!("{error:#}")));
                failed.insert((&task.pack, &task.name));
            }
            steps.push(step);
        }
        Ok(steps)
    }

    /// An answer is kept, so that nobody is asked twice. `--yes` neither asks nor agrees.
    fn has_consent(&self, native: Native<'_>, task: &Task, step: &NativeStep) -> Result<bool> {
        let is_given = match task.consent(native)? {
            Consent::Given => true,
            Consent::NotAsked if self.ui.is_interactive() && !self.options.yes => {
                self.ui.line(
                    Stream::Messages,
                    &[(BOLD, &format!("{} wants to run:", step.subject()))],
                );
                self.show_command(&step.command);
                self.ui.agrees("Run it outside the sandbox, with all your rights?")?
            }
            Consent::NotAsked | Consent::Refused => return Ok(false),
        };
        task.record_consent(native, is_given).map(|()| is_given)
    }

    pub fn show_native(&self, steps: &[NativeStep]) {
        for step in steps {
            let (pack, name) = (&step.pack, &step.name);
            match (step.status, &step.reason) {
                (Status::Ran, _) => self.ui.status(&format!("{pack}: {name} ran natively.")),
                (Status::Allowed, _) => {
                    self.ui.status(&format!("{pack}: {name} may run natively."))
                }
                (Status::Failed, Some(cause)) => {
                    self.ui.notice(&Notice::warning(format!("{pack}: {name} failed: {cause}")));
                }
                _ => {}
            }
        }
        for (status, heading) in [
            (Status::Due, "these steps need a native run, outside the sandbox:"),
            (Status::Skipped, "these steps need a native run, and are skipped:"),
        ] {
            let listed: Vec<&NativeStep> = steps.iter().filter(|it| it.status == status).collect();
            if listed.is_empty() {
                continue;
            }
            self.ui.notice(&Notice::warning(heading));
            for step in &listed {
                self.ui.line(Stream::Messages, &[(PLAIN, "  "), (PLAIN, &step.subject())]);
                self.show_command(&step.command);
            }
            let flags =
                BTreeSet::from_iter(listed.iter().map(|it| format!("--allow-native {}", it.pack)));
            let advice =
                format!("`{}` runs them with all your rights", Vec::from_iter(flags).join(" "));
            self.ui.hint(listed.iter().find_map(|step| step.ban.as_ref()).unwrap_or(&advice));
        }
    }

    fn show_command(&self, command: &str) {
        for line in command.lines() {
            self.ui.line(Stream::Messages, &[(PLAIN, "    "), (PLAIN, line)]);
        }
    }
}
