//! What a file should hold after a batch of changes, worked out without touching its text.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;

use super::tree::{Document, MAX_DEPTH, too_deep};
use super::{EditError, Format, KeyChange, Scaffold};

pub struct Draft {
    pub shape: Shape,
    /// Whether this is the file's own value, perhaps with changed entries, and not one that a
    /// change put in its place.
    pub from_file: bool,
    /// Position among the keys of the parent.
    order: usize,
    /// For a container that has lost its last entry: the text to put in its place.
    pub spelling: Option<String>,
}

pub enum Shape {
    Scalar(Value),
    Map(HashMap<String, Draft>),
    List(List),
}

/// Elements keep their slots, so the first slots still match the elements in the file.
#[derive(Default)]
pub struct List {
    pub slots: Vec<Option<Value>>,
    /// The slots of each value, built on the first search, so that big batches stay linear.
    index: Option<HashMap<Value, BTreeSet<usize>>>,
}

impl Draft {
    /// Plays `changes` on the document's value, noting in `scaffold` the containers they make.
    pub fn play(
        format: Format,
        document: &Document,
        changes: &[KeyChange],
        scaffold: &mut Scaffold,
    ) -> Result<Self, EditError> {
        let mut player = Player { format, document, scaffold, keys_made: 0 };
        let mut root = player.draft(document.root.to_value(), true);
        for change in changes {
            player.play(&mut root, change)?;
        }
        Ok(root)
    }

    pub fn is_empty_container(&self) -> bool {
        match &self.shape {
            Shape::Scalar(_) => false,
            Shape::Map(entries) => entries.is_empty(),
            Shape::List(list) => list.slots.iter().all(Option::is_none),
        }
    }

    /// The entries of a map, in the order they were read or added.
    pub fn entries(&self) -> Vec<(&String, &Draft)> {
        let Shape::Map(entries) = &self.shape else {
            return Vec::new();
        };
        let mut entries = Vec::from_iter(entries);
        entries.sort_by_key(|(_, draft)| draft.order);
        entries
    }

    pub fn to_value(&self) -> Value {
        match &self.shape {
            Shape::Scalar(value) => value.clone(),
            Shape::List(list) => list.slots.iter().flatten().cloned().collect(),
            Shape::Map(_) => {
                self.entries().into_iter().map(|(key, draft)| (key, draft.to_value())).collect()
            }
        }
    }

    fn find(&mut self, path: &[String]) -> Option<&mut Shape> {
        path.iter().try_fold(&mut self.shape, |shape, key| match shape {
            Shape::Map(entries) => entries.get_mut(key).map(|draft| &mut draft.shape),
            _ => None,
        })
    }
}

impl List {
    fn put(&mut self, slot: usize, value: Value) {
        if let Some(index) = &mut self.index {
            index.entry(value.clone()).or_default().insert(slot);
        }
        match self.slots.get_mut(slot) {
            Some(place) => *place = Some(value),
            None => self.slots.push(Some(value)),
        }
    }

    /// Empties the last slot that holds `value`, and returns it.
    fn take_last(&mut self, value: &Value) -> Option<usize> {
        let slot = self.slots_of(value)?.pop_last()?;
        self.slots[slot] = None;
        Some(slot)
    }

    /// Returns whether the list now holds `new`.
    fn replace(&mut self, old: &Value, new: &Value) -> bool {
        if let Some(slot) = self.take_last(old) {
            self.put(slot, new.clone());
        }
        self.slots_of(new).is_some_and(|slots| !slots.is_empty())
    }

    fn slots_of(&mut self, value: &Value) -> Option<&mut BTreeSet<usize>> {
        let index = self.index.get_or_insert_with(|| {
            let mut index = HashMap::<_, BTreeSet<_>>::new();
            for (slot, value) in self.slots.iter().enumerate() {
                if let Some(value) = value {
                    index.entry(value.clone()).or_default().insert(slot);
                }
            }
            index
        });
        index.get_mut(value)
    }
}

struct Player<'a> {
    format: Format,
    document: &'a Document<'a>,
    scaffold: &'a mut Scaffold,
    keys_made: usize,
}

impl Player<'_> {
    fn play(&mut self, root: &mut Draft, change: &KeyChange) -> Result<(), EditError> {
        match change {
            KeyChange::Set { path, value } => {
                let (key, parents) = split(path)?;
                check_depth(path.len(), value)?;
                let entries = self.open_map(root, parents)?;
                let mut draft = self.draft(value.clone(), false);
                draft.order = entries.get(key).map_or(draft.order, |old| old.order);
                entries.insert(key.clone(), draft);
                self.scaffold.forget_made(path);
            }
            KeyChange::Remove { path } => {
                let (key, parents) = split(path)?;
                if let Some(Shape::Map(entries)) = root.find(parents) {
                    entries.remove(key);
                }
            }
            KeyChange::Append { path, value } => {
                check_depth(path.len() + 1, value)?;
                let list = self.open_list(root, path)?;
                list.put(list.slots.len(), value.clone());
            }
            KeyChange::Discard { path, value } => {
                if let Some(Shape::List(list)) = root.find(path) {
                    list.take_last(value);
                }
            }
            KeyChange::Replace { path, old, new } => {
                check_depth(path.len() + 1, new)?;
                if !self.open_list(root, path)?.replace(old, new) {
                    return Err(self.error(path, "does not hold the element to replace"));
                }
            }
        }
        Ok(())
    }

    fn open_map<'d>(
        &mut self,
        root: &'d mut Draft,
        path: &[String],
    ) -> Result<&'d mut HashMap<String, Draft>, EditError> {
        let draft = match path {
            [] => root,
            _ => self.open(root, path, Shape::Map(HashMap::new()))?,
        };
        match &mut draft.shape {
            Shape::Map(entries) => Ok(entries),
            _ => Err(self.error(path, "is not a map")),
        }
    }

    fn open_list<'d>(
        &mut self,
        root: &'d mut Draft,
        path: &[String],
    ) -> Result<&'d mut List, EditError> {
        match &mut self.open(root, path, Shape::List(List::default()))?.shape {
            Shape::List(list) => Ok(list),
            _ => Err(self.error(path, "is not a list")),
        }
    }

    /// The value at `path`, which becomes `empty` if there is none.
    fn open<'d>(
        &mut self,
        root: &'d mut Draft,
        path: &[String],
        empty: Shape,
    ) -> Result<&'d mut Draft, EditError> {
        let (key, parents) = split(path)?;
        let entries = self.open_map(root, parents)?;
        let is_new = !entries.contains_key(key);
        let draft = entries.entry(key.clone()).or_insert_with(|| self.draft(Value::Null, false));
        if is_new {
            self.scaffold.note_made(path);
        }
        // A YAML key with nothing after it is how people write an empty map or list.
        let is_null = matches!(draft.shape, Shape::Scalar(Value::Null));
        if is_new || (is_null && self.format == Format::Yaml) {
            draft.shape = empty;
        }
        Ok(draft)
    }

    fn draft(&mut self, value: Value, from_file: bool) -> Draft {
        let shape = match value {
            Value::Object(entries) => Shape::Map(
                entries
                    .into_iter()
                    .map(|(key, value)| (key, self.draft(value, from_file)))
                    .collect(),
            ),
            Value::Array(elements) => {
                Shape::List(List { slots: elements.into_iter().map(Some).collect(), index: None })
            }
            scalar => Shape::Scalar(scalar),
        };
        self.keys_made += 1;
        Draft { shape, from_file, order: self.keys_made, spelling: None }
    }

    fn error(&self, path: &[String], problem: &str) -> EditError {
        let message = format!("`{}` {problem}", path.join("."));
        match self.document.root.find(path) {
            Some(node) => self.document.error(node, message),
            None => EditError::new(message),
        }
    }
}

fn split(path: &[String]) -> Result<(&String, &[String]), EditError> {
    path.split_last().ok_or_else(|| EditError::new("a change names no key"))
}

fn check_depth(depth: usize, value: &Value) -> Result<(), EditError> {
    match value {
        _ if depth > MAX_DEPTH => Err(EditError::new(too_deep())),
        Value::Array(values) => values.iter().try_for_each(|value| check_depth(depth + 1, value)),
        Value::Object(map) => map.values().try_for_each(|value| check_depth(depth + 1, value)),
        _ => Ok(()),
    }
}
