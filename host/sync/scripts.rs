//! Calls the script of one pack.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};

use super::{Session, Unanswered};
use crate::catalog::Target;
use crate::grant::Grant;
use crate::interface::actions::{self, Finding};
use crate::interface::edits::{Edit, Note};
use crate::interface::items::{self, Content};
use crate::item::{Item, fit_name};
use crate::load::Pack;
use crate::lock::{Slot, Writer};
use crate::native::programs::Programs;
use crate::problem::{problem, suggest};
use crate::render::{self, Author, Collector};
use crate::sandbox::{Outside, Script, View};
use crate::techpack::{Prompt, PromptKind, ScriptEntry};

/// The time that a program gets in a hook or a check.
const WAITED_FOR_SECONDS: u32 = 120;

/// A command that a pack offers, as `packbox run` was asked for it.
pub struct Invocation {
    pub pack: String,
    pub command: String,
    pub arguments: Vec<String>,
}

pub struct Answer {
    pub output: String,
    pub success: bool,
    /// A person has to say yes to this before the command's edits are made.
    pub question: Option<String>,
}

pub struct Scripts<'a> {
    session: Session<'a>,
    pack: &'a Pack,
    entry: &'a ScriptEntry,
    script: Script<'a>,
    grant: Grant,
    view: View,
    context: actions::Context,
}

/// What one call of a script asks for.
pub struct Asked {
    pub writer: Writer,
    pub items: Vec<Item>,
    edits: Vec<Edit>,
    notes: Vec<Note>,
}

impl<'a> Scripts<'a> {
    /// Loads the script and has it answer its prompts. None if the pack has no script.
    pub fn open(session: Session<'a>, pack: &'a Pack, active: &[Target]) -> Result<Option<Self>> {
        let Some(entry) = &pack.techpack.script else { return Ok(None) };
        let (label, path, grant) =
            (format!("the script of {}", pack.name), entry.component()?, entry.grant()?);
        let file = pack.tree.get(path.as_str()).ok_or_else(|| {
            problem(format!("{label}, {path}, does not exist"), "build it, and put it in the pack")
        })?;
        let view = View {
            project: Some((session.project.root.clone(), grant.clone())),
            packs: [(pack.name.clone(), pack.tree.clone())].into(),
        };
        let script =
            Script::load(&session.tools.sandbox, label.clone(), &file.read()?, view.clone());
        let context = actions::Context {
            pack: pack.name.clone(),
            scope: session.project.scope,
            targets: active.iter().map(|target| target.name.clone()).collect(),
            values: pack.values.clone().into_iter().collect(),
            extras: "{}".to_owned(),
        };
        let mut scripts =
            Self { session, pack, entry, script: script.context(label)?, grant, view, context };
        let open = pack.techpack.prompts.iter().filter(|it| !pack.values.contains_key(&it.key));
        for prompt in open.filter(|prompt| prompt.kind == PromptKind::Script) {
            scripts.answer(prompt)?;
        }
        Ok(Some(scripts))
    }

    fn answer(&mut self, prompt: &Prompt) -> Result<()> {
        let value = self.script.resolve(&self.context, &prompt.key)?.or(prompt.default.clone());
        let value = value.ok_or_else(|| Unanswered {
            pack: self.pack.name.clone(),
            entry: self.pack.entry,
            prompt: prompt.clone(),
            skipped: None,
        })?;
        self.context.values.push((prompt.key.clone(), value));
        Ok(())
    }

    pub fn configure(&self) -> Result<Option<Asked>> {
        if !self.entry.configure {
            return Ok(None);
        }
        let actions::Configuration { items, edits, notes, .. } =
            self.script.configure(&self.context)?;
        let items = items.into_iter().map(|item| self.adopt(item)).collect::<Result<_>>();
        let items = items.with_context(|| format!("{} was refused", self.script.label))?;
        Ok(Some(Asked { writer: Writer::Script, items, edits, notes }))
    }

    pub fn run(
        &self,
        Invocation { pack, command, arguments }: &Invocation,
    ) -> Result<(Asked, Answer)> {
        if !self.entry.commands.contains_key(command) {
            let hint = suggest(command, self.entry.commands.keys().map(String::as_str));
            return Err(problem(format!("the pack {pack} has no command `{command}`"), hint));
        }
        let actions::Outcome { output, success, edits, extras } =
            self.script.command(self.outside(None)?, &self.dated(), command, arguments)?;
        let question = render::extra(&extras, "confirm").as_str().map(str::to_owned);
        let asked = Asked { writer: Writer::Command, items: Vec::new(), edits, notes: Vec::new() };
        Ok((asked, Answer { output, success, question }))
    }

    pub fn check(&self) -> Result<Vec<Finding>> {
        match self.entry.check {
            true => self.script.check(self.outside(Some(WAITED_FOR_SECONDS))?, &self.dated()),
            false => Ok(Vec::new()),
        }
    }

    pub fn hook(&self, name: &str, event: &actions::Event) -> Result<actions::Verdict> {
        self.script.hook(self.outside(Some(WAITED_FOR_SECONDS))?, &self.dated(), name, event)
    }

    /// `seconds` limits each program.
    fn outside(&self, seconds: Option<u32>) -> Result<Outside> {
        let stored = self.session.stored;
        let locks = stored.team.iter().map(|team| &team.lock).chain([&stored.lock]);
        let units =
            locks.flat_map(|lock| lock.claims.keys()).filter(|unit| unit.slot != Slot::Seed);
        Ok(Outside {
            launcher: Arc::new(Programs::new(self.session.native(), self.pack, seconds)?),
            generated: Arc::new(units.map(|unit| unit.path.clone()).collect()),
        })
    }

    fn dated(&self) -> actions::Context {
        let now = humantime::format_rfc3339_seconds(SystemTime::now().max(UNIX_EPOCH)).to_string();
        let extras = json!({ "today": now.split('T').next() }).to_string();
        actions::Context { extras, ..self.context.clone() }
    }

    pub fn submit(&self, asked: &Asked, collector: &mut Collector<'_>) -> Result<()> {
        let author = Author {
            label: &self.script.label,
            writer: asked.writer.clone(),
            pack: Some(&self.pack.name),
            third_party: (!self.pack.is_own()).then(|| format!("pack {}", self.pack.name)),
            grant: &self.grant,
            packs: &self.view.packs,
            items: &[],
        };
        collector.take(&author, asked.edits.clone(), asked.notes.clone())
    }

    /// Holds an item from the script to the rules that one from a file meets.
    fn adopt(&self, made: items::Item) -> Result<Item> {
        let mut item = Item::new(made.name, made.source, made.content);
        item.name = fit_name(item.kind(), &item.name);
        item.pack.clone_from(&self.pack.name);
        item.extras = object(&made.extras).context("an item's `extras`")?;
        item.overrides = object(&made.overrides).context("an item's `overrides`")?;
        let targets = item.extras.shift_remove("targets").map(serde_json::from_value).transpose();
        item.targets = targets.context("an item's `targets`")?.unwrap_or_default();
        if let Content::Skill(skill) = &mut item.content {
            for file in &mut skill.files {
                file.source.pack.clone_from(&self.pack.name);
                let path = crate::path::RelPath::new(&*file.source.path)?;
                let is_offered =
                    self.pack.tree.get(path.as_str()).is_some() && !crate::grant::is_secret(&path);
                ensure!(is_offered, "a skill names {path}, which it cannot copy from the pack");
            }
        }
        Ok(item)
    }
}

fn object(json: &str) -> Result<Map<String, Value>> {
    Ok(if json.is_empty() { Map::new() } else { serde_json::from_str(json)? })
}
