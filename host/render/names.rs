//! Gives each item a name that no other item of its kind has.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeFrom;

use crate::interface::items::{Content, Kind};
use crate::item::{Item, fit_name, kind_word};
use crate::problem::Notice;

/// The first item to ask for a name keeps it. Those in `renamed` ask for a qualified one.
///
/// Returns the items, and for each one's id the id that it came with.
pub fn resolve<'a>(
    items: impl Iterator<Item = &'a Item>,
    renamed: &BTreeSet<String>,
    notices: &mut Vec<Notice>,
) -> (Vec<Item>, HashMap<String, String>) {
    let mut taken: HashMap<(&str, String), Vec<&Item>> = HashMap::new();
    let (mut resolved, mut original_ids) = (Vec::new(), HashMap::new());
    let mut numbers: HashMap<(&str, String), RangeFrom<usize>> = HashMap::new();
    for item in items {
        let kind = kind_word(item.kind());
        let mut name =
            if renamed.contains(&item.id()) { qualified(item) } else { item.name.clone() };
        let rival_of = |name: &String| {
            let holders = taken.get(&(kind, name.clone()))?;
            holders.iter().copied().find(|holder| share_a_target(holder, item))
        };
        match rival_of(&name) {
            // After a `!` line, a pattern means something the second time too.
            Some(rival) if item.kind() == Kind::Ignore && rival.pack == item.pack => {}
            Some(rival) if says_the_same(rival, item) => continue,
            Some(rival) if item.is_named() => {
                let stem = qualified(item);
                let numbers = numbers.entry((kind, stem.clone())).or_insert(2..);
                let numbered = numbers.map(|n| fit_name(item.kind(), &format!("{stem}-{n}")));
                let mut names = std::iter::once(stem.clone()).chain(numbered);
                name = names.find(|name| rival_of(name).is_none()).unwrap_or(name);
                let (label, holder) = (item.label(), rival.plugin.as_ref().unwrap_or(&rival.pack));
                let message =
                    format!("{label} is installed as `{name}`: {holder} has one of that name");
                notices.push(Notice::warning(message));
            }
            Some(rival) if is_single_value(item) => {
                let message = format!("{} is left out: {} sets it too", item.label(), rival.pack);
                notices.push(Notice::warning(message));
                continue;
            }
            _ => {}
        }
        taken.entry((kind, name.clone())).or_default().push(item);
        let named = Item { name, ..item.clone() };
        if item.is_named() && item.kind() != Kind::McpServer {
            original_ids.insert(named.id(), item.id());
        }
        resolved.push(named);
    }
    (resolved, original_ids)
}

pub fn qualified(item: &Item) -> String {
    fit_name(item.kind(), &format!("{}-{}", item.plugin.as_ref().unwrap_or(&item.pack), item.name))
}

fn share_a_target(left: &Item, right: &Item) -> bool {
    left.targets.is_empty() || left.targets.iter().any(|target| right.is_for(target))
}

fn says_the_same(left: &Item, right: &Item) -> bool {
    (&left.content, &left.extras, &left.targets, &left.overrides)
        == (&right.content, &right.extras, &right.targets, &right.overrides)
}

/// Lists of settings are joined, so only other values can be in dispute.
fn is_single_value(item: &Item) -> bool {
    matches!(&item.content, Content::Setting(setting) if !setting.value.starts_with('['))
}
