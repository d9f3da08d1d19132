//! Commands for tools that have no placeholders, no folders of commands, or no commands.

use std::collections::BTreeSet;

use packs_sdk::{Content, Item, Output, Prompt, Request, Skill};

use super::skills;

const ARGUMENTS_LEGEND: &str =
    "Below, `$ARGUMENTS` stands for what the user typed after the command's name";
const POSITIONS_LEGEND: &str = ", and `$0`, `$1` and so on for its first, second and later words";

/// Gives commands names without `/` that no skill or other command has.
pub struct FlatNames(BTreeSet<String>);

impl FlatNames {
    /// Starts with the names of the request's skills taken.
    pub fn new(request: &Request) -> Self {
        let skills = request.items.iter().filter(|item| matches!(item.content, Content::Skill(_)));
        Self(skills.map(|item| item.name.clone()).collect())
    }

    /// Takes a name for the command `item`.
    pub fn take(&mut self, item: &Item, output: &mut Output) -> String {
        let mut name = item.name.replace('/', "-");
        while !self.0.insert(name.clone()) {
            name.push_str("-command");
        }
        if name != item.name {
            output.loss(format!("is called {name} here"));
        }
        name
    }
}

/// The command as a skill named `name` that only the user can start.
pub fn as_manual_skill(
    item: &Item,
    name: &str,
    command: &Prompt,
    output: &mut Output,
) -> (Item, Skill) {
    let mut item = item.clone().with_extra(skills::MANUAL, true);
    item.name = name.into();
    (item, Skill::new(&command.description, explained(&command.body, output)))
}

/// `body`, with its placeholders explained to the model since the tool will not fill them in.
pub fn explained(body: &str, output: &mut Output) -> String {
    report_placeholders(body, output);
    let body = body.trim_start_matches('\n');
    if has_positions(body) {
        format!("{ARGUMENTS_LEGEND}{POSITIONS_LEGEND}.\n\n{body}")
    } else if body.contains("$ARGUMENTS") {
        format!("{ARGUMENTS_LEGEND}.\n\n{body}")
    } else {
        body.into()
    }
}

/// Reports what only Claude Code expands in the body of a command or a skill.
pub fn report_placeholders(body: &str, output: &mut Output) {
    if body.contains("$ARGUMENTS") || has_positions(body) {
        output.loss("argument placeholders are left for the model to fill in");
    }
    if body.split_whitespace().any(|word| word.starts_with("!`")) {
        output.loss("inline shell commands are not run beforehand");
    }
}

/// Whether `$0` to `$9` occurs, other than as the start of a price such as `$10` or `$2.50`.
fn has_positions(body: &str) -> bool {
    body.split('$').skip(1).any(|after| match after.as_bytes() {
        [b'0'..=b'9', b'0'..=b'9', ..] | [b'0'..=b'9', b'.' | b',', b'0'..=b'9', ..] => false,
        [b'0'..=b'9', ..] => true,
        _ => false,
    })
}
