//! Keeps uncommitted work small enough to review.

use packs_sdk::{Context, Error, Result};

use crate::protected::is_lock;

const USUAL_LIMIT: u64 = 400;

pub fn limit(context: &Context) -> Result<u64> {
    let Some(typed) = context.value("MAX_CHANGED_LINES") else { return Ok(USUAL_LIMIT) };
    let limit = typed.trim().replace([',', '_'], "").parse().ok().filter(|limit| *limit > 0);
    limit.ok_or_else(|| {
        Error::new(format!("MAX_CHANGED_LINES cannot be `{typed}`; give a whole number"))
    })
}

/// Ignoring files is one way to get back under the limit.
pub fn overdue(context: &Context, edited: &str) -> Option<String> {
    if edited.ends_with(".gitignore") {
        return None;
    }
    let (limit, mut changes) =
        (limit(context).unwrap_or(USUAL_LIMIT), context.workspace.changes().ok()??);
    changes.retain(|change| !is_lock(&change.path));
    let lines: u64 = changes.iter().map(|change| change.lines).sum();
    let largest = changes.iter().max_by_key(|change| change.lines).filter(|_| lines >= limit)?;
    Some(format!(
        "{lines} lines have changed since the last commit, {} of them in {}, and the limit is {limit}. Commit what works before you edit more.",
        largest.lines, largest.path
    ))
}
