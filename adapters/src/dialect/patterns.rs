//! Reads and writes Claude Code's permission patterns.

use packs_sdk::{Effect, Output, Permission};

use super::vocabulary;

/// What a permission is about.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// Every use of one of Claude Code's tools.
    Tool(&'a str),
    Shell(&'a str),
    /// A glob from the project, unless it starts with `/` or `~`.
    Read(&'a str),
    Edit(&'a str),
    /// A domain.
    Fetch(&'a str),
    /// A server, and one of its tools or all.
    Mcp(&'a str, Option<&'a str>),
}

/// None for a pattern that no other tool has a word for.
pub fn subject(pattern: &str) -> Option<Subject<'_>> {
    // To Claude Code, one leading slash means the project and two mean the file system's root.
    fn glob(path: &str) -> &str {
        path.strip_prefix("./").or_else(|| path.strip_prefix('/')).unwrap_or(path)
    }
    Some(match split(pattern) {
        (tool, None) | (tool @ "Bash", Some("*")) => match vocabulary::split_mcp(tool) {
            Some((server, tool)) => Subject::Mcp(server, tool),
            None => Subject::Tool(tool),
        },
        ("Bash", Some(command)) => Subject::Shell(command),
        ("Read", Some(path)) => Subject::Read(glob(path)),
        ("Edit" | "Write", Some(path)) => Subject::Edit(glob(path)),
        ("WebFetch", Some(domain)) => Subject::Fetch(domain.strip_prefix("domain:")?),
        _ => return None,
    })
}

/// The tool and what is in its parentheses: `Read(./.env)` gives `Read` and `./.env`.
pub fn split(pattern: &str) -> (&str, Option<&str>) {
    match pattern.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
        Some((tool, argument)) => (tool, Some(argument)),
        None => (pattern, None),
    }
}

/// The words that a `Bash(...)` permission's commands start with, for a tool that
/// matches only by prefix. `None` if no prefix would do without allowing more.
pub fn command_prefix<'a>(
    effect: Effect,
    argument: &'a str,
    output: &mut Output,
) -> Option<Vec<&'a str>> {
    let prefix = argument.strip_suffix(":*").or_else(|| argument.strip_suffix(" *"));
    let prefix = prefix.or_else(|| argument.strip_suffix('*'));
    let text = prefix.unwrap_or(argument);
    let words: Vec<_> = text.split_whitespace().collect();
    // Tools match the words of one parsed command, in which none of these survive.
    if words.is_empty() || text.contains(['*', '"', '\'', '\\', '|', '&', ';', '<', '>', '$', '`'])
    {
        return None;
    }
    if prefix.is_none() {
        if effect == Effect::Allow {
            return None;
        }
        output.loss("also applies when more arguments follow");
    } else if !argument.ends_with(":*") && !argument.ends_with(" *") {
        // `rm -r*` ends inside a word, and covers `rm -rf` too.
        let message = format!("applies only where `{text}` ends a word");
        if effect == Effect::Allow { output.loss(message) } else { output.warning(message) }
    }
    Some(words)
}

/// Reports a permission that the tool cannot express.
pub fn report_lost(permission: &Permission, output: &mut Output) {
    let pattern = &permission.pattern;
    match permission.effect {
        Effect::Allow => output.loss(format!("{pattern} cannot be allowed in advance")),
        Effect::Ask => output.warning(format!("{pattern} cannot be made to ask first")),
        Effect::Deny => output.warning(format!("{pattern} cannot be denied")),
    }
}

/// Reports an ignore pattern that the tool cannot be told.
pub fn report_readable(line: &str, output: &mut Output) {
    if line.starts_with('!') {
        output.loss("is left out, with the patterns that it is an exception to");
    } else {
        output.warning(format!("{line} stays readable: there is no ignore file"));
    }
}

/// The globs for what one gitignore line matches, for a tool that can only deny reading.
pub fn ignored_globs(line: &str, output: &mut Output) -> Vec<String> {
    if line.starts_with('!') {
        output.loss("a deny rule has no exceptions, so these files stay unreadable");
        return Vec::new();
    }
    let path = line.trim_end_matches('/');
    let glob = match path.strip_prefix('/') {
        Some(anchored) => anchored.into(),
        None if path.contains('/') => path.into(),
        None => format!("**/{path}"),
    };
    let name = path.rsplit('/').next().unwrap_or(path);
    let endings: &[&str] = if line.ends_with('/') {
        &["/**"]
    } else if name.contains('*') {
        &[""]
    } else {
        // A plain name may be a file's or a folder's.
        &["", "/**"]
    };
    endings.iter().map(|ending| format!("{glob}{ending}")).collect()
}
