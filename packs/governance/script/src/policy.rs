//! The policies of the pack, and what a team's `governance.toml` makes of them.

use std::collections::BTreeMap;

use packbox_survey::{parse_toml, template};
use packs_sdk::{Context, Error, Place, Result, serde_json};
use serde::Deserialize;

use crate::checks::Special;
use crate::traits;

const TEAM_FILE: &str = "governance.toml";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rulebook {
    #[serde(rename = "version")]
    _version: Option<u32>,
    #[serde(rename = "policy")]
    pub policies: Vec<Policy>,
    weights: BTreeMap<String, u16>,
    blocking: BTreeMap<String, bool>,
    /// The reason, by policy.
    pub waive: BTreeMap<String, String>,
    /// Outranks what is found.
    pub traits: BTreeMap<String, bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Policy {
    pub id: String,
    pub category: String,
    pub title: String,
    pub weight: u16,
    #[serde(default)]
    pub blocking: bool,
    /// It applies only to a project with all of these traits.
    #[serde(default)]
    pub when: Vec<String>,
    /// It has that one's result, and adds no weight of its own.
    pub same_as: Option<String>,
    /// One of these has to be found, for each language that any of them is for.
    #[serde(default)]
    pub any: Vec<Check>,
    /// None of these may be found.
    #[serde(default)]
    pub none: Vec<Check>,
    #[serde(default)]
    pub fix: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Check {
    #[serde(rename = "for")]
    pub language: Option<String>,
    /// Globs, `@source` or `@tests`.
    #[serde(default)]
    pub files: Vec<String>,
    /// One of these has to be in the file, outside a comment and in any letter case.
    #[serde(default)]
    pub has: Vec<String>,
    /// And one of these.
    #[serde(default)]
    pub and: Vec<String>,
    /// And none of these.
    #[serde(default)]
    pub without: Vec<String>,
    /// The least that the file has to say, outside headings and comments.
    pub words: Option<usize>,
    #[serde(default)]
    pub dependency: Vec<String>,
    pub special: Option<Special>,
    /// How many a `none` puts up with.
    #[serde(default)]
    pub tolerated: usize,
}

impl Rulebook {
    pub fn read(context: &Context) -> Result<Self> {
        let mut book = Self::default();
        for entry in context.files.find(Place::Pack(&context.pack), "policies/*.toml")? {
            book.policies
                .extend(parse(&entry.path, &template::load(context, &entry.path)?)?.policies);
        }
        let team = parse(
            TEAM_FILE,
            &context.files.read_text(Place::Project, TEAM_FILE)?.unwrap_or_default(),
        )?;
        book.amend(team).map_err(|cause| Error::new(format!("{TEAM_FILE}: {cause}")))?;
        Ok(book)
    }

    fn amend(&mut self, team: Self) -> Result<(), String> {
        for policy in team.policies {
            match self.policies.iter_mut().find(|known| known.id == policy.id) {
                Some(known) => *known = policy,
                None => self.policies.push(policy),
            }
        }
        let original = |id: &String| {
            self.policies.iter().find(|it| it.id == *id).map(|it| it.same_as.as_ref())
        };
        let named = team.weights.keys().chain(team.blocking.keys()).chain(team.waive.keys());
        for id in named.chain(self.policies.iter().filter_map(|it| it.same_as.as_ref())) {
            match original(id) {
                None => return Err(format!("there is no policy {id}")),
                Some(Some(other)) => {
                    return Err(format!("{id} is counted as {other}; name that one"));
                }
                Some(None) => {}
            }
        }
        if let Some((id, _)) = team.waive.iter().find(|(_, reason)| reason.trim().is_empty()) {
            return Err(format!("the waiver of {id} needs a reason"));
        }
        team.traits.keys().try_for_each(|name| traits::check_known(name))?;
        for policy in &mut self.policies {
            policy.validate().map_err(|cause| format!("{}: {cause}", policy.id))?;
            policy.weight = team.weights.get(&policy.id).copied().unwrap_or(policy.weight);
            policy.blocking = team.blocking.get(&policy.id).copied().unwrap_or(policy.blocking);
        }
        (self.waive, self.traits) = (team.waive, team.traits);
        Ok(())
    }
}

impl Policy {
    /// A policy that could never fail is a mistake.
    fn validate(&self) -> Result<(), String> {
        let checks = Vec::from_iter(self.any.iter().chain(&self.none));
        self.when
            .iter()
            .chain(checks.iter().filter_map(|it| it.language.as_ref()))
            .try_for_each(|it| traits::check_known(it))?;
        match checks
            .iter()
            .any(|it| it.files.is_empty() && it.dependency.is_empty() && it.special.is_none())
        {
            true => Err("each check needs `files` or `dependency`".to_owned()),
            false if checks.is_empty() && self.same_as.is_none() => {
                Err("it needs `any` or `none`".to_owned())
            }
            false => Ok(()),
        }
    }
}

fn parse(path: &str, text: &str) -> Result<Rulebook> {
    let keys = parse_toml(text).map_err(|cause| Error::new(format!("{path}: {cause}")))?;
    if keys["version"].as_u64().is_some_and(|version| version > 1) {
        return Err(Error::new(format!("{path} is of a later version than 1; upgrade Packbox")));
    }
    serde_json::from_value(keys).map_err(|cause| Error::new(format!("{path}: {cause}")))
}
