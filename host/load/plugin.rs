//! Claude Code plugins and marketplaces: manifests that say where the items are.

use anyhow::{Context, Result, bail};
use serde_json::{Map, Value};

use super::fields::{as_list, take_text};
use super::layout::{Json, Layout, join};
use super::reader::Reader;
use crate::item::slug;
use crate::path::RelPath;
use crate::problem::Notice;

pub const PLUGIN: &str = ".claude-plugin/plugin.json";
pub const MARKETPLACE: &str = ".claude-plugin/marketplace.json";

pub fn pack_name(reader: &Reader<'_>) -> Result<Option<String>> {
    let manifest = [PLUGIN, MARKETPLACE].into_iter().find(|path| reader.tree.get(path).is_some());
    let keys = manifest.map(|path| reader.json(path)).transpose()?;
    Ok(keys.and_then(|mut keys| take_text(&mut keys, "name")))
}

/// One layout for each plugin of a marketplace, or else one for the whole pack.
pub fn layouts(reader: &mut Reader<'_>) -> Result<Vec<Layout>> {
    if reader.tree.get(MARKETPLACE).is_none() {
        return Ok(vec![plugin(reader, None, "", &Map::new())?]);
    }
    let keys = Value::Object(reader.json(MARKETPLACE)?);
    let shown = reader.shown(MARKETPLACE);
    let entries =
        keys["plugins"].as_array().with_context(|| format!("{shown} lists no `plugins`"))?;
    let base = keys["metadata"]["pluginRoot"].as_str().unwrap_or(".");
    let mut layouts = Vec::new();
    for entry in entries {
        let (Some(name), Some(keys)) = (entry["name"].as_str(), entry.as_object()) else {
            bail!("{shown}: a plugin has no `name`");
        };
        let Some(source) = entry["source"].as_str() else {
            reader.notices.push(kept_elsewhere(&shown, name, &entry["source"]));
            continue;
        };
        let mut roots = Vec::new();
        for path in [format!("{base}/{source}"), source.to_owned()] {
            roots.push(inside("", &path).with_context(|| format!("{shown}: plugin `{name}`"))?);
        }
        match roots.iter().find(|root| reader.tree.under(root).next().is_some()) {
            Some(root) => layouts.push(plugin(reader, Some(slug(name)), root, keys)?),
            None => {
                reader.warn(MARKETPLACE, &format!("plugin `{name}` has no files in `{source}`"))
            }
        }
    }
    // A plugin's own repository may carry a marketplace that points elsewhere.
    if reader.tree.get(PLUGIN).is_some() && layouts.iter().all(|layout| !layout.root.is_empty()) {
        layouts.insert(0, plugin(reader, None, "", &Map::new())?);
    }
    Ok(layouts)
}

/// The plugin that a techpack keeps in one of its folders.
pub fn in_folder(reader: &mut Reader<'_>, typed: &str) -> Result<Layout> {
    let root = inside("", typed)?;
    let manifest = join(&root, PLUGIN);
    reader.tree.get(&manifest).with_context(|| format!("the pack has no file `{manifest}`"))?;
    plugin(reader, None, &root, &Map::new())
}

fn kept_elsewhere(marketplace: &str, name: &str, source: &Value) -> Notice {
    let notice = Notice::warning(format!(
        "{marketplace}: plugin `{name}` is kept elsewhere, and is left out"
    ));
    match source["repo"].as_str().or(source["url"].as_str()) {
        Some(address) => notice.hint(format!("add {address} as a pack of its own")),
        None => notice,
    }
}

fn plugin(
    reader: &mut Reader<'_>,
    name: Option<String>,
    root: &str,
    entry: &Map<String, Value>,
) -> Result<Layout> {
    let mut layout = Layout::plain(reader.tree, name, root);
    // Several entries may share one folder, and then each has only what it lists.
    for (key, places) in places(&mut layout) {
        if entry.contains_key(key) {
            places.clear();
        }
    }
    extend(reader, &mut layout, MARKETPLACE, entry).with_context(|| reader.shown(MARKETPLACE))?;
    let manifest = join(root, PLUGIN);
    if reader.tree.get(&manifest).is_some() {
        let mut keys = reader.json(&manifest)?;
        layout.plugin =
            layout.plugin.or_else(|| take_text(&mut keys, "name").map(|name| slug(&name)));
        extend(reader, &mut layout, &manifest, &keys).with_context(|| reader.shown(&manifest))?;
    }
    Ok(layout)
}

fn places(layout: &mut Layout) -> [(&'static str, &mut Vec<String>); 3] {
    [
        ("skills", &mut layout.skills),
        ("commands", &mut layout.commands),
        ("agents", &mut layout.agents),
    ]
}

fn extend(
    reader: &mut Reader<'_>,
    layout: &mut Layout,
    source: &str,
    keys: &Map<String, Value>,
) -> Result<()> {
    let root = layout.root.clone();
    for (key, places) in places(layout) {
        for typed in keys.get(key).map(as_list).unwrap_or_default() {
            let path = inside(&root, typed.trim_end_matches("SKILL.md"))?;
            if reader.tree.at(&path).next().is_none() {
                reader.warn(source, &format!("`{key}` names `{typed}`, which does not exist"));
            }
            places.push(path);
        }
    }
    for (key, files) in [("hooks", &mut layout.hooks), ("mcpServers", &mut layout.servers)] {
        match keys.get(key) {
            Some(Value::Object(keys)) => {
                files.push(Json::Inline { source: source.to_owned(), keys: keys.clone() });
            }
            paths => {
                for typed in paths.map(as_list).unwrap_or_default() {
                    files.push(Json::File(inside(&root, &typed)?));
                }
            }
        }
    }
    for key in ["lspServers", "outputStyles"].into_iter().filter(|key| keys.contains_key(*key)) {
        reader.warn(source, &format!("`{key}` is not supported, and is left out"));
    }
    Ok(())
}

fn inside(root: &str, typed: &str) -> Result<String> {
    Ok(RelPath::typed(typed)?.map_or(root.to_owned(), |path| join(root, path.as_str())))
}
