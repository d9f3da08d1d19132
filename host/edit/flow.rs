//! Adding and removing entries between brackets: all of JSON, TOML's arrays and inline tables, and
//! YAML's flow style. Each way of removing undoes one way of adding, byte for byte.

use std::ops::Range;

use super::lines::{self, BLANKS, WHITESPACE};
use super::splice::Splices;
use super::tree::{Document, Node};

pub struct Flow<'a> {
    document: &'a Document<'a>,
    node: &'a Node,
    entries: Vec<Range<usize>>,
}

impl<'a> Flow<'a> {
    pub fn new(document: &'a Document<'a>, node: &'a Node) -> Self {
        Self::with_entries(document, node, node.children().iter().map(Node::entry).collect())
    }

    /// For a container whose written entries are not its children, as with dotted keys.
    pub fn with_entries(
        document: &'a Document<'a>,
        node: &'a Node,
        entries: Vec<Range<usize>>,
    ) -> Self {
        Self { document, node, entries }
    }

    /// Whether there is nothing between the brackets but whitespace.
    pub fn is_bare(&self) -> bool {
        self.entries.is_empty() && !self.document.has_comment(self.node.span.clone())
    }

    /// The indent of new entries, or `None` if they go on the same line as the last.
    pub fn entry_indent(&self, indent_unit: &str) -> Option<String> {
        let text = self.document.text;
        match self.entries.last() {
            Some(last) => lines::starts_line(text, last.start)
                .then(|| lines::indent(text, last.start).to_owned()),
            None => lines::starts_line(text, self.closer())
                .then(|| format!("{}{indent_unit}", lines::indent(text, self.closer()))),
        }
    }

    /// Adds rendered entries after the last: on lines of their own if `indent` is given, or else
    /// after a comma and `gap`, unless the container shows a gap of its own.
    pub fn add(&self, new: &[String], indent: Option<&str>, gap: &str, splices: &mut Splices) {
        let text = self.document.text;
        let last = self.entries.last();
        let trailing_comma = last.and_then(|last| self.comma_after(last));
        let anchor = match (trailing_comma, last) {
            (Some(comma), _) => comma + 1,
            (None, Some(last)) => last.end,
            (None, None) => lines::skip_back(text, self.closer(), &WHITESPACE),
        };
        if last.is_some() && trailing_comma.is_none() {
            splices.insert(anchor, ",");
        }
        let tail = if trailing_comma.is_some() { "," } else { "" };

        let Some(indent) = indent else {
            let gap = self.own_gap().unwrap_or(gap);
            let lead = if self.is_bare() { "" } else { gap };
            return splices.insert(anchor, format!("{lead}{}{tail}", new.join(&format!(",{gap}"))));
        };
        let new = new.join(&format!(",\n{indent}"));
        // A comment after the last entry is about that entry, and stays on its line.
        let line_end = self.document.skip_comments_and(anchor, &BLANKS);
        if lines::ends_line(text, line_end) {
            splices.insert(lines::next_line(text, line_end), format!("{indent}{new}{tail}\n"));
        } else {
            splices.insert(
                lines::skip_back(text, line_end, &BLANKS),
                format!("\n{indent}{new}{tail}"),
            );
        }
    }

    /// Removes the entries marked in `doomed`. With nothing left, the container is written as
    /// `spelling`, or as two brackets.
    pub fn remove(&self, doomed: &[bool], spelling: Option<&str>, splices: &mut Splices) {
        let Node { lead, span, .. } = self.node;
        let last_kept = doomed.iter().rposition(|doomed| !doomed);
        if last_kept.is_none() && !self.document.has_comment(span.clone()) {
            return match spelling {
                Some(spelling) => splices.replace(*lead..span.end, spelling),
                None => splices.replace(span.clone(), self.node.brackets()),
            };
        }

        let has_trailing_comma =
            self.entries.last().and_then(|last| self.comma_after(last)).is_some();
        if !has_trailing_comma
            && let Some(comma) = last_kept.and_then(|kept| self.comma_after(&self.entries[kept]))
        {
            splices.delete(comma..comma + 1);
        }

        // Neighbours go as one piece, with the whitespace between them.
        let mut runs: Vec<Range<usize>> = Vec::new();
        for (entry, _) in self.entries.iter().zip(doomed).filter(|(_, doomed)| **doomed) {
            let mut end = entry.end;
            match self.comma_after(entry) {
                Some(comma) if self.document.has_comment(end..comma) => {
                    splices.delete(comma..comma + 1)
                }
                Some(comma) => end = comma + 1,
                None => {}
            }
            match runs.last_mut() {
                Some(run)
                    if lines::skip(self.document.text, run.end, &WHITESPACE) == entry.start =>
                {
                    run.end = end;
                }
                _ => runs.push(entry.start..end),
            }
        }
        for run in runs {
            self.remove_run(run, splices);
        }
    }

    fn remove_run(&self, run: Range<usize>, splices: &mut Splices) {
        let text = self.document.text;
        let before = lines::skip_back(text, run.start, &BLANKS);
        let after = lines::skip(text, run.end, &BLANKS);
        let starts_line = lines::starts_line(text, run.start);
        let ends_line = lines::ends_line(text, run.end);

        if self.document.has_comment(run.clone()) {
            let indent = lines::indent(text, run.start);
            let comments = self.document.comment_lines(run.clone(), indent);
            let rest = if ends_line { String::new() } else { format!("\n{indent}") };
            let gap = if before == run.start && !starts_line { " " } else { "" };
            splices.replace(run.start..after, format!("{gap}{}{rest}", comments.trim()));
        } else if starts_line && ends_line {
            splices.delete(before..lines::next_line(text, after));
        } else if starts_line && after == self.closer() && !self.follows_line_comment(run.start) {
            let line_break = if text[..before].ends_with("\r\n") { 2 } else { 1 };
            splices.delete(before - line_break..run.end);
        } else if starts_line || (before == self.node.span.start + 1 && !ends_line) {
            splices.delete(run.start..after);
        } else {
            splices.delete(before..run.end);
        }
    }

    /// Whether joining the line at `offset` to the one above would put it in a comment.
    fn follows_line_comment(&self, offset: usize) -> bool {
        let text = self.document.text;
        let previous_end = lines::skip_back(text, offset, &WHITESPACE);
        let comment = self.document.comments_in(self.node.span.start..offset).last();
        comment.is_some_and(|comment| {
            comment.end >= previous_end && !text[comment.start..].starts_with("/*")
        })
    }

    /// What follows the comma before the last entry, if that is on the same line.
    fn own_gap(&self) -> Option<&str> {
        let [.., previous, last] = self.entries.as_slice() else {
            return None;
        };
        let gap = &self.document.text[self.comma_after(previous)? + 1..last.start];
        gap.trim_matches(BLANKS).is_empty().then_some(gap)
    }

    fn comma_after(&self, entry: &Range<usize>) -> Option<usize> {
        let next = self.document.skip_comments_and(entry.end, &WHITESPACE);
        self.document.text[next..].starts_with(',').then_some(next)
    }

    fn closer(&self) -> usize {
        self.node.span.end - 1
    }
}
