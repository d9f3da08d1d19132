//! Finds the pins that their repositories have moved past.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::source::{Address, Followed, Head, Source};
use crate::sync::Tools;
use crate::user;

/// Each layout has a file of its own, so releases can share one machine.
const CACHE: &str = "updates-v1.json";
const HOUR: Duration = Duration::from_secs(60 * 60);
const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// A tool waits for its hooks before it starts.
const PATIENCE_OF_A_HOOK: Duration = Duration::from_secs(2);

/// A pack at one commit of a git source.
pub struct Pinned {
    pub name: String,
    pub commit: String,
    url: String,
    reference: Option<String>,
}

/// When to ask a repository, and not take its last answer.
#[derive(Clone, Copy)]
pub enum Ask {
    Always,
    /// Once a day, and briefly.
    WhenDue,
    Never,
}

#[derive(Serialize, Deserialize)]
struct Answer {
    head: Head,
    at: SystemTime,
}

impl Pinned {
    /// None for what cannot move: a folder, or a `ref` that is a commit.
    pub fn new(name: &str, source: Source, commit: Option<String>) -> Option<Self> {
        let (Address::Git(url), Some(commit)) = (source.address, commit) else { return None };
        let reference = source.reference;
        let is_fixed = reference.as_ref().is_some_and(|it| it.len() >= 4 && commit.starts_with(it));
        (!is_fixed).then(|| Self { name: name.to_owned(), commit, url, reference })
    }

    /// Has the commit in it, so that an answer from before an update says nothing after it.
    fn key(&self) -> String {
        Digest::of_parts([&self.url, self.reference.as_deref().unwrap_or(""), &self.commit]).short()
    }
}

impl Answer {
    fn is_younger_than(&self, age: Duration) -> bool {
        self.at.elapsed().is_ok_and(|elapsed| elapsed < age)
    }

    fn is_fresh(&self) -> bool {
        self.is_younger_than(if self.head == Head::Unreachable { HOUR } else { DAY })
    }
}

/// Where the `ref` of each pack points.
pub fn heads(tools: &Tools, packs: &[&Pinned], ask: Ask) -> Result<Vec<Head>> {
    let path = tools.user.data.join(CACHE);
    let cached = user::read_if_present(&path)?;
    let mut answers: BTreeMap<String, Answer> =
        cached.and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default();
    let mut due: BTreeMap<String, &Pinned> = packs.iter().map(|pack| (pack.key(), *pack)).collect();
    let mut patience = tools.limits.network_timeout();
    match ask {
        Ask::Always => {}
        Ask::WhenDue => {
            due.retain(|key, _| !answers.get(key).is_some_and(Answer::is_fresh));
            patience = PATIENCE_OF_A_HOOK;
        }
        Ask::Never => due.clear(),
    }
    if !due.is_empty() {
        let followed = due
            .values()
            .map(|pack| Followed { url: &pack.url, reference: pack.reference.as_deref() });
        let heads = tools.fetcher.heads(&followed.collect::<Vec<_>>(), patience)?;
        let new = heads.into_iter().map(|head| Answer { head, at: SystemTime::now() });
        answers.retain(|_, answer| answer.is_younger_than(30 * DAY));
        answers.extend(due.into_keys().zip(new));
        user::write_private(&path, &serde_json::to_vec(&answers)?)?;
    }
    let answers = packs.iter().map(|pack| answers.get(&pack.key()));
    Ok(answers.map(|answer| answer.map_or(Head::Unreachable, |it| it.head.clone())).collect())
}
