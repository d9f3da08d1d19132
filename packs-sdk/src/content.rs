//! What each kind of item holds, in Claude Code's dialect.

use crate::Value;

/// A kind of item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Standing instructions.
    Rule,
    /// Instructions and files that the model loads when it needs them.
    Skill,
    /// A prompt that the user calls by name.
    Command,
    /// A second model with instructions of its own.
    Subagent,
    /// Something that runs on an event in the tool.
    Hook,
    /// A server that offers tools to the model.
    McpServer,
    /// What the tool may do unasked, or not at all.
    Permission,
    /// Any other value in the tool's settings.
    Setting,
    /// Files that the tool must not read.
    Ignore,
}

impl Kind {
    /// Every kind that this version knows.
    pub fn all() -> impl Iterator<Item = Self> {
        use Kind::*;
        [Rule, Skill, Command, Subagent, Hook, McpServer, Permission, Setting, Ignore].into_iter()
    }
}

/// The part of an item that depends on its kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// Standing instructions.
    Rule(Rule),
    /// Instructions and files that the model loads when it needs them.
    Skill(Skill),
    /// `$ARGUMENTS`, `$0` and `$1` in the body stand for what the user typed.
    Command(Prompt),
    /// The body is the subagent's system prompt.
    Subagent(Prompt),
    /// Something that runs on an event in the tool.
    Hook(Hook),
    /// A server that offers tools to the model.
    McpServer(McpServer),
    /// What the tool may do unasked, or not at all.
    Permission(Permission),
    /// Any other value in the tool's settings.
    Setting(Setting),
    /// A line in gitignore syntax, naming files that the tool must not read.
    Ignore(String),
}

impl Content {
    /// The kind of item that holds this.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Rule(_) => Kind::Rule,
            Self::Skill(_) => Kind::Skill,
            Self::Command(_) => Kind::Command,
            Self::Subagent(_) => Kind::Subagent,
            Self::Hook(_) => Kind::Hook,
            Self::McpServer(_) => Kind::McpServer,
            Self::Permission(_) => Kind::Permission,
            Self::Setting(_) => Kind::Setting,
            Self::Ignore(_) => Kind::Ignore,
        }
    }
}

/// Standing instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// What it is about.
    pub description: Option<String>,
    /// When it is given to the model.
    pub activation: Activation,
    /// Markdown, without frontmatter.
    pub body: String,
}

impl Rule {
    /// A rule without a description.
    pub fn new(activation: Activation, body: impl Into<String>) -> Self {
        Self { description: None, activation, body: body.into() }
    }

    /// Sets the description.
    #[must_use]
    pub fn with_description(mut self, description: impl Into<String>) -> Self {
        self.description = Some(description.into());
        self
    }
}

/// When a rule is given to the model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activation {
    /// In every conversation.
    Always,
    /// When it works on a file that matches one of these globs.
    Globs(Vec<String>),
    /// When it judges from the description that the rule applies.
    Described,
}

/// The text of a command or a subagent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prompt {
    /// When to use it. Never empty.
    pub description: String,
    /// Markdown, without frontmatter.
    pub body: String,
}

impl Prompt {
    /// A prompt from its two parts.
    pub fn new(description: impl Into<String>, body: impl Into<String>) -> Self {
        Self { description: description.into(), body: body.into() }
    }
}

/// A `SKILL.md` and the files beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skill {
    /// When to use it. Never empty.
    pub description: String,
    /// Markdown, without frontmatter.
    pub body: String,
    /// Every file in the skill's folder but `SKILL.md`.
    pub files: Vec<SkillFile>,
}

impl Skill {
    /// A skill with no other files.
    pub fn new(description: impl Into<String>, body: impl Into<String>) -> Self {
        Self { description: description.into(), body: body.into(), files: Vec::new() }
    }

    /// Adds a copy of `source` at `path` in the skill's folder.
    #[must_use]
    pub fn with_file(
        mut self,
        path: impl Into<String>,
        source: PackFile,
        executable: bool,
    ) -> Self {
        self.files.push(SkillFile { path: path.into(), source, executable });
        self
    }
}

/// A file that belongs to a skill.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SkillFile {
    /// Relative to the skill's folder.
    pub path: String,
    /// Where its bytes are.
    pub source: PackFile,
    /// Whether it can be run.
    pub executable: bool,
}

/// A file in a pack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PackFile {
    /// The pack's name.
    pub pack: String,
    /// Relative to the pack's folder.
    pub path: String,
}

impl PackFile {
    /// Names the file `path` in `pack`.
    pub fn new(pack: impl Into<String>, path: impl Into<String>) -> Self {
        Self { pack: pack.into(), path: path.into() }
    }
}

/// Something that runs on an event in the tool.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hook {
    /// Such as `PreToolUse`.
    pub event: String,
    /// A regular expression, for tool events over Claude Code's tool names.
    pub matcher: Option<String>,
    /// What runs.
    pub handler: Handler,
    /// How long it may take.
    pub timeout_seconds: Option<u32>,
}

impl Hook {
    /// A hook that runs on every `event`, with the tool's own timeout.
    pub fn new(event: impl Into<String>, handler: Handler) -> Self {
        Self { event: event.into(), matcher: None, handler, timeout_seconds: None }
    }

    /// Sets the matcher.
    #[must_use]
    pub fn with_matcher(mut self, matcher: impl Into<String>) -> Self {
        self.matcher = Some(matcher.into());
        self
    }

    /// Sets the timeout.
    #[must_use]
    pub fn with_timeout(mut self, seconds: u32) -> Self {
        self.timeout_seconds = Some(seconds);
        self
    }
}

/// What a hook runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Handler {
    /// A POSIX shell command. It may use `$CLAUDE_PROJECT_DIR`.
    Command(String),
    /// A question for a model.
    Prompt(String),
    /// The name of a hook in the pack's script.
    Script(String),
    /// Any other handler `type`. Its keys are in the item's extras.
    Other(String),
}

/// How to reach an MCP server. Any string here may hold
/// [references](crate::references), which must reach the tool as references.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum McpServer {
    /// A process that the tool starts.
    Stdio(StdioServer),
    /// Streamable HTTP.
    Http(RemoteServer),
    /// Server-sent events, the older remote transport.
    Sse(RemoteServer),
}

/// An MCP server that the tool starts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StdioServer {
    /// The program.
    pub command: String,
    /// Its arguments.
    pub arguments: Vec<String>,
    /// Names and values of the variables to set for it.
    pub environment: Vec<(String, String)>,
}

impl StdioServer {
    /// A server with no variables of its own.
    pub fn new(
        command: impl Into<String>,
        arguments: impl IntoIterator<Item: Into<String>>,
    ) -> Self {
        let arguments = arguments.into_iter().map(Into::into).collect();
        Self { command: command.into(), arguments, environment: Vec::new() }
    }

    /// Adds an environment variable.
    #[must_use]
    pub fn with_variable(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.environment.push((name.into(), value.into()));
        self
    }
}

/// An MCP server that the tool connects to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RemoteServer {
    /// Its address.
    pub url: String,
    /// Names and values of the headers to send.
    pub headers: Vec<(String, String)>,
}

impl RemoteServer {
    /// A server that needs no headers.
    pub fn new(url: impl Into<String>) -> Self {
        Self { url: url.into(), headers: Vec::new() }
    }

    /// Adds a header.
    #[must_use]
    pub fn with_header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }
}

/// What the tool may do unasked, or not at all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Permission {
    /// What happens on a match.
    pub effect: Effect,
    /// Such as `Bash(git push *)` or `Read(./.env)`.
    pub pattern: String,
}

/// What happens when a permission matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The tool goes ahead.
    Allow,
    /// The tool asks the user.
    Ask,
    /// The tool refuses.
    Deny,
}

/// One value in a tool's settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting {
    /// The keys that lead to it.
    pub path: Vec<String>,
    /// Never a non-empty object. An array is to be joined with the user's.
    pub value: Value,
    /// True if it is in the target's dialect, false if in Claude Code's.
    pub native: bool,
}

impl Setting {
    /// A value of Claude Code's `settings.json`.
    pub fn new(path: impl IntoIterator<Item: Into<String>>, value: impl Into<Value>) -> Self {
        let path = path.into_iter().map(Into::into).collect();
        Self { path, value: value.into(), native: false }
    }

    /// Marks it as written in the target's own dialect.
    #[must_use]
    pub fn native(mut self) -> Self {
        self.native = true;
        self
    }
}
