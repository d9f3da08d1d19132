//! What a pack asks `doctor` to look at.

use anyhow::Result;
use serde::Deserialize;

use crate::yaml;

#[derive(Clone, Deserialize)]
#[serde(try_from = "Written")]
pub struct Check {
    pub name: String,
    pub probe: Probe,
    /// Whether its path has to lie in the project.
    pub is_in_project: bool,
    pub is_optional: bool,
    pub fix: Option<Fix>,
    /// Keys that this type of check has no use for.
    pub(super) idle_keys: Vec<&'static str>,
}

#[derive(Clone)]
pub enum Probe {
    Command {
        program: String,
        arguments: Vec<String>,
    },
    Exists {
        path: String,
        must_be_folder: bool,
    },
    Contains {
        path: String,
        pattern: String,
        is_expected: bool,
    },
    /// A file of the pack, or else the script itself.
    Script(String),
    Hook {
        event: String,
        matcher: Option<String>,
        command: Option<String>,
    },
    Setting {
        key: String,
        expected: String,
    },
}

#[derive(Clone)]
pub enum Fix {
    Command(String),
    Script(String),
}

impl Check {
    /// What it and its fix may run.
    pub fn commands(&self) -> impl Iterator<Item = String> {
        let probe = match &self.probe {
            Probe::Command { program, arguments } if !arguments.is_empty() => {
                Some(format!("{program} {}", arguments.join(" ")))
            }
            Probe::Script(script) => Some(script.clone()),
            _ => None,
        };
        probe.into_iter().chain(self.fix.clone().map(|(Fix::Command(it) | Fix::Script(it))| it))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Written {
    #[serde(rename = "type")]
    kind: Kind,
    name: String,
    #[serde(default, rename = "section")]
    _section: serde_json::Value,
    command: Option<String>,
    #[serde(default, deserialize_with = "yaml::one_or_more")]
    args: Vec<String>,
    path: Option<String>,
    pattern: Option<String>,
    scope: Option<Scope>,
    event: Option<String>,
    matcher: Option<String>,
    key_path: Option<String>,
    expected_value: Option<String>,
    #[serde(default)]
    is_optional: bool,
    fix_command: Option<String>,
    fix_script: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Kind {
    CommandExists,
    FileExists,
    DirectoryExists,
    FileContains,
    FileNotContains,
    ShellScript,
    HookEventExists,
    SettingsKeyEquals,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Scope {
    Global,
    Project,
}

impl TryFrom<Written> for Check {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        let Written { kind, name, command, path, matcher, scope, is_optional, .. } = written;
        let filled = |value: Option<String>| value.filter(|text| !text.is_empty());
        let needed = |value: Option<String>, key: &str| {
            filled(value).ok_or_else(|| format!("the check `{name}` has no `{key}`"))
        };
        let has_matcher = matcher.is_some();
        let probe = match kind {
            Kind::CommandExists => {
                Probe::Command { program: needed(command, "command")?, arguments: written.args }
            }
            Kind::FileExists | Kind::DirectoryExists => Probe::Exists {
                path: needed(path, "path")?,
                must_be_folder: kind == Kind::DirectoryExists,
            },
            Kind::FileContains | Kind::FileNotContains => Probe::Contains {
                path: needed(path, "path")?,
                pattern: needed(written.pattern, "pattern")?,
                is_expected: kind == Kind::FileContains,
            },
            Kind::ShellScript => Probe::Script(needed(command, "command")?),
            Kind::HookEventExists => Probe::Hook {
                event: needed(written.event, "event")?,
                matcher: filled(matcher),
                command: filled(command),
            },
            Kind::SettingsKeyEquals => Probe::Setting {
                key: needed(written.key_path, "keyPath")?,
                expected: needed(written.expected_value, "expectedValue")?,
            },
        };
        let has_path = matches!(probe, Probe::Exists { .. } | Probe::Contains { .. });
        let idle = [
            (scope.is_some() && !has_path).then_some("scope"),
            (has_matcher && kind != Kind::HookEventExists).then_some("matcher"),
        ];
        Ok(Self {
            name,
            probe,
            is_in_project: has_path && scope == Some(Scope::Project),
            is_optional,
            fix: written.fix_script.map(Fix::Script).or(written.fix_command.map(Fix::Command)),
            idle_keys: idle.into_iter().flatten().collect(),
        })
    }
}
