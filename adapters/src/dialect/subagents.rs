//! What can be kept of a subagent's limits in a tool that has no list of tools.

use packs_sdk::Item;

const EDITING_TOOLS: [&str; 5] = ["Edit", "Write", "MultiEdit", "NotebookEdit", "*"];

/// Whether the author kept the subagent from editing files.
///
/// `Bash` does not count as editing: reviewers get it to run `git diff`, and a
/// read-only sandbox still allows that.
pub fn is_read_only(item: &Item) -> bool {
    let edits =
        |tool: &&str| EDITING_TOOLS.contains(&tool.split_once('(').map_or(*tool, |(name, _)| name));
    let denied = item.list("disallowedTools").unwrap_or_default();
    item.flag("readonly")
        || item.extras.get("permissionMode").is_some_and(|mode| mode == "plan")
        || item.list("tools").is_some_and(|tools| !tools.iter().any(edits))
        || (denied.contains(&"Edit") && denied.contains(&"Write"))
}
