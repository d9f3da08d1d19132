//! Operations to splices in YAML. Block entries come and go as whole lines.

use serde_json::Value;

use super::render::{self, Layout};
use crate::edit::flow::Flow;
use crate::edit::patch::{Action, NewEntry, Operation, entries_of};
use crate::edit::splice::Splices;
use crate::edit::tree::{Document, Node, Style};
use crate::edit::{EditError, lines};

pub fn write(
    document: &Document,
    operations: &[Operation],
    splices: &mut Splices,
) -> Result<(), EditError> {
    let mut writer =
        Writer { document, text: document.text, layout: Layout::of(document), splices };
    for Operation { parents, node, action } in operations {
        let in_block = parents.last().is_some_and(|parent| parent.style == Style::Block);
        match action {
            Action::Rewrite(value) if in_block => writer.rewrite(node, value),
            Action::Rewrite(value) => {
                let gap = if node.span.is_empty() { " " } else { "" };
                writer
                    .splices
                    .replace(node.span.clone(), format!("{gap}{}", render::inline(value, true)));
            }
            Action::Add(new) => {
                refuse_to_hide_merged_key(document, node, new)?;
                match node.style {
                    Style::Block => writer.add_to_block(node, new),
                    Style::Implied => {
                        writer.splices.insert(node.start, writer.layout.block(new, 0))
                    }
                    _ => writer.add_to_flow(node, new, in_block),
                }
            }
            Action::Remove { doomed, spelling } if node.style == Style::Block => {
                writer.remove_from_block(node, doomed);
                if !doomed.contains(&false) && !parents.is_empty() {
                    writer.mark_empty(node, *spelling);
                }
            }
            Action::Remove { doomed, spelling } => {
                Flow::new(document, node).remove(doomed, *spelling, writer.splices);
            }
        }
    }
    Ok(())
}

/// A key that `<<` brings in looks absent to the caller, but it is the user's all the same.
fn refuse_to_hide_merged_key(
    document: &Document,
    map: &Node,
    new: &[NewEntry],
) -> Result<(), EditError> {
    let Some(merge) = map.children().iter().find(|child| child.name() == "<<") else {
        return Ok(());
    };
    let merged = merge.to_value();
    let sources = merged.as_array().map_or(std::slice::from_ref(&merged), Vec::as_slice);
    let mut keys = new.iter().filter_map(|(key, _)| *key);
    match keys.find(|key| sources.iter().any(|source| source.get(key).is_some())) {
        Some(key) => {
            Err(document.error(merge, format!("`{key}` is merged in by `<<`; write it out")))
        }
        None => Ok(()),
    }
}

struct Writer<'a> {
    document: &'a Document<'a>,
    text: &'a str,
    layout: Layout,
    splices: &'a mut Splices,
}

impl Writer<'_> {
    /// Replaces the value of an entry in a block.
    fn rewrite(&mut self, node: &Node, value: &Value) {
        if node.key.is_some() && render::is_block(value) {
            return self.rewrite_as_block(node, &entries_of(value));
        }
        let new = self.layout.element(value, lines::column(self.text, node.start));
        let is_beside_key =
            !node.span.is_empty() && !self.text[node.lead..node.span.start].contains('\n');
        if is_beside_key && !render::is_block(value) {
            self.splices.replace(node.span.clone(), new);
        } else {
            self.replace_value(node, format!(" {new}"));
        }
    }

    fn rewrite_as_block(&mut self, node: &Node, entries: &[NewEntry]) {
        let block = self.layout.nested(entries, lines::column(self.text, node.start));
        self.replace_value(node, String::new());
        self.splices.insert(lines::next_line(self.text, node.span.end), block);
    }

    /// Replaces all that follows the colon or dash. The comments in it move above the next line.
    fn replace_value(&mut self, node: &Node, new: String) {
        let old = node.lead..node.span.end;
        let comments =
            self.document.comment_lines(old.clone(), lines::indent(self.text, node.start));
        self.splices.replace(old, new);
        self.splices.insert(lines::next_line(self.text, node.span.end), comments);
    }

    fn add_to_block(&mut self, node: &Node, new: &[NewEntry]) {
        let column = lines::column(self.text, node.span.start);
        self.splices
            .insert(self.after_deeper_comments(node, column), self.layout.block(new, column));
    }

    /// The line after `node` and the comments beyond `column` that follow it, and so belong to it.
    fn after_deeper_comments(&self, node: &Node, column: usize) -> usize {
        let mut offset = lines::next_line(self.text, node.span.end);
        loop {
            let indent = lines::indent(self.text, offset).len();
            if indent <= column || !self.text[offset + indent..].starts_with('#') {
                return offset;
            }
            offset = lines::next_line(self.text, offset);
        }
    }

    fn ends_in_block_scalar(&self, node: &Node) -> bool {
        match node.children().last() {
            Some(last) => self.ends_in_block_scalar(last),
            None => self.text[node.span.clone()].starts_with(['|', '>']),
        }
    }

    fn add_to_flow(&mut self, node: &Node, new: &[NewEntry], in_block: bool) {
        let flow = Flow::new(self.document, node);
        // `[]` and `{}` are the only way to write an empty block, so they ask for no style.
        let suits_block = new.iter().any(|(key, value)| key.is_some() || render::is_block(value));
        let is_placeholder = flow.is_bare() && !self.document.has_comment(node.entry());
        if is_placeholder && suits_block && in_block && node.key.is_some() {
            return self.rewrite_as_block(node, new);
        }
        flow.add(&render::flow_entries(new), flow.entry_indent("  ").as_deref(), " ", self.splices);
    }

    fn remove_from_block(&mut self, node: &Node, doomed: &[bool]) {
        let text = self.text;
        let indent = " ".repeat(lines::column(text, node.span.start));
        let entries = || node.children().iter().zip(doomed);
        let mut follows_block_scalar = false;
        for (entry, is_doomed) in entries() {
            if !is_doomed {
                follows_block_scalar = self.ends_in_block_scalar(entry);
                continue;
            }
            // Left where they are, deeper comments would become text of the scalar above.
            let end = if follows_block_scalar {
                self.after_deeper_comments(entry, indent.len())
            } else {
                lines::next_line(text, entry.span.end)
            };
            let comments = self.document.comment_lines(entry.start..end, &indent);
            if lines::starts_line(text, entry.start) {
                self.splices.replace(lines::line_start(text, entry.start)..end, comments);
                continue;
            }
            // The first entry shares its line with a dash, where the next one can take its place.
            match entries().find(|(_, doomed)| !**doomed) {
                Some((next, _)) if !self.document.has_comment(entry.start..next.start) => {
                    self.splices.delete(entry.start..next.start);
                }
                _ => {
                    let start = lines::skip_back(text, entry.start, &lines::BLANKS);
                    self.splices.replace(start..end, format!("\n{comments}"));
                }
            }
        }
    }

    fn mark_empty(&mut self, node: &Node, spelling: Option<&str>) {
        let usual = format!(" {}", node.brackets());
        self.splices.insert(node.lead, spelling.unwrap_or(&usual));
    }
}
