//! Collects a guest's edits and notes.

use std::ops::{Deref, DerefMut};

use crate::{Change, Comment, Data, Edit, File, Format, Frontmatter, Item, Key, Note};
use crate::{Object, PackFile, Section, Severity, Skill, Value};

/// Everything that should exist. What an earlier call added and this one does
/// not is removed. Paths are relative to the root, with `/` between their parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Output {
    pub(crate) edits: Vec<Edit>,
    pub(crate) notes: Vec<Note>,
    pub(crate) always_on_bytes: Option<usize>,
    item: Option<u32>,
}

impl Output {
    /// An output with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Records `item` on whatever is added through the result. Packbox needs
    /// that to report on the item, and to rename it when a user's file is in the way.
    pub fn about(&mut self, item: &Item) -> ItemOutput<'_> {
        let outer = std::mem::replace(&mut self.item, item.index);
        ItemOutput { output: self, outer }
    }

    /// A whole file that Packbox keeps up to date.
    pub fn file(&mut self, path: impl Into<String>, content: impl Into<File>) {
        self.edit(path, Change::File(content.into()));
    }

    /// A copy of a pack's file.
    pub fn copy(&mut self, path: impl Into<String>, source: &PackFile, executable: bool) {
        self.file(path, File { data: Data::Copy(source.clone()), executable });
    }

    /// A skill's `SKILL.md` under `header`, and all its other files, in `folder`.
    pub fn skill(&mut self, folder: &str, header: &Frontmatter, skill: &Skill) {
        self.file(format!("{folder}/SKILL.md"), header.document(&skill.body));
        for file in &skill.files {
            self.copy(format!("{folder}/{}", file.path), &file.source, file.executable);
        }
    }

    /// A file that is made once and then belongs to the user.
    pub fn seed(&mut self, path: impl Into<String>, content: impl Into<File>) {
        self.edit(path, Change::Seed(content.into()));
    }

    /// In a command: writes a file that is the user's, whether or not it exists. Packbox makes a
    /// backup, and neither updates nor removes the file afterwards.
    pub fn revise(&mut self, path: impl Into<String>, content: impl Into<File>) {
        self.file(path, content);
        if let Some(edit) = self.edits.last_mut() {
            edit.extras.insert("revision".into(), true.into());
        }
    }

    /// A folder that is made once and then belongs to the user.
    pub fn seed_folder(&mut self, path: impl Into<String>) {
        self.edit(path, Change::SeedFolder);
    }

    /// Text between markers. `id` is unique in the file: letters, digits and `-_./:`.
    pub fn section(
        &mut self,
        path: impl Into<String>,
        comment: Comment,
        id: &str,
        text: impl Into<String>,
    ) {
        self.edit(path, Change::Section(Section { id: id.into(), comment, text: text.into() }));
    }

    /// The value that `keys` lead to in a settings file.
    pub fn key(
        &mut self,
        path: impl Into<String>,
        format: Format,
        keys: &[impl AsRef<str>],
        value: impl Into<Value>,
    ) {
        self.edit(path, key_change(format, keys, value.into(), false));
    }

    /// A key that the file needs as a whole, such as a version. The user's own value is
    /// no conflict, and the key stays for as long as the file holds anything else.
    pub fn companion_key(
        &mut self,
        path: impl Into<String>,
        format: Format,
        keys: &[impl AsRef<str>],
        value: impl Into<Value>,
    ) {
        self.key(path, format, keys, value);
        if let Some(edit) = self.edits.last_mut() {
            edit.extras.insert("companion".into(), true.into());
        }
    }

    /// One element of the array that `keys` lead to. The user's elements stay.
    pub fn element(
        &mut self,
        path: impl Into<String>,
        format: Format,
        keys: &[impl AsRef<str>],
        value: impl Into<Value>,
    ) {
        self.edit(path, key_change(format, keys, value.into(), true));
    }

    /// Says that the tool gets less than the pack has.
    pub fn loss(&mut self, message: impl Into<String>) {
        self.note(Severity::Loss, message);
    }

    /// Says that a restriction is lost, or that the user has to act.
    pub fn warning(&mut self, message: impl Into<String>) {
        self.note(Severity::Warning, message);
    }

    /// A loss or a warning, for callers that work out which.
    pub fn note(&mut self, severity: Severity, message: impl Into<String>) {
        self.notes.push(Note { severity, item: self.item, message: message.into() });
    }

    /// Counts `bytes` of text that the model gets in every conversation, for `packbox status`.
    pub fn count_always_on(&mut self, bytes: usize) {
        *self.always_on_bytes.get_or_insert(0) += bytes;
    }

    /// The bytes counted so far.
    pub fn always_on_bytes(&self) -> usize {
        self.always_on_bytes.unwrap_or(0)
    }

    /// The edits so far, in order.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// The notes so far, in order.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    fn edit(&mut self, path: impl Into<String>, change: Change) {
        self.edits.push(Edit { path: path.into(), change, item: self.item, extras: Object::new() });
    }
}

fn key_change(format: Format, keys: &[impl AsRef<str>], value: Value, element: bool) -> Change {
    let path = keys.iter().map(|key| key.as_ref().to_owned()).collect();
    Change::Key(Key { format, path, value, element })
}

/// An [`Output`] that records one item on all it is given.
#[derive(Debug)]
pub struct ItemOutput<'a> {
    output: &'a mut Output,
    outer: Option<u32>,
}

impl Deref for ItemOutput<'_> {
    type Target = Output;

    fn deref(&self) -> &Output {
        self.output
    }
}

impl DerefMut for ItemOutput<'_> {
    fn deref_mut(&mut self) -> &mut Output {
        self.output
    }
}

impl Drop for ItemOutput<'_> {
    fn drop(&mut self) {
        self.output.item = self.outer;
    }
}

#[cfg(test)]
mod tests {
    use crate::{Item, Output, Request};

    #[test]
    fn the_item_is_recorded_only_while_output_is_about_it() {
        let request = Request::new("tool").with_items([Item::ignore("a"), Item::ignore("b")]);
        let mut output = Output::new();
        output.about(&request.items[1]).file("b", "text");
        output.about(&request.items[0]).loss("dropped");
        output.seed_folder("notes");

        let items: Vec<_> = output.edits().iter().map(|edit| edit.item).collect();
        assert_eq!(items, [Some(1), None]);
        assert_eq!(output.notes()[0].item, Some(0));
    }
}
