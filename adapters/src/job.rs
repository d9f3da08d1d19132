//! Renders one tool: sends each item to its shelves, and reports what has none.

use std::collections::BTreeMap;

use packs_sdk::{Activation, Content, Frontmatter, Item, Output, Request, Result};

use crate::dialect::body::{self, CommandNames};
use crate::dialect::{commands, hooks, instructions, patterns, settings, skills};
use crate::once::{Placement, Reader, Table};
use crate::shelf::{Access, Form, Shelf, Topic};
use crate::site::{Site, Team};
use crate::tool::Tool;

pub struct Job<'a> {
    pub tool: &'static Tool,
    pub request: &'a Request,
    pub site: &'a Site<'a>,
    pub team: &'a Team<'a>,
    pub commands: CommandNames<'a>,
}

/// One item on one shelf.
#[derive(Clone, Copy)]
pub struct Spot<'a> {
    pub job: &'a Job<'a>,
    pub shelf: Shelf,
    pub item: &'a Item,
}

pub fn render(tool: &'static Tool, request: &Request, output: &mut Output) -> Result<()> {
    let site = Site::new(request);
    let team = Team::new(request, &site);
    let job = Job { tool, request, site: &site, team: &team, commands: CommandNames::new(request) };
    let table = Table::new(&site, &team);
    let mut placements = BTreeMap::new();
    // By path and first topic, since one settings file can be several shelves.
    let mut batches: BTreeMap<_, Vec<Spot<'_>>> = BTreeMap::new();
    output.count_always_on(0);
    for item in &request.items {
        let output = &mut output.about(item);
        let Some(topic) = Topic::of(item) else {
            report_homeless(&job, item, output);
            continue;
        };
        let case = table.case(item, topic);
        let placement = placements.entry(case).or_insert_with_key(|case| table.place(case));
        for spot in job.spots(item, placement, output) {
            match spot.shelf.form {
                Form::Instructions | Form::Batch(..) => {
                    let shelf = (spot.shelf.path, spot.shelf.form.topics());
                    batches.entry(shelf).or_default().push(spot);
                }
                _ => spot.write(output)?,
            }
        }
    }
    for spots in batches.values() {
        match spots.first().map(|spot| spot.shelf.form) {
            Some(Form::Batch(_, write)) => write(spots, output),
            _ => instructions::write(spots, output),
        }
    }
    (tool.finish)(&job, output);
    Ok(())
}

impl<'a> Job<'a> {
    /// The tools that count for `item`. A personal target changes nothing in the team's files.
    pub fn site_for(&self, item: &Item) -> &Site<'a> {
        let is_the_teams = self.team.has_item(item) && self.team.site.is_active(self.tool.name);
        if is_the_teams { &self.team.site } else { self.site }
    }

    /// Where this tool writes `item`. Reports what the placement costs it.
    fn spots(
        &'a self,
        item: &'a Item,
        placement: &Placement,
        output: &mut Output,
    ) -> Vec<Spot<'a>> {
        let Placement { readers, chosen, by_team } = placement;
        let me = readers.iter().find(|reader| reader.tool.name == self.tool.name);
        let Some((me, best)) = me.and_then(|me| Some((me, me.takes.first()?))) else {
            report_homeless(self, item, output);
            return Vec::new();
        };
        let spot = |shelf: &Shelf| Spot { job: self, shelf: *shelf, item };
        let mut mine: Vec<_> = me.choices().iter().filter(|it| chosen.contains(&it.path)).collect();
        if mine.is_empty() {
            // All its files are the team's. The host says so when it is asked to write one.
            return vec![spot(best)];
        }
        output.count_always_on(always_on_bytes(item));
        report_copies(me, placement, output);
        for (path, access) in &me.reads {
            if let (true, Access::Mutes(mute)) = (chosen.contains(path), access) {
                mute(&spot(best), output);
            }
        }
        if !self.team.site.is_active(self.tool.name) {
            mine.retain(|shelf| !chosen[..*by_team].contains(&shelf.path));
        }
        // Only an index has to be written by all who read it, so that they agree on its text.
        let mut is_first = true;
        mine.retain(|shelf| std::mem::take(&mut is_first) || shelf.form.is_plain_text());
        mine.retain(|shelf| match placement.tailor_of(shelf) {
            Some(tailor) if tailor != self.tool.name => {
                output
                    .loss(format!("is read from {}, with the overrides for {tailor}", shelf.path));
                false
            }
            _ => true,
        });
        mine.into_iter().map(spot).collect()
    }
}

impl Spot<'_> {
    /// The item's file on a shelf that is a folder.
    pub fn file(&self, ending: &str) -> String {
        format!("{}{}{ending}", self.shelf.path, self.item.name)
    }

    /// The item's text as it has to read on this shelf.
    pub fn body(&self, text: &str) -> String {
        body::translate(self, text)
    }

    /// Writes the item as a Markdown file, with the author's overrides on top of `header`.
    pub fn markdown(&self, path: String, header: Frontmatter, body: &str, output: &mut Output) {
        output.file(path, header.merge(&self.item.overrides).document(body));
    }

    pub fn write(&self, output: &mut Output) -> Result<()> {
        match (self.shelf.form, &self.item.content) {
            (Form::Rule(write), Content::Rule(rule)) => write(self, rule, output),
            (Form::Skill(write), Content::Skill(skill)) => return write(self, skill, output),
            (Form::Skill(write), Content::Command(command)) => {
                let (item, skill) = commands::as_manual_skill(self, command, output);
                return write(&Spot { item: &item, ..*self }, &skill, output);
            }
            (Form::Command(write), Content::Command(prompt))
            | (Form::Subagent(write), Content::Subagent(prompt)) => write(self, prompt, output),
            (Form::Hook(write), Content::Hook(hook)) => write(self, hook, output),
            (Form::Server(write), Content::McpServer(server)) => write(self, server, output),
            (Form::Permission(write), Content::Permission(it)) => write(self, it, output),
            (Form::Setting(write), Content::Setting(setting)) => write(self, setting, output),
            _ => report_homeless(self.job, self.item, output),
        }
        Ok(())
    }
}

fn report_copies(me: &Reader, placement: &Placement, output: &mut Output) {
    let mut loaded = me.loaded(&placement.chosen);
    if loaded.len() > 1 {
        loaded.dedup();
        output.loss(format!("arrives more than once, from {}", loaded.join(" and ")));
    }
    for other in placement.readers.iter().filter(|reader| !reader.is_meant) {
        if let Some(path) = other.loaded(&loaded).first() {
            output.loss(format!("cannot be kept from {}, which reads {path}", other.tool.name));
        }
    }
}

fn report_homeless(job: &Job<'_>, item: &Item, output: &mut Output) {
    let scope = if job.site.is_global() { "at home" } else { "in a project" };
    let message = format!("is left out: {} has no file for it {scope}", job.tool.title);
    match &item.content {
        Content::Permission(permission) => patterns::report_lost(permission, output),
        Content::Ignore(line) => patterns::report_readable(line, output),
        Content::Setting(setting) if !setting.native => settings::report_foreign(setting, output),
        Content::Hook(hook) => output.note(hooks::severity(hook), message),
        _ => output.loss(message),
    }
}

/// What the model is given of `item` in every conversation. An index counts itself.
fn always_on_bytes(item: &Item) -> usize {
    match &item.content {
        Content::Rule(rule) if rule.activation == Activation::Always => rule.body.len(),
        Content::Skill(skill) if !skills::is_manual(item) => {
            item.name.len() + skill.description.len()
        }
        Content::Subagent(subagent) => item.name.len() + subagent.description.len(),
        _ => 0,
    }
}
