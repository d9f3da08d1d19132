//! The manifest's entries: their sources, and how people name them on the command line.

use std::collections::BTreeSet;

use anyhow::{Context, Result};

use super::Session;
use crate::digest::Digest;
use crate::item::slug;
use crate::lock::Pin;
use crate::manifest::{AdapterEntry, Manifest, PackEntry};
use crate::problem::{problem, suggest};
use crate::signature::Key;
use crate::source::Source;

pub trait Entry: Sized {
    const NOUN: &'static str;

    /// `source`, `ref` and `path`.
    fn address(&self) -> (&str, Option<&str>, Option<&str>);

    fn sha256(&self) -> Option<Digest>;

    fn signer(&self) -> Option<&Key>;

    fn own_name(&self) -> Option<&str> {
        None
    }

    /// Its pins. One source may be added twice, under two names.
    fn pins<'a>(&self, source: &Source, all: &[Self], pins: &'a BTreeSet<Pin>) -> Vec<&'a Pin> {
        let request = source.request();
        let is_named =
            |entry: &Self, pin: &Pin| entry.own_name().is_some_and(|it| slug(it) == pin.name);
        let (own, others): (Vec<_>, Vec<_>) = pins
            .iter()
            .filter(|pin| pin.request == request)
            .partition(|pin| match self.own_name() {
                Some(_) => is_named(self, pin),
                None => !all.iter().any(|other| is_named(other, pin)),
            });
        // A pack that is given another name keeps its version.
        if own.is_empty() { others } else { own }
    }

    fn source(&self, session: Session<'_>) -> Result<Source> {
        let (source, reference, path) = self.address();
        let (base, home) = (session.project.control.path(), &session.tools.user.home);
        Source::parse(source, reference, path, base, home)
            .with_context(|| format!("a {}'s source", Self::NOUN))
    }
}

impl Entry for PackEntry {
    const NOUN: &'static str = "pack";

    fn address(&self) -> (&str, Option<&str>, Option<&str>) {
        (&self.source, self.reference.as_deref(), self.path.as_deref())
    }

    fn sha256(&self) -> Option<Digest> {
        self.sha256
    }

    fn signer(&self) -> Option<&Key> {
        self.signer.as_ref()
    }

    fn own_name(&self) -> Option<&str> {
        self.name.as_deref()
    }
}

impl Entry for AdapterEntry {
    const NOUN: &'static str = "adapter";

    fn address(&self) -> (&str, Option<&str>, Option<&str>) {
        (&self.source, self.reference.as_deref(), self.path.as_deref())
    }

    fn sha256(&self) -> Option<Digest> {
        self.sha256
    }

    fn signer(&self) -> Option<&Key> {
        self.signer.as_ref()
    }
}

/// The index and name of the pack with this name or source. Its source need not be reachable.
pub fn find_pack(
    session: Session<'_>,
    manifest: &Manifest,
    asked: &str,
) -> Result<(usize, String)> {
    find(session, &manifest.packs, &session.stored.lock.packs, asked)
}

pub fn find_adapter(
    session: Session<'_>,
    manifest: &Manifest,
    asked: &str,
) -> Result<(usize, String)> {
    find(session, &manifest.adapters, &session.stored.lock.adapters, asked)
}

/// What each entry is called, as far as that is known without fetching it.
pub fn pack_names(session: Session<'_>, entries: &[PackEntry]) -> Vec<String> {
    names(session, entries, &session.stored.lock.packs)
}

fn names<E: Entry>(session: Session<'_>, entries: &[E], pins: &BTreeSet<Pin>) -> Vec<String> {
    let name_of = |entry: &E| {
        let source = entry.source(session).ok();
        let pinned = source.as_ref().and_then(|source| entry.pins(source, entries, pins).pop());
        let pinned = pinned.map(|pin| pin.name.clone());
        let name = entry
            .own_name()
            .map(str::to_owned)
            .or(pinned)
            .or(source.map(|source| source.last_name()));
        slug(&name.unwrap_or_default())
    };
    entries.iter().map(name_of).collect()
}

fn find<E: Entry>(
    session: Session<'_>,
    entries: &[E],
    pins: &BTreeSet<Pin>,
    asked: &str,
) -> Result<(usize, String)> {
    let mut names = names(session, entries, pins);
    let tidy = |source: &str| source.trim_start_matches("./").trim_end_matches('/').to_owned();
    let by_source = || {
        let mut matching =
            (0..).zip(entries).filter(|(_, entry)| tidy(entry.address().0) == tidy(asked));
        matching.next().filter(|_| matching.next().is_none()).map(|(index, _)| index)
    };
    match names.iter().position(|name| name == asked).or_else(by_source) {
        Some(index) => Ok((index, names.swap_remove(index))),
        None => {
            let hint = suggest(asked, names.iter().map(String::as_str));
            Err(problem(format!("this project has no {} `{asked}`", E::NOUN), hint))
        }
    }
}
