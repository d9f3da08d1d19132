//! Rules that are files of their own, in the headers that several tools share.

use packs_sdk::{Activation, Frontmatter, Output, Rule};

use super::{globs, keys, text};
use crate::job::Spot;

/// Where Antigravity and Windsurf are documented to cut a rule or a workflow.
pub const CAP: usize = 12_000;

pub fn write(spot: &Spot<'_>, ending: &str, header: Frontmatter, rule: &Rule, output: &mut Output) {
    keys::report_others(spot.item, &[], output);
    spot.markdown(spot.file(ending), header, &spot.body(&rule.body), output);
}

/// The globs of a rule that has any.
pub fn globs_of(rule: &Rule) -> Option<&[String]> {
    match &rule.activation {
        Activation::Globs(globs) => Some(globs),
        _ => None,
    }
}

/// What the rule is about, on one line. A rule that is chosen by it has at least its name.
pub fn description(spot: &Spot<'_>, rule: &Rule) -> Option<String> {
    let name = (rule.activation == Activation::Described).then_some(spot.item.name.as_str());
    rule.description.as_deref().or(name).map(text::one_line)
}

/// With a list under `paths`, as Claude Code and Cline have it.
pub fn write_with_paths(spot: &Spot<'_>, rule: &Rule, output: &mut Output) {
    write(spot, ".md", Frontmatter::new().set("paths", globs_of(rule)), rule, output);
}

/// With a `trigger`, as Antigravity and Windsurf have it.
pub fn write_with_trigger(spot: &Spot<'_>, rule: &Rule, output: &mut Output) {
    let trigger = match rule.activation {
        Activation::Always => "always_on",
        Activation::Globs(_) => "glob",
        _ => "model_decision",
    };
    let header = Frontmatter::new()
        .set("trigger", trigger)
        .set("description", description(spot, rule))
        .set("globs", globs_of(rule).map(|list| globs::joined(list, output)));
    text::report_cap(&rule.body, CAP, output);
    write(spot, ".md", header, rule, output);
}
