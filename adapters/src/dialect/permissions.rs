//! Permissions for the tools that keep them in lists, as Claude Code does, under other words.

use packs_sdk::{Effect, Format, Output, Permission};

use super::patterns::{self, Subject};
use crate::job::Spot;

pub struct Lists {
    pub format: Format,
    /// The keys that lead to the lists.
    pub parent: &'static [&'static str],
    pub allow: &'static str,
    pub ask: Option<&'static str>,
    pub deny: &'static str,
    /// What stands before the parentheses.
    pub shell: &'static str,
    pub read: &'static str,
    pub write: &'static str,
    /// What follows a command's first words, to match the rest.
    pub any_arguments: &'static str,
    /// The entry for a domain, which may be `*`.
    pub fetch: fn(&str) -> Option<String>,
    /// The entry for a server and a tool, which may be `*`.
    pub mcp: fn(&str, &str) -> Option<String>,
}

impl Lists {
    /// The words that most of these tools have.
    pub const USUAL: Self = Self {
        format: Format::Json,
        parent: &["permissions"],
        allow: "allow",
        ask: Some("ask"),
        deny: "deny",
        shell: "Bash",
        read: "Read",
        write: "Write",
        any_arguments: "",
        fetch: |domain| Some(format!("WebFetch(domain:{domain})")),
        mcp: |server, tool| Some(format!("mcp__{server}__{tool}")),
    };

    pub fn write(&self, spot: &Spot<'_>, permission: &Permission, output: &mut Output) {
        let list = match permission.effect {
            Effect::Allow => Some(self.allow),
            Effect::Ask => self.ask,
            Effect::Deny => Some(self.deny),
        };
        match list.and_then(|list| Some((list, self.entry(permission, output)?))) {
            Some((list, entry)) => output.element(
                spot.shelf.path,
                self.format,
                &[self.parent, &[list]].concat(),
                entry,
            ),
            None => patterns::report_lost(permission, output),
        }
    }

    fn entry(&self, permission: &Permission, output: &mut Output) -> Option<String> {
        match patterns::subject(&permission.pattern)? {
            Subject::Tool("Bash") => Some(format!("{}(*)", self.shell)),
            Subject::Tool("Read") => Some(format!("{}(**)", self.read)),
            Subject::Tool("Edit" | "Write") => Some(format!("{}(**)", self.write)),
            Subject::Tool("WebFetch") => (self.fetch)("*"),
            Subject::Tool(_) => None,
            Subject::Shell(pattern) => {
                let words = patterns::command_prefix(permission.effect, pattern, output)?;
                Some(format!("{}({}{})", self.shell, words.join(" "), self.any_arguments))
            }
            Subject::Read(glob) => Some(format!("{}({glob})", self.read)),
            Subject::Edit(glob) => Some(format!("{}({glob})", self.write)),
            Subject::Fetch(domain) => (self.fetch)(domain),
            Subject::Mcp(server, tool) => (self.mcp)(server, tool.unwrap_or("*")),
        }
    }
}
