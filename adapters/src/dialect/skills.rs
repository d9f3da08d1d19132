//! Skills as the Agent Skills specification has them, and the shared `.agents/skills` folder.

use packs_sdk::{Frontmatter, Item, Output, Place, Request, Result, Skill, SkillFile};

use super::{keys, text};

/// The folder that most tools but Claude Code read, in a project and at home.
pub const SHARED_FOLDER: &str = ".agents/skills";

/// The key that keeps the model from using a skill unasked.
pub const MANUAL: &str = "disable-model-invocation";

/// The specification's optional keys, and two more that some tools obey and all accept.
const PORTABLE_KEYS: [&str; 6] =
    ["license", "compatibility", "metadata", "allowed-tools", MANUAL, "paths"];

const DESCRIPTION_LIMIT: usize = 1024;

/// Codex ignores [`MANUAL`] and reads this file in the skill's folder instead.
const POLICY_FILE: &str = "agents/openai.yaml";
const MANUAL_POLICY: &str = "policy:\n  allow_implicit_invocation: false\n";

/// The keys that a tool may pass over without a note, given those it obeys beyond the specification.
pub fn understood_keys<'a>(obeyed: &[&'a str]) -> Vec<&'a str> {
    [&["license", "compatibility", "metadata", MANUAL], obeyed].concat()
}

/// `description`, cut to the specification's limit. Some tools reject a longer one.
pub fn fit_description(description: &str, output: &mut Output) -> String {
    let fitted = text::clip(description, DESCRIPTION_LIMIT);
    if fitted != description {
        output.loss("the description is cut to 1,024 characters");
    }
    fitted
}

/// A header with only the keys that every tool accepts, and the overrides.
pub fn portable_header(item: &Item, skill: &Skill, output: &mut Output) -> Frontmatter {
    Frontmatter::new()
        .set("name", item.name.as_str())
        .set("description", fit_description(&skill.description, output))
        .merge(&keys::select(item, &PORTABLE_KEYS))
        .merge(&item.overrides)
}

/// Whether only the user may start the skill.
pub fn is_manual(item: &Item) -> bool {
    item.overrides.get(MANUAL).map_or_else(|| item.flag(MANUAL), |value| value == true)
}

/// Writes a skill into [`SHARED_FOLDER`], the same for every tool that reads it there.
pub fn write_shared(
    request: &Request,
    item: &Item,
    skill: &Skill,
    output: &mut Output,
) -> Result<()> {
    let folder = format!("{SHARED_FOLDER}/{}", item.name);
    let header = portable_header(item, skill, output);
    let shipped = skill.files.iter().find(|file| file.path == POLICY_FILE);
    let policy = if is_manual(item) { manual_policy(request, shipped, output)? } else { None };
    let Some(policy) = policy else {
        output.skill(&folder, &header, skill);
        return Ok(());
    };
    let mut skill = skill.clone();
    skill.files.retain(|file| file.path != POLICY_FILE);
    output.skill(&folder, &header, &skill);
    output.file(format!("{folder}/{POLICY_FILE}"), policy);
    Ok(())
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
