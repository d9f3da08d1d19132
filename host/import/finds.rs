//! Asks an adapter what its tool's documents hold, and checks the answer.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde_json::Value;

use super::document::Keys;
use crate::catalog::{Catalog, Target};
use crate::compose::Piece;
use crate::grant::Globs;
use crate::interface::importer::{self, Document, Ground, Part, Survey};
use crate::interface::items::{self, Content, Rule, Skill};
use crate::item::{Item, fit_name, slug};
use crate::load;
use crate::sandbox::Sandbox;

const MOST_ORIGINS: usize = 192;
const LONGEST_REMARK: usize = 1000;

/// One format that an adapter reads.
pub struct Origin<'a> {
    pub name: String,
    pub markers: Globs,
    pub files: Globs,
    pub generates: bool,
    /// The first target of its adapter.
    pub adapter: &'a Target,
    ground: Ground,
}

pub struct Find {
    pub origin: String,
    pub pieces: Vec<Piece>,
    pub parts: Vec<Part>,
    /// The targets that read it where it is.
    pub readers: BTreeSet<String>,
    /// Whether a generator writes the tools' files from it.
    pub is_source: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Remark {
    pub path: String,
    pub message: String,
}

#[derive(Default)]
pub struct Harvest {
    pub finds: Vec<Find>,
    pub companions: Vec<Part>,
    pub left: Vec<Remark>,
    pub changed: Vec<Remark>,
    pub targets: Vec<String>,
    pub details: Keys,
}

/// In the order in which they count.
pub fn origins<'a>(
    sandbox: &Sandbox,
    catalog: &'a Catalog,
    ground: Ground,
) -> Result<Vec<Origin<'a>>> {
    let mut origins = Vec::new();
    for adapter in catalog.adapters() {
        let (described, label) = (adapter.adapter.origins(sandbox)?, &adapter.adapter.label);
        ensure!(described.len() <= MOST_ORIGINS, "{label} offers more than {MOST_ORIGINS} origins");
        for origin in described.into_iter().filter(|origin| origin.ground == ground) {
            let globs = |globs| Globs::new(globs).with_context(|| format!("an origin of {label}"));
            let (markers, files) = (globs(&origin.markers)?, globs(&origin.files)?);
            let (name, generates) = (slug(&origin.name), origin.generates);
            origins.push(Origin { name, markers, files, generates, adapter, ground });
        }
    }
    Ok(origins)
}

impl Origin<'_> {
    /// `targets` are those that are going to be active.
    pub fn gather(
        &self,
        sandbox: &Sandbox,
        catalog: &Catalog,
        targets: &[String],
        documents: Vec<Document>,
    ) -> Result<Harvest> {
        let (origin, targets) = (self.name.clone(), targets.to_vec());
        let survey =
            Survey { origin, ground: self.ground, targets, documents, extras: "{}".into() };
        let answer = self.adapter.adapter.gather(sandbox, &survey)?;
        let checked = self.check(catalog, &survey, answer);
        checked.with_context(|| format!("{} was refused", self.adapter.adapter.label))
    }

    fn check(
        &self,
        catalog: &Catalog,
        survey: &Survey,
        answer: importer::Harvest,
    ) -> Result<Harvest> {
        let importer::Harvest { finds, companions, remarks, targets, details, .. } = answer;
        let mut details: Keys = serde_json::from_str(&details).unwrap_or_default();
        details.retain(|key, _| ["name", "version", "description"].contains(&key.as_str()));
        let given: HashSet<&String> = survey.documents.iter().map(|it| &it.path).collect();
        for Part { path, .. } in finds.iter().flat_map(|find| &find.parts).chain(&companions) {
            ensure!(given.contains(path), "it tried to take {path:.200}, which it was not given");
        }
        let mut harvest = Harvest { companions, targets, details, ..Harvest::default() };
        for importer::Remark { path, message, is_left, .. } in remarks {
            let list = if is_left { &mut harvest.left } else { &mut harvest.changed };
            let [path, message] = [path, message].map(|it| format!("{it:.LONGEST_REMARK$}"));
            list.push(Remark { path, message });
        }
        let mut renamed = HashMap::new();
        for importer::Find { items, parts, readers, .. } in finds {
            let source = &parts.first().context("it found items in no document")?.path;
            let mut pieces = Vec::new();
            for found in items {
                let written = found.name.clone();
                let mut item = self.item(catalog, found, source)?;
                if let Content::Skill(Skill { prompt, .. }) = &mut item.content {
                    let [old, new] =
                        [&written, &item.name].map(|it| format!(".claude/skills/{it}/"));
                    prompt.body = prompt.body.replace(&old, &new);
                }
                if item.name != written && item.is_named() && item.kind() != items::Kind::Rule {
                    let message = format!("`{written:.200}` is called `{}` from now on", item.name);
                    harvest.changed.push(Remark { path: source.clone(), message });
                }
                if item.kind() == items::Kind::Subagent {
                    renamed.insert(written, item.name.clone());
                }
                if item.kind() != items::Kind::Skill
                    && load::texts_of(&mut item.content).iter().any(|it| it.contains("](../"))
                {
                    let message = "its relative links start from another folder now".to_owned();
                    harvest.changed.push(Remark { path: source.clone(), message });
                }
                pieces.push(Piece::new(item));
            }
            let own = readers.is_empty().then(|| self.name.clone());
            let (origin, readers) = (self.name.clone(), readers.into_iter().chain(own).collect());
            harvest.finds.push(Find { origin, pieces, parts, readers, is_source: self.generates });
        }
        for Piece { item, .. } in harvest.finds.iter_mut().flat_map(|find| &mut find.pieces) {
            let blocks = item.overrides.values_mut().filter_map(Value::as_object_mut);
            for agent in blocks.chain([&mut item.extras]).filter_map(|keys| keys.get_mut("agent")) {
                if let Some(name) = agent.as_str().and_then(|written| renamed.get(written)) {
                    *agent = name.as_str().into();
                }
            }
        }
        Ok(harvest)
    }

    fn item(&self, catalog: &Catalog, found: items::Item, source: &str) -> Result<Item> {
        let keys = |json: &str| match json {
            "" => Ok(Keys::new()),
            json => serde_json::from_str::<Keys>(json).context("an item's keys are no JSON object"),
        };
        let is_target = |name: &str| catalog.get(name, "").is_ok();
        let mut item = Item::new(found.name, source, found.content);
        let mut extras = keys(&found.extras)?;
        let limit = extras.shift_remove("limited-to").map(serde_json::from_value).transpose();
        item.targets = limit.context("`limited-to` is no list of names")?.unwrap_or_default();
        (item.overrides, item.extras) =
            extras.into_iter().partition(|(key, value)| value.is_object() && is_target(key));
        let own =
            Some(keys(&found.overrides)?).filter(|it| !it.is_empty() && is_target(&self.name));
        item.overrides.extend(own.map(|block| (self.name.clone(), Value::from(block))));
        item.name = fit_name(item.kind(), &item.name);
        if let Content::Skill(skill) = &mut item.content {
            skill.files.clear();
        }
        if let Content::Rule(Rule { body, .. })
        | Content::Skill(Skill { prompt: items::Prompt { body, .. }, .. })
        | Content::Command(items::Prompt { body, .. })
        | Content::Subagent(items::Prompt { body, .. }) = &mut item.content
        {
            *body = format!("{}\n", body.trim_start_matches('\n').trim_end());
        }
        Ok(item)
    }
}
