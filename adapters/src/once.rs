//! Picks the shelves on which an item reaches each of its tools once.
//!
//! Each tool is rendered by itself, so each solves the whole puzzle and writes its own part.

use packs_sdk::Item;

use crate::dialect::instructions;
use crate::shelf::{Access, Shelf, Source, Topic};
use crate::site::{Site, Team};
use crate::tool::Tool;

/// The rows of the table of who reads whose files that hold here and now.
pub struct Table<'a> {
    team: &'a Team<'a>,
    rows: Vec<(&'static Tool, Vec<(Source, Shelf)>)>,
}

/// All about an item that has a say in where it goes. Items that agree in it go together.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Case {
    topic: Topic,
    is_the_teams: bool,
    /// For each active tool, whether the item is meant for it, and whether it has overrides for it.
    tools: Vec<(bool, bool)>,
}

/// Where the items of one case go.
pub struct Placement {
    pub readers: Vec<Reader>,
    /// The paths of the chosen shelves.
    pub chosen: Vec<&'static str>,
    /// How many of those are the team's choice, which a personal target must leave as it is.
    pub by_team: usize,
}

/// One tool, as far as one case is concerned.
pub struct Reader {
    pub tool: &'static Tool,
    pub is_meant: bool,
    pub has_overrides: bool,
    /// The shelves that serve it, best first.
    pub takes: Vec<Shelf>,
    /// The paths of all shelves that it reads, and how.
    pub reads: Vec<(&'static str, Access)>,
    merges: bool,
}

/// Compared field by field.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// Second copies that a tool loads, and copies that reach a tool they are not meant for.
    unwanted: usize,
    /// Copies that a tool passes over.
    idle: usize,
    /// How far down its list each tool has to go.
    rank: usize,
}

impl<'a> Table<'a> {
    pub fn new(site: &Site<'_>, team: &'a Team<'a>) -> Self {
        let rows = site.tools.iter().map(|&tool| {
            // A personal target cannot change how the team's tools are set up.
            let site = if team.site.is_active(tool.name) { &team.site } else { site };
            (tool, tool.sources.iter().filter_map(|source| resolve(*source, site)).collect())
        });
        Self { team, rows: rows.collect() }
    }

    pub fn case(&self, item: &Item, topic: Topic) -> Case {
        let tools = self.rows.iter().map(|(tool, _)| tool.name);
        let tools = tools.map(|name| (item.is_for(name), item.is_overridden_for(name))).collect();
        Case { topic, is_the_teams: self.team.has_item(item), tools }
    }

    pub fn place(&self, case: &Case) -> Placement {
        let readers = self.rows.iter().zip(&case.tools);
        let readers: Vec<_> = readers
            .map(|((tool, rows), &(is_meant, has_overrides))| Reader {
                is_meant,
                has_overrides,
                ..Reader::new(tool, rows, case.topic)
            })
            .collect();
        let is_the_teams =
            |reader: &&Reader| case.is_the_teams && self.team.site.is_active(reader.tool.name);
        let of_team =
            cheapest(&Vec::from_iter(readers.iter().filter(is_the_teams)), &[], &|_| true);
        let everyone = Vec::from_iter(&readers);
        let chosen = cheapest(&everyone, &of_team, &|path| !self.team.shares(path));
        Placement { chosen, by_team: of_team.len(), readers }
    }
}

fn resolve(mut source: Source, site: &Site<'_>) -> Option<(Source, Shelf)> {
    let shelf = source.shelf_in(site.scope).filter(|shelf| (source.condition)(site, shelf.path))?;
    if let Access::Borrows = source.access {
        // A twin of AGENTS.md is no shelf of its own.
        let is_usable = instructions::is_users_own(site, shelf.path);
        source.access = if is_usable { Access::Takes } else { Access::Sees };
    }
    Some((source, shelf))
}

/// `chosen`, with the shelves added that serve the other readers at the least cost.
fn cheapest(
    readers: &[&Reader],
    chosen: &[&'static str],
    is_open: &dyn Fn(&str) -> bool,
) -> Vec<&'static str> {
    let options = |reader: &&Reader| -> Option<Vec<_>> {
        let paths = || reader.choices().iter().map(|shelf| shelf.path);
        let is_waiting = reader.is_meant && !paths().any(|path| chosen.contains(&path));
        Some(Vec::from_iter(paths().filter(|path| is_open(path))))
            .filter(|options| is_waiting && !options.is_empty())
    };
    // The tool with the fewest options goes first, which leaves little to try.
    let options = readers.iter().filter_map(options).min_by_key(Vec::len).unwrap_or_default();
    let tries =
        options.into_iter().map(|path| cheapest(readers, &[chosen, &[path]].concat(), is_open));
    tries.min_by_key(|paths| cost(readers, paths)).unwrap_or_else(|| chosen.to_vec())
}

fn cost(readers: &[&Reader], chosen: &[&'static str]) -> Cost {
    let mut cost = Cost::default();
    for reader in readers {
        let (wanted, loaded) = (usize::from(reader.is_meant), reader.loaded(chosen).len());
        let in_sight = reader.reads.iter().filter(|(path, _)| chosen.contains(path)).count();
        let rank = reader.takes.iter().position(|shelf| chosen.contains(&shelf.path));
        cost.unwanted += loaded.saturating_sub(wanted);
        cost.idle += in_sight - loaded;
        cost.rank += wanted * rank.unwrap_or(0);
    }
    cost
}

impl Reader {
    fn new(tool: &'static Tool, rows: &[(Source, Shelf)], topic: Topic) -> Self {
        let rows = || rows.iter().filter(|(source, _)| source.topics.contains(&topic));
        let takes = rows().filter(|(source, _)| matches!(source.access, Access::Takes));
        Self {
            tool,
            is_meant: true,
            has_overrides: false,
            takes: takes.map(|(_, shelf)| *shelf).collect(),
            reads: rows().map(|(source, shelf)| (shelf.path, source.access)).collect(),
            merges: tool.merges.contains(&topic),
        }
    }

    /// Overrides are in the tool's own dialect, so they go only on its best shelf.
    pub fn choices(&self) -> &[Shelf] {
        match self.takes.first() {
            Some(best) if self.has_overrides && !best.form.is_plain_text() => {
                std::slice::from_ref(best)
            }
            _ => &self.takes,
        }
    }

    /// The shelves from which the tool loads a copy.
    pub fn loaded(&self, chosen: &[&'static str]) -> Vec<&'static str> {
        let is_muted = |access: &Access| self.is_meant && matches!(access, Access::Mutes(_));
        let loaded =
            self.reads.iter().filter(|(path, how)| chosen.contains(path) && !is_muted(how));
        loaded.map(|(path, _)| *path).take(if self.merges { 1 } else { usize::MAX }).collect()
    }
}

impl Placement {
    /// The tool whose overrides the copy on `shelf` carries.
    pub fn tailor_of(&self, shelf: &Shelf) -> Option<&'static str> {
        let is_tailor = |reader: &&Reader| {
            let is_best = reader.takes.first().is_some_and(|best| best.path == shelf.path);
            reader.is_meant && reader.has_overrides && is_best && !shelf.form.is_plain_text()
        };
        self.readers.iter().find(is_tailor).map(|reader| reader.tool.name)
    }
}
