//! Runs one hook for a coding tool, which sees its own dialect while the hook sees Claude Code's.

mod claude;
mod condition;
mod subject;

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value};

pub use crate::interface::hook_dialect::Reply;

use crate::catalog::Catalog;
use crate::interface::actions::{self, Event};
use crate::interface::hook_dialect::{Answer, Call, Decision};
use crate::policy::Feature;
use crate::problem::problem;
use crate::process;
use crate::render::executable;
use crate::sandbox::Dialect;
use crate::sync::{Inputs, Scripts, Session, Tools, Update};

pub struct Hook<'a> {
    pub event: &'a str,
    /// None for a tool that speaks Claude Code's dialect.
    pub target: Option<&'a str>,
    pub matcher: Option<&'a str>,
    /// A permission rule that the call has to fit.
    pub condition: Option<&'a str>,
    pub action: Action<'a>,
}

pub enum Action<'a> {
    /// Without a timeout, it is left running.
    Command {
        line: &'a str,
        timeout: Option<Duration>,
    },
    Script {
        pack: &'a str,
        name: &'a str,
    },
}

/// Where a hook runs.
pub struct Site<'a> {
    pub tools: &'a Tools,
    /// The project that the tool is working in.
    pub root: &'a Path,
    /// The scope that installed the hook. A command for a built-in target runs without it.
    pub session: Result<Session<'a>, &'a anyhow::Error>,
}

impl Hook<'_> {
    /// A hook that cannot run is reported in the reply, since an error would block some tools.
    pub fn run(&self, site: &Site<'_>, input: &str) -> Result<Reply> {
        let Some(target) = self.target else {
            let answer = self.answer(site, Ok(vec![input.to_owned()]));
            return Ok(claude::reply(self.event, answer));
        };
        let catalog = match site.adapters() {
            Some(catalog) => catalog,
            None => Catalog::built_in(&site.tools.sandbox)?,
        };
        let dialect = Dialect::of(&site.tools.sandbox, &catalog.get(target, "")?.adapter)?;
        let call = Call {
            target: target.to_owned(),
            event: self.event.to_owned(),
            input: input.to_owned(),
            root: site.root.to_string_lossy().into_owned(),
            extras: "{}".to_owned(),
        };
        dialect.write_reply(&call, &self.answer(site, dialect.read_event(&call)))
    }

    fn answer(&self, site: &Site<'_>, inputs: Result<Vec<String>>) -> Answer {
        let answers = inputs.and_then(|inputs| self.answers(site, &inputs));
        let answers = answers.unwrap_or_else(|error| vec![claude::failed(format!("{error:#}"))]);
        answers.into_iter().reduce(strictest).unwrap_or_else(claude::silent)
    }

    fn answers(&self, site: &Site<'_>, inputs: &[String]) -> Result<Vec<Answer>> {
        let mut matching = Vec::new();
        for input in inputs {
            let input = if input.trim().is_empty() { "{}" } else { input };
            let mut input: Map<String, Value> =
                serde_json::from_str(input).context("the tool's input is not a JSON object")?;
            claude::complete(&mut input, self.event, site.root);
            let fits =
                self.condition.is_none_or(|rule| condition::may_hold(rule, &input, site.root));
            if fits && claude::matches(self.matcher, &input)? {
                matching.push(Value::Object(input));
            }
        }
        match self.action {
            _ if matching.is_empty() => Ok(Vec::new()),
            Action::Command { line, timeout } => {
                let gate = &site.tools.gate;
                gate.pass(gate.policy.forbids(Feature::UnsandboxedHooks, "the hook is a command"))?;
                let answers = matching.iter().map(|input| {
                    let mut shell = Command::new("sh");
                    shell.arg("-c").arg(line).current_dir(site.root);
                    shell.env("CLAUDE_PROJECT_DIR", site.root);
                    let input = format!("{input}\n");
                    let answer = match timeout {
                        Some(timeout) => {
                            process::capture(&mut shell, &input, timeout, &site.tools.limits)
                                .map(|ended| claude::answer(self.event, &ended))
                        }
                        None => process::detach(&mut shell, &input).map(|()| claude::silent()),
                    };
                    answer.unwrap_or_else(|it| claude::failed(format!("the hook failed: {it:#}")))
                });
                Ok(answers.collect())
            }
            Action::Script { pack, name } => self.ask_script(site, pack, name, matching),
        }
    }

    fn ask_script(
        &self,
        site: &Site<'_>,
        pack: &str,
        name: &str,
        inputs: Vec<Value>,
    ) -> Result<Vec<Answer>> {
        let session = site.session.map_err(|error| anyhow::anyhow!("{error:#}"))?;
        let loaded = Inputs::gather(session, &session.stored.manifest()?, &Update::Nothing, true)?;
        let pack = loaded.pack(pack)?;
        // A pack in a folder may have asked for more since it was approved.
        let is_approved =
            executable::of_script(pack)?.iter().all(|line| session.stored.approves(line));
        if !is_approved && !pack.is_own() {
            return Err(problem(
                format!("the grant of {} is not approved", pack.name),
                "run `packbox sync`",
            ));
        }
        let scripts = Scripts::open(session, pack, &loaded.active)?;
        let scripts = scripts.with_context(|| format!("the pack {} has no script", pack.name))?;
        ensure!(pack.has_hook(name), "the script of {} has no hook `{name}`", pack.name);
        let answers = inputs.into_iter().map(|input| {
            let target = self.target.unwrap_or(claude::TARGET).to_owned();
            let input = subject::described(input, session, &loaded.packs).to_string();
            let verdict = scripts.hook(name, &Event { name: self.event.to_owned(), target, input });
            verdict.map_or_else(|error| claude::failed(format!("{error:#}")), from_verdict)
        });
        Ok(answers.collect())
    }
}

impl Site<'_> {
    /// None where the project has no adapters of its own, or cannot load them.
    fn adapters(&self) -> Option<Catalog> {
        let session = self.session.ok()?;
        Inputs::catalog(session, session.stored.manifest.as_ref()?).ok()
    }
}

fn from_verdict(actions::Verdict { decision, message, .. }: actions::Verdict) -> Answer {
    match decision {
        actions::Decision::Proceed => Answer { context: message, ..claude::silent() },
        actions::Decision::Ask => {
            Answer { decision: Decision::Ask, reason: message, ..claude::silent() }
        }
        actions::Decision::Block => {
            Answer { decision: Decision::Block, reason: message, ..claude::silent() }
        }
    }
}

/// Joins the answers for the parts of one action. It is allowed only if each part is.
fn strictest(left: Answer, right: Answer) -> Answer {
    let rank = |answer: &Answer| match answer.decision {
        Decision::Allow => 0,
        Decision::Proceed => 1,
        Decision::Ask => 2,
        Decision::Block => 3,
    };
    let join = |left: &Option<String>, right: &Option<String>| {
        [left, right].into_iter().flatten().cloned().reduce(|all, next| format!("{all}\n{next}"))
    };
    let (context, failure) =
        (join(&left.context, &right.context), join(&left.failure, &right.failure));
    Answer { context, failure, ..if rank(&right) > rank(&left) { right } else { left } }
}
