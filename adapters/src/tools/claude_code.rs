//! Claude Code. Packs are written in its dialect, so most items pass through.

use packs_sdk::{Content, Effect, Format, Frontmatter, Handler, Hook, Item, McpServer, Output};
use packs_sdk::{Prompt, Result, Skill};

use super::agents_md;
use crate::dialect::body::Calls;
use crate::dialect::hooks::register;
use crate::dialect::instructions::AGENTS_MD;
use crate::dialect::mcp::Servers;
use crate::dialect::{commands, keys, patterns, rules, sections, settings, skills, subagents};
use crate::job::{Job, Spot};
use crate::shelf::{ATTACHED, DESCRIBED, Form, Paths, SKILLS_ONLY, Shelf, Source};
use crate::shelf::{Topic, UNATTACHED};
use crate::site::Site;
use crate::tool::Tool;

pub const NAME: &str = "claude-code";

// While none of these three exists, Claude Code reads `AGENTS.md`. So none is ever the first.
pub const MEMORY: &str = "CLAUDE.md";
pub const INNER_MEMORY: &str = ".claude/CLAUDE.md";
const PERSONAL_MEMORY: &str = "CLAUDE.local.md";
pub const PROJECT_SERVERS: &str = ".mcp.json";

pub static TOOL: Tool = Tool {
    markers: [&[".claude", MEMORY, ".claude-plugin"], &[".claude", ".claude.json"]],
    sources: &[
        RULES,
        RULE_INDEX,
        agents_md::INSTRUCTIONS.in_project().only(UNATTACHED).when(reads_agents_md),
        INSTRUCTIONS.borrowed().only(UNATTACHED),
        // Of all the files for rules, this one alone is out of Copilot's sight.
        Source::new(Paths::project(INNER_MEMORY), Form::Instructions)
            .calls(Calls::Colons)
            .only(UNATTACHED)
            .when(|site, _| !reads_agents_md(site, AGENTS_MD)),
        SKILLS,
        COMMANDS,
        SUBAGENTS,
        SERVERS,
        Source::new(SETTINGS, Form::Hook(write_hook)),
        Source::new(
            SETTINGS,
            Form::Permission(|spot, it, output| {
                write_permission(spot, it.effect, &it.pattern, output)
            }),
        ),
        Source::new(
            SETTINGS,
            Form::Setting(|spot, setting, output| {
                settings::write(spot.shelf.path, Format::Json, setting, output)
            }),
        ),
        Source::new(SETTINGS, Form::Batch(&[Topic::Ignore], write_ignored)),
    ],
    consults: &[MEMORY, INNER_MEMORY, PERSONAL_MEMORY, PROJECT_SERVERS],
    finish,
    ..Tool::new(NAME, "Claude Code")
};

const SETTINGS: Paths = Paths::both(".claude/settings.json").local(".claude/settings.local.json");

pub const INSTRUCTIONS: Source = owned(Paths::project(MEMORY), Form::Instructions);
pub const RULES: Source =
    owned(Paths::both(".claude/rules/"), Form::Rule(rules::write_with_paths)).only(ATTACHED);
pub const RULE_INDEX: Source = owned(
    Paths::both(".claude/rules/_index.md").local(".claude/rules/_local-index.md"),
    Form::Instructions,
)
.only(DESCRIBED);
pub const SKILLS: Source =
    owned(Paths::both(".claude/skills/"), Form::Skill(write_skill)).only(SKILLS_ONLY);
pub const COMMANDS: Source = owned(Paths::both(".claude/commands/"), Form::Command(write_command));
pub const SUBAGENTS: Source = owned(Paths::both(".claude/agents/"), Form::Subagent(write_subagent));
pub const SERVERS: Source =
    owned(Paths::project(PROJECT_SERVERS).global(".claude.json"), Form::Server(write_server));

const fn owned(paths: Paths, form: Form) -> Source {
    Source::new(paths, form).calls(Calls::Colons)
}

pub fn owns(shelf: &Shelf) -> bool {
    shelf.path.starts_with(".claude/")
}

/// Claude Code's file of instructions, if that is `AGENTS.md` under another name.
pub fn twin(site: &Site<'_>) -> Option<&'static str> {
    let first = [MEMORY, INNER_MEMORY].into_iter().find(|path| site.has(path));
    first.filter(|path| site.is_active(NAME) && site.are_twins(path, AGENTS_MD))
}

/// A personal file has no say in it, or the team's files would differ from one person to the next.
fn reads_agents_md(site: &Site<'_>, _: &str) -> bool {
    let has_outer = site.has_above(MEMORY) || site.has_above(INNER_MEMORY);
    let has_own = site.has(MEMORY) || site.has_users(INNER_MEMORY) || has_outer;
    let imports = [MEMORY, INNER_MEMORY].iter().any(|path| site.imports(path, AGENTS_MD));
    !has_own || imports || twin(site).is_some()
}

fn finish(Job { site, .. }: &Job<'_>, output: &mut Output) {
    let is_hidden = site.has(PERSONAL_MEMORY)
        && !site.imports(PERSONAL_MEMORY, AGENTS_MD)
        && !site.has(MEMORY)
        && !site.has_users(INNER_MEMORY);
    if is_hidden && sections::bytes_in(AGENTS_MD, output) > 0 {
        output.warning(format!(
            "{PERSONAL_MEMORY} hides the rules in {AGENTS_MD}: add the line `@{AGENTS_MD}` to it"
        ));
    }
}

pub fn write_skill(spot: &Spot<'_>, skill: &Skill, output: &mut Output) -> Result<()> {
    let Spot { job, item, shelf } = spot;
    if job.tool.name != NAME {
        skills::report_unread(spot, skill, output);
        if skill.body.contains("${CLAUDE_") {
            output.loss("Claude Code's path variables are not filled in");
        }
    }
    // Claude Code takes a long description, but others who read the folder do not.
    let is_read_by = |tool: &&Tool| {
        let mut shelves = tool.sources.iter().filter_map(|source| source.shelf_in(job.site.scope));
        tool.name != NAME && shelves.any(|theirs| theirs.path == shelf.path)
    };
    let description = match job.site_for(item).tools.iter().any(is_read_by) {
        true => skills::fit_description(&skill.description, output),
        false => skill.description.clone(),
    };
    let header = Frontmatter::new().set("name", item.name.as_str()).set("description", description);
    let mut skill = skill.clone();
    skill.body = spot.body(&skill.body);
    output.skill(&spot.file(""), &with_keys(header, item).merge(&item.overrides), &skill);
    Ok(())
}

pub fn write_command(spot: &Spot<'_>, command: &Prompt, output: &mut Output) {
    if spot.job.tool.name != NAME {
        keys::report_others(spot.item, &commands::KEYS, output);
        commands::report_placeholders(spot, &command.body, output);
    }
    let header = Frontmatter::new().set("description", command.description.as_str());
    spot.markdown(
        spot.file(".md"),
        with_keys(header, spot.item),
        &spot.body(&command.body),
        output,
    );
}

pub fn write_subagent(spot: &Spot<'_>, subagent: &Prompt, output: &mut Output) {
    let mut header = with_keys(subagents::header(spot.item, subagent), spot.item);
    // `readonly` is Cursor's key, which Claude Code would pass over.
    if spot.item.flag("readonly") {
        let mut denied = spot.item.list("disallowedTools").unwrap_or_default();
        denied.extend(["Edit", "Write", "NotebookEdit"]);
        header = header.set("disallowedTools", denied.join(", "));
    }
    spot.markdown(spot.file(".md"), header, &spot.body(&subagent.body), output);
}

fn with_keys(header: Frontmatter, item: &Item) -> Frontmatter {
    header.merge(&item.extras).set("handoffs", ())
}

pub fn write_hook(spot: &Spot<'_>, hook: &Hook, output: &mut Output) {
    let command = |line: &str| ("command", Some(("command", only_here(spot, line))));
    let (kind, text) = match &hook.handler {
        Handler::Command(line) => command(line),
        Handler::Script(name) => command(&register::script_line(spot, hook, name)),
        Handler::Prompt(question) => ("prompt", Some(("prompt", question.clone()))),
        Handler::Other(kind) => (kind.as_str(), None),
        _ => return output.warning("is left out: its type is not known"),
    };
    let mut handler = keys::object([("type", kind.into())]);
    handler.extend(text.map(|(key, text)| (key.into(), text.into())));
    handler.extend(hook.timeout_seconds.map(|seconds| ("timeout".into(), seconds.into())));
    handler.extend(spot.item.extras.clone());
    let group = register::group(hook.matcher.as_deref(), handler, spot.item);
    output.element(spot.shelf.path, Format::Json, &["hooks", &hook.event], group);
}

/// Some tools run Claude Code's hooks too, with input of their own. They have a translated
/// copy, so this one steps aside. It never does for Claude Code, whatever started that.
fn only_here(spot: &Spot<'_>, line: &str) -> String {
    let tools = spot.job.site_for(spot.item).tools.iter();
    let signs: String = tools
        .filter_map(|tool| tool.hooks?.project_variable)
        .map(|name| format!("${name}"))
        .collect();
    let is_posix = !["args", "shell"].iter().any(|key| spot.item.extras.contains_key(*key));
    if signs.is_empty() || !is_posix {
        return line.into();
    }
    format!(r#"[ -n "$CLAUDECODE" ] || [ -z "{signs}" ] || exit 0; {line}"#)
}

pub fn write_server(spot: &Spot<'_>, server: &McpServer, output: &mut Output) {
    let Spot { job, item, shelf } = spot;
    if job.tool.name != NAME {
        keys::report_others(item, &[], output);
    }
    // Every key is passed on, so there is nothing more to report.
    if let Some(mut entry) = Servers::USUAL.entry(item, server, &mut Output::new()) {
        entry.extend(item.extras.clone());
        output.key(
            shelf.path,
            Format::Json,
            &["mcpServers", &item.name],
            keys::overridden(entry, item),
        );
    }
}

fn write_permission(spot: &Spot<'_>, effect: Effect, pattern: &str, output: &mut Output) {
    let list = match effect {
        Effect::Allow => "allow",
        Effect::Ask => "ask",
        Effect::Deny => "deny",
    };
    output.element(spot.shelf.path, Format::Json, &["permissions", list], pattern);
}

/// Claude Code has no ignore file, so reading the files is denied instead.
fn write_ignored(spots: &[Spot<'_>], output: &mut Output) {
    for spot in spots {
        let Content::Ignore(line) = &spot.item.content else { continue };
        let output = &mut output.about(spot.item);
        for glob in patterns::ignored_globs(line, output) {
            // At home, a line that matches at any depth is meant for every folder.
            let root = if spot.job.site.is_global() && glob.starts_with("**/") { "/" } else { "." };
            write_permission(spot, Effect::Deny, &format!("Read({root}/{glob})"), output);
        }
    }
}
