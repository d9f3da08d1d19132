//! Commands for tools that have no placeholders, no folders of commands, or no commands.

use packs_sdk::{Frontmatter, Item, Output, Prompt, Skill};

use super::placeholders::{self, Piece};
use super::{keys, skills};
use crate::job::Spot;

// Some tools that share a file do fill placeholders in, so these must hold none themselves.
const ARGUMENTS_LEGEND: &str =
    "Below, an unfilled ARGUMENTS placeholder stands for what the user typed after the command.";
const POSITIONS_LEGEND: &str =
    "Below, an unfilled numbered placeholder stands for one word that the user typed, from 0.";
const SHELL_LEGEND: &str =
    "Below, a command in backticks after `!` stands for its output: run it first.";

/// The keys that every form of a command does justice to.
pub const KEYS: [&str; 2] = [skills::MANUAL, "arguments"];

/// Writes a command as `<flat name>.md` for a tool that fills in nothing.
pub fn write_flat(spot: &Spot<'_>, header: Frontmatter, command: &Prompt, output: &mut Output) {
    keys::report_others(spot.item, &KEYS, output);
    let path = format!("{}{}.md", spot.shelf.path, flat_name(spot, output));
    let body = explained(spot, &spot.body(&command.body), output);
    spot.markdown(path, header, &body, output);
}

/// The command as a skill that only the user can start. The item keeps its content, as a sign of what it was.
pub fn as_manual_skill(spot: &Spot<'_>, command: &Prompt, output: &mut Output) -> (Item, Skill) {
    let mut item = spot.item.clone().with_extra(skills::MANUAL, true);
    item.name = flat_name(spot, output);
    let body = explained(spot, &command.body, output);
    (item, Skill::new(&command.description, body))
}

fn flat_name(spot: &Spot<'_>, output: &mut Output) -> String {
    let name = spot.job.commands.flat(&spot.item.name);
    if name != spot.item.name {
        output.loss(format!("is called {name} here"));
    }
    name
}

/// `body`, with its placeholders explained to the model since the tool will not fill them in.
fn explained(spot: &Spot<'_>, body: &str, output: &mut Output) -> String {
    report_placeholders(spot, body, output);
    let pieces = placeholders::parse(spot.item, body.trim_start_matches('\n'));
    let mut legends = Vec::new();
    let mut text = String::new();
    for piece in pieces {
        let (written, legend) = match piece {
            Piece::Text(text) => (text.into(), None),
            Piece::Arguments => ("$ARGUMENTS".into(), Some(ARGUMENTS_LEGEND)),
            Piece::Position(position) => (format!("${position}"), Some(POSITIONS_LEGEND)),
            Piece::Shell(line) => (format!("!`{line}`"), Some(SHELL_LEGEND)),
        };
        text.push_str(&written);
        legends.extend(legend.filter(|legend| !legends.contains(legend)));
    }
    if legends.is_empty() { text } else { format!("{}\n\n{text}", legends.join("\n")) }
}

/// `body` without what [`explained`] put before it.
pub fn without_legends(mut body: &str) -> &str {
    let legends = [ARGUMENTS_LEGEND, POSITIONS_LEGEND, SHELL_LEGEND];
    while let Some(rest) = legends.iter().find_map(|legend| body.strip_prefix(legend)) {
        body = rest.trim_start_matches('\n');
    }
    body
}

/// Reports what only Claude Code expands in the body of a command or a skill.
pub fn report_placeholders(spot: &Spot<'_>, body: &str, output: &mut Output) {
    let pieces = placeholders::parse(spot.item, body);
    let is_left = |piece: &Piece<'_>| match piece {
        Piece::Arguments => !spot.job.tool.fills_arguments_in_skills,
        piece => matches!(piece, Piece::Position(_)),
    };
    if pieces.iter().any(is_left) {
        output.loss("argument placeholders are left for the model to fill in");
    }
    if pieces.iter().any(|piece| matches!(piece, Piece::Shell(_))) {
        output.loss("inline shell commands are not run beforehand");
    }
}
