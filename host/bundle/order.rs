//! Loads a pack by itself, into the order that a bundler is given.

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::folder::MARKER;
use crate::catalog::Catalog;
use crate::edit::{self, Format};
use crate::grant::is_secret;
use crate::interface::bundler::{BundleFormat, Order};
use crate::interface::items::{Content, Kind, PackFile, SkillFile};
use crate::item::{Item, slug};
use crate::load::{self, CLAUDE_FOLDER, Home, Opened, PLUGIN, PLUGIN_ROOT, Pack, Selection};
use crate::path::RelPath;
use crate::problem::{Notice, problem};
use crate::project::OWN_FOLDER;
use crate::source::{Files, Source, Tree};
use crate::sync::Tools;
use crate::techpack::placeholders::{self, Values};
use crate::techpack::{self, Action};
use crate::{import, secret, text};

/// Where in its pack the guest finds the supporting files.
const SUPPORT: &str = ".packbox/bundled";
/// The keys of `plugin.json` that say where the source kept its items.
const PLACES: [&str; 7] =
    ["skills", "commands", "agents", "hooks", "mcpServers", "lspServers", "outputStyles"];
const FIRST_VERSION: &str = "0.1.0";

/// What the command line says about the pack.
pub struct Wishes {
    pub name: Option<String>,
    pub version: Option<String>,
    pub values: Values,
    pub only: Vec<String>,
    pub exclude: Vec<String>,
}

/// The order, its items as the host knows them, and the files that the guest may read.
pub fn place(
    tools: &Tools,
    catalog: &Catalog,
    source: &Source,
    format: &BundleFormat,
    wishes: &Wishes,
    notices: &mut Vec<Notice>,
) -> Result<(Order, Vec<Item>, Tree)> {
    let mut pack = load(tools, catalog, source, wishes, notices)?;
    notices.extend(not_carried(&pack));
    guard_secrets(&mut pack, notices)?;
    let support = support(&mut pack);
    let mut tree = Tree::clone(&pack.tree);
    let mut files = Vec::new();
    for (path, file) in support {
        let place = RelPath::fixed(SUPPORT).join(path.as_str())?;
        let source = PackFile { pack: pack.name.clone(), path: place.to_string() };
        files.push(SkillFile { path: path.to_string(), source, executable: file.executable });
        tree.files.insert(place, file);
    }

    let mut details = details(&pack)?;
    let mut take = |key| {
        details
            .shift_remove(key)
            .and_then(|it| it.as_str().map(str::to_owned))
            .filter(|it| !it.is_empty())
    };
    let (_, version, description) = (take("name"), take("version"), take("description"));
    let for_target = pack.items.iter().filter(|item| item.is_for(&format.target));
    let (items, _) = crate::render::resolve(for_target, &Default::default(), notices);
    let order = Order {
        format: format.name.clone(),
        target: format.target.clone(),
        version: wishes.version.clone().or(version).unwrap_or_else(|| FIRST_VERSION.to_owned()),
        description: description.unwrap_or_else(|| format!("The {} pack", pack.name)),
        name: pack.name,
        details: Value::from(details).to_string(),
        items: items.iter().map(|item| item.for_guest(&format.target)).collect(),
        files,
        extras: "{}".to_owned(),
    };
    Ok((order, items, tree))
}

fn load(
    tools: &Tools,
    catalog: &Catalog,
    source: &Source,
    wishes: &Wishes,
    notices: &mut Vec<Notice>,
) -> Result<Pack> {
    let mut tree = tools.fetcher.pack(source)?.content;
    // An earlier bundle is no part of the pack, and neither is a project's state.
    let bundles = tree.paths().filter(|path| path.name() == MARKER).filter_map(RelPath::parent);
    let mut foreign = Vec::from_iter(bundles.map(|folder| folder.to_string()));
    foreign.push(OWN_FOLDER.to_owned());
    if source.last_name() == OWN_FOLDER {
        foreign.extend(["state", "files", "overrides"].map(str::to_owned));
    }
    foreign.iter().for_each(|folder| _ = tree.split_off(folder));
    import::convert(tools, catalog, &mut tree, notices)?;

    let loader = catalog.loader(&tools.limits);
    let name = match &wishes.name {
        Some(name) => slug(name),
        None => loader.name(&tree, &source.last_name())?,
    };
    let selection = Selection { only: &wishes.only, exclude: &wishes.exclude };
    let opened = loader.open(&name, tree, &selection, notices)?;
    let values = values(&opened, &wishes.values)?;
    loader.load(opened, &selection, values, Home::Bundled, notices)
}

/// Those who install a bundle are asked nothing, so every answer is settled here.
fn values(pack: &Opened, given: &Values) -> Result<Values> {
    let mut values = given.clone();
    let prompts = &pack.techpack.prompts;
    let is_asked =
        |key: &str| prompts.iter().any(|it| it.key == key) || placeholders::BUILT_IN.contains(&key);
    for key in pack.keys.iter().filter(|key| is_asked(key)) {
        let prompt = prompts.iter().find(|prompt| prompt.key == *key);
        let default =
            prompt.and_then(|it| it.default.as_deref()).map(|it| placeholders::fill(it, &values));
        let value = match given
            .get(key)
            .cloned()
            .or(default.filter(|it| placeholders::keys_in(it).is_empty()))
        {
            _ if prompt.is_some_and(|prompt| prompt.secret == Some(true)) => format!("${{{key}}}"),
            Some(value) => value,
            None => {
                return Err(problem(
                    format!("it needs a value for {key}"),
                    format!("pass `--set {key}=VALUE`"),
                ));
            }
        };
        values.insert(key.clone(), value);
    }
    Ok(values)
}

fn not_carried(Pack { techpack, .. }: &Pack) -> Option<Notice> {
    let is_native = |it: &&techpack::Component| {
        matches!(it.action, Action::Brew(_) | Action::Shell { .. } | Action::Gitignore(_))
    };
    let mut parts = Vec::from_iter(
        techpack.components.iter().filter(is_native).map(|it| format!("`{}`", it.id)),
    );
    parts.extend(
        (techpack.script.is_some() || techpack.configure_script().is_some())
            .then(|| "its script".to_owned()),
    );
    let message = format!(
        "a bundle cannot set up a project or a machine, and goes without {}",
        parts.join(", ")
    );
    (!parts.is_empty()).then(|| Notice::warning(message))
}

/// A bundle is made to be published.
fn guard_secrets(pack: &mut Pack, notices: &mut Vec<Notice>) -> Result<()> {
    let mut files =
        Vec::from_iter(pack.support.iter().map(|(path, file)| (path.to_string(), file)));
    for item in &mut pack.items {
        if secret::first_in(item).is_some() {
            notices.push(Notice::warning(format!("{} seems to hold a secret", item.source)));
        }
        if let Content::Skill(skill) = &mut item.content {
            let is_secret = |it: &mut SkillFile| {
                RelPath::new(&*it.path).is_ok_and(|it| secret::is_secret_file(&it))
            };
            notices.extend(skill.files.extract_if(.., is_secret).map(|file| {
                Notice::warning(format!("{} is left out: it may hold secrets", file.source.path))
            }));
            let paths = skill.files.iter().map(|file| &file.source.path);
            files.extend(paths.filter_map(|path| Some((path.clone(), pack.tree.get(path)?))));
        }
    }
    for (path, file) in std::collections::BTreeMap::from_iter(files) {
        if secret::is_in_file(&text::decode_clean(&path, &file.read()?).unwrap_or_default()) {
            notices.push(Notice::warning(format!("{path} seems to hold a secret")));
        }
    }
    Ok(())
}

/// The supporting files, by their paths in the bundle.
fn support(pack: &mut Pack) -> Files {
    let is_legal = |path: &RelPath| {
        ["LICEN", "NOTICE", "COPYING"].iter().any(|it| path.as_str().starts_with(it))
    };
    let legal = pack.tree.files.iter().filter(|(path, _)| is_legal(path));
    let mut files: Files = legal.map(|(path, file)| (path.clone(), file.clone())).collect();
    let sources = pack.items.iter().filter(|item| {
        item.kind() != Kind::Skill && (item.is_named() || item.source.ends_with(".json"))
    });
    let sources =
        std::collections::HashSet::<String>::from_iter(sources.map(|item| item.source.clone()));
    let mut moved = Vec::new();
    for (path, file) in
        std::mem::take(&mut pack.support).into_iter().filter(|(path, _)| !is_secret(path))
    {
        if let Some(inside) = path.below(CLAUDE_FOLDER) {
            files.insert(inside.clone(), file);
            moved.push((path, inside));
        } else if !path.as_str().starts_with('.')
            && !sources.contains(path.as_str())
            && path.as_str() != techpack::FILE
        {
            files.insert(path, file);
        }
    }
    // A techpack's items name its files where they would be in a project.
    let texts =
        pack.items.iter_mut().flat_map(load::texts).filter(|text| text.contains(CLAUDE_FOLDER));
    for text in texts {
        for (path, inside) in &moved {
            for (start, quote) in [
                ("\"$CLAUDE_PROJECT_DIR\"/", "\""),
                ("$CLAUDE_PROJECT_DIR/", ""),
                ("./", ""),
                ("", ""),
            ] {
                *text = text.replace(
                    &format!("{start}{path}"),
                    &format!("{quote}{PLUGIN_ROOT}{quote}/{inside}"),
                );
            }
        }
    }
    files
}

fn details(Pack { tree, techpack, .. }: &Pack) -> Result<Map<String, Value>> {
    let author = techpack.author.as_str().map(|name| json!({ "name": name }));
    let mut details =
        crate::compose::filled(json!({ "description": techpack.description, "author": author }));
    if let Some(file) = tree.get(PLUGIN) {
        details.extend(edit::parse(Format::Jsonc, &text::decode_clean(PLUGIN, &file.read()?)?)?);
    }
    details.retain(|key, _| !PLACES.contains(&key.as_str()));
    Ok(details)
}
