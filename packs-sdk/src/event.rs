//! What a sandboxed hook is told, and what it answers.

use crate::Value;

/// Something that happened in a coding tool, in Claude Code's terms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// Such as `PreToolUse`.
    pub name: String,
    /// The target whose tool sent it.
    pub target: String,
    /// What Claude Code would give a hook on standard input.
    pub input: Value,
}

impl Event {
    /// An event, for a test.
    pub fn new(name: impl Into<String>, target: impl Into<String>, input: Value) -> Self {
        Self { name: name.into(), target: target.into(), input }
    }

    /// Claude Code's name for the tool that is called, such as `Edit`.
    pub fn tool(&self) -> Option<&str> {
        self.input["tool_name"].as_str()
    }

    /// The line of a call of `Bash`.
    pub fn command(&self) -> Option<&str> {
        self.input["tool_input"]["command"].as_str().filter(|_| self.tool() == Some("Bash"))
    }

    /// The file of the project that the call is about, with links followed.
    pub fn file(&self) -> Option<&str> {
        self.input["packbox"]["file"].as_str()
    }

    /// What Packbox writes to that file.
    pub fn generated(&self) -> Vec<Generated<'_>> {
        let parts = self.input["packbox"]["generated"].as_array().into_iter().flatten();
        let parts = parts.filter_map(|part| {
            let (source, section) = (part["source"].as_str(), part["section"].as_str());
            Some(Generated { pack: part["pack"].as_str()?, source, section })
        });
        parts.collect()
    }

    /// What a call of `Write`, `Edit`, `MultiEdit` or `NotebookEdit` does. Empty for any other.
    pub fn replacements(&self) -> Vec<Replacement<'_>> {
        let input = &self.input["tool_input"];
        let edits = input["edits"].as_array().map_or(std::slice::from_ref(input), Vec::as_slice);
        let replacements = edits.iter().filter_map(|edit| {
            let (old, new) = match self.tool()? {
                "Write" => (None, &edit["content"]),
                "Edit" | "MultiEdit" => {
                    (edit["old_string"].as_str().or(Some("")), &edit["new_string"])
                }
                "NotebookEdit" => (Some(""), &edit["new_source"]),
                _ => return None,
            };
            let everywhere = edit["replace_all"] == true;
            Some(Replacement { old, new: new.as_str().unwrap_or_default(), everywhere })
        });
        replacements.collect()
    }

    /// The text before and after the call, given the file's `current` text. Where an edit does not
    /// fit that text, as a patch in several places does not, only the edited parts are given.
    pub fn before_and_after(&self, current: &str) -> (String, String) {
        let replacements = self.replacements();
        let whole = replacements.iter().try_fold(current.to_owned(), |text, it| match it.old {
            None => Some(it.new.to_owned()),
            Some(old) if old.is_empty() || !text.contains(old) => None,
            Some(old) => {
                Some(text.replacen(old, it.new, if it.everywhere { usize::MAX } else { 1 }))
            }
        });
        whole.map(|after| (current.to_owned(), after)).unwrap_or_else(|| {
            let old = Vec::from_iter(replacements.iter().filter_map(|it| it.old));
            (old.join("\n"), Vec::from_iter(replacements.iter().map(|it| it.new)).join("\n"))
        })
    }
}

/// One change that a tool makes to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replacement<'a> {
    /// `None` stands for the whole file.
    pub old: Option<&'a str>,
    /// What takes its place.
    pub new: &'a str,
    /// Whether every occurrence is replaced, and not only the first.
    pub everywhere: bool,
}

/// Something that Packbox writes to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Generated<'a> {
    /// The pack that it comes from. The project's own is `project`.
    pub pack: &'a str,
    /// The file in that pack, unless a script made it.
    pub source: Option<&'a str>,
    /// The id of the section, unless it is the whole file.
    pub section: Option<&'a str>,
}

/// A hook's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// What the tool should do.
    pub decision: Decision,
    /// The reason to ask or block; otherwise context for the model.
    pub message: Option<String>,
}

impl Verdict {
    /// Lets the tool go on.
    pub fn proceed() -> Self {
        Self { decision: Decision::Proceed, message: None }
    }

    /// Lets the tool go on, and tells the model `context`.
    pub fn inform(context: impl Into<String>) -> Self {
        Self { decision: Decision::Proceed, message: Some(context.into()) }
    }

    /// Has the tool ask the user.
    pub fn ask(reason: impl Into<String>) -> Self {
        Self { decision: Decision::Ask, message: Some(reason.into()) }
    }

    /// Stops what the tool was about to do.
    pub fn block(reason: impl Into<String>) -> Self {
        Self { decision: Decision::Block, message: Some(reason.into()) }
    }
}

/// What a tool should do after a hook.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// Go on.
    Proceed,
    /// Ask the user.
    Ask,
    /// Stop.
    Block,
}
