//! A hook's `if`: a permission rule, such as `Bash(git *)` or `Edit(*.ts)`, that a call has to fit.

use std::path::Path;

use globset::GlobBuilder;
use serde_json::{Map, Value};

/// True also where that cannot be told, so that a guard runs once too often rather than too seldom.
pub fn may_hold(rule: &str, input: &Map<String, Value>, root: &Path) -> bool {
    let Some(called) = input.get("tool_name").and_then(Value::as_str) else { return false };
    let parts = rule.strip_suffix(')').and_then(|rest| rest.split_once('('));
    let (tool, pattern) = parts.map_or((rule, None), |(tool, pattern)| (tool, Some(pattern)));
    if !covers(tool, called) {
        return false;
    }
    let argument = |key| input.get("tool_input")?.get(key)?.as_str();
    match (pattern, argument("command"), argument("file_path")) {
        (Some(pattern), Some(line), _) if called == "Bash" => may_run(pattern, line),
        (Some(pattern), _, Some(path)) => may_name(pattern, Path::new(path), root),
        _ => true,
    }
}

fn covers(tool: &str, called: &str) -> bool {
    let is_of_server = tool.starts_with("mcp__") && called.starts_with("mcp__");
    tool == called || is_of_server || (tool, called) == ("Edit", "Write")
}

fn may_run(pattern: &str, line: &str) -> bool {
    // What a line with an expansion or quoting runs is known only to the shell.
    if line.contains(['$', '`', '\\', '"', '\'']) {
        return true;
    }
    let start = pattern.split('*').next().unwrap_or_default().trim_end_matches(':');
    let start = Vec::from_iter(start.split_whitespace()).join(" ");
    // The command may follow assignments, keywords or a wrapper such as `timeout 5`.
    line.split([';', '&', '|', '\n', '(']).any(|command| {
        let words = Vec::from_iter(command.split_whitespace()).join(" ");
        format!(" {words}").contains(&format!(" {start}"))
    })
}

fn may_name(pattern: &str, path: &Path, root: &Path) -> bool {
    let Ok(inside) = path.strip_prefix(root) else { return true };
    if pattern.starts_with('~') || pattern.starts_with("//") {
        return true;
    }
    let glob = format!("**/{}", pattern.trim_start_matches("./").trim_start_matches('/'));
    let glob = GlobBuilder::new(&glob).literal_separator(true).build();
    glob.map_or(true, |glob| {
        let glob = glob.compile_matcher();
        inside.ancestors().any(|path| glob.is_match(path))
    })
}
