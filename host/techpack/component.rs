//! A component, written in shorthand or in full.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::{Check, Trigger};
use crate::yaml;

#[derive(Clone, Deserialize)]
#[serde(try_from = "Written")]
pub struct Component {
    pub id: String,
    pub description: Option<String>,
    pub action: Action,
    pub trigger: Option<Trigger>,
    pub checks: Vec<Check>,
    pub dependencies: Vec<String>,
    pub is_required: bool,
}

#[derive(Clone)]
pub enum Action {
    Brew(String),
    Server(Server),
    Plugin(Plugin),
    /// A plugin that lies in this folder of the pack.
    OwnPlugin(String),
    Shell {
        command: String,
        is_interactive: bool,
    },
    Copy(Copy),
    Settings(String),
    Gitignore(Vec<String>),
    Nothing,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Server {
    pub name: Option<String>,
    pub command: Option<String>,
    #[serde(deserialize_with = "yaml::one_or_more")]
    pub args: Vec<String>,
    #[serde(deserialize_with = "yaml::or_default")]
    pub env: BTreeMap<String, String>,
    pub url: Option<String>,
    pub scope: Option<ServerScope>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ServerScope {
    Local,
    Project,
    User,
}

/// A plugin for Claude Code, from a marketplace.
#[derive(Clone)]
pub struct Plugin {
    /// `name@marketplace`.
    pub id: String,
    pub marketplace: String,
    /// `owner/repo`, where the marketplace has to be added first.
    pub repository: Option<String>,
}

#[derive(Clone, Deserialize)]
pub struct Copy {
    pub source: String,
    pub destination: String,
    #[serde(skip)]
    pub file_type: FileType,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FileType {
    Hook,
    Command,
    Skill,
    Agent,
    #[default]
    Generic,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Written {
    id: String,
    description: Option<String>,
    #[serde(default, rename = "displayName")]
    _display_name: serde_json::Value,
    #[serde(rename = "type")]
    _category: Option<Category>,
    #[serde(default, deserialize_with = "yaml::or_default")]
    doctor_checks: Vec<Check>,
    #[serde(default, deserialize_with = "yaml::strings")]
    dependencies: Vec<String>,
    #[serde(default)]
    is_required: bool,

    hook_event: Option<String>,
    hook_matcher: Option<String>,
    hook_timeout: Option<std::num::NonZeroU32>,
    hook_async: Option<bool>,
    hook_status_message: Option<String>,
    hook_interpreter: Option<String>,

    brew: Option<String>,
    mcp: Option<Server>,
    plugin: Option<String>,
    plugin_source: Option<String>,
    shell: Option<String>,
    #[serde(default)]
    shell_interactive: bool,
    hook: Option<Copy>,
    command: Option<Copy>,
    skill: Option<Copy>,
    agent: Option<Copy>,
    settings_file: Option<String>,
    #[serde(default, deserialize_with = "some_lines")]
    gitignore: Option<Vec<String>>,
    install_action: Option<InstallAction>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Category {
    McpServer,
    Plugin,
    Skill,
    HookFile,
    Command,
    Agent,
    BrewPackage,
    Configuration,
}

/// Not an enum with a tag, which would refuse `args: [8080]` and hide unknown keys.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct InstallAction {
    #[serde(rename = "type")]
    kind: ActionKind,
    package: Option<String>,
    name: Option<String>,
    command: Option<String>,
    #[serde(default, deserialize_with = "yaml::one_or_more")]
    args: Vec<String>,
    #[serde(default, deserialize_with = "yaml::or_default")]
    env: BTreeMap<String, String>,
    url: Option<String>,
    transport: Option<Transport>,
    scope: Option<ServerScope>,
    #[serde(default)]
    interactive: bool,
    source: Option<String>,
    destination: Option<String>,
    #[serde(default)]
    file_type: FileType,
    #[serde(default, deserialize_with = "yaml::one_or_more")]
    entries: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum ActionKind {
    BrewInstall,
    McpServer,
    Plugin,
    ShellCommand,
    CopyPackFile,
    SettingsFile,
    GitignoreEntries,
    SettingsMerge,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Transport {
    Stdio,
    Http,
}

impl TryFrom<Written> for Component {
    type Error = String;

    fn try_from(mut written: Written) -> Result<Self, String> {
        let parts = written.action().and_then(|action| Ok((action, written.trigger()?)));
        let (action, trigger) =
            parts.map_err(|error| format!("component `{}`: {error}", written.id))?;
        let Written { id, description, doctor_checks: checks, dependencies, is_required, .. } =
            written;
        Ok(Self { id, description, action, trigger, checks, dependencies, is_required })
    }
}

impl Written {
    fn action(&mut self) -> Result<Action> {
        let copy = |copy: &mut Option<Copy>, file_type| {
            copy.take().map(|copy| Action::Copy(Copy { file_type, ..copy }))
        };
        let is_interactive = self.shell_interactive;
        let shorthands = [
            self.brew.take().map(brew).transpose()?,
            self.mcp.take().map(server).transpose()?,
            self.plugin.take().map(|name| plugin(&name, self.plugin_source.take())).transpose()?,
            self.shell.take().map(|command| Action::Shell { command, is_interactive }),
            copy(&mut self.hook, FileType::Hook),
            copy(&mut self.command, FileType::Command),
            copy(&mut self.skill, FileType::Skill),
            copy(&mut self.agent, FileType::Agent),
            self.settings_file.take().map(Action::Settings),
            self.gitignore.take().map(Action::Gitignore),
        ];
        match (shorthands.into_iter().flatten().next(), self.install_action.take()) {
            (Some(action), _) => Ok(action),
            (None, Some(in_full)) => in_full.action(),
            (None, None) => {
                bail!("it needs an action, such as `skill:`, `mcp:` or `installAction:`")
            }
        }
    }

    fn trigger(&mut self) -> Result<Option<Trigger>> {
        let trigger = Trigger {
            event: self.hook_event.take().unwrap_or_default(),
            matcher: self.hook_matcher.take(),
            timeout_seconds: self.hook_timeout.map(Into::into),
            is_async: self.hook_async,
            status_message: self.hook_status_message.take(),
            interpreter: self.hook_interpreter.take(),
        };
        if trigger == Trigger::default() {
            return Ok(None);
        }
        ensure!(!trigger.event.is_empty(), "its other `hook` keys need a `hookEvent`");
        Ok(Some(trigger))
    }
}

impl InstallAction {
    fn action(self) -> Result<Action> {
        let needed = |value: Option<String>, key: &str| {
            value.with_context(|| format!("its `installAction` has no `{key}`"))
        };
        let Self { name, command, args, env, scope, source, file_type, .. } = self;
        Ok(match self.kind {
            ActionKind::BrewInstall => brew(needed(self.package, "package")?)?,
            ActionKind::McpServer => {
                let is_remote = self.transport == Some(Transport::Http) || command.is_none();
                server(Server {
                    name,
                    command,
                    args,
                    env,
                    scope,
                    url: self.url.filter(|_| is_remote),
                })?
            }
            ActionKind::Plugin => plugin(&needed(name, "name")?, source)?,
            ActionKind::ShellCommand => Action::Shell {
                command: needed(command, "command")?,
                is_interactive: self.interactive,
            },
            ActionKind::CopyPackFile => Action::Copy(Copy {
                source: needed(source, "source")?,
                destination: needed(self.destination, "destination")?,
                file_type,
            }),
            ActionKind::SettingsFile => Action::Settings(needed(source, "source")?),
            ActionKind::GitignoreEntries => Action::Gitignore(self.entries),
            ActionKind::SettingsMerge => Action::Nothing,
        })
    }
}

fn brew(formula: String) -> Result<Action> {
    ensure!(is_package_name(&formula), "`{formula}` is not the name of a formula");
    Ok(Action::Brew(formula))
}

fn server(server: Server) -> Result<Action> {
    ensure!(
        server.command.is_some() || server.url.is_some(),
        "its server needs a `command` or a `url`"
    );
    Ok(Action::Server(server))
}

fn plugin(reference: &str, folder: Option<String>) -> Result<Action> {
    ensure!(is_package_name(reference), "`{reference}` is not the name of a plugin");
    let (name, place) = reference.split_once('@').unwrap_or((reference, "claude-plugins-official"));
    if place == "pack" {
        return Ok(Action::OwnPlugin(folder.unwrap_or_default()));
    }
    ensure!(folder.is_none(), "only a plugin called `NAME@pack` has a source");
    let marketplace = place.rsplit('/').next().unwrap_or(place).to_owned();
    let repository = place.contains('/').then(|| place.to_owned());
    Ok(Action::Plugin(Plugin { id: format!("{name}@{marketplace}"), marketplace, repository }))
}

/// Such a name goes on a command line, where it must not pass for an option or a path.
fn is_package_name(name: &str) -> bool {
    name.split(['/', '@']).all(|part| {
        part.starts_with(|letter: char| letter.is_ascii_alphanumeric())
            && part.chars().all(|letter| letter.is_ascii_alphanumeric() || "+-._".contains(letter))
    })
}

fn some_lines<'de, D: serde::Deserializer<'de>>(list: D) -> Result<Option<Vec<String>>, D::Error> {
    yaml::one_or_more(list).map(Some)
}
