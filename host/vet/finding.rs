//! One thing that an audit has to say.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Finding {
    pub severity: Severity,
    /// The pack that `path` lies in. Without one, it lies in the project.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pack: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    pub rule: Rule,
    pub message: String,
}

/// The most serious comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    Policy,
    DamagedStore,
    Drift,
    Unchecked,
    HiddenUnicode,
    Secret,
    PipedDownload,
    UnpinnedServer,
    BlanketPermission,
}

impl Finding {
    pub fn serious_if(is_serious: bool, rule: Rule, message: impl Into<String>) -> Self {
        let severity = if is_serious { Severity::Error } else { Severity::Warning };
        Self { severity, pack: None, path: None, line: None, rule, message: message.into() }
    }

    pub fn error(rule: Rule, message: impl Into<String>) -> Self {
        Self::serious_if(true, rule, message)
    }

    pub fn warning(rule: Rule, message: impl Into<String>) -> Self {
        Self::serious_if(false, rule, message)
    }

    pub fn in_file(self, path: impl fmt::Display) -> Self {
        Self { path: Some(path.to_string()), ..self }
    }

    pub fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }
}

/// `pack/path:line: message`
impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            self.pack.iter().try_for_each(|pack| write!(formatter, "{pack}/"))?;
            formatter.write_str(path)?;
            self.line.iter().try_for_each(|line| write!(formatter, ":{line}"))?;
            formatter.write_str(": ")?;
        }
        formatter.write_str(&self.message)
    }
}

impl Rule {
    /// What it looks for, and what to do about that.
    pub fn description(self) -> (&'static str, &'static str) {
        match self {
            Self::Policy => (
                "The project breaks a policy",
                "Change what the rule refuses, or ask whoever keeps the policy.",
            ),
            Self::DamagedStore => (
                "A stored or vendored file differs from its digest in the lock",
                "Find out who changed it; `packbox doctor --fix` fetches it again.",
            ),
            Self::Drift => (
                "A generated file, an approval or the lock differs from the sources",
                "`packbox diff` shows how; `packbox sync --force` restores the file.",
            ),
            Self::Unchecked => (
                "Something could not be read, and so was not audited",
                "Mend the cause, and audit again.",
            ),
            Self::HiddenUnicode => (
                "Text has characters that a model reads and a person does not see",
                "Remove them, or exclude the item.",
            ),
            Self::Secret => (
                "A file holds a secret",
                "Revoke it, and refer to an environment variable instead.",
            ),
            Self::PipedDownload => (
                "A download is run without being checked",
                "Ship the script in the pack, or check the download against a digest first.",
            ),
            Self::UnpinnedServer => {
                ("An MCP server runs a package at no fixed version", "Name one exact version.")
            }
            Self::BlanketPermission => (
                "A tool may run anything without asking",
                "Allow the commands that are needed, one by one.",
            ),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
