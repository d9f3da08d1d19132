//! Respells what an item's text says about commands and paths, and adds its handoffs.

use std::collections::{BTreeMap, BTreeSet};

use packs_sdk::{Content, Item, Request, Value};

use super::text;
use crate::job::Spot;
use crate::shelf::Form;
use crate::tools::{claude_code, codex};

/// How the user calls the command `git/push`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    /// `/git:push`
    Colons,
    /// `/git/push`
    Slashes,
    /// `/git-push`
    Flat,
    /// `/git-push.md`
    FileName,
    /// `@git-push`
    At,
    /// `$git-push`
    Dollar,
    /// On a shelf that many read: as Codex has it if that is active, else flat.
    Shared,
    /// The text is in its final form already.
    Verbatim,
}

/// The commands of a request, by every name that a text may use for one.
pub struct CommandNames<'a> {
    /// By the pack of the text, and the name. A pack's own name also works as a prefix in any text.
    known: BTreeMap<(&'a str, String), &'a str>,
    /// Names without `/` that no skill or other command has.
    flat: BTreeMap<&'a str, String>,
}

impl<'a> CommandNames<'a> {
    pub fn new(request: &'a Request) -> Self {
        let skills = request.items.iter().filter(|item| matches!(item.content, Content::Skill(_)));
        let mut taken: BTreeSet<String> = skills.map(|item| item.name.clone()).collect();
        let (mut known, mut flat) = (BTreeMap::new(), BTreeMap::new());
        for item in request.items.iter().filter(|item| matches!(item.content, Content::Command(_)))
        {
            let mut name = item.name.replace('/', "-");
            while !taken.insert(name.clone()) {
                name.push_str("-command");
            }
            flat.insert(item.name.as_str(), name);
            known.extend(spellings(item).into_iter().map(|key| (key, item.name.as_str())));
        }
        Self { known, flat }
    }

    /// The command's name in a tool that has no folders of commands.
    pub fn flat(&self, name: &str) -> String {
        self.flat.get(name).cloned().unwrap_or_else(|| name.replace('/', "-"))
    }

    /// The name of the command that a text of `pack` means by `written`.
    pub fn find(&self, pack: &'a str, written: &str) -> Option<&'a str> {
        [pack, ""].iter().find_map(|pack| self.known.get(&(*pack, written.into()))).copied()
    }

    fn call(&self, name: &str, calls: Calls) -> String {
        match calls {
            Calls::Colons => format!("/{}", name.replace('/', ":")),
            Calls::Slashes | Calls::Verbatim => format!("/{name}"),
            Calls::Flat | Calls::Shared => format!("/{}", self.flat(name)),
            Calls::FileName => format!("/{}.md", self.flat(name)),
            Calls::At => format!("@{}", self.flat(name)),
            Calls::Dollar => format!("${}", self.flat(name)),
        }
    }
}

/// The author knows a command by its file, which is not its name once Packbox has renamed it.
fn spellings(item: &Item) -> Vec<(&str, String)> {
    let (above, file) = item.source.rsplit_once("commands/").unwrap_or(("", &item.name));
    let name = file.strip_suffix(".md").unwrap_or(file).replace('/', ":");
    let plugin = above.rsplit('/').find(|folder| !folder.is_empty());
    let prefixes = [Some(item.pack.as_str()), plugin].into_iter().flatten();
    let prefixed =
        prefixes.flat_map(|prefix| [':', '.'].map(|mark| format!("{prefix}{mark}{name}")));
    let mut spellings: Vec<_> = prefixed.map(|written| ("", written)).collect();
    spellings.push((&item.pack, name));
    spellings
}

pub fn translate(spot: &Spot<'_>, text: &str) -> String {
    let calls = match spot.shelf.calls {
        Calls::Verbatim => return text.into(),
        Calls::Shared if spot.job.site_for(spot.item).is_active(codex::NAME) => Calls::Dollar,
        calls => calls,
    };
    let names = &spot.job.commands;
    let call = |written: &str| Some(names.call(names.find(&spot.item.pack, written)?, calls));
    with_paths(spot, with_calls(text, &call)) + &next_steps(spot.item, &call)
}

pub fn with_calls(text: &str, call: &dyn Fn(&str) -> Option<String>) -> String {
    let mut translated = String::with_capacity(text.len());
    let mut is_code = false;
    for line in text.split_inclusive('\n') {
        is_code ^= line.trim_start().starts_with("```");
        let mut pieces = line.split('/').peekable();
        let mut before = pieces.next().unwrap_or_default();
        let mut is_first = true;
        translated.push_str(before);
        while let Some(piece) = pieces.next() {
            let end = piece.find(|letter| !is_name_letter(letter)).unwrap_or(piece.len());
            let name = piece[..end].trim_end_matches(['.', ':']);
            let is_path = end == piece.len() && pieces.peek().is_some();
            let has_prefix = name.contains([':', '.']);
            let starts_word = before.ends_with([' ', '\t', '`', '(', '"', '*'])
                || (has_prefix && before.ends_with(['[', '|', '\'', '>', ',', '=']))
                || (is_first && before.is_empty());
            // `GET /users` and `cd /build` name no command, but a name with a prefix always does.
            let could_be_other = !has_prefix && (is_code || ends_in_http_method(before));
            match call(name).filter(|_| starts_word && !is_path && !could_be_other) {
                Some(call) => translated.extend([&call, &piece[name.len()..]]),
                None => translated.extend(["/", piece]),
            }
            (before, is_first) = (piece, false);
        }
    }
    translated
}

fn is_name_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "-_:.".contains(letter)
}

fn ends_in_http_method(text: &str) -> bool {
    ["GET ", "POST ", "PUT ", "PATCH ", "DELETE "].iter().any(|method| text.ends_with(method))
}

/// Only Claude Code fills in its path variables, and only it keeps skills in `.claude/skills`.
fn with_paths(spot: &Spot<'_>, text: String) -> String {
    if claude_code::owns(&spot.shelf) {
        return text;
    }
    let text = text.replace("${CLAUDE_PROJECT_DIR}", ".");
    if !matches!(spot.shelf.form, Form::Skill(_)) {
        return text;
    }
    let home = if spot.job.site.is_global() { "~/" } else { "" };
    let folder = format!("{home}{}/", spot.file(""));
    let in_claude = format!(".claude/skills/{}/", spot.item.name);
    text.replace(&format!("~/{in_claude}"), &in_claude)
        .replace(&in_claude, &folder)
        .replace("${CLAUDE_SKILL_DIR}", folder.trim_end_matches('/'))
}

/// `handoffs` as a section, since few tools do anything with the key.
pub fn next_steps(item: &Item, call: &dyn Fn(&str) -> Option<String>) -> String {
    let step = |handoff: &Value| {
        let field = |keys: &[&str]| keys.iter().find_map(|key| handoff[key].as_str());
        let name = handoff.as_str().or(field(&["command", "agent"]))?.trim_start_matches('/');
        let mut line = format!("- `{}`", call(name).unwrap_or_else(|| name.into()));
        line.extend(field(&["description", "label", "prompt"]).map(|what| format!(": {what}")));
        line.extend(field(&["condition"]).map(|condition| format!(" (when: {condition})")));
        Some(text::one_line(&line) + "\n")
    };
    let handoffs = item.extras.get("handoffs").and_then(Value::as_array);
    let steps: String = handoffs.into_iter().flatten().filter_map(step).collect();
    if steps.is_empty() {
        return steps;
    }
    format!("\n## Next steps\n\nWhen you are done, suggest those of these that apply:\n\n{steps}")
}
