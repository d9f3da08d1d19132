//! Continue.

use packs_sdk::{Activation, Format, Frontmatter, McpServer, Output, Prompt, Rule, json};

use super::{agents_md, claude_code, zed};
use crate::dialect::mcp::{Servers, Variables};
use crate::dialect::permissions::Lists;
use crate::dialect::{commands, keys, rules, sections, skills};
use crate::job::Spot;
use crate::shelf::{Form, Paths, SKILLS_ONLY, Source, Topic};
use crate::tool::Tool;

pub static TOOL: Tool = Tool {
    markers: [&[".continue", ".continuerules", ".continueignore"], &[".continue"]],
    sources: &[
        Source::new(Paths::both(".continue/rules/"), Form::Rule(write_rule)),
        agents_md::ALWAYS_ON_RULES,
        zed::SINGULAR_INSTRUCTIONS.borrowed(),
        claude_code::INSTRUCTIONS.borrowed(),
        Source::new(Paths::both(".continue/skills/"), Form::Skill(skills::write)).only(SKILLS_ONLY),
        claude_code::SKILLS.in_project(),
        Source::new(Paths::both(".continue/prompts/"), Form::Command(write_command)),
        Source::new(Paths::both(".continue/mcpServers/"), Form::Server(write_server)),
        Source::new(
            Paths::NONE.global(".continue/permissions.yaml"),
            Form::Permission(|spot, it, output| PERMISSIONS.write(spot, it, output)),
        ),
        Source::new(
            Paths::project(".continueignore").global(".continue/.continueignore"),
            Form::Batch(&[Topic::Ignore], sections::write_ignored),
        ),
    ],
    ..Tool::new("continue", "Continue")
};

const SERVERS: Servers = Servers {
    types: [None, Some("streamable-http"), Some("sse")],
    variables: Variables::Spelled(|name| format!("${{{{ secrets.{name} }}}}")),
    keys: &["cwd"],
    ..Servers::USUAL
};

const PERMISSIONS: Lists = Lists {
    format: Format::Yaml,
    parent: &[],
    deny: "exclude",
    any_arguments: " *",
    fetch: |domain| (domain == "*").then(|| "Fetch".into()),
    mcp: |_, _| None,
    ..Lists::USUAL
};

fn write_rule(spot: &Spot<'_>, rule: &Rule, output: &mut Output) {
    let header = Frontmatter::new()
        .set("name", spot.item.name.as_str())
        .set("description", rules::description(spot, rule))
        .set("globs", rules::globs_of(rule))
        .set("alwaysApply", rule.activation == Activation::Always);
    rules::write(spot, ".md", header, rule, output);
}

fn write_command(spot: &Spot<'_>, command: &Prompt, output: &mut Output) {
    let header = Frontmatter::new()
        .set("name", spot.job.commands.flat(&spot.item.name))
        .set("description", command.description.as_str())
        .set("invokable", true);
    commands::write_flat(spot, header, command, output);
}

fn write_server(spot: &Spot<'_>, server: &McpServer, output: &mut Output) {
    let name = spot.item.name.as_str();
    let Some(fields) = SERVERS.entry(spot.item, server, output) else { return };
    let mut entry = keys::object([("name", name.into())]);
    entry.extend(fields);
    if let Some(headers) = entry.shift_remove("headers") {
        entry.insert("requestOptions".into(), json!({"headers": headers}));
    }
    let header = Frontmatter::new()
        .set("name", name)
        .set("version", "1.0.0")
        .set("schema", "v1")
        .set("mcpServers", json!([keys::overridden(entry, spot.item)]));
    output.file(spot.file(".yaml"), header.yaml());
}
