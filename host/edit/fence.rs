//! Following Markdown's code fences line by line.

/// The most a fence may be indented before it is an indented code block.
const MAX_INDENT: usize = 3;

#[derive(Default)]
pub struct Fences {
    open: Option<Fence>,
    lines_seen: usize,
}

pub struct Fence {
    /// Counted from 1.
    pub line: usize,
    mark: char,
    length: usize,
    column: usize,
    /// Opened on the first line of a list item, so it ends with the item at the latest.
    in_item: bool,
}

impl Fences {
    /// Takes the next line, and returns whether it is part of a fenced block.
    pub fn is_code(&mut self, line: &str) -> bool {
        self.lines_seen += 1;
        let content = line.trim_start_matches(' ');
        let indent = line.len() - content.len();
        let content = content.trim_end();
        match &self.open {
            Some(fence) if !fence.in_item || content.is_empty() || indent >= fence.column => {
                if indent <= fence.column + MAX_INDENT && fence.is_closed_by(content) {
                    self.open = None;
                }
                true
            }
            _ => {
                self.open = Fence::opened_by(content, indent, self.lines_seen);
                self.open.is_some()
            }
        }
    }

    /// The fence that would swallow an unindented next line.
    pub fn unclosed(&self) -> Option<&Fence> {
        self.open.as_ref().filter(|fence| !fence.in_item)
    }
}

impl Fence {
    pub fn closing_line(&self) -> String {
        format!("{}{}\n", " ".repeat(self.column), self.mark.to_string().repeat(self.length))
    }

    fn opened_by(content: &str, indent: usize, line: usize) -> Option<Self> {
        let item = after_list_marker(content);
        let marks = item.unwrap_or(content);
        let mark = marks.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
        let info = marks.trim_start_matches(mark);
        let length = marks.len() - info.len();
        let is_inline_code = mark == '`' && info.contains('`');
        let column = indent + content.len() - marks.len();
        (indent <= MAX_INDENT && length >= 3 && !is_inline_code).then_some(Self {
            line,
            mark,
            length,
            column,
            in_item: item.is_some(),
        })
    }

    fn is_closed_by(&self, content: &str) -> bool {
        content.len() >= self.length && content.chars().all(|character| character == self.mark)
    }
}

fn after_list_marker(content: &str) -> Option<&str> {
    let after_digits = content.trim_start_matches(|character: char| character.is_ascii_digit());
    let rest = if after_digits.len() < content.len() {
        after_digits.strip_prefix(['.', ')'])
    } else {
        content.strip_prefix(['-', '*', '+'])
    }?;
    rest.starts_with(' ').then(|| rest.trim_start_matches(' '))
}
