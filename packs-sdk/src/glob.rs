//! The wildcards of Packbox's globs.

/// Whether `path` matches. Knows `*`, `?` and `**`, but not classes or braces.
pub fn matches(glob: &str, path: &str) -> bool {
    if glob == "**" {
        return true;
    }
    if let Some(rest) = glob.strip_prefix("**/") {
        return matches(rest, path)
            || path.split_once('/').is_some_and(|(_, below)| matches(glob, below));
    }
    let (mut pattern, mut text) = (glob.chars(), path.chars());
    match (pattern.next(), text.next()) {
        (None, next) => next.is_none(),
        (Some('*'), next) => {
            matches(pattern.as_str(), path)
                || next.is_some_and(|next| next != '/' && matches(glob, text.as_str()))
        }
        (Some(_), None) => false,
        (Some(wanted), Some(next)) => {
            (wanted == next || wanted == '?' && next != '/')
                && matches(pattern.as_str(), text.as_str())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn only_a_double_star_crosses_folders() {
        assert!(matches("a/*.m?", "a/b.md"));
        assert!(!matches("a/*.md", "a/b/c.md"));
        assert!(matches("a/**/*.md", "a/c.md"));
        assert!(matches("a/**", "a/b/c.md"));
        assert!(!matches("a/**", "ab/c.md"));
    }
}
