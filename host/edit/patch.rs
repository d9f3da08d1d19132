//! The smallest difference between a file and its draft, as operations for a format's writer.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::EditError;
use super::draft::{Draft, List, Shape};
use super::tree::{Document, Node, Style};

/// A new entry of a map, or without a key, of a list.
pub type NewEntry<'a> = (Option<&'a str>, &'a Value);

/// The entries of a container; a scalar has none.
pub fn entries_of(value: &Value) -> Vec<NewEntry<'_>> {
    match value {
        Value::Array(elements) => elements.iter().map(|value| (None, value)).collect(),
        Value::Object(map) => map.iter().map(|(key, value)| (Some(key.as_str()), value)).collect(),
        _ => Vec::new(),
    }
}

pub struct Operation<'a> {
    /// The ancestors of `node`, from the root down.
    pub parents: Vec<&'a Node>,
    pub node: &'a Node,
    pub action: Action<'a>,
}

pub enum Action<'a> {
    /// Write another value in the node's place.
    Rewrite(&'a Value),
    /// Add entries after the node's last.
    Add(Vec<NewEntry<'a>>),
    /// Remove the children marked `true`. If none is left, write the node as `spelling`.
    Remove { doomed: Vec<bool>, spelling: Option<&'a str> },
}

/// Names nodes by key or index, not by offset, so it still fits after its additions are written.
#[derive(Default)]
pub struct Patch {
    rewrite: Option<Value>,
    changed: HashMap<Step, Patch>,
    added: Vec<(Option<String>, Value)>,
    removed: HashSet<Step>,
    spelling: Option<String>,
}

#[derive(PartialEq, Eq, Hash)]
enum Step {
    Key(String),
    Index(usize),
}

impl Step {
    fn to(index: usize, child: &Node) -> Self {
        child.key.clone().map_or(Self::Index(index), Self::Key)
    }
}

impl Patch {
    /// `None` if the document already is as drafted.
    pub fn between(document: &Document, draft: &Draft) -> Result<Option<Self>, EditError> {
        let patch = Self::toward_draft(document, &document.root, draft)?;
        let drops_root = draft.spelling.as_deref() == Some("");
        Ok((!patch.is_empty() || drops_root).then_some(patch))
    }

    /// Everything but removals, innermost first.
    pub fn additions<'a>(&'a self, root: &'a Node) -> Vec<Operation<'a>> {
        let mut operations = Vec::new();
        self.walk(root, &mut Vec::new(), &mut |patch, node, parents| {
            let actions = patch.additions_to(node).into_iter();
            operations.extend(actions.map(|action| Operation {
                parents: parents.to_vec(),
                node,
                action,
            }));
        });
        operations
    }

    pub fn removes(&self) -> bool {
        self.removes_here() || self.changed.values().any(Self::removes)
    }

    pub fn removals<'a>(&'a self, root: &'a Node) -> Vec<Operation<'a>> {
        let mut operations = Vec::new();
        self.walk(root, &mut Vec::new(), &mut |patch, node, parents| {
            if patch.removes_here() {
                let doomed = steps(node).map(|(step, _)| patch.removed.contains(&step)).collect();
                let action = Action::Remove { doomed, spelling: patch.spelling.as_deref() };
                operations.push(Operation { parents: parents.to_vec(), node, action });
            }
        });
        operations
    }

    fn removes_here(&self) -> bool {
        !self.removed.is_empty() || self.spelling.is_some()
    }

    fn additions_to<'a>(&'a self, node: &'a Node) -> Vec<Action<'a>> {
        if let Some(value) = &self.rewrite {
            return Vec::from_iter((!is_scattered(node)).then_some(Action::Rewrite(value)));
        }
        let mut actions = Vec::new();
        let mut added = Vec::new();
        let mut doomed = Vec::new();
        for (step, child) in steps(node) {
            let moved = self.changed.get(&step).and_then(|patch| patch.rewrite.as_ref());
            let moved = moved.filter(|_| is_scattered(child));
            doomed.push(moved.is_some());
            added.extend(moved.map(|value| (child.key.as_deref(), value)));
        }
        if !added.is_empty() {
            actions.push(Action::Remove { doomed, spelling: None });
        }
        added.extend(self.added.iter().map(|(key, value)| (key.as_deref(), value)));
        if !added.is_empty() {
            actions.push(Action::Add(added));
        }
        actions
    }

    fn walk<'a>(
        &'a self,
        node: &'a Node,
        parents: &mut Vec<&'a Node>,
        visit: &mut impl FnMut(&'a Self, &'a Node, &[&'a Node]),
    ) {
        if !self.changed.is_empty() {
            parents.push(node);
            for (step, child) in effective_children(node) {
                if let Some(patch) = self.changed.get(&step) {
                    patch.walk(child, parents, visit);
                }
            }
            parents.pop();
        }
        visit(self, node, parents);
    }

    fn is_empty(&self) -> bool {
        self.rewrite.is_none()
            && self.changed.is_empty()
            && self.added.is_empty()
            && self.removed.is_empty()
    }

    fn change(&mut self, step: Step, patch: Self) {
        if !patch.is_empty() {
            self.changed.insert(step, patch);
        }
    }

    fn toward_draft(document: &Document, node: &Node, draft: &Draft) -> Result<Self, EditError> {
        let mut patch = match &draft.shape {
            Shape::Scalar(_) if draft.spelling.is_some() => {
                Self { removed: steps(node).map(|(step, _)| step).collect(), ..Self::default() }
            }
            _ if !draft.from_file || node.is_null() => Self::toward_value(node, &draft.to_value()),
            _ if node.style == Style::Opaque && node.to_value() != draft.to_value() => {
                let message = format!(
                    "`{}` is an alias, or a map in a notation that cannot be edited; write it out",
                    node.name()
                );
                return Err(document.error(node, message));
            }
            _ if node.style == Style::Opaque => Self::default(),
            Shape::Scalar(_) => Self::default(),
            Shape::List(list) => Self::toward_slots(document, node, list)?,
            Shape::Map(entries) => {
                let mut patch = Self::default();
                for (step, child) in effective_children(node) {
                    match entries.get(child.name()) {
                        Some(draft) => {
                            patch.change(step, Self::toward_draft(document, child, draft)?)
                        }
                        None => _ = patch.removed.insert(step),
                    }
                }
                let known = names(node);
                let new =
                    draft.entries().into_iter().filter(|(key, _)| !known.contains(key.as_str()));
                patch.added =
                    new.map(|(key, draft)| (Some(key.clone()), draft.to_value())).collect();
                patch
            }
        };
        if patch.rewrite.is_none() {
            patch.spelling.clone_from(&draft.spelling);
        }
        Ok(patch)
    }

    fn toward_slots(document: &Document, node: &Node, list: &List) -> Result<Self, EditError> {
        if node.style == Style::Implied && !list.slots.iter().flatten().all(Value::is_object) {
            // With its last table gone, it can become a plain array.
            if !list.slots.iter().flatten().any(Value::is_object) {
                let rewrite = Some(list.slots.iter().flatten().cloned().collect());
                return Ok(Self { rewrite, ..Self::default() });
            }
            let message = format!("`{}` is an array of tables and takes only tables", node.name());
            return Err(document.error(node, message));
        }
        Ok(Self::toward_elements(node, list.slots.iter().map(Option::as_ref)))
    }

    /// Pairs the children of `node` with `slots`. The slots left over are added.
    fn toward_elements<'v>(
        node: &Node,
        mut slots: impl Iterator<Item = Option<&'v Value>>,
    ) -> Self {
        let mut patch = Self::default();
        for (step, child) in steps(node) {
            match slots.next().flatten() {
                Some(value) => patch.change(step, Self::toward_value(child, value)),
                None => _ = patch.removed.insert(step),
            }
        }
        patch.added = slots.flatten().map(|value| (None, value.clone())).collect();
        patch
    }

    /// Goes as deep as it can, so that comments beside the parts that stay are left alone.
    fn toward_value(node: &Node, value: &Value) -> Self {
        let mut patch = Self::default();
        match value {
            Value::Object(entries) if node.is_map() && can_become(node, value) => {
                for (step, child) in effective_children(node) {
                    match entries.get(child.name()) {
                        Some(value) => patch.change(step, Self::toward_value(child, value)),
                        None => _ = patch.removed.insert(step),
                    }
                }
                let known = names(node);
                let new = entries.iter().filter(|(key, _)| !known.contains(key.as_str()));
                patch.added = new.map(|(key, value)| (Some(key.clone()), value.clone())).collect();
            }
            Value::Array(elements) if node.is_list() && can_become(node, value) => {
                patch = Self::toward_elements(node, align(node.children(), elements).into_iter());
            }
            _ if node.to_value() == *value => {}
            _ => patch.rewrite = Some(value.clone()),
        }
        patch
    }
}

/// Gives each old element its new value, spending the removals on elements that do not match.
fn align<'v>(old: &[Node], new: &'v [Value]) -> Vec<Option<&'v Value>> {
    let mut removals = old.len().saturating_sub(new.len());
    let mut new = new.iter().peekable();
    let mut slots = Vec::new();
    for node in old {
        if removals > 0 && new.peek().is_none_or(|value| **value != node.to_value()) {
            removals -= 1;
            slots.push(None);
        } else {
            slots.push(new.next());
        }
    }
    slots.extend(new.map(Some));
    slots
}

/// Whether editing the entries of `node` can turn it into `value`, a container of the same kind.
fn can_become(node: &Node, value: &Value) -> bool {
    match (node.style, value) {
        (Style::Opaque, _) => false,
        (Style::Implied, Value::Object(entries)) => !entries.is_empty(),
        (Style::Implied, Value::Array(values)) => {
            !values.is_empty() && values.iter().all(Value::is_object)
        }
        _ => true,
    }
}

/// A TOML table has no one place where another value could be written: it is removed and added.
fn is_scattered(node: &Node) -> bool {
    matches!(node.style, Style::Table | Style::Implied)
}

fn steps(node: &Node) -> impl DoubleEndedIterator<Item = (Step, &Node)> {
    node.children().iter().enumerate().map(|(index, child)| (Step::to(index, child), child))
}

/// The children that a later key of the same name does not hide.
fn effective_children(node: &Node) -> impl Iterator<Item = (Step, &Node)> {
    let mut seen = HashSet::new();
    let visible =
        steps(node).rev().filter(|(_, child)| child.key.is_none() || seen.insert(child.name()));
    visible.collect::<Vec<_>>().into_iter().rev()
}

fn names(node: &Node) -> HashSet<&str> {
    node.children().iter().map(Node::name).collect()
}
