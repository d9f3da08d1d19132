//! A parsed file in a shape all formats share: its values, and where each is written.

use std::ops::Range;

use serde_json::Value;

use super::{EditError, lines};

pub const MAX_DEPTH: usize = 128;

pub fn too_deep() -> String {
    format!("values are nested more than {MAX_DEPTH} levels deep")
}

pub struct Document<'a> {
    pub text: &'a str,
    pub root: Node,
    /// In order, each without its line end.
    pub comments: Vec<Range<usize>>,
}

/// A value, with the key or dash that introduces it.
pub struct Node {
    /// Absent for an element of a list, and for the root.
    pub key: Option<String>,
    /// Where the entry begins: at its key or dash, or else at its value.
    pub start: usize,
    /// Where the value's text may be replaced from. In YAML the space after the colon counts,
    /// because a block value has none.
    pub lead: usize,
    /// The value alone.
    pub span: Range<usize>,
    pub style: Style,
    pub content: Content,
}

pub enum Content {
    Leaf(Value),
    Map(Vec<Node>),
    List(Vec<Node>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// A scalar, or entries between brackets with commas.
    Flow,
    /// YAML entries, each on its own lines.
    Block,
    /// A TOML table under its own header, or the root of a TOML file.
    Table,
    /// Has no text but its entries': an implied or dotted TOML table, an array of tables, or the
    /// root of a file that holds no value.
    Implied,
    /// Can be replaced but not entered: a YAML alias, or a map in a rare notation.
    Opaque,
}

impl Node {
    pub fn new(span: Range<usize>, style: Style, content: Content) -> Self {
        Self { key: None, start: span.start, lead: span.start, span, style, content }
    }

    /// The root of a text that holds no value.
    pub fn absent_root(text: &str) -> Self {
        Self::new(text.len()..text.len(), Style::Implied, Content::Map(Vec::new()))
    }

    pub fn children(&self) -> &[Node] {
        match &self.content {
            Content::Leaf(_) => &[],
            Content::Map(children) | Content::List(children) => children,
        }
    }

    pub fn name(&self) -> &str {
        self.key.as_deref().unwrap_or_default()
    }

    pub fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.content, Content::List(_))
    }

    pub fn is_null(&self) -> bool {
        matches!(self.content, Content::Leaf(Value::Null))
    }

    /// The brackets of this container, with nothing between them.
    pub fn brackets(&self) -> &'static str {
        if self.is_list() { "[]" } else { "{}" }
    }

    /// The key and the value together.
    pub fn entry(&self) -> Range<usize> {
        self.start..self.span.end
    }

    /// Of repeated keys the last one counts, as it does in the tools that read JSON.
    pub fn find(&self, path: &[String]) -> Option<&Node> {
        path.iter().try_fold(self, |node, key| {
            node.children().iter().rfind(|child| child.key.as_ref() == Some(key))
        })
    }

    pub fn to_value(&self) -> Value {
        match &self.content {
            Content::Leaf(value) => value.clone(),
            Content::List(children) => children.iter().map(Node::to_value).collect(),
            Content::Map(children) => {
                children.iter().map(|child| (child.name(), child.to_value())).collect()
            }
        }
    }
}

impl Document<'_> {
    pub fn error(&self, node: &Node, message: impl Into<String>) -> EditError {
        EditError::at(self.text, node.start, message)
    }

    /// The comments that begin in `range`.
    pub fn comments_in(&self, range: Range<usize>) -> &[Range<usize>] {
        let first = self.comments.partition_point(|comment| comment.start < range.start);
        let rest = &self.comments[first..];
        &rest[..rest.partition_point(|comment| comment.start < range.end)]
    }

    pub fn has_comment(&self, range: Range<usize>) -> bool {
        !self.comments_in(range).is_empty()
    }

    /// Whether a comment is inside the container `node`.
    pub fn holds_comment(&self, node: &Node) -> bool {
        match node.style {
            Style::Implied => false,
            Style::Flow | Style::Opaque => self.has_comment(node.entry()),
            Style::Block | Style::Table => {
                self.has_comment(node.start..lines::next_line(self.text, node.span.end))
            }
        }
    }

    /// The comments in `range`, each on a line of its own, to stand where an entry was. Packbox
    /// writes no comments, so any that it finds are the user's.
    pub fn comment_lines(&self, range: Range<usize>, indent: &str) -> String {
        let line = |comment: &Range<usize>| {
            format!("{indent}{}\n", self.text[comment.clone()].replace("\r\n", "\n"))
        };
        self.comments_in(range).iter().map(line).collect()
    }

    /// The first offset from `offset` on that is neither in a comment nor one of `characters`.
    pub fn skip_comments_and(&self, mut offset: usize, characters: &[char]) -> usize {
        loop {
            offset = lines::skip(self.text, offset, characters);
            match self.comments_in(offset..offset + 1) {
                [comment] => offset = comment.end,
                _ => return offset,
            }
        }
    }
}
