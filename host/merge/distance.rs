//! Tells quickly whether two texts are alike enough to be compared line by line.

/// Finding the differences takes time in proportion to their number times the length.
const MOST_DIFFERING_LINES: usize = 2000;

/// Myers' search for the shortest edit, which here gives up early.
pub fn are_comparable(old: &str, new: &str) -> bool {
    let [old, new] = [old, new].map(|text| text.lines().collect::<Vec<_>>());
    if old.len() + new.len() <= MOST_DIFFERING_LINES {
        return true;
    }
    // For each number of removed lines, how far into `old` that many edits can reach.
    let mut reach: Vec<usize> = Vec::new();
    for edits in 0..=MOST_DIFFERING_LINES {
        let advance = |removed: usize| {
            let after_removal = removed.checked_sub(1).map(|fewer| reach[fewer] + 1);
            let start = after_removal.max(reach.get(removed).copied()).unwrap_or(0);
            let place_in_new = start + edits - 2 * removed;
            let pairs = old.iter().skip(start).zip(new.iter().skip(place_in_new));
            let shared = pairs.take_while(|(old, new)| old == new).count();
            (start + shared, place_in_new + shared)
        };
        let ends: Vec<(usize, usize)> = (0..=edits).map(advance).collect();
        if ends.iter().any(|&(in_old, in_new)| in_old >= old.len() && in_new >= new.len()) {
            return true;
        }
        reach = ends.into_iter().map(|(in_old, _)| in_old).collect();
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_on_differences_and_not_on_length() {
        let text = |changed: usize| -> String {
            let is_changed = |line: usize| line.is_multiple_of(10) && line / 10 < changed;
            (0..20_000).map(|line| format!("{line} {}\n", is_changed(line))).collect()
        };
        assert!(are_comparable(&text(0), &text(1000)));
        assert!(!are_comparable(&text(0), &text(1001)));
        assert!(are_comparable(&text(0), &(text(0) + &"more\n".repeat(2000))));
        assert!(!are_comparable("", &text(0)));
    }
}
