//! Rulesync, which writes each tool's files from those in `.rulesync/`.

mod lists;

use packs_sdk::import::{Find, Harvest};
use packs_sdk::{Activation, Content, Item, Object, Value};

use crate::import::fields::{as_list, elements, take_flag, take_list};
use crate::import::{Pile, Reader, Sheet, instructions, prompts};

const RULES: &str = ".rulesync/rules/**/*.md";
/// How the list of other rules starts, which rulesync puts before the root rule.
const PREAMBLES: [&str; 2] =
    ["Please also reference the following", "# Additional Conventions Beyond"];

/// Rulesync's name for each tool, and Packbox's. The files of the first eight are read back.
const TARGETS: [(&str, &str); 15] = [
    ("claudecode", "claude-code"),
    ("codexcli", "codex"),
    ("copilot", "copilot"),
    ("copilotcli", "copilot"),
    ("cursor", "cursor"),
    ("geminicli", "gemini"),
    ("opencode", "opencode"),
    ("agentsmd", "agents-md"),
    ("antigravity", "antigravity"),
    ("antigravity-ide", "antigravity"),
    ("cline", "cline"),
    ("devin", "windsurf"),
    ("windsurf", "windsurf"),
    ("kiro", "kiro"),
    ("zed", "zed"),
];
const READ_BACK: usize = 8;

pub static READER: Reader = Reader {
    markers: &[".rulesync/**"],
    ..Reader::new(
        "rulesync",
        "rulesync",
        &[
            Pile::new(rule).project(RULES),
            Pile::new(skill).project(".rulesync/skills/**/SKILL.md"),
            Pile::new(|sheet, harvest| prompt(prompts::command, sheet, harvest))
                .project(".rulesync/commands/**/*.md"),
            Pile::new(|sheet, harvest| prompt(prompts::subagent, sheet, harvest))
                .project(".rulesync/subagents/**/*.md"),
            Pile::new(lists::hooks).project(".rulesync/hooks.json*"),
            Pile::new(lists::servers).project(".rulesync/mcp.json*"),
            Pile::new(lists::permissions).project(".rulesync/permissions.json*"),
            Pile::new(instructions::ignore_file).project(".rulesync/.aiignore"),
            Pile::new(instructions::ignore_file).project(".rulesyncignore"),
            Pile::new(|sheet, harvest| {
                harvest.leave(sheet.document, "Packbox has no review checks")
            })
            .project(".rulesync/checks/*.md"),
            Pile::new(config).project("rulesync.jsonc"),
            Pile::new(output).project("AGENTS.md"),
            Pile::new(output).project("CLAUDE.md"),
            Pile::new(output).project("GEMINI.md"),
            Pile::new(output).project(".github/copilot-instructions.md"),
            Pile::new(output).project(".agents/memories/**/*.md"),
            Pile::new(output).project(".claude/memories/**/*.md"),
            Pile::new(output).project(".codex/memories/**/*.md"),
            Pile::new(output).project(".gemini/memories/**/*.md"),
            Pile::new(output).project(".opencode/memories/**/*.md"),
            Pile::new(listed_memories).project("opencode.json*"),
            Pile::new(|sheet, harvest| harvest.take(Find::new([], sheet.document.whole())))
                .project(".opencode/plugins/rulesync-hooks.js"),
        ],
    )
};

fn target(name: &str) -> Option<&'static str> {
    TARGETS.iter().find(|(own, _)| *own == name).map(|(_, target)| *target)
}

pub fn not_taken_over(tool: &str) -> String {
    format!("the files for {tool} stay as they are: delete them, and see `packbox target list`")
}

fn config(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let document = sheet.document;
    let names = match document.keys.get("targets") {
        Some(Value::Object(targets)) => targets.keys().cloned().collect(),
        names => names.map(as_list).unwrap_or_default(),
    };
    for name in names.iter().filter(|name| *name != "*") {
        match TARGETS[..READ_BACK].iter().find(|(own, _)| own == name) {
            Some((_, target)) => harvest.need_target(target),
            None => harvest.remark(document, not_taken_over(name)),
        }
    }
    match elements(&document.keys, "sources").next() {
        Some(_) => harvest.leave(document, "add each of its `sources` with `packbox add`"),
        None => harvest.take(Find::new([], document.whole())),
    }
}

fn rule(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let mut keys = sheet.document.keys.clone();
    if take_flag(&mut keys, "localRoot") == Some(true) {
        return harvest.leave(sheet.document, "it is personal, and .packbox/ is shared");
    }
    let is_root = take_flag(&mut keys, "root") == Some(true);
    let mut globs = take_list(&mut keys, "globs");
    globs.retain(|glob| !is_root && !["**/*", "**", "*"].contains(&glob.as_str()));
    keys.insert("globs".into(), globs.into());
    // Rules are not nested in the file system here.
    keys.shift_remove("agentsmd");
    let item = instructions::rule(sheet.name, keys, &sheet.document.body, Activation::Always);
    take(sheet, Find::new([item], sheet.document.whole()), harvest);
}

fn skill(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    prompts::read_skill(sheet).into_iter().for_each(|find| take(sheet, find, harvest));
}

fn prompt(read: fn(&str, Object, &str) -> Item, sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let item = read(sheet.name, sheet.document.keys.clone(), &sheet.document.body);
    take(sheet, Find::new([item], sheet.document.whole()), harvest);
}

/// Carries a find whose `targets` and blocks of keys still have rulesync's names.
fn take(sheet: &Sheet<'_>, mut find: Find, harvest: &mut Harvest) {
    for item in &mut find.items {
        let mut keys = std::mem::take(&mut item.extras);
        keys.append(&mut item.overrides);
        let named = take_list(&mut keys, "targets");
        if !named.is_empty() && named.iter().all(|name| name != "*") {
            let targets =
                Vec::from_iter(named.iter().filter_map(|name| target(name).map(Into::into)));
            if targets.is_empty() {
                return harvest
                    .leave(sheet.document, "it is only for tools that Packbox has no adapter for");
            }
            item.limited_to = Some(targets);
        }
        let is_rule = matches!(item.content, Content::Rule(_));
        for (key, value) in keys {
            match (target(&key), value) {
                (Some("claude-code"), Value::Object(block)) if !is_rule => {
                    item.extras.extend(block)
                }
                (Some(target), block @ Value::Object(_)) => {
                    _ = item.extras.insert(target.into(), block)
                }
                (_, Value::Object(_)) if !["metadata", "hooks"].contains(&key.as_str()) => {
                    harvest.remark(sheet.document, format!("its keys for {key} are dropped"));
                }
                (_, value) => _ = item.extras.insert(key, value),
            }
        }
    }
    harvest.take(find);
}

/// Drops a file that holds nothing but rules.
fn output(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    let Sheet { survey, document, .. } = sheet;
    let mut rules = Vec::from_iter(survey.matching(RULES).map(|(_, rule)| rule.body.trim()));
    rules.retain(|body| !body.is_empty() && document.body.contains(body));
    rules.sort_by_key(|body| std::cmp::Reverse(body.len()));
    let has_preamble = PREAMBLES.iter().any(|start| document.body.trim_start().starts_with(start));
    let first = rules.iter().filter_map(|body| document.body.find(body)).min();
    let text =
        first.filter(|_| has_preamble).map_or(&*document.body, |start| &document.body[start..]);
    if rules.iter().fold(text.to_owned(), |rest, body| rest.replace(body, "")).trim().is_empty() {
        harvest.take(Find::new([], document.whole()));
    } else if has_preamble || first.is_some() || document.path.contains("/memories/") {
        harvest
            .leave(document, "it differs from .rulesync/rules/: keep what you need, and delete it");
    }
}

fn listed_memories(sheet: &Sheet<'_>, harvest: &mut Harvest) {
    for path in elements(&sheet.document.keys, "instructions") {
        if path.as_str().is_some_and(|path| path.starts_with(".opencode/memories/")) {
            harvest.take(Find::new([], sheet.document.element(&["instructions"], path)));
        }
    }
}
