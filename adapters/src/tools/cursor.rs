//! Cursor. It reads the folders of Claude Code and Codex too, so with those as
//! peers it shares their files instead of getting a second copy.

use packs_sdk::{
    Activation, Content, Effect, Format, Frontmatter, Handler, Hook, Item, Kind, Layout, McpServer,
};
use packs_sdk::{
    Output, Permission, Prompt, Request, Result, Rule, Scope, Setting, Skill, Target, references,
};

use crate::dialect::commands::{self, FlatNames};
use crate::dialect::hooks::{self, HookDialect};
use crate::dialect::sharing::{self, Source};
use crate::dialect::{
    agents_md, globs, keys, mcp, patterns, sections, settings, skills, subagents, text,
};
use crate::{Tool, claude_code, codex};

pub const NAME: &str = "cursor";
pub const TOOL: Tool = Tool { name: NAME, describe, render };

const HOOKS: &str = ".cursor/hooks.json";
const SERVERS: &str = ".cursor/mcp.json";
const IGNORE: &str = ".cursorignore";

const SUBAGENT_KEYS: [&str; 2] = ["readonly", "is_background"];

const HOOK_DIALECT: HookDialect = HookDialect {
    events: &[
        ("SessionStart", "sessionStart"),
        ("SessionEnd", "sessionEnd"),
        ("UserPromptSubmit", "beforeSubmitPrompt"),
        ("PreToolUse", "preToolUse"),
        ("PostToolUse", "postToolUse"),
        ("PostToolUseFailure", "postToolUseFailure"),
        ("Stop", "stop"),
        ("SubagentStart", "subagentStart"),
        ("SubagentStop", "subagentStop"),
        ("PreCompact", "preCompact"),
    ],
    tools: &[("Bash", "Shell"), ("Read", "Read"), ("Write", "Write")],
    // Cursor's name for an MCP tool leaves out the server.
    mcp_tool: |pattern| format!("MCP:{}", pattern.splitn(3, "__").nth(2).unwrap_or(".*")),
};

/// A project's hooks start in its root.
const FIND_PROJECT: &str = r#"export CLAUDE_PROJECT_DIR="$PWD""#;
const FIND_ANY_PROJECT: &str = r#"export CLAUDE_PROJECT_DIR="${CLAUDE_PROJECT_DIR:-$PWD}""#;

fn describe() -> Target {
    let layout = |scope| {
        let runs = [HOOKS, SERVERS, cli_config(scope)];
        Layout::new(scope)
            .write([
                ".cursor/skills/**",
                ".cursor/commands/*.md",
                ".cursor/agents/*.md",
                claude_code::SKILLS,
            ])
            .write([format!("{}/**", skills::SHARED_FOLDER)])
            .write(runs)
            .runs(runs)
    };
    let project = layout(Scope::Project).markers([".cursor", ".cursorrules", IGNORE]).write([
        ".cursor/rules/*.mdc",
        IGNORE,
        agents_md::FILE,
        claude_code::SUBAGENTS,
    ]);
    Target::new(NAME, "Cursor")
        .kinds(Kind::all())
        .layout(project)
        .layout(layout(Scope::Global).markers([".cursor"]))
}

fn cli_config(scope: Scope) -> &'static str {
    if scope == Scope::Global { ".cursor/cli-config.json" } else { ".cursor/cli.json" }
}

fn render(request: &Request, output: &mut Output) -> Result<()> {
    let is_global = request.scope == Scope::Global;
    let mut names = FlatNames::new(request);
    let mut ignored = Vec::new();
    for item in &request.items {
        let output = &mut output.about(item);
        match &item.content {
            Content::Rule(_) if is_global => {
                output.loss("global rules can only be entered in Cursor's settings")
            }
            Content::Rule(rule) => write_rule(request, item, rule, output),
            Content::Skill(skill) => write_skill(request, item, skill, output)?,
            Content::Command(command) => {
                let name = names.take(item, output);
                write_command(request, item, &name, command, output)?;
            }
            Content::Subagent(subagent) => write_subagent(request, item, subagent, output),
            Content::Hook(hook) => write_hook(request.scope, item, hook, output),
            Content::McpServer(server) => write_server(item, server, output),
            Content::Permission(permission) => write_permission(request.scope, permission, output),
            Content::Setting(setting) => write_setting(request.scope, setting, output),
            Content::Ignore(line) if is_global => {
                output.warning(format!("{line} stays readable: there is no global ignore file"))
            }
            Content::Ignore(line) => ignored.push((item, line.clone())),
            _ => output.loss("this kind of item is not supported"),
        }
    }
    sections::write_lines(IGNORE, &ignored, output);
    if output.edits().iter().any(|edit| edit.path == HOOKS) {
        output.key(HOOKS, Format::Json, &["version"], 1);
    }
    Ok(())
}

fn write_rule(request: &Request, item: &Item, rule: &Rule, output: &mut Output) {
    keys::report_others(item, &[], output);
    let is_always = rule.activation == Activation::Always;
    if is_always && sharing::choose(request, item, &[codex::NAME], false, output) != Source::Own {
        // Overrides for Codex change nothing in a section, so even a tailored one can be shared.
        agents_md::write_rule(agents_md::FILE, item, rule, output);
        return;
    }

    let mut overrides = item.overrides.clone();
    let globs = match (overrides.shift_remove("globs"), &rule.activation) {
        (Some(value), _) => match value.as_array() {
            Some(globs) => glob_line(globs.iter().filter_map(|glob| glob.as_str()), output),
            None => glob_line(value.as_str(), output),
        },
        (None, Activation::Globs(globs)) => glob_line(globs.iter().map(String::as_str), output),
        (None, _) => String::new(),
    };
    let mut header =
        Frontmatter::new().set("description", rule.description.as_deref().map(text::one_line));
    if !globs.is_empty() {
        header = header.set_bare("globs", &globs);
    }
    let header = header.set("alwaysApply", is_always).merge(&overrides);
    output.file(format!(".cursor/rules/{}.mdc", item.name), header.document(&rule.body));
}

/// Cursor does not read `globs` as YAML: it splits the bare line at every comma.
fn glob_line<'a>(globs: impl IntoIterator<Item = &'a str>, output: &mut Output) -> String {
    let mut line = Vec::new();
    for glob in globs {
        let Some(expanded) = globs::expand_braces(glob) else {
            output.loss(format!("the glob {glob} is left out: it has too many alternatives"));
            continue;
        };
        for glob in expanded {
            if !line.contains(&glob) {
                line.push(glob);
            }
        }
    }
    line.join(",")
}

fn write_skill(request: &Request, item: &Item, skill: &Skill, output: &mut Output) -> Result<()> {
    keys::report_others(item, &skills::understood_keys(&["paths"]), output);
    commands::report_placeholders(&skill.body, output);
    match sharing::choose(request, item, &[claude_code::NAME, codex::NAME], false, output) {
        Source::Peer(claude_code::NAME) => claude_code::write_skill(item, skill, true, output),
        Source::Peer(_) => skills::write_shared(request, item, skill, output)?,
        Source::Tailored => {}
        Source::Own => {
            let header = skills::portable_header(item, skill, output);
            output.skill(&format!(".cursor/skills/{}", item.name), &header, skill);
        }
    }
    Ok(())
}

fn write_command(
    request: &Request,
    item: &Item,
    name: &str,
    command: &Prompt,
    output: &mut Output,
) -> Result<()> {
    keys::report_others(item, &[skills::MANUAL], output);
    // Codex gets commands as manual skills, which Cursor offers as commands too.
    match sharing::choose(request, item, &[codex::NAME], false, output) {
        Source::Peer(_) => {
            let (item, skill) = commands::as_manual_skill(item, name, command, output);
            skills::write_shared(request, &item, &skill, output)?;
        }
        Source::Tailored => {}
        Source::Own => {
            let body = commands::explained(&command.body, output);
            output.file(
                format!(".cursor/commands/{name}.md"),
                Frontmatter::new().merge(&item.overrides).document(&body),
            );
        }
    }
    Ok(())
}

fn write_subagent(request: &Request, item: &Item, subagent: &Prompt, output: &mut Output) {
    keys::report_others(item, &SUBAGENT_KEYS, output);
    let owners: &[&str] = if request.scope == Scope::Global { &[] } else { &[claude_code::NAME] };
    // Claude Code's copy says "read-only" with a list of tools, which Cursor would pass over.
    let is_read_only = subagents::is_read_only(item);
    match sharing::choose(request, item, owners, is_read_only && !item.flag("readonly"), output) {
        Source::Peer(_) => claude_code::write_subagent(item, subagent, output),
        Source::Tailored => {}
        Source::Own => {
            let header = Frontmatter::new()
                .set("name", item.name.as_str())
                .set("description", subagent.description.as_str())
                .merge(&keys::select(item, &SUBAGENT_KEYS))
                .set("readonly", is_read_only.then_some(true))
                .merge(&item.overrides);
            output
                .file(format!(".cursor/agents/{}.md", item.name), header.document(&subagent.body));
        }
    }
}

fn write_hook(scope: Scope, item: &Item, original: &Hook, output: &mut Output) {
    let setup = if scope == Scope::Global { FIND_ANY_PROJECT } else { FIND_PROJECT };
    let mut entry = match &original.handler {
        Handler::Command(command) => {
            hooks::handler("command", &hooks::with_project_variable(command, setup), original)
        }
        Handler::Prompt(question) => hooks::handler("prompt", question, original),
        _ => return hooks::report_handler(original, output),
    };
    let Some(hook) = HOOK_DIALECT.translate(original, output) else {
        return;
    };
    match hook.matcher {
        None => {}
        Some(matcher)
            if hooks::is_about_tools(original) || original.event.starts_with("Subagent") =>
        {
            entry.insert("matcher".into(), matcher.into());
        }
        Some(matcher) if original.event == "SessionStart" && !matcher.contains("startup") => {
            return output.loss(format!(
                "is left out: there is no event for a session that starts by {matcher}"
            ));
        }
        Some(matcher) => {
            output.loss(format!("runs on every {}, not only for {matcher}", hook.event))
        }
    }
    keys::report_others(item, &[], output);
    if item.overrides.is_empty() && matches!(original.handler, Handler::Command(_)) {
        output.note(
            hooks::severity(original),
            "may not be obeyed: Cursor's input and answers differ from Claude Code's",
        );
    }
    output.element(HOOKS, Format::Json, &["hooks", &hook.event], keys::overridden(entry, item));
}

fn write_server(item: &Item, server: &McpServer, output: &mut Output) {
    let spell = |text: &str| {
        references::replace(&mcp::without_defaults(text, output), |found| match found.name {
            "CLAUDE_PROJECT_DIR" => "${workspaceFolder}".into(),
            "HOME" => "${userHome}".into(),
            name => format!("${{env:{name}}}"),
        })
    };
    let mut entry = mcp::usual_entry(server, spell);
    entry.extend(keys::select(item, &["envFile"]));
    keys::report_others(item, &["envFile"], output);
    output.key(SERVERS, Format::Json, &["mcpServers", &item.name], keys::overridden(entry, item));
}

fn write_permission(scope: Scope, permission: &Permission, output: &mut Output) {
    let list = match permission.effect {
        Effect::Allow => "allow",
        Effect::Deny => "deny",
        Effect::Ask => return patterns::report_lost(permission, output),
    };
    match permission_entry(permission, output) {
        Some(entry) => {
            output.element(cli_config(scope), Format::Json, &["permissions", list], entry)
        }
        None => patterns::report_lost(permission, output),
    }
}

fn permission_entry(permission: &Permission, output: &mut Output) -> Option<String> {
    Some(match patterns::split(&permission.pattern) {
        ("Bash", None | Some("*")) => "Shell(*)".into(),
        ("Bash", Some(argument)) => format!(
            "Shell({})",
            patterns::command_prefix(permission.effect, argument, output)?.join(" ")
        ),
        ("Read", path) => format!("Read({})", path_glob(path)),
        ("Edit" | "Write", path) => format!("Write({})", path_glob(path)),
        ("WebFetch", None) => "WebFetch(*)".into(),
        ("WebFetch", Some(argument)) => format!("WebFetch({})", argument.strip_prefix("domain:")?),
        (tool, None) => {
            let name = tool.strip_prefix("mcp__")?;
            let (server, tool) = name.split_once("__").unwrap_or((name, "*"));
            format!("Mcp({server}:{tool})")
        }
        _ => return None,
    })
}

/// To Claude Code, one leading slash means the project and two mean the file system's root.
fn path_glob(path: Option<&str>) -> &str {
    path.map_or("**", |path| {
        path.strip_prefix("./").or_else(|| path.strip_prefix('/')).unwrap_or(path)
    })
}

fn write_setting(scope: Scope, setting: &Setting, output: &mut Output) {
    if !setting.native {
        settings::report_foreign(setting, output);
    } else if scope == Scope::Global || setting.path.first().is_some_and(|key| key == "permissions")
    {
        settings::write(cli_config(scope), Format::Json, setting, output);
    } else {
        output.loss(format!("{} can only be set globally", setting.path.join(".")));
    }
}
