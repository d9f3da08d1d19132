//! Expands braces, for tools that split their globs at every comma.

/// Each pair of braces multiplies the result, so a short glob could fill the memory.
const MOST_GLOBS: usize = 1024;

/// The globs without braces that match what `glob` does, or `None` if there are too many.
pub fn expand_braces(glob: &str) -> Option<Vec<String>> {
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
