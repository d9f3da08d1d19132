//! What an adapter is told of its surroundings: the `extras` of a request.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::{Inputs, Session, local};
use crate::grant::Grant;
use crate::interface::items::Scope;
use crate::lock::{Lock, Mark, Slot};
use crate::path::RelPath;
use crate::project::{self, Project};

pub struct Facts<'a> {
    project: &'a Project,
    team: Option<Value>,
    /// The keys and elements that Packbox has put in each file.
    written: BTreeMap<&'a RelPath, Vec<Value>>,
}

impl<'a> Facts<'a> {
    pub fn gather(session: Session<'a>, inputs: &Inputs, record: Option<&'a Lock>) -> Result<Self> {
        let Session { project, stored, .. } = session;
        let team = (project.scope == Scope::Local).then(|| local::describe_team(session, inputs));
        let locks = record.into_iter().chain([&stored.lock]);
        let locks = locks.chain(stored.team.as_ref().map(|team| &team.lock));
        let mut written: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (unit, claims) in locks.flat_map(|lock| &lock.claims) {
            let (key, part) = match &unit.slot {
                Slot::Key { key, .. } => (key, "value"),
                Slot::Element { key, .. } => (key, "element"),
                _ => continue,
            };
            for claim in claims {
                if let Mark::Value(value) = &claim.mark {
                    written.entry(&unit.path).or_default().push(json!({ "key": key, part: value }));
                }
            }
        }
        Ok(Self { project, team: team.transpose()?, written })
    }

    /// Tells nothing of a file that `grant` does not let it read.
    pub fn within(&self, grant: &Grant) -> Value {
        let is_readable = |path: &RelPath| grant.may_read(path).is_ok();
        let written = self.written.iter().filter(|(path, _)| is_readable(path));
        let written = Map::from_iter(written.map(|(path, parts)| (path.to_string(), json!(parts))));
        let mut facts = json!({ "written": written });
        if self.project.scope != Scope::Global {
            let root = self.project.root.path();
            let place = project::place_in_repository(root);
            let outer = root.ancestors().skip(1);
            let outer = outer.take(place.as_ref().map_or(0, |it| it.ancestors().count() + 1));
            let named = grant.read.patterns().iter().filter_map(|glob| RelPath::new(&**glob).ok());
            let is_above =
                |path: &RelPath| outer.clone().any(|it| it.join(path.as_str()).is_file());
            facts["above"] = json!(Vec::from_iter(named.filter(is_readable).filter(is_above)));
            facts["folder"] = place.as_ref().map_or(".", RelPath::as_str).into();
        }
        if let Some(team) = &self.team {
            facts["team"] = team.clone();
        }
        facts
    }
}
