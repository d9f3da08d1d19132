//! Skills as the Agent Skills specification has them.

use packs_sdk::{Content, Frontmatter, Item, Output, Place, Request, Result, Skill, SkillFile};

use super::{commands, keys, text};
use crate::job::Spot;

/// The key that keeps the model from using a skill unasked.
pub const MANUAL: &str = "disable-model-invocation";

/// The specification's optional keys that ask nothing of a tool.
pub const DESCRIPTIVE_KEYS: [&str; 3] = ["license", "compatibility", "metadata"];
/// Keys that some tools obey and all accept.
const PORTABLE_KEYS: [&str; 4] = ["allowed-tools", MANUAL, "user-invocable", "paths"];

const DESCRIPTION_LIMIT: usize = 1024;

/// Codex ignores [`MANUAL`] and reads this file in the skill's folder instead.
pub const POLICY_FILE: &str = "agents/openai.yaml";
pub const MANUAL_POLICY: &str = "policy:\n  allow_implicit_invocation: false\n";

/// Writes a skill with only the keys that every tool accepts.
pub fn write(spot: &Spot<'_>, skill: &Skill, output: &mut Output) -> Result<()> {
    write_under(spot, header(spot.item, skill, output), skill, output);
    Ok(())
}

/// The same, for a folder that Codex reads.
pub fn write_with_policy(spot: &Spot<'_>, skill: &Skill, output: &mut Output) -> Result<()> {
    let shipped = skill.files.iter().find(|file| file.path == POLICY_FILE);
    let mut skill = skill.clone();
    if is_manual(spot.item)
        && let Some(policy) = manual_policy(spot.job.request, shipped, output)?
    {
        skill.files.retain(|file| file.path != POLICY_FILE);
        output.file(spot.file(&format!("/{POLICY_FILE}")), policy);
    }
    write(spot, &skill, output)
}

/// Writes a skill, with the author's overrides on top of `header`.
pub fn write_under(spot: &Spot<'_>, header: Frontmatter, skill: &Skill, output: &mut Output) {
    report_unread(spot, skill, output);
    let mut skill = skill.clone();
    skill.body = spot.body(&skill.body);
    output.skill(&spot.file(""), &header.merge(&spot.item.overrides), &skill);
}

pub fn header(item: &Item, skill: &Skill, output: &mut Output) -> Frontmatter {
    Frontmatter::new()
        .set("name", item.name.as_str())
        .set("description", fit_description(&skill.description, output))
        .merge(&keys::select(item, &[&DESCRIPTIVE_KEYS[..], &PORTABLE_KEYS].concat()))
}

/// Reports what in a skill the tool passes over.
pub fn report_unread(spot: &Spot<'_>, skill: &Skill, output: &mut Output) {
    let mut understood = [&DESCRIPTIVE_KEYS, spot.job.tool.skill_keys].concat();
    if let Content::Command(_) = spot.item.content {
        understood.extend(commands::KEYS);
    } else {
        commands::report_placeholders(spot, &skill.body, output);
    }
    keys::report_others(spot.item, &understood, output);
}

/// `description`, cut to the specification's limit. Some tools reject a longer one.
pub fn fit_description(description: &str, output: &mut Output) -> String {
    let fitted = text::clip(description, DESCRIPTION_LIMIT);
    if fitted != description {
        output.loss("the description is cut to 1,024 characters");
    }
    fitted
}

/// Whether only the user may start the skill.
pub fn is_manual(item: &Item) -> bool {
    item.overrides.get(MANUAL).map_or_else(|| item.flag(MANUAL), |value| value == true)
}

/// The text of a manual skill's policy file, or `None` to keep the one it ships.
fn manual_policy(
    request: &Request,
    shipped: Option<&SkillFile>,
    output: &mut Output,
) -> Result<Option<String>> {
    let Some(SkillFile { source, .. }) = shipped else {
        return Ok(Some(MANUAL_POLICY.into()));
    };
    let text =
        request.files.read_text(Place::Pack(&source.pack), &source.path)?.unwrap_or_default();
    if !text.contains("policy:") && !text.trim_start().starts_with('{') {
        return Ok(Some(format!("{}\n{MANUAL_POLICY}", text.trim_end())));
    }
    if !text.contains("allow_implicit_invocation: false") {
        output.warning(format!("its own {POLICY_FILE} may let Codex use it unasked"));
    }
    Ok(None)
}
