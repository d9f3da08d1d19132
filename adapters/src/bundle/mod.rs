//! Packages a pack in a tool's own format.
//!
//! A [`Style`] says how its text names commands and files. Once the items are [reworded](wording),
//! the tools' own writers put them on the bundle's shelves.

mod hooks;
mod inline;
mod styles;
mod wording;

use std::collections::BTreeSet;

use packs_sdk::bundle::{BundleFormat, Order};
use packs_sdk::{Content, File, Item, Output, Place, Request, Result, SkillFile};

use crate::dialect::body::{Calls, CommandNames};
use crate::dialect::{patterns, settings};
use crate::job::{Job, Spot};
use crate::shelf::{Form, Shelf};
use crate::site::{Site, Team};
use crate::tool::Tool;
pub use styles::ALL;
use wording::Wording;

pub const PLUGIN_ROOT: &str = "${CLAUDE_PLUGIN_ROOT}";

pub struct Style {
    pub name: &'static str,
    title: &'static str,
    tool: &'static Tool,
    zip_ending: Option<&'static str>,
    /// Given the pack's name and a command's, its name in the bundle.
    command: fn(&str, &str) -> String,
    /// Given the pack's name and that, how the user calls it.
    call: fn(&str, &str) -> String,
    has_command_folders: bool,
    has_subagents: bool,
    /// Whether there is a field for them. Otherwise they end the text.
    has_handoffs: bool,
    /// None where the tool fills in Claude Code's variables.
    root: Option<Root>,
    /// What the tool would load, were a supporting file put there.
    reserved: &'static [&'static str],
    write: fn(&Press<'_>, &mut Output) -> Result<()>,
}

/// How text names the bundle's folder.
struct Root {
    /// Given the pack's name.
    word: fn(&str) -> String,
    /// What the model has to know of it, after that word.
    legend: &'static str,
    /// Where the skill that a text belongs to is, given that word and its name.
    skill_folder: fn(&str, &str) -> String,
}

/// One bundle in the making.
struct Press<'a> {
    style: &'static Style,
    order: &'a Order,
    wording: &'a Wording<'a>,
    /// Its request holds the reworded items.
    job: &'a Job<'a>,
}

impl Style {
    pub fn describe(&self) -> BundleFormat {
        let mut format = BundleFormat::new(self.name, self.title, self.tool.name);
        format.zip_ending = self.zip_ending.map(Into::into);
        format
    }

    pub fn bundle(&'static self, order: &Order, output: &mut Output) -> Result<()> {
        let wording = Wording::new(self, order);
        let mut request = order.request.clone();
        if !self.has_subagents {
            inline::subagents(&mut request.items, output);
        }
        for item in &mut request.items {
            let output = &mut output.about(item);
            wording.reword(item, output);
        }
        let (site, none) = (Site::new(&request), Request::new(self.tool.name));
        let (team, commands) = (Team::new(&request, &site), CommandNames::new(&none));
        let job = Job { tool: self.tool, request: &request, site: &site, team: &team, commands };
        (self.write)(&Press { style: self, order, wording: &wording, job: &job }, output)
    }
}

impl Press<'_> {
    fn items(&self) -> &[Item] {
        &self.job.request.items
    }

    /// Has one of the tools' writers put `item` at `path`.
    fn shelve(
        &self,
        item: &Item,
        path: &'static str,
        form: Form,
        output: &mut Output,
    ) -> Result<()> {
        let mut item = item.clone();
        if let Content::Skill(skill) = &mut item.content {
            for file in skill.files.extract_if(.., |file| is_prose(file)) {
                self.copy(&format!("{path}{}/", item.name), &file, output);
            }
        }
        self.spot(&item, path, form).write(output)
    }

    fn spot<'a>(&'a self, item: &'a Item, path: &'static str, form: Form) -> Spot<'a> {
        Spot { job: self.job, shelf: Shelf { path, form, calls: Calls::Verbatim }, item }
    }

    /// Adds the supporting files, but for those that would replace or join the items.
    fn add_files(&self, output: &mut Output) {
        self.add_files_but(&|_| false, output);
    }

    fn add_files_but(&self, is_spare: &dyn Fn(&SkillFile) -> bool, output: &mut Output) {
        let written: BTreeSet<_> = output.edits().iter().map(|edit| edit.path.clone()).collect();
        let is_free = |file: &&SkillFile| {
            let is_reserved = |start: &&str| file.path.starts_with(start) && !is_script(file);
            !is_spare(file)
                && !written.contains(&file.path)
                && !self.style.reserved.iter().any(is_reserved)
        };
        let files = Vec::from_iter(self.order.files.iter().filter(is_free));
        files.iter().for_each(|file| self.copy("", file, output));
        let names_commands = |file: &&&SkillFile| {
            let text =
                is_script(file).then(|| read(self.order, file)).flatten().unwrap_or_default();
            let call = format!("/{}:", self.order.name);
            text.lines().any(|line| {
                line.contains(&call)
                    && self.wording.calls(line).matches(&call).count() < line.matches(&call).count()
            })
        };
        let scripts =
            Vec::from_iter(files.iter().filter(names_commands).map(|it| it.path.as_str()));
        if !scripts.is_empty() {
            output.warning(format!(
                "these scripts keep Claude Code's names for commands: {}",
                scripts.join(", ")
            ));
        }
    }

    /// Prose is reworded on the way, and any other file keeps its bytes. `folder` is a skill's, or empty.
    fn copy(&self, folder: &str, file: &SkillFile, output: &mut Output) {
        let text = is_prose(file).then(|| read(self.order, file)).flatten();
        let skill = folder.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        let reworded = text.map(|text| (self.wording.text_of(skill, &text), text));
        let mut content = match reworded.filter(|(new, old)| new != old) {
            Some((text, _)) => File::from(text),
            None => File::from(file.source.clone()),
        };
        content.executable = file.executable;
        output.file(format!("{folder}{}", file.path), content);
    }

    fn leave_out(&self, item: &Item, output: &mut Output) {
        let message = format!("is left out: {} cannot carry it", self.style.title);
        match &item.content {
            Content::Permission(permission) => patterns::report_lost(permission, output),
            Content::Ignore(line) => patterns::report_readable(line, output),
            Content::Setting(setting) if !setting.native => {
                settings::report_foreign(setting, output)
            }
            Content::Hook(hook) => output.note(crate::dialect::hooks::severity(hook), message),
            Content::Subagent(_) if item.flag(inline::INLINED) => {}
            _ => output.loss(message),
        }
    }
}

/// None for what is not text.
fn read(order: &Order, SkillFile { source, .. }: &SkillFile) -> Option<String> {
    order.request.files.read_text(Place::Pack(&source.pack), &source.path).ok()?
}

fn is_prose(file: &SkillFile) -> bool {
    [".md", ".mdx", ".markdown", ".txt"].iter().any(|ending| file.path.ends_with(ending))
}

fn is_script(file: &SkillFile) -> bool {
    let endings = [".sh", ".bash", ".py", ".js", ".mjs", ".cjs", ".ts", ".rb", ".pl"];
    file.executable || endings.iter().any(|ending| file.path.ends_with(ending))
}
