//! Reads and writes Claude Code's permission patterns.

use packs_sdk::{Effect, Output, Permission};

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

/// The `Read(...)` patterns for what one gitignore line matches below `root`, which is `.` or `/`.
pub fn reads_for_ignored(line: &str, root: &str) -> Vec<String> {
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
    endings.iter().map(|ending| format!("Read({root}/{glob}{ending})")).collect()
}
