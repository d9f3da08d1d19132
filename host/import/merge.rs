//! Makes one item of what several tools have alike, and keeps apart what they do not.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;
use serde_json::Value;

use super::finds::{Find, Remark};
use crate::compose::{self, Piece};
use crate::digest::Digest;
use crate::interface::items::{Activation, Content, Handler, Hook, Kind, Prompt, Skill};
use crate::item::{Item, kind_word, slug};

/// What a tool that lacks commands adds to one, to make it a skill.
const MANUAL: &str = "disable-model-invocation";

pub struct Kept {
    pub piece: Piece,
    /// The files that had it.
    pub from: Vec<String>,
    standing: Standing,
    readers: BTreeSet<String>,
    /// The targets that have another version.
    avoided: BTreeSet<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    /// Packbox has it already, so it stays as it is.
    Installed,
    /// What equals it is a generator's output, and adds nothing.
    Source,
    Found,
}

/// Two versions of one item.
pub struct Difference {
    pub kind: Kind,
    pub name: String,
    /// The path and the text of the one that counts, and then of the other.
    pub sides: [(String, String); 2],
}

#[derive(Default)]
pub struct Merger {
    pub differences: Vec<Difference>,
    pub remarks: Vec<Remark>,
    kept: Vec<Kept>,
    by_identity: HashMap<String, Vec<usize>>,
    /// The rules that asked for each name.
    rules: BTreeMap<String, Vec<usize>>,
    rule_names: BTreeSet<String>,
}

enum Verdict {
    New,
    Same(usize),
    Differs(usize),
}

impl Merger {
    pub fn new(installed: Vec<Piece>) -> Self {
        let mut merger = Self::default();
        for piece in installed {
            merger.keep(piece, Standing::Installed, BTreeSet::new(), "");
        }
        merger
    }

    /// Carries all of a find, or else none of it.
    pub fn offer(&mut self, find: &Find) -> Result<bool> {
        let verdicts = find.pieces.iter().map(|piece| self.judge(piece, find));
        let verdicts = verdicts.collect::<Result<Vec<_>>>()?;
        if verdicts.iter().any(|verdict| matches!(verdict, Verdict::Differs(_))) {
            for (piece, verdict) in find.pieces.iter().zip(verdicts) {
                if let Verdict::Differs(index) = verdict {
                    self.differences.push(difference(&self.kept[index].piece, piece)?);
                }
            }
            self.make_way(find);
            return Ok(false);
        }
        for (piece, verdict) in find.pieces.iter().zip(verdicts) {
            match verdict {
                Verdict::Same(index) => self.absorb(index, piece, find),
                _ => {
                    if let Some(rival) = self.rival_rule(piece, find) {
                        self.differences.push(difference(&rival.piece, piece)?);
                    }
                    let standing = if find.is_source { Standing::Source } else { Standing::Found };
                    self.keep(piece.clone(), standing, find.readers.clone(), &find.origin);
                }
            }
        }
        Ok(true)
    }

    /// For a find that stays where it is: its tools are not given a second version.
    pub fn make_way(&mut self, find: &Find) {
        for piece in &find.pieces {
            for &index in self.by_identity.get(&identity(&piece.item)).into_iter().flatten() {
                self.kept[index].avoided.extend(find.readers.iter().cloned());
            }
        }
    }

    /// All that is kept, with whether it is new. Each goes to those of `active` that have no other.
    pub fn finish(&mut self, active: &[String]) -> Vec<(Kept, bool)> {
        for rivals in self.rules.values().filter(|rivals| rivals.len() > 1) {
            let weight = |kept: &Kept| (kept.standing != Standing::Found, kept.readers.len());
            let Some(&main) = rivals.iter().rev().max_by_key(|&&it| weight(&self.kept[it])) else {
                continue;
            };
            for &other in rivals {
                let readers = self.kept[other].readers.clone();
                if self.kept[other].standing == Standing::Found
                    && readers != self.kept[main].readers
                {
                    self.kept[other].avoided.extend(active.iter().cloned());
                    self.kept[main].avoided.extend(readers);
                }
            }
        }
        let settled = std::mem::take(&mut self.kept).into_iter().map(|mut kept| {
            let is_new = kept.standing != Standing::Installed;
            let is_wanted = |target: &&String| {
                kept.readers.contains(*target) || !kept.avoided.contains(*target)
            };
            if is_new && !active.iter().all(|target| is_wanted(&target)) {
                let targets =
                    active.iter().filter(is_wanted).filter(|it| kept.piece.item.is_for(it));
                let targets = Vec::from_iter(targets.cloned());
                // An empty list would mean all of them.
                if !targets.is_empty() {
                    kept.piece.item.targets = targets;
                }
            }
            (kept, is_new)
        });
        settled.collect()
    }

    fn judge(&self, piece: &Piece, find: &Find) -> Result<Verdict> {
        let mut verdict = Verdict::New;
        for &index in self.by_identity.get(&identity(&piece.item)).into_iter().flatten() {
            let kept = &self.kept[index];
            let (ours, theirs) = (&kept.piece.item, &piece.item);
            let is_output = kept.standing == Standing::Source;
            let is_same = match (&ours.content, &theirs.content) {
                _ if kept.standing == Standing::Installed
                    && !find.is_source
                    && !find.readers.iter().any(|it| ours.is_for(it)) =>
                {
                    false
                }
                (Content::Rule(ours), Content::Rule(theirs)) => {
                    is_output || globs_of(&ours.activation) == globs_of(&theirs.activation)
                }
                // Another tool has other names in its matcher, while one tool may run a command twice.
                (Content::Hook(left), Content::Hook(right)) => {
                    (&left.matcher, &ours.extras) == (&right.matcher, &theirs.extras)
                        || (kept.standing != Standing::Installed
                            && kept.readers.is_disjoint(&find.readers))
                }
                (Content::McpServer(ours), Content::McpServer(theirs)) => {
                    let [ours, theirs] = [ours, theirs].map(|server| {
                        let mut fields = compose::server_fields(server);
                        fields["type"] = Value::Null;
                        fields
                    });
                    ours == theirs
                }
                (Content::Setting(ours), Content::Setting(theirs)) => ours.value == theirs.value,
                (ours, theirs) => {
                    prompt_of(ours).map(|it| it.body.trim())
                        == prompt_of(theirs).map(|it| it.body.trim())
                        && digests(&kept.piece)? == digests(piece)?
                }
            };
            // What is installed takes no more keys, and a tool must not lose its own.
            let has_more = theirs
                .overrides
                .iter()
                .any(|(tool, block)| ours.overrides.get(tool) != Some(block))
                || theirs.extras.keys().any(|key| key != MANUAL && !ours.extras.contains_key(key));
            if is_same
                && has_more
                && kept.standing == Standing::Installed
                && ours.kind() != Kind::Rule
            {
                return Ok(Verdict::Differs(index));
            }
            if is_same {
                return Ok(Verdict::Same(index));
            }
            let is_rival = ours.kind() == theirs.kind()
                && ours.name == theirs.name
                && !matches!(ours.kind(), Kind::Rule | Kind::Hook);
            if is_rival && (ours.is_named() || ours.kind() == Kind::Setting) {
                verdict = Verdict::Differs(index);
            }
        }
        Ok(verdict)
    }

    fn rival_rule(&self, piece: &Piece, find: &Find) -> Option<&Kept> {
        let rivals =
            self.rules.get(&piece.item.name).filter(|_| piece.item.kind() == Kind::Rule)?;
        Some(&self.kept[*rivals.first()?]).filter(|rival| rival.readers != find.readers)
    }

    fn keep(
        &mut self,
        mut piece: Piece,
        standing: Standing,
        readers: BTreeSet<String>,
        origin: &str,
    ) {
        let (index, item) = (self.kept.len(), &mut piece.item);
        self.by_identity.entry(identity(item)).or_default().push(index);
        if item.kind() == Kind::Rule {
            let rivals = self.rules.entry(item.name.clone()).or_default();
            rivals.push(index);
            let (stem, mut number) = (format!("{} {origin}", item.name), rivals.len().max(2) - 1);
            while !self.rule_names.insert(item.name.clone()) {
                item.name =
                    slug(&if number == 1 { stem.clone() } else { format!("{stem} {number}") });
                number += 1;
            }
        }
        let from = vec![item.source.clone()];
        self.kept.push(Kept { piece, from, standing, readers, avoided: BTreeSet::new() });
    }

    /// Joins the keys of an equal item to those of the one that is kept.
    fn absorb(&mut self, index: usize, piece: &Piece, find: &Find) {
        let (kept, theirs) = (&mut self.kept[index], &piece.item);
        if !kept.from.contains(&theirs.source) {
            kept.from.push(theirs.source.clone());
        }
        if kept.standing == Standing::Source {
            return;
        }
        let (ours, is_open) = (&mut kept.piece.item, kept.standing == Standing::Found);
        let mut dropped = Vec::new();
        let is_same_kind = ours.kind() == theirs.kind();
        for (own, other) in
            [(&mut ours.extras, &theirs.extras), (&mut ours.overrides, &theirs.overrides)]
        {
            for (key, value) in other.iter().filter(|(key, _)| is_same_kind || *key != MANUAL) {
                match own.get(key) {
                    None if is_open => _ = own.insert(key.clone(), value.clone()),
                    own => dropped
                        .extend((own.map(words) != Some(words(value))).then_some(key.as_str())),
                }
            }
        }
        let offered =
            description_of(&mut theirs.content.clone()).map(std::mem::take).unwrap_or_default();
        match description_of(&mut ours.content).filter(|_| !offered.is_empty()) {
            Some(own) if own.is_empty() && is_open => *own = offered,
            Some(own) if *own != offered && !own.is_empty() => dropped.push("description"),
            _ => {}
        }
        if is_open && !ours.targets.is_empty() {
            let is_new = |target: &&String| !ours.targets.contains(target);
            let more = Vec::from_iter(theirs.targets.iter().filter(is_new).cloned());
            ours.targets.extend(more);
            ours.targets.retain(|_| !theirs.targets.is_empty());
        }
        kept.readers.extend(find.readers.iter().filter(|_| is_open).cloned());
        if !dropped.is_empty() {
            let message =
                format!("{} counts instead for these keys: {}", ours.source, dropped.join(", "));
            self.remarks.push(Remark { path: theirs.source.clone(), message });
        }
    }
}

/// Equal for two items that may be one.
fn identity(item: &Item) -> String {
    match &item.content {
        Content::Rule(rule) => format!("rule {}", Digest::of(rule.body.trim())),
        Content::Skill(_) | Content::Command(_) => {
            format!("prompt {}", item.name.replace('/', "-"))
        }
        Content::Hook(Hook { event, handler: Handler::Command(line), .. }) => {
            let mut line = line.replace(['"', '\'', '{', '}'], "");
            for start in
                ["$CLAUDE_PROJECT_DIR/", "$CURSOR_PROJECT_DIR/", "$GEMINI_PROJECT_DIR/", "./"]
            {
                line = line.replace(start, "");
            }
            format!("hook {event} {line}")
        }
        Content::Hook(Hook { event, handler, .. }) => format!("hook {event} {handler:?}"),
        Content::Permission(permission) => format!("{permission:?}"),
        Content::Setting(setting) => format!("setting {:?}", setting.path),
        Content::Ignore(line) => format!("ignore {line}"),
        Content::Subagent(_) | Content::McpServer(_) => {
            format!("{} {}", kind_word(item.kind()), item.name)
        }
    }
}

fn globs_of(activation: &Activation) -> Option<BTreeSet<&String>> {
    match activation {
        Activation::Always => Some(BTreeSet::new()),
        Activation::Globs(globs) => Some(globs.iter().collect()),
        Activation::Described => None,
    }
}

fn prompt_of(content: &Content) -> Option<&Prompt> {
    match content {
        Content::Skill(Skill { prompt, .. })
        | Content::Command(prompt)
        | Content::Subagent(prompt) => Some(prompt),
        _ => None,
    }
}

fn description_of(content: &mut Content) -> Option<&mut String> {
    match content {
        Content::Rule(rule) => Some(rule.description.get_or_insert_default()),
        Content::Skill(Skill { prompt, .. })
        | Content::Command(prompt)
        | Content::Subagent(prompt) => Some(&mut prompt.description),
        _ => None,
    }
}

/// A list is text with commas in one file, and an array in the next.
fn words(value: &Value) -> BTreeSet<String> {
    let text = value.to_string();
    text.split([',', '"', '[', ']', ' ']).filter(|word| !word.is_empty()).map(Into::into).collect()
}

fn digests(piece: &Piece) -> Result<String> {
    let line = |(path, file): (_, &crate::source::TreeFile)| {
        Ok(format!("{path} {}\n", file.content_digest()?.short()))
    };
    piece.files.iter().map(line).collect()
}

fn difference(kept: &Piece, other: &Piece) -> Result<Difference> {
    let side = |piece: &Piece| {
        anyhow::Ok((piece.item.source.clone(), compose::text_of(&piece.item)? + &digests(piece)?))
    };
    Ok(Difference {
        kind: other.item.kind(),
        name: other.item.name.clone(),
        sides: [side(kept)?, side(other)?],
    })
}
