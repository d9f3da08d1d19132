//! One file for each package format.

mod claude;
mod codex;
mod gemini;
mod paperclip;
mod skill;

use packs_sdk::{Activation, Content, Item, Object, Rule, Skill};

use super::{Press, Style};
use crate::dialect::keys;

pub static ALL: [&Style; 6] = [
    &claude::PLUGIN,
    &claude::MARKETPLACE,
    &codex::PLUGIN,
    &gemini::EXTENSION,
    &paperclip::COMMANDS,
    &skill::FILES,
];

/// The keys that every manifest starts with.
fn identity(Press { order, .. }: &Press<'_>) -> Object {
    keys::object([
        ("name", order.name.as_str().into()),
        ("version", order.version.as_str().into()),
        ("description", order.description.as_str().into()),
    ])
}

/// A skill is the only text that most packages can offer the model.
fn rule_as_skill(press: &Press<'_>, item: &Item, rule: &Rule) -> Item {
    let when = match &rule.activation {
        Activation::Always => "Read this before any task.".to_owned(),
        Activation::Globs(globs) => format!("Read this before you work on {}.", globs.join(", ")),
        _ => String::new(),
    };
    let about = rule.description.clone().unwrap_or_else(|| format!("Rules on {}.", item.name));
    let mut skill = item.clone();
    skill.content = Content::Skill(Skill::new(format!("{when} {about}").trim(), &rule.body));
    skill.overrides.clear();
    skill.name.push_str("-rules");
    let is_taken = |name: &str| press.items().iter().any(|other| other.name == name);
    while is_taken(&skill.name) {
        skill.name.push_str("-2");
    }
    skill
}
