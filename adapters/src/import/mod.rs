//! Reads what tools have back into items.
//!
//! A [`Reader`] lists the [piles](Pile) of files that one tool or generator keeps. Whatever would
//! not be rendered back as it was found becomes an override, so that its own tool sees no change.

mod fields;
mod hooks;
mod instructions;
mod origins;
mod prompts;
mod servers;

use packs_sdk::Item;
use packs_sdk::import::{Document, Find, Ground, Harvest, Origin, Part, Survey};

pub use origins::ALL;

pub struct Reader {
    pub name: &'static str,
    title: &'static str,
    piles: &'static [Pile],
    /// For a generator, what shows that a project uses it.
    markers: &'static [&'static str],
    /// What shows that a pack is in its format.
    pack_markers: &'static [&'static str],
}

/// The files of one form, by a glob for each ground.
#[derive(Clone, Copy)]
struct Pile {
    project: Option<&'static str>,
    home: Option<&'static str>,
    pack: Option<&'static str>,
    read: fn(&Sheet<'_>, &mut Harvest),
    /// The targets that would keep its items in sight. Empty for the reader's own.
    served_by: &'static [&'static str],
}

/// One document on one pile.
#[derive(Clone, Copy)]
struct Sheet<'a> {
    survey: &'a Survey,
    document: &'a Document,
    /// The part of its path that the glob's wildcards stand for.
    name: &'a str,
}

impl Reader {
    const fn new(name: &'static str, title: &'static str, piles: &'static [Pile]) -> Self {
        Self { name, title, piles, markers: &[], pack_markers: &[] }
    }

    fn generates(&self) -> bool {
        !self.markers.is_empty()
    }

    pub fn describe(&self) -> impl Iterator<Item = Origin> {
        let origins = [Ground::Project, Ground::Home, Ground::Pack].map(|ground| {
            let markers = if ground == Ground::Pack { self.pack_markers } else { self.markers };
            let mut origin = Origin::new(self.name, self.title, ground)
                .markers(markers.iter().copied())
                .files(self.piles.iter().filter_map(|pile| pile.glob(ground)));
            origin.generates = self.generates();
            origin
        });
        origins.into_iter().filter(|origin| !origin.files.is_empty())
    }

    pub fn gather(&self, survey: &Survey, harvest: &mut Harvest) {
        for pile in self.piles {
            let found_before = harvest.finds.len();
            let globs = pile.glob(survey.ground).into_iter();
            for (name, document) in globs.flat_map(|glob| survey.matching(glob)) {
                let is_hidden =
                    name != document.path && name.split('/').any(|it| it.starts_with('.'));
                match name.rsplit('/').next() {
                    _ if is_hidden => {}
                    Some("README") if survey.ground == Ground::Pack => {}
                    Some("README") => harvest.leave(document, "a README is no item"),
                    _ => (pile.read)(&Sheet { survey, document, name }, harvest),
                }
            }
            let is_served = survey.targets.iter().any(|it| pile.served_by.contains(&it.as_str()));
            if harvest.finds.len() > found_before && !is_served && !self.generates() {
                harvest.need_target(pile.served_by.first().unwrap_or(&self.name));
            }
        }
    }
}

impl Pile {
    const fn new(read: fn(&Sheet<'_>, &mut Harvest)) -> Self {
        Self { project: None, home: None, pack: None, read, served_by: &[] }
    }

    /// Files that count only through another that refers to them.
    const fn consulted() -> Self {
        Self::new(|_, _| {})
    }

    /// The same in a project and at home.
    const fn both(self, glob: &'static str) -> Self {
        self.project(glob).home(glob)
    }

    const fn project(self, glob: &'static str) -> Self {
        Self { project: Some(glob), ..self }
    }

    const fn home(self, glob: &'static str) -> Self {
        Self { home: Some(glob), ..self }
    }

    const fn pack(self, glob: &'static str) -> Self {
        Self { pack: Some(glob), ..self }
    }

    const fn served_by(self, targets: &'static [&'static str]) -> Self {
        Self { served_by: targets, ..self }
    }

    fn glob(&self, ground: Ground) -> Option<&'static str> {
        match ground {
            Ground::Project => self.project,
            Ground::Home => self.home,
            Ground::Pack => self.pack,
        }
    }
}

impl Sheet<'_> {
    fn take_whole(&self, item: Item, harvest: &mut Harvest) {
        harvest.take(Find::new([item], self.document.whole()));
    }

    /// Takes `part`, or says why `subject` stays.
    fn settle(
        &self,
        subject: &str,
        read: Result<Vec<Item>, String>,
        part: Part,
        harvest: &mut Harvest,
    ) {
        match read {
            Ok(items) => harvest.take(Find::new(items, part)),
            Err(reason) => harvest.leave(self.document, format!("{subject} {reason}")),
        }
    }
}
