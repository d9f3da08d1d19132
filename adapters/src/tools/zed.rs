//! Zed. Of nine files of instructions it reads only the first that exists.

use packs_sdk::{Content, Effect, Format, Output, Permission, json};

use super::{agents_md, claude_code, cline, copilot, cursor, gemini, windsurf};
use crate::dialect::instructions::AGENTS_MD;
use crate::dialect::mcp::{Servers, Variables};
use crate::dialect::patterns::{self, Subject};
use crate::dialect::{settings, skills};
use crate::job::{Job, Spot};
use crate::shelf::{Form, Paths, Source, Topic};
use crate::site::Site;
use crate::tool::Tool;

pub const NAME: &str = "zed";

/// The files that come before `AGENTS.md`, in order, and those that come after it.
const EARLIER: [&str; 6] = [
    ".rules",
    cursor::LEGACY_FILE,
    windsurf::LEGACY_FILE,
    cline::LEGACY_FILE,
    copilot::MEMORY,
    "AGENT.md",
];
const LATER: [&str; 2] = [claude_code::MEMORY, gemini::MEMORY];

const SETTINGS: Paths = Paths::project(".zed/settings.json").global(".config/zed/settings.json");
/// For the names and descriptions of all skills.
const SKILLS_CAP: usize = 50_000;

pub static TOOL: Tool = Tool {
    markers: [&[".zed", EARLIER[0]], &[".config/zed"]],
    sources: &[
        Source::new(Paths::project(EARLIER[0]), Form::Instructions).when(is_read),
        cursor::LEGACY_RULES.when(is_read),
        windsurf::LEGACY_RULES.when(is_read),
        cline::LEGACY_RULES.when(is_read),
        copilot::INSTRUCTIONS.when(is_read),
        SINGULAR_INSTRUCTIONS.when(is_read),
        agents_md::INSTRUCTIONS.in_project().when(is_read),
        claude_code::INSTRUCTIONS.when(is_read),
        gemini::INSTRUCTIONS.in_project().when(is_read),
        // It would hide the file that is read now.
        agents_md::INSTRUCTIONS
            .in_project()
            .seen()
            .when(|site, _| LATER.contains(&file_read(site))),
        Source::new(Paths::NONE.global(".config/zed/AGENTS.md"), Form::Instructions),
        agents_md::SKILLS,
        Source::new(
            SETTINGS,
            Form::Server(|spot, server, output| SERVERS.write(spot, server, output)),
        ),
        // A project's settings have no say over the agent.
        Source::new(SETTINGS, Form::Permission(write_permission)).at_home(),
        Source::new(SETTINGS, Form::Setting(settings::write_native)),
        Source::new(SETTINGS, Form::Batch(&[Topic::Ignore], write_ignored)),
    ],
    skill_keys: &[skills::MANUAL],
    consults: &EARLIER,
    finish,
    ..Tool::new(NAME, "Zed")
};

pub const SINGULAR_INSTRUCTIONS: Source =
    Source::new(Paths::project(EARLIER[5]), Form::Instructions);

const SERVERS: Servers = Servers {
    parent: "context_servers",
    types: [None; 3],
    variables: Variables::Inherited,
    ..Servers::USUAL
};

fn is_read(site: &Site<'_>, path: &str) -> bool {
    file_read(site) == path
}

/// The user's file that Zed reads, so that no new one hides it, or else `AGENTS.md`.
fn file_read(site: &Site<'_>) -> &'static str {
    // `.clinerules` may be a folder, which does not count.
    let earlier = EARLIER.into_iter().find(|path| site.text(path).is_some());
    let is_there =
        site.has_users(AGENTS_MD) || agents_md::is_needed(site) || gemini::reads_agents_md(site);
    earlier.or(users_later_file(site).filter(|_| !is_there)).unwrap_or(AGENTS_MD)
}

fn users_later_file(site: &Site<'_>) -> Option<&'static str> {
    LATER.into_iter().find(|path| site.has_users(path))
}

fn finish(Job { site, request, .. }: &Job<'_>, output: &mut Output) {
    let makes_agents_md =
        !site.has_users(AGENTS_MD) && output.edits().iter().any(|it| it.path == AGENTS_MD);
    if let Some(hidden) = users_later_file(site).filter(|_| makes_agents_md) {
        output.warning(format!(
            "{AGENTS_MD}, which other targets need, hides your {hidden}: move its text there"
        ));
    }
    let listed = request.items.iter().map(|item| match &item.content {
        Content::Skill(skill) if !skills::is_manual(item) => {
            item.name.len() + skill.description.len()
        }
        _ => 0,
    });
    if listed.sum::<usize>() > SKILLS_CAP {
        output.warning("the skills' names and descriptions are over 50 KB, so some are left out");
    }
}

fn write_permission(spot: &Spot<'_>, permission: &Permission, output: &mut Output) {
    let (action, list) = match permission.effect {
        Effect::Allow => ("allow", "always_allow"),
        Effect::Ask => ("confirm", "always_confirm"),
        Effect::Deny => ("deny", "always_deny"),
    };
    let keys = |tool: &str, key: &str| {
        ["agent", "tool_permissions", "tools", tool, key].map(str::to_owned)
    };
    let (tools, pattern): (&[&str], _) = match patterns::subject(&permission.pattern) {
        Some(Subject::Tool("Bash")) => (&["terminal"], ".*".into()),
        Some(Subject::Tool("Edit" | "Write")) => (&["edit_file", "write_file"], ".*".into()),
        Some(Subject::Tool("WebFetch")) => (&["fetch"], ".*".into()),
        Some(Subject::Shell(command)) => {
            let pattern = match command.strip_suffix(":*").or(command.strip_suffix(" *")) {
                Some(start) => format!(r"^{}(\s|$)", regex(start)),
                None => format!("^{}$", regex(command)),
            };
            (&["terminal"], pattern)
        }
        Some(Subject::Edit(glob)) if permission.effect != Effect::Allow => {
            (&["edit_file", "write_file"], format!("(^|/){}$", regex(&glob.replace("**/", "*"))))
        }
        Some(Subject::Fetch(domain)) => {
            (&["fetch"], format!("^https?://{}([:/]|$)", regex(domain).replace(".*", "[^/]*")))
        }
        Some(Subject::Mcp(server, Some(tool))) => {
            return output.key(
                spot.shelf.path,
                Format::Jsonc,
                &keys(&format!("mcp:{server}:{tool}"), "default"),
                action,
            );
        }
        _ => return patterns::report_lost(permission, output),
    };
    for tool in tools {
        output.element(
            spot.shelf.path,
            Format::Jsonc,
            &keys(tool, list),
            json!({"pattern": pattern}),
        );
    }
}

/// A regular expression for a text in which only `*` is special.
fn regex(text: &str) -> String {
    let written = text.replace("**", "*");
    let written = written.chars().map(|letter| match letter {
        '*' => ".*".into(),
        _ if r"\.+?()|[]{}^$".contains(letter) => format!(r"\{letter}"),
        _ => letter.to_string(),
    });
    written.collect()
}

fn write_ignored(spots: &[Spot<'_>], output: &mut Output) {
    for Spot { item, shelf, .. } in spots {
        let Content::Ignore(line) = &item.content else { continue };
        let output = &mut output.about(item);
        for glob in patterns::ignored_globs(line, output) {
            output.element(shelf.path, Format::Jsonc, &["private_files"], glob);
        }
    }
}
