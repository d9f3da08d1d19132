//! Operations to splices in JSON, in the file's own layout.

use serde_json::Value;

use crate::edit::flow::Flow;
use crate::edit::lines;
use crate::edit::patch::{Action, NewEntry, Operation, entries_of};
use crate::edit::splice::Splices;
use crate::edit::tree::{Document, Node, Style};

pub fn write(document: &Document, operations: &[Operation], splices: &mut Splices) {
    let text = document.text;
    let layout = Layout::of(document);
    for Operation { parents, node, action } in operations {
        // A value is spread over lines when its entry has a line to itself.
        let own_line = parents.is_empty() || lines::starts_line(text, node.start);
        let indent = own_line.then(|| lines::indent(text, node.start));
        let flow = Flow::new(document, node);
        match action {
            Action::Rewrite(value) => {
                splices.replace(node.span.clone(), layout.value(value, indent))
            }
            Action::Add(new) if node.style == Style::Implied => {
                splices.insert(text.len(), layout.container("{}", new, Some("")) + "\n");
            }
            Action::Add(new) if flow.is_bare() && flow.entry_indent("").is_none() => {
                splices.replace(node.span.clone(), layout.container(node.brackets(), new, indent));
            }
            Action::Add(new) => {
                let indent = flow.entry_indent(layout.unit);
                let new: Vec<_> =
                    new.iter().map(|entry| layout.entry(entry, indent.as_deref())).collect();
                flow.add(&new, indent.as_deref(), layout.gap, splices);
            }
            Action::Remove { spelling: Some(""), .. } => {
                let end = node.span.end;
                let end =
                    if lines::ends_line(text, end) { lines::next_line(text, end) } else { end };
                splices.delete(node.start..end);
            }
            Action::Remove { doomed, spelling } => flow.remove(doomed, *spelling, splices),
        }
    }
}

struct Layout<'a> {
    /// One level of indent.
    unit: &'a str,
    /// What follows a colon, and a comma within a line.
    gap: &'a str,
}

impl<'a> Layout<'a> {
    fn of(document: &Document<'a>) -> Self {
        let text = document.text;
        let entries = document.root.children();
        let indented = entries.iter().find(|entry| lines::starts_line(text, entry.start));
        let is_tight = |entry: &Node| text[..entry.span.start].ends_with(':');
        Self {
            unit: indented.map_or("  ", |entry| lines::indent(text, entry.start)),
            gap: if entries.first().is_some_and(is_tight) { "" } else { " " },
        }
    }

    /// Renders on one line if there is no `indent`.
    fn value(&self, value: &Value, indent: Option<&str>) -> String {
        match value {
            Value::Array(_) => self.container("[]", &entries_of(value), indent),
            Value::Object(_) => self.container("{}", &entries_of(value), indent),
            scalar => scalar.to_string(),
        }
    }

    fn entry(&self, (key, value): &NewEntry, indent: Option<&str>) -> String {
        let value = self.value(value, indent);
        match key {
            Some(key) => format!("{}:{}{value}", Value::from(*key), self.gap),
            None => value,
        }
    }

    fn container(&self, brackets: &str, entries: &[NewEntry], indent: Option<&str>) -> String {
        let (open, close) = brackets.split_at(1);
        let inner = indent.map(|indent| format!("{indent}{}", self.unit));
        let entries: Vec<_> =
            entries.iter().map(|entry| self.entry(entry, inner.as_deref())).collect();
        match (indent, inner) {
            (Some(outer), Some(inner)) if !entries.is_empty() => {
                format!("{open}\n{inner}{}\n{outer}{close}", entries.join(&format!(",\n{inner}")))
            }
            _ => format!("{open}{}{close}", entries.join(&format!(",{}", self.gap))),
        }
    }
}
