//! Runs adapters and scripts in ordinary unit tests.
//!
//! Build a [`Request`] or a [`Context`] with its `with_` methods and [`Item`]'s
//! constructors, and look into the [`Output`] with [`Output::text`],
//! [`Output::value`] and their like. A script's other functions are called directly.
//!
//! ```
//! use packs_sdk::{Context, Item, Output, Place, Result, Script, testing};
//!
//! struct Stack;
//!
//! impl Script for Stack {
//!     fn configure(context: &Context, _: &mut Output) -> Result<Vec<Item>> {
//!         let crates = context.files.find(Place::Project, "**/Cargo.toml")?;
//!         Ok(Vec::from_iter(crates.first().map(|_| Item::rule("rust", "Run clippy."))))
//!     }
//! }
//!
//! packs_sdk::export_script!(Stack);
//!
//! let context = Context::new("stack").with_file(Place::Project, "Cargo.toml", "");
//! let (items, _) = testing::configure::<Stack>(&context)?;
//! assert_eq!(items[0].name, "rust");
//! # Ok::<(), packs_sdk::Error>(())
//! ```

use crate::{Adapter, Change, Context, Data, Error, File, Item, Output};
use crate::{Request, Result, Scope, Script, Severity, Value, glob};

/// Renders as Packbox would. Items of a kind that the target does not list are
/// left out, a read outside its layout is denied, and an edit outside it is an error.
pub fn render<A: Adapter>(request: &Request) -> Result<Output> {
    let (name, scope) = (&request.target, request.scope);
    let target = A::targets().into_iter().find(|target| target.name == *name);
    let target = target.ok_or_else(|| Error::new(format!("there is no target named {name}")))?;
    let layout_for = |scope| target.layouts.iter().find(|layout| layout.scope == scope);
    let layout = layout_for(scope).or(layout_for(Scope::Project).filter(|_| scope == Scope::Local));
    let layout = layout.ok_or_else(|| Error::new(format!("{name} has no layout for {scope:?}")))?;

    let mut request = request.clone();
    request.items.retain(|item| target.kinds.contains(&item.content.kind()));
    request.scope = layout.scope;
    request.files.limit_to(&layout.read);
    let mut output = Output::new();
    A::render(&request, &mut output)?;

    let is_granted = |path: &str| layout.write.iter().any(|glob| glob::matches(glob, path));
    match output.edits.iter().find(|edit| !is_granted(&edit.path)) {
        Some(edit) => Err(Error::new(format!("{} is outside the write globs", edit.path))),
        None => Ok(output),
    }
}

/// The items and the output of a script's `configure`.
pub fn configure<S: Script>(context: &Context) -> Result<(Vec<Item>, Output)> {
    let mut output = Output::new();
    let items = S::configure(context, &mut output)?;
    Ok((items, output))
}

/// Ways for a test to look at the result.
impl Output {
    /// The paths that edits touch, sorted, each once.
    pub fn paths(&self) -> Vec<&str> {
        let mut paths: Vec<_> = self.edits.iter().map(|edit| edit.path.as_str()).collect();
        paths.sort_unstable();
        paths.dedup();
        paths
    }

    /// The text of the file or seed at `path`.
    pub fn text(&self, path: &str) -> Option<&str> {
        self.changes(path).find_map(|change| match change {
            Change::File(File { data: Data::Text(text), .. })
            | Change::Seed(File { data: Data::Text(text), .. }) => Some(text.as_str()),
            _ => None,
        })
    }

    /// The text of the section `id` in the file at `path`.
    pub fn section_text(&self, path: &str, id: &str) -> Option<&str> {
        self.changes(path).find_map(|change| match change {
            Change::Section(section) if section.id == id => Some(section.text.as_str()),
            _ => None,
        })
    }

    /// What the keys and elements for `path` make of an empty file. Null if there are none.
    pub fn value(&self, path: &str) -> Value {
        let mut root = Value::Null;
        for change in self.changes(path) {
            let Change::Key(key) = change else { continue };
            let slot = key.path.iter().fold(&mut root, |parent, name| {
                if !parent.is_object() {
                    *parent = Value::Null;
                }
                &mut parent[name]
            });
            match (key.element, slot) {
                (true, Value::Array(elements)) => elements.push(key.value.clone()),
                (true, slot) => *slot = Value::Array(vec![key.value.clone()]),
                (false, slot) => *slot = key.value.clone(),
            }
        }
        root
    }

    /// The messages of the loss notes.
    pub fn losses(&self) -> Vec<&str> {
        self.messages(Severity::Loss)
    }

    /// The messages of the warnings.
    pub fn warnings(&self) -> Vec<&str> {
        self.messages(Severity::Warning)
    }

    fn changes<'a>(&'a self, path: &str) -> impl Iterator<Item = &'a Change> {
        self.edits.iter().filter(move |edit| edit.path == path).map(|edit| &edit.change)
    }

    fn messages(&self, severity: Severity) -> Vec<&str> {
        let notes = self.notes.iter().filter(|note| note.severity == severity);
        notes.map(|note| note.message.as_str()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kind, Layout, Place, Target};

    /// Copies the project's file that each item names to `<name>.copy`.
    struct Copier;

    impl Adapter for Copier {
        fn targets() -> Vec<Target> {
            let layout = Layout::new(Scope::Project).read(["a", "b"]).write(["a.copy"]);
            vec![Target::new("copier", "Copier").kinds([Kind::Ignore]).layout(layout)]
        }

        fn render(request: &Request, output: &mut Output) -> Result<()> {
            for item in &request.items {
                let text = request.files.read_text(Place::Project, &item.name)?;
                output.file(format!("{}.copy", item.name), text.unwrap_or_default());
            }
            Ok(())
        }
    }

    #[test]
    fn an_adapter_is_held_to_its_layout() {
        let copy = |name| {
            let request = Request::new("copier").with_file(Place::Project, name, "text\r\n");
            render::<Copier>(
                &request.with_items([Item::ignore(name), Item::rule("other-kind", "")]),
            )
        };
        assert_eq!(copy("a").unwrap().text("a.copy"), Some("text\n"));
        assert_eq!(copy("b"), Err(Error::new("b.copy is outside the write globs")));
        assert_eq!(copy("c"), Err(Error::new("c is outside the grant")));
    }
}
