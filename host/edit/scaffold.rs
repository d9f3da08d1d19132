//! The record of what Packbox made around its keys, and taking that down again.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::mem;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::draft::{Draft, Shape};
use super::lines::WHITESPACE;
use super::tree::{Content, Document, Node, Style};
use super::{Format, KeyPath};

/// What Packbox made around its keys in one file, so that removing them restores the bytes.
///
/// Losing it loses nothing of the user's: an empty container may be left behind.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Scaffold {
    /// Containers made to hold a key or element. The empty path is the braces of a JSON file.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    made: BTreeSet<KeyPath>,
    /// How containers were written while empty, with `\n` line ends, unless just `{}` or `[]`.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    empty: BTreeSet<(KeyPath, String)>,
    /// TOML tables that were only implied until Packbox gave them a header.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) headers: BTreeSet<KeyPath>,
}

impl Scaffold {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn note_made(&mut self, path: &[String]) {
        self.made.insert(path.to_vec());
    }

    /// The value at `path` was set outright, so all of it is wanted, even the empty parts.
    pub(super) fn forget_made(&mut self, path: &[String]) {
        let inside = self.made.range(path.to_vec()..).take_while(|made| made.starts_with(path));
        for made in inside.cloned().collect::<Vec<_>>() {
            self.made.remove(&made);
        }
    }

    /// Takes the containers that are no longer needed out of `draft`, gives emptied ones their old
    /// spelling, and keeps on record only what still stands.
    pub(super) fn settle(&mut self, format: Format, document: &Document, draft: &mut Draft) {
        let mut made = mem::take(&mut self.made);
        let is_json = matches!(format, Format::Json | Format::Jsonc);
        if is_json && document.root.style == Style::Implied {
            made.insert(KeyPath::new());
        }
        let spellings = mem::take(&mut self.empty).into_iter().collect();
        let mut settler = Settler { format, document, made, spellings, standing: self };
        let root_stays = settler.settle(Some(&document.root), draft, &mut KeyPath::new());
        if is_json && !root_stays && document.root.style == Style::Flow {
            draft.spelling = Some(String::new());
        }
    }
}

struct Settler<'a> {
    format: Format,
    document: &'a Document<'a>,
    made: BTreeSet<KeyPath>,
    spellings: BTreeMap<KeyPath, String>,
    standing: &'a mut Scaffold,
}

impl Settler<'_> {
    /// Returns whether the value stays. `node` is what the file has at `path` now.
    fn settle(&mut self, node: Option<&Node>, draft: &mut Draft, path: &mut KeyPath) -> bool {
        match &mut draft.shape {
            Shape::Scalar(_) => return true,
            Shape::List(_) => {}
            Shape::Map(entries) => {
                let children = node.filter(|node| node.is_map()).map_or(&[][..], Node::children);
                let nodes: HashMap<_, _> =
                    children.iter().map(|node| (node.name(), node)).collect();
                entries.retain(|key, child| {
                    path.push(key.clone());
                    let stays = self.settle(nodes.get(key.as_str()).copied(), child, path);
                    path.pop();
                    stays
                });
            }
        }

        let is_made = self.made.contains(path);
        let spelling = match node {
            Some(node) if node.children().is_empty() => self.spelling_of(node),
            _ => self.spellings.remove(path).filter(|spelling| is_spelling(spelling)),
        };
        if !draft.is_empty_container() {
            self.standing.empty.extend(spelling.map(|spelling| (path.clone(), spelling)));
        } else {
            let holds_comment = node.is_some_and(|node| self.document.holds_comment(node));
            let is_implied = node.is_some_and(|node| node.style == Style::Implied);
            if (is_made && !holds_comment) || (is_implied && draft.from_file) {
                return false;
            }
            // Brackets have to stay around a comment.
            if !(holds_comment && node.is_some_and(|node| node.style == Style::Flow)) {
                self.respell(draft, spelling);
            }
        }
        if is_made {
            self.standing.note_made(path);
        }
        true
    }

    /// How the empty container or null `node` is written, if that is worth recording.
    fn spelling_of(&self, node: &Node) -> Option<String> {
        let is_yaml = self.format == Format::Yaml;
        let is_container = !matches!(node.content, Content::Leaf(_));
        if node.style != Style::Flow || !(is_container || (is_yaml && node.is_null())) {
            return None;
        }
        let spelling = self.document.text[node.lead..node.span.end].replace("\r\n", "\n");
        let usual_gap = if is_yaml && node.key.is_some() { " " } else { "" };
        let is_usual = spelling.strip_prefix(usual_gap) == Some(node.brackets());
        (is_spelling(&spelling) && !is_usual).then_some(spelling)
    }

    fn respell(&self, draft: &mut Draft, spelling: Option<String>) {
        let Some(spelling) = spelling else { return };
        let closer = if matches!(draft.shape, Shape::List(_)) { ']' } else { '}' };
        if spelling.ends_with(closer) {
            draft.spelling = Some(spelling);
        } else if self.format == Format::Yaml && draft.from_file && !spelling.ends_with([']', '}'])
        {
            draft.shape = Shape::Scalar(Value::Null);
            draft.spelling = Some(spelling);
        }
    }
}

/// The record comes from the lock, which anyone can edit, so it may spell nothing but emptiness.
fn is_spelling(text: &str) -> bool {
    let visible = text.replace(WHITESPACE, "");
    matches!(visible.as_str(), "{}" | "[]" | "" | "~" | "null" | "Null" | "NULL")
}
