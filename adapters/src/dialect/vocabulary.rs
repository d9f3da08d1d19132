//! A tool's names for Claude Code's tools, for their arguments, and for models.

use packs_sdk::{Object, Value};

pub struct Vocabulary {
    /// Claude Code's name for a tool, and this tool's. Either can occur twice; the first counts.
    pub tools: &'static [(&'static str, &'static str)],
    /// The same for the tools' arguments, where they differ.
    pub arguments: &'static [(&'static str, &'static str)],
    pub mcp: McpNames,
}

/// How a tool names what Claude Code calls `mcp__server__tool`.
#[derive(Clone, Copy)]
pub enum McpNames {
    Same,
    /// A prefix, and what stands between the server and the tool.
    Joined(&'static str, char),
    /// A prefix, and no server.
    Serverless(&'static str),
    Unknown,
}

/// Claude Code's tools that change files.
pub const EDITING_TOOLS: [&str; 4] = ["Edit", "Write", "MultiEdit", "NotebookEdit"];

/// The server and, unless it means them all, the tool in a name such as `mcp__db__query`.
pub fn split_mcp(name: &str) -> Option<(&str, Option<&str>)> {
    let name = name.strip_prefix("mcp__")?;
    Some(match name.split_once("__") {
        Some((server, tool)) => (server, Some(tool).filter(|tool| *tool != "*")),
        None => (name, None),
    })
}

/// What Claude Code now calls a tool that it has renamed or merged into another.
pub fn current_name(name: &str) -> &str {
    match name {
        "MultiEdit" => "Edit",
        "Task" => "Agent",
        other => other,
    }
}

impl Vocabulary {
    /// The built-in tools that do the work of one of Claude Code's.
    pub fn built_in(&self, name: &str) -> Vec<&'static str> {
        let name = current_name(name);
        self.tools.iter().filter(|(claude, _)| *claude == name).map(|(_, own)| *own).collect()
    }

    /// The same, and for MCP tools too. A whole server's name ends in `*`.
    pub fn own_tools(&self, name: &str) -> Vec<String> {
        match (split_mcp(name), self.mcp) {
            (None, _) => self.built_in(name).into_iter().map(Into::into).collect(),
            (Some(_), McpNames::Same) => vec![name.into()],
            (Some((server, tool)), McpNames::Joined(prefix, mark)) => {
                vec![format!("{prefix}{server}{mark}{}", tool.unwrap_or("*"))]
            }
            (Some(_), _) => Vec::new(),
        }
    }

    /// Claude Code's name for one of this tool's. One that it has no name for stays.
    pub fn claude_tool(&self, name: &str) -> String {
        if let Some((claude, _)) = self.tools.iter().find(|(_, own)| *own == name) {
            return (*claude).into();
        }
        let parts = match self.mcp {
            McpNames::Joined(prefix, mark) => {
                name.strip_prefix(prefix).and_then(|it| it.split_once(mark))
            }
            McpNames::Serverless(prefix) => name.strip_prefix(prefix).map(|tool| ("unknown", tool)),
            McpNames::Same | McpNames::Unknown => None,
        };
        parts.map_or_else(|| name.into(), |(server, tool)| format!("mcp__{server}__{tool}"))
    }

    /// Claude Code's name for an argument.
    pub fn claude_argument<'a>(&self, name: &'a str) -> &'a str {
        self.arguments.iter().find(|(_, own)| *own == name).map_or(name, |(claude, _)| claude)
    }

    /// The arguments of a call, with the values that a hook gave under Claude Code's names.
    pub fn updated(&self, original: &Object, updates: &Object) -> Value {
        let mut arguments = original.clone();
        for (name, value) in updates {
            let own = original.keys().find(|own| self.claude_argument(own) == name);
            arguments.insert(own.unwrap_or(name).clone(), value.clone());
        }
        arguments.into()
    }
}
