//! Operations to splices in TOML.
//!
//! A new section comes after an empty line and goes with it; a new pair is one more line.

use std::collections::{BTreeMap, HashSet};

use super::{pairs, pairs_of_entry, render};
use crate::edit::flow::Flow;
use crate::edit::lines::{self, WHITESPACE};
use crate::edit::patch::{Action, NewEntry, Operation};
use crate::edit::splice::Splices;
use crate::edit::tree::{Document, Node, Style};
use crate::edit::{EditError, Scaffold};

pub fn write<'a>(
    document: &'a Document<'a>,
    operations: &[Operation<'a>],
    scaffold: &mut Scaffold,
    splices: &mut Splices,
) -> Result<(), EditError> {
    let mut writer =
        Writer { document, scaffold, splices, sections: Vec::new(), inline: BTreeMap::new() };
    for operation in operations {
        writer.perform(operation)?;
    }
    writer.finish();
    Ok(())
}

/// Removes the headers Packbox gave to implied tables, once no pair needs them.
pub fn drop_spare_headers(document: &Document, scaffold: &mut Scaffold) -> Splices {
    let mut splices = Splices::default();
    scaffold.headers.retain(|path| {
        let table = document.root.find(path).filter(|node| node.style == Style::Table);
        let Some(table) = table.filter(|table| table.key.is_some() && !table.children().is_empty())
        else {
            return false;
        };
        let is_needed = !pairs(table).is_empty();
        if !is_needed {
            remove_lines(document, table, &mut splices);
        }
        is_needed
    });
    splices.close_gap_at_top(document.text);
    splices
}

struct Writer<'a, 'w> {
    document: &'a Document<'a>,
    scaffold: &'w mut Scaffold,
    splices: &'w mut Splices,
    /// Inserted last: a pair put after a new header would land in the wrong table.
    sections: Vec<(usize, String)>,
    /// By offset. Through dotted keys, several operations can share one inline table's commas.
    inline: BTreeMap<usize, InlineEdit<'a>>,
}

struct InlineEdit<'a> {
    container: &'a Node,
    added: Vec<String>,
    /// Where the values of the entries to remove begin.
    removed: HashSet<usize>,
    spelling: Option<&'a str>,
}

impl<'a> Writer<'a, '_> {
    fn perform(
        &mut self,
        Operation { parents, node, action }: &Operation<'a>,
    ) -> Result<(), EditError> {
        let trail = [parents.as_slice(), &[node]].concat();
        // The nearest container with text of its own, and the dotted keys from there.
        let host_depth = trail.iter().rposition(|node| node.style != Style::Implied).unwrap_or(0);
        let host = trail[host_depth];
        let dotted = keys(&trail[host_depth + 1..]);
        match action {
            Action::Rewrite(value) => {
                self.splices.replace(node.span.clone(), render::inline(value)?)
            }
            Action::Add(new) if host.style == Style::Flow => {
                for (key, value) in new {
                    let entry = match key {
                        Some(key) => render::pair(&[dotted.as_slice(), &[key]].concat(), value)?,
                        None => render::inline(value)?,
                    };
                    self.inline_edit(host).added.push(entry);
                }
            }
            Action::Add(new) => self.add_lines(&trail, node, &dotted, new)?,
            Action::Remove { doomed, spelling } => {
                let children = node.children().iter().zip(doomed);
                let doomed = children.filter(|(_, doomed)| **doomed).map(|(child, _)| child);
                if host.style == Style::Flow {
                    let edit = self.inline_edit(host);
                    edit.removed
                        .extend(doomed.flat_map(pairs_of_entry).map(|pair| pair.span.start));
                    edit.spelling = *spelling;
                } else {
                    for child in doomed {
                        self.remove(child);
                    }
                }
            }
        }
        Ok(())
    }

    fn add_lines(
        &mut self,
        trail: &[&Node],
        table: &Node,
        dotted: &[&str],
        new: &[NewEntry],
    ) -> Result<(), EditError> {
        let text = self.document.text;
        let path = keys(trail);
        let is_root = trail.len() == 1;
        let last_pair = pairs(table).pop();
        let is_dotted = table.style == Style::Implied && last_pair.is_some();
        let indent = last_pair.map_or("", |pair| lines::indent(text, pair.start));

        let (mut new_pairs, mut new_sections) = (String::new(), String::new());
        for &(key, value) in new {
            match key {
                None => new_sections += &render::array_table(&path, value)?,
                Some(key) if is_dotted => {
                    new_pairs += &render::line(&[dotted, &[key]].concat(), value, indent)?
                }
                Some(key) if render::is_section(value) => {
                    new_sections += &render::sections(&[path.as_slice(), &[key]].concat(), value)?;
                }
                Some(key) => new_pairs += &render::line(&[key], value, indent)?,
            }
        }

        if text.is_empty() {
            self.splices.insert(0, (new_pairs + &new_sections).trim_start());
            return Ok(());
        }
        match last_pair {
            _ if new_pairs.is_empty() => {}
            Some(pair) => self.splices.insert(lines::next_line(text, pair.span.end), new_pairs),
            None if is_root => match after_closing_comments(text, 0) {
                0 => self.splices.insert(0, new_pairs + "\n"),
                offset => self.splices.insert(offset, new_pairs),
            },
            None if table.style == Style::Table => {
                self.splices.insert(lines::next_line(text, table.span.end), new_pairs);
            }
            None => {
                new_sections = render::header(&path) + &new_pairs + &new_sections;
                self.scaffold.headers.insert(path.iter().map(|&key| key.to_owned()).collect());
            }
        }
        if !new_sections.is_empty() {
            let offset = if is_root {
                text.len()
            } else {
                after_closing_comments(text, lines::next_line(text, end_with_subtables(table)))
            };
            self.sections.push((offset, new_sections));
        }
        Ok(())
    }

    /// Removes a pair, or all the dotted pairs and sections that make up a table.
    fn remove(&mut self, node: &Node) {
        for pair in pairs_of_entry(node) {
            remove_lines(self.document, pair, self.splices);
        }
        self.remove_sections(node);
    }

    fn remove_sections(&mut self, node: &Node) {
        if node.style == Style::Table {
            remove_lines(self.document, node, self.splices);
        }
        for child in node.children().iter().filter(|child| child.style != Style::Flow) {
            self.remove_sections(child);
        }
    }

    fn inline_edit(&mut self, container: &'a Node) -> &mut InlineEdit<'a> {
        let new =
            || InlineEdit { container, added: Vec::new(), removed: HashSet::new(), spelling: None };
        self.inline.entry(container.span.start).or_insert_with(new)
    }

    fn finish(self) {
        for edit in self.inline.into_values() {
            edit.write(self.document, self.splices);
        }
        for (offset, sections) in self.sections {
            self.splices.insert(offset, sections);
        }
        self.splices.close_gap_at_top(self.document.text);
    }
}

impl InlineEdit<'_> {
    fn write(self, document: &Document, splices: &mut Splices) {
        let Self { container, added, removed, spelling } = self;
        let values = pairs(container);
        let mut previous_end = container.span.start + 1;
        let entries = values.iter().map(|value| {
            let start =
                document.skip_comments_and(previous_end, &[WHITESPACE.as_slice(), &[',']].concat());
            previous_end = value.span.end;
            start..value.span.end
        });
        let flow = Flow::with_entries(document, container, entries.collect());
        let indent = flow.entry_indent("  ");

        if added.is_empty() {
            let doomed: Vec<_> =
                values.iter().map(|value| removed.contains(&value.span.start)).collect();
            flow.remove(&doomed, spelling, splices);
        } else if flow.is_bare() && indent.is_none() {
            let (open, close) = if container.is_map() { ("{ ", " }") } else { ("[", "]") };
            splices.replace(container.span.clone(), format!("{open}{}{close}", added.join(", ")));
        } else {
            flow.add(&added, indent.as_deref(), " ", splices);
        }
    }
}

/// Removes the lines of one pair or one section, except for the comments on them.
fn remove_lines(document: &Document, node: &Node, splices: &mut Splices) {
    let text = document.text;
    let mut range = lines::line_start(text, node.start)..lines::next_line(text, node.span.end);
    let comments = document.comment_lines(range.clone(), lines::indent(text, node.start));
    if node.style == Style::Table && comments.is_empty() {
        range.start = lines::with_empty_line_before(text, range.start);
    }
    splices.replace(range, comments);
}

/// Moves the line start `offset` past the comment lines there, unless they lead into what follows.
fn after_closing_comments(text: &str, offset: usize) -> usize {
    let mut end = offset;
    while text[end..].trim_start_matches(lines::BLANKS).starts_with('#') {
        end = lines::next_line(text, end);
    }
    // Editors look for a `#:schema` directive at the very top.
    if lines::ends_line(text, end) || text[offset..].starts_with("#:") { end } else { offset }
}

fn end_with_subtables(node: &Node) -> usize {
    match node.style {
        Style::Flow => node.span.end,
        _ => node.children().iter().map(end_with_subtables).fold(node.span.end, usize::max),
    }
}

fn keys<'n>(trail: &[&'n Node]) -> Vec<&'n str> {
    trail.iter().filter_map(|node| node.key.as_deref()).collect()
}
