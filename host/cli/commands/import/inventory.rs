//! What an import or an export found, for people and as JSON.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::cli::ui::{DOUBTFUL, PLAIN, Stream};
use crate::cli::{Context, patch, report};
use crate::import::{Difference, Remark, tools};
use crate::item::{kind_noun, kind_word};

#[derive(Serialize)]
pub struct Inventory {
    items: Vec<Carried>,
    differences: Vec<Differing>,
    left: Vec<Remark>,
    changed: Vec<Remark>,
}

#[derive(Serialize)]
struct Carried {
    kind: &'static str,
    name: String,
    from: Vec<String>,
    targets: Vec<String>,
}

#[derive(Serialize)]
struct Differing {
    kind: &'static str,
    name: String,
    paths: [String; 2],
    diff: String,
}

impl Inventory {
    pub fn of(found: &tools::Inventory) -> Self {
        let items = found.carried.iter().map(|kept| {
            let item = &kept.piece.item;
            let (name, from, targets) =
                (item.name.clone(), kept.from.clone(), item.targets.clone());
            Carried { kind: kind_word(item.kind()), name, from, targets }
        });
        let differences = found.differences.iter().map(|Difference { kind, name, sides }| {
            let [old, new] =
                sides.each_ref().map(|(path, text)| (path.as_str(), Some(text.as_bytes())));
            let paths = sides.each_ref().map(|(path, _)| path.clone());
            Differing {
                kind: kind_word(*kind),
                name: name.clone(),
                paths,
                diff: patch::unified(old, new),
            }
        });
        Self {
            items: items.collect(),
            differences: differences.collect(),
            left: found.left.iter().cloned().collect(),
            changed: found.changed.iter().cloned().collect(),
        }
    }

    /// `fate` says what happens to the things that are not carried.
    pub fn show(&self, Context { ui, options, .. }: &Context<'_>, fate: &str) {
        if options.json {
            return;
        }
        let say = |label: &str, text: String| {
            ui.line(Stream::Messages, &[(DOUBTFUL.bold(), &format!("{label}: ")), (PLAIN, &text)]);
        };
        for Differing { kind, name, paths: [first, other], diff } in &self.differences {
            let outcome = match *kind {
                "rule" => "each goes to the tools that had it".to_owned(),
                _ => format!("the second is {fate}"),
            };
            say(
                "differs",
                format!("{} `{name}` in {first} and {other}; {outcome}", kind_noun(kind)),
            );
            if diff.contains("\n@@") {
                patch::show(ui, Stream::Messages, diff);
            }
        }
        for (label, remarks) in [("note", &self.changed), (fate, &self.left)] {
            remarks
                .iter()
                .for_each(|Remark { path, message }| say(label, format!("{path}: {message}")));
        }
        let mut counts = BTreeMap::new();
        for Carried { kind, name, from, .. } in &self.items {
            *counts.entry((*kind).to_owned()).or_default() += 1;
            if options.verbose {
                ui.status(&format!("{} `{name}` from {}", kind_noun(kind), from.join(", ")));
            }
        }
        if !counts.is_empty() {
            ui.status(&format!("Found {}.", report::kinds(&counts)));
        }
    }
}
