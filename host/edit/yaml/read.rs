//! YAML text to a [`Document`].
//!
//! The parser's events place scalars and brackets but not colons and dashes, so the reader follows
//! along in the text and finds those itself.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::Range;

use granit_parser::{ErrorKind, Event, Parser, ScalarStyle, StructureStyle, Tag};
use serde_json::Value;

use super::scalar;
use crate::edit::EditError;
use crate::edit::lines::{self, BLANKS, WHITESPACE};
use crate::edit::tree::{Content, Document, MAX_DEPTH, Node, Style, too_deep};

/// About how many bytes the copies made for aliases may take, all together.
const ALIAS_BUDGET: usize = 16 << 20;
const BEFORE_FLOW_ENTRY: [char; 5] = [' ', '\t', '\r', '\n', ','];

pub fn read(text: &str) -> Result<Document<'_>, EditError> {
    let mut reader = Reader::new(text)?;
    if !reader.events.is_empty() {
        let root = reader.node(0)?;
        if let Some((_, span)) = reader.events.front() {
            return Err(EditError::at(
                text,
                span.start,
                "the file holds more than one YAML document",
            ));
        }
        if !(root.is_null() && root.span.is_empty()) {
            reader.document.root = Node { lead: root.span.start, ..root };
        }
    }
    Ok(reader.document)
}

struct Reader<'a> {
    document: Document<'a>,
    events: VecDeque<(Event<'a>, Range<usize>)>,
    /// The end of what has been read.
    cursor: usize,
    /// The value of each anchor that an alias uses, once it is complete.
    anchors: HashMap<usize, Option<Value>>,
    alias_bytes: usize,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Result<Self, EditError> {
        let document = Document { text, root: Node::absent_root(text), comments: Vec::new() };
        let mut reader = Self {
            document,
            events: VecDeque::new(),
            cursor: 0,
            anchors: HashMap::new(),
            alias_bytes: 0,
        };
        // Comments are found afterwards: the parser limits how many it will report in a row.
        let mut options = granit_parser::Options::default();
        options.set_emit_comments(false);
        let mut scalars = Vec::new();
        for event in Parser::new_from_str_with_options(text, options) {
            let (event, span) = event.map_err(|error| EditError {
                line: Some(error.marker().line()),
                message: match error.kind() {
                    ErrorKind::RecursionLimitExceeded => too_deep(),
                    _ => format!("invalid YAML: {}", error.info()),
                },
            })?;
            let span = span.byte_range().unwrap_or_default();
            match &event {
                Event::DocumentStart { explicit: true, .. } if reader.events.is_empty() => {
                    reader.cursor = span.end
                }
                Event::Alias { anchor_id, .. } => _ = reader.anchors.insert(*anchor_id, None),
                Event::Scalar { value, .. } if value.contains('#') => scalars.push(span.clone()),
                _ => {}
            }
            if event.is_node()
                || matches!(event, Event::MappingEnd { .. } | Event::SequenceEnd { .. })
            {
                reader.events.push_back((event, span));
            }
        }
        reader.document.comments = comments(text, &scalars);
        Ok(reader)
    }

    fn node(&mut self, depth: usize) -> Result<Node, EditError> {
        let (event, span) =
            self.events.pop_front().ok_or_else(|| self.error("a value is missing"))?;
        if depth > MAX_DEPTH {
            return Err(self.error(too_deep()));
        }
        let lead = self.after_properties(&BLANKS);
        let mut node = match &event {
            Event::Scalar { value, style, .. } => {
                let span = self.scalar_span(*style, span);
                Node::new(span, Style::Flow, Content::Leaf(leaf(value, *style, event.tag())))
            }
            Event::Alias { anchor_id, .. } => {
                self.cursor = span.end;
                Node::new(span, Style::Opaque, Content::Leaf(self.expand(*anchor_id, depth)?))
            }
            Event::SequenceStart { style, .. } => {
                self.container(*style, span, Self::elements, depth)?
            }
            Event::MappingStart { style, .. } => {
                self.container(*style, span, Self::entries, depth)?
            }
            _ => return Err(self.error("a value is missing")),
        };
        self.cursor = node.span.end;
        node.lead = lead.min(node.span.start);
        if let Some(id) = event.anchor_id().filter(|id| self.anchors.contains_key(id)) {
            let value = node.to_value();
            self.spend_on_alias(&value, depth)?;
            self.anchors.insert(id, Some(value));
        }
        Ok(node)
    }

    fn container(
        &mut self,
        notation: StructureStyle,
        opener: Range<usize>,
        read_children: fn(&mut Self, &mut Style, usize) -> Result<Content, EditError>,
        depth: usize,
    ) -> Result<Node, EditError> {
        let mut style = match notation {
            StructureStyle::Block => Style::Block,
            // The map in `[key: value]` has no brackets.
            _ if opener.is_empty() => Style::Opaque,
            _ => Style::Flow,
        };
        let has_brackets = style == Style::Flow;
        if has_brackets {
            self.cursor = opener.start + 1;
        }
        let content = read_children(self, &mut style, depth + 1)?;
        let closer = self.events.pop_front().map(|(_, span)| span).unwrap_or_default();
        let mut node = Node::new(opener.start..closer.start + 1, style, content);
        if !has_brackets {
            node.start = node.children().first().map_or(self.cursor, |first| first.start);
            node.span = node.start..self.cursor.max(node.start);
        }
        Ok(node)
    }

    fn elements(&mut self, style: &mut Style, depth: usize) -> Result<Content, EditError> {
        let mut elements = Vec::new();
        while self.has_child() {
            let start = if *style == Style::Block {
                let dash = self.next_token();
                self.cursor =
                    self.after(dash, '-').ok_or_else(|| self.error("a dash is missing"))?;
                dash
            } else {
                self.cursor = self.document.skip_comments_and(self.cursor, &BEFORE_FLOW_ENTRY);
                self.cursor
            };
            elements.push(Node { start, ..self.node(depth)? });
        }
        Ok(Content::List(elements))
    }

    fn entries(&mut self, style: &mut Style, depth: usize) -> Result<Content, EditError> {
        let text = self.document.text;
        let mut entries = Vec::new();
        let mut seen = HashSet::new();
        while self.has_child() {
            let mut start = self.document.skip_comments_and(self.cursor, &BEFORE_FLOW_ENTRY);
            let Some((Event::Scalar { value, .. }, _)) = self.events.front() else {
                return Err(EditError::at(text, start, "a key must be text"));
            };
            let name = value.to_string();
            self.cursor = start;
            if let Some(end) = self
                .after(self.next_token(), '?')
                .filter(|&end| text[end..].starts_with(WHITESPACE))
            {
                *style = Style::Opaque;
                self.cursor = end;
            }
            let key = self.node(depth)?;
            if *style == Style::Block && entries.is_empty() {
                // Before the first key may stand the anchor or tag of the map itself.
                start = key.span.start;
            }
            if !seen.insert(name.clone()) {
                return Err(EditError::at(text, start, format!("the key `{name}` appears twice")));
            }
            match self.after(self.next_token(), ':') {
                Some(end) => self.cursor = end,
                None => *style = Style::Opaque,
            }
            entries.push(Node { key: Some(name), start, ..self.node(depth)? });
        }
        Ok(Content::Map(entries))
    }

    fn scalar_span(&self, style: ScalarStyle, span: Range<usize>) -> Range<usize> {
        let text = self.document.text;
        if style.is_omitted() || (style.is_plain() && span.is_empty()) {
            let end = self.after_properties(&BLANKS);
            return end..end;
        }
        if !style.is_literal() && !style.is_folded() {
            return span;
        }
        // The event leaves out a block scalar's header, and takes in the empty lines after it.
        let start = self.next_token();
        let header = text[start..].split(WHITESPACE).next().unwrap_or_default();
        let content_end = if header.contains('+') {
            lines::skip_back(text, span.end, &BLANKS).saturating_sub(1)
        } else {
            lines::skip_back(text, span.end, &WHITESPACE)
        };
        let last_line = lines::line_start(text, text.floor_char_boundary(content_end));
        let end =
            if last_line > start { lines::line_end(text, last_line) } else { start + header.len() };
        start..end
    }

    fn expand(&mut self, anchor: usize, depth: usize) -> Result<Value, EditError> {
        let value = self.anchors.get(&anchor).cloned().flatten();
        let value =
            value.ok_or_else(|| self.error("an alias refers to a value that contains it"))?;
        self.spend_on_alias(&value, depth)?;
        Ok(value)
    }

    fn spend_on_alias(&mut self, value: &Value, depth: usize) -> Result<(), EditError> {
        self.alias_bytes += size_of::<Value>() + value.as_str().map_or(0, str::len);
        match value {
            _ if depth > MAX_DEPTH => Err(self.error(too_deep())),
            _ if self.alias_bytes > ALIAS_BUDGET => {
                Err(self.error(format!("aliases expand to more than {} MiB", ALIAS_BUDGET >> 20)))
            }
            Value::Array(values) => {
                values.iter().try_for_each(|value| self.spend_on_alias(value, depth + 1))
            }
            Value::Object(entries) => entries.iter().try_for_each(|(key, value)| {
                self.alias_bytes += key.len();
                self.spend_on_alias(value, depth + 1)
            }),
            _ => Ok(()),
        }
    }

    fn has_child(&self) -> bool {
        self.events.front().is_some_and(|(event, _)| event.is_node())
    }

    /// Where the next thing begins that is not whitespace, a comment, an anchor or a tag.
    fn next_token(&self) -> usize {
        self.document.skip_comments_and(self.after_properties(&WHITESPACE), &WHITESPACE)
    }

    /// The end of the anchors and tags that only `gaps` and comments part from the cursor.
    fn after_properties(&self, gaps: &[char]) -> usize {
        let mut end = self.cursor;
        loop {
            let start = self.document.skip_comments_and(end, gaps);
            let rest = &self.document.text[start..];
            let length = if rest.starts_with("!<") {
                rest.find('>').map(|closer| closer + 1)
            } else if rest.starts_with(['&', '!']) {
                rest.find([' ', '\t', '\r', '\n', ',', '[', ']', '{', '}'])
            } else {
                return end;
            };
            end = start + length.unwrap_or(rest.len());
        }
    }

    /// The end of `indicator`, if that is what stands at `offset`.
    fn after(&self, offset: usize, indicator: char) -> Option<usize> {
        self.document.text[offset..].starts_with(indicator).then_some(offset + 1)
    }

    fn error(&self, message: impl Into<String>) -> EditError {
        EditError::at(self.document.text, self.cursor, message)
    }
}

fn leaf(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Value {
    let is_text = match tag.and_then(Tag::core_suffix) {
        Some(kind) => kind == "str",
        None => !style.is_plain(),
    };
    match is_text {
        true if style.is_omitted() => "".into(),
        true => text.into(),
        false => scalar::resolve(text),
    }
}

/// A `#` begins a comment after whitespace, unless it is in one of `scalars`, which are in order.
fn comments(text: &str, scalars: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut comments: Vec<Range<usize>> = Vec::new();
    for (start, _) in text.match_indices('#') {
        let scalar = scalars.get(scalars.partition_point(|scalar| scalar.end <= start));
        let is_taken = scalar.into_iter().chain(comments.last()).any(|span| span.contains(&start));
        if !is_taken && (start == 0 || text[..start].ends_with(WHITESPACE)) {
            comments.push(start..lines::line_end(text, start));
        }
    }
    comments
}
