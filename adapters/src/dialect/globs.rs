//! Expands braces, for tools that split their globs at every comma.

use std::collections::BTreeSet;

use packs_sdk::Output;

/// Each pair of braces multiplies the result, so a short glob could fill the memory.
const MOST_GLOBS: usize = 1024;

/// The globs on one line, with a comma only between two of them.
pub fn joined(globs: &[impl AsRef<str>], output: &mut Output) -> String {
    let mut line = Vec::new();
    let mut seen = BTreeSet::new();
    for glob in globs.iter().map(AsRef::as_ref) {
        match expand_braces(glob) {
            Some(globs) => line.extend(globs.into_iter().filter(|it| seen.insert(it.clone()))),
            None => {
                output.loss(format!("the glob {glob} is left out: it has too many alternatives"))
            }
        }
    }
    line.join(",")
}

/// The globs without braces that match what `glob` does, or `None` if there are too many.
fn expand_braces(glob: &str) -> Option<Vec<String>> {
    let mut expanded = Vec::new();
    let mut pending = vec![glob.to_owned()];
    while let Some(glob) = pending.pop() {
        match innermost_braces(&glob) {
            Some((before, choices, after)) => {
                pending
                    .extend(choices.rsplit(',').map(|choice| format!("{before}{choice}{after}")));
            }
            None => expanded.push(glob),
        }
        if expanded.len() + pending.len() > MOST_GLOBS {
            return None;
        }
    }
    Some(expanded)
}

fn innermost_braces(glob: &str) -> Option<(&str, &str, &str)> {
    let (head, after) = glob.split_once('}')?;
    let (before, choices) = head.rsplit_once('{')?;
    Some((before, choices, after))
}
