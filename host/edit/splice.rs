//! Replacements of byte ranges, gathered against one text and applied in one pass.

use std::ops::Range;

use super::lines;

/// New text is given with `\n`, and takes the file's line end when it is applied.
#[derive(Default)]
pub struct Splices(Vec<(Range<usize>, String)>);

impl Splices {
    pub fn replace(&mut self, range: Range<usize>, new: impl Into<String>) {
        self.0.push((range, new.into()));
    }

    /// Insertions at one offset keep the order in which they were made.
    pub fn insert(&mut self, offset: usize, new: impl Into<String>) {
        self.replace(offset..offset, new);
    }

    /// Deletions may overlap.
    pub fn delete(&mut self, range: Range<usize>) {
        self.replace(range, "");
    }

    /// When what opens the text is deleted, also deletes the empty line that set it apart.
    pub fn close_gap_at_top(&mut self, text: &str) {
        self.sort();
        let mut end = 0;
        for (range, new) in &self.0 {
            if range.start > end {
                break;
            }
            if !new.is_empty() {
                return;
            }
            end = end.max(range.end);
        }
        if end > 0 {
            self.delete(end..lines::with_empty_line_after(text, end));
        }
    }

    pub fn apply(mut self, text: &str, newline: &str) -> String {
        self.sort();
        let mut result = String::with_capacity(text.len());
        let mut copied = 0;
        for (range, new) in self.0 {
            result.push_str(&text[copied..range.start.max(copied)]);
            result.push_str(&lines::with_newline(&new, newline));
            copied = copied.max(range.end);
        }
        result + &text[copied..]
    }

    fn sort(&mut self) {
        self.0.sort_by_key(|(range, _)| (range.start, range.end));
    }
}
