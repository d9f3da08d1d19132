//! The keys that mcs merged into Claude Code's settings.

use anyhow::Result;
use serde_json::Value;

use super::Takeover;
use super::documents::Keys;
use super::packs::Adopted;
use super::records::Artifacts;
use crate::digest::Digest;
use crate::edit::{self, Format};
use crate::techpack::placeholders;
use crate::techpack::{Action, path_in_pack};

const PLUGINS: &str = "enabledPlugins";

impl Takeover<'_> {
    /// Returns the text that is left.
    pub(super) fn clear_settings(&mut self) -> Result<String> {
        self.reduce_json(self.places.settings, |takeover, settings| {
            let found = settings.clone();
            for adopted in takeover.packs {
                let Some(artifacts) = &adopted.artifacts else { continue };
                let shipped = takeover.settings_files(adopted);
                takeover.clear_hooks(adopted, &shipped, settings);
                takeover.clear_keys(
                    artifacts,
                    &shipped,
                    has_recorded_hash(artifacts, &found),
                    settings,
                );
                clear_plugins(adopted, settings);
            }
        })
    }

    /// One that does not parse gave mcs nothing either.
    fn settings_files(&self, adopted: &Adopted) -> Vec<Keys> {
        let escaped = self.values.iter().map(|(key, value)| {
            let quoted = Value::from(value.as_str()).to_string();
            (key.clone(), quoted[1..quoted.len() - 1].to_owned())
        });
        let escaped = escaped.collect();
        let files = adopted.components().filter_map(|(component, _)| {
            let Action::Settings(path) = &component.action else { return None };
            let bytes = adopted.pack.original.get(path_in_pack(path)?.as_str())?.read().ok()?;
            let text = crate::text::decode_clean(path, &bytes).ok()?;
            edit::parse(Format::Jsonc, &placeholders::fill(&text, &escaped)).ok()
        });
        files.collect()
    }

    fn clear_keys(
        &mut self,
        listed: &Artifacts,
        shipped: &[Keys],
        is_untouched: bool,
        settings: &mut Keys,
    ) {
        for key in listed.settings_keys.iter().filter(|key| key.split('.').next() != Some("hooks"))
        {
            let (parent, name) = match key.split_once('.') {
                Some((top, name)) => (settings.get_mut(top).and_then(Value::as_object_mut), name),
                None => (Some(&mut *settings), key.as_str()),
            };
            let (Some(parent), Some(packs)) =
                (parent, shipped.iter().find_map(|it| lookup(it, key)))
            else {
                continue;
            };
            if !subtract(parent, name, packs, is_untouched) {
                let file = self.places.settings;
                let message =
                    format!("`{key}` in {file} is not as its pack has it, and keeps its value");
                self.warn(message, "it outranks the pack's value until you delete it");
            }
        }
    }
}

/// Takes the pack's value out from under `name`, and leaves what a person has added to it.
/// False if a person has changed a part of it.
fn subtract(parent: &mut Keys, name: &str, packs: &Value, is_untouched: bool) -> bool {
    match (parent.get_mut(name), packs) {
        (None, _) => true,
        (Some(Value::Object(found)), Value::Object(packs)) if found != packs => {
            let changed =
                packs.iter().filter(|(name, it)| !subtract(found, name, it, is_untouched));
            changed.count() == 0
        }
        (Some(Value::Array(found)), Value::Array(packs)) if found != packs => {
            found.retain(|element| !packs.contains(element));
            true
        }
        (Some(found), _) if found == packs || is_untouched => parent.shift_remove(name).is_some(),
        (Some(_), _) => false,
    }
}

/// The pack enables them again, in the settings that Packbox keeps.
fn clear_plugins(adopted: &Adopted, settings: &mut Keys) {
    let Some(Value::Object(enabled)) = settings.get_mut(PLUGINS) else { return };
    for (component, artifacts) in adopted.components() {
        let Action::Plugin(plugin) = &component.action else { continue };
        let bare = |id: &str| id.split('@').next().unwrap_or(id).to_owned();
        let name = bare(&plugin.id);
        let is_installed = artifacts.plugins.iter().any(|listed| bare(listed) == name);
        enabled.retain(|id, is_on| {
            let is_listed =
                is_installed || artifacts.settings_keys.contains(&format!("{PLUGINS}.{id}"));
            !(is_listed && *is_on == true && (*id == plugin.id || *id == name))
        });
    }
}

/// Knows mcs's values even where the pack has moved on since.
fn has_recorded_hash(artifacts: &Artifacts, settings: &Keys) -> bool {
    let mut keys: Vec<&String> = artifacts.settings_keys.iter().collect();
    keys.sort();
    let lines = keys.into_iter().map(|key| {
        let mut value = lookup(settings, key).cloned().unwrap_or_default();
        value.sort_all_objects();
        // Apple's JSON writer escapes slashes.
        format!("{key}={}\n", value.to_string().replace('/', "\\/"))
    });
    artifacts.settings_hash == Some(Digest::of(lines.collect::<String>()).to_string())
}

/// mcs names a key by at most two levels.
fn lookup<'a>(settings: &'a Keys, key: &str) -> Option<&'a Value> {
    match key.split_once('.') {
        Some((top, name)) => settings.get(top)?.get(name),
        None => settings.get(key),
    }
}
