//! Files such as `AGENTS.md`, rules that are files of their own, and ignore files.

use packs_sdk::import::{Find, Harvest};
use packs_sdk::{Activation, Content, Item, Object, Rule};

use super::Sheet;
use super::fields::{take_flag, take_list, take_text};
use crate::dialect::instructions::AGENTS_MD;
use crate::dialect::{rule_index, sections};

/// Every tool's main file gets this name, so that copies which differ are compared.
pub const MAIN_RULE: &str = "instructions";
pub const INDEXED_RULES: &str = ".agents/instructions/*.md";
/// Ruler puts this before each passage that it joins.
pub const RULER_SOURCE: &str = "<!-- Source: ";

/// Instructions below one of these are likely a sample, or somebody else's.
const FOREIGN_FOLDERS: [&str; 12] = [
    "test",
    "tests",
    "testdata",
    "fixtures",
    "__fixtures__",
    "example",
    "examples",
    "template",
    "templates",
    "vendor",
    "third_party",
    "dist",
];

/// A tool's main file of instructions.
pub fn main_file(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    harvest.finds.extend(read(sheet, MAIN_RULE, Activation::Always));
}

/// One that applies in its own folder.
pub fn nested_file(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let folder = sheet.name;
    if folder.split('/').any(|name| FOREIGN_FOLDERS.contains(&name)) {
        return harvest.leave(sheet.document, "it seems to be a sample, or another project's");
    }
    if sheet.document.body.contains(RULER_SOURCE) {
        return harvest
            .leave(sheet.document, "Ruler wrote it, from a .ruler/ that is not at the top");
    }
    if folder.contains(['*', '?', '[', '{', ',']) {
        return harvest.leave(sheet.document, "no glob can name its folder in every tool");
    }
    let activation = Activation::Globs(vec![format!("{folder}/**")]);
    harvest.finds.extend(read(sheet, &format!("{folder}-{MAIN_RULE}"), activation));
}

/// Imports start at the file's own folder and mean nothing to most tools, so they stay behind.
pub fn read(sheet: &Sheet<'_>, name: &str, activation: Activation) -> Option<Find> {
    let mut find = Find::new([], sheet.document.all_but(Vec::new()));
    let text = without_sections(sheet, &mut find);
    let imports = Vec::from_iter(imports(&text).map(str::to_owned));
    let is_shared = |import: &str| import.trim_start_matches(['@', '.', '/']) == AGENTS_MD;
    let lines = text.lines().filter(|line| !(line.starts_with('@') && is_shared(line.trim())));
    let body = Vec::from_iter(lines).join("\n");
    let adds_to_shared = imports.iter().any(|import| is_shared(import));
    find.parts[0] =
        sheet.document.all_but(imports.into_iter().filter(|it| !is_shared(it)).collect());
    if body
        .lines()
        .any(|line| !line.trim().is_empty() && imports_of(line).next() != Some(line.trim()))
    {
        let mut item = rule(name, sheet.document.keys.clone(), body.trim(), activation);
        // What it adds to the file that all tools share was written for this tool alone.
        if adds_to_shared {
            item.name = format!("{name}-{}", sheet.survey.origin);
            item = item.only_for([&sheet.survey.origin]);
        }
        find.items.insert(0, item);
    }
    (adds_to_shared || !find.items.is_empty()).then_some(find)
}

/// Words such as `@docs/style.md`, outside code.
pub fn imports(text: &str) -> impl Iterator<Item = &str> {
    let mut is_code = false;
    let prose = text.lines().filter(move |line| {
        is_code ^= line.trim_start().starts_with("```");
        !is_code
    });
    prose.flat_map(imports_of)
}

fn imports_of(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split('`').step_by(2).flat_map(str::split_whitespace);
    words.map(|word| word.trim_end_matches(['.', ',', ';', ':', ')'])).filter(|word| {
        let name = word.rsplit('/').next().unwrap_or(word);
        word.starts_with('@') && (name.contains('.') || name.ends_with("README"))
    })
}

/// Makes items of the sections of a Packbox whose lock is gone, and returns the other text.
fn without_sections(sheet: &Sheet<'_>, find: &mut Find) -> String {
    let (mut outside, mut rest) = (String::new(), sheet.document.body.as_str());
    while let Some((before, id, text, after)) = next_section(rest) {
        match id.rsplit_once('/') {
            Some((_, name)) => find.items.push(Item::rule(name, text.trim())),
            None => read_index(sheet, text, find),
        }
        outside.push_str(before);
        rest = after;
    }
    outside + rest
}

fn next_section(text: &str) -> Option<(&str, &str, &str, &str)> {
    let (before, rest) = text.split_once(sections::BEGIN)?;
    let (id, rest) = rest.split_once(" -->\n")?;
    let (inside, after) = rest.split_once(&format!("{}{id} -->", sections::END))?;
    Some((before, id, inside, after))
}

fn read_index(sheet: &Sheet<'_>, index: &str, find: &mut Find) {
    let mut activation = Activation::Described;
    for line in index.lines() {
        if let Some(globs) = line.strip_prefix("For `").and_then(|it| it.strip_suffix("`:")) {
            activation = Activation::Globs(globs.split("`, `").map(Into::into).collect());
        }
        let Some(entry) = line.strip_prefix("- ") else { continue };
        let (name, description) = entry.split_once(": ").unwrap_or((entry, ""));
        if let Some(file) = sheet.survey.get(&format!("{}/{name}.md", rule_index::FOLDER)) {
            let keys = Object::from_iter([("description".into(), description.into())]);
            find.items.push(rule(name, keys, &file.body, activation.clone()));
            find.parts.push(file.whole());
        }
    }
}

/// A rule in a file of its own. `unscoped` holds where the file says nothing of when it applies.
pub fn rule_file(sheet: &Sheet<'_>, unscoped: Activation, harvest: &mut Harvest) {
    if sheet.document.body.starts_with(sections::BEGIN) {
        return main_file(sheet, harvest);
    }
    let mut item = rule(sheet.name, sheet.document.keys.clone(), &sheet.document.body, unscoped);
    // Without a description, such a rule is given to the model only when the user names it.
    if let Content::Rule(Rule { activation: Activation::Described, description: None, .. }) =
        item.content
    {
        item.overrides.insert("description".into(), ().into());
    }
    sheet.take_whole(item, harvest);
}

/// The keys that it does not know become overrides.
pub fn rule(name: &str, mut keys: Object, body: &str, unscoped: Activation) -> Item {
    let everything = take_text(&mut keys.clone(), "applyTo").is_some_and(|globs| globs == "**");
    let globs = ["paths", "globs", "applyTo"].map(|key| take_list(&mut keys, key)).concat();
    let activation = match take_flag(&mut keys, "alwaysApply") {
        Some(true) => Activation::Always,
        _ if everything => Activation::Always,
        _ if !globs.is_empty() => Activation::Globs(globs),
        _ => unscoped,
    };
    let mut rule = Rule::new(activation, body);
    rule.description = take_text(&mut keys, "description");
    let mut item = Item::new(name, Content::Rule(rule));
    item.overrides = keys;
    item
}

/// Comments come along, since they say why a pattern is there.
pub fn ignore_file(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let lines = sheet.document.body.lines().map(str::trim);
    let lines = Vec::from_iter(lines.filter(|it| !it.is_empty() && !it.starts_with("# packbox:")));
    if lines.iter().any(|line| !line.starts_with('#')) {
        harvest.take(Find::new(lines.into_iter().map(Item::ignore), sheet.document.whole()));
    }
}
