//! Tells a sandboxed hook which file a call is about, which it could not work out by itself.

use std::path::Path;

use serde_json::{Value, json};

use crate::load::Pack;
use crate::lock::Slot;
use crate::path::RelPath;
use crate::project::real_path;
use crate::sync::Session;

/// `input` with the key `packbox`, as `wit/worlds.wit` has it.
pub fn described(mut input: Value, session: Session<'_>, packs: &[Pack]) -> Value {
    input["packbox"] = match file_of(&input, session.project.root.path()) {
        Some(file) => json!({ "generated": generated(&file, session, packs), "file": file }),
        None => Value::Null,
    };
    input
}

fn file_of(input: &Value, root: &Path) -> Option<RelPath> {
    let arguments = &input["tool_input"];
    let typed = arguments["file_path"].as_str().or(arguments["notebook_path"].as_str())?;
    RelPath::inside(root, &real_path(&root.join(input["cwd"].as_str()?).join(typed))?)
}

fn generated(file: &RelPath, Session { stored, .. }: Session<'_>, packs: &[Pack]) -> Vec<Value> {
    let (lock, mut parts) = (&stored.lock, Vec::new());
    for unit in lock.units_in(file) {
        let section = match &unit.slot {
            Slot::File => None,
            Slot::Section { id, .. } => Some(id),
            _ => continue,
        };
        let ids = lock.claims.get(unit).into_iter().flatten().flat_map(|claim| &claim.origin.from);
        parts.extend(ids.map(|id| {
            let mut items = packs.iter().flat_map(|pack| &pack.items);
            let source =
                items.find(|item| item.id() == *id).map(|item| source_of(&item.source, file));
            json!({ "pack": id.split(':').next(), "source": source, "section": section })
        }));
    }
    parts
}

/// A skill's other files lie beside its main one, there as here.
fn source_of(main: &str, file: &RelPath) -> String {
    let folder = main.strip_suffix("SKILL.md").filter(|folder| !folder.is_empty());
    let inside = folder.and_then(|folder| {
        let name = folder.trim_end_matches('/').rsplit('/').next()?;
        Some(format!("{folder}{}", file.as_str().split_once(&format!("/{name}/"))?.1))
    });
    inside.unwrap_or_else(|| main.to_owned())
}
