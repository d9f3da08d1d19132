//! Loads the opened packs, once the values that they share are known.

use anyhow::{Context, Result};

use super::Inputs;
use super::values::{Asker, Resolver};
use crate::interface::items::{Content, Scope};
use crate::load::{Home, Loader, Opened, Pack, Selection, limit_to_folder};
use crate::manifest::PackEntry;
use crate::path::RelPath;
use crate::problem::Notice;
use crate::techpack::PromptKind;
use crate::techpack::placeholders::{self, Values};

/// A pack with its entry, and that entry's place in the manifest. The project's own has none.
pub type Listed<'a> = (Opened, Option<(usize, &'a PackEntry)>);

pub fn selection(entry: &PackEntry) -> Selection<'_> {
    Selection { only: &entry.only, exclude: &entry.exclude }
}

pub fn load_all(
    loader: &Loader<'_>,
    opened: Vec<Listed<'_>>,
    resolver: Resolver<'_>,
    inputs: &mut Inputs,
) -> Result<()> {
    let (scope, unlisted) = (resolver.session.project.scope, PackEntry::default());
    let askers = opened.iter().map(|(pack, listed)| Asker {
        pack,
        entry: listed.map(|(place, _)| place),
        given: &listed.map_or(&unlisted, |(_, entry)| entry).values,
    });
    let mut answers = Resolver { askers: askers.collect(), ..resolver }.resolve()?;
    inputs.notices.append(&mut answers.notices);
    inputs.pins.values = answers.remembered;

    for (opened, listed) in opened {
        let entry = listed.map_or(&unlisted, |(_, entry)| entry);
        let home = match (scope, listed) {
            (Scope::Global, _) => Home::CopiedToHomeFolder,
            (_, Some(_)) => Home::CopiedToProject,
            (_, None) => Home::InPlace,
        };
        let mut all_values = answers.shared.clone();
        all_values.extend(entry.values.clone());
        if scope == Scope::Global {
            inputs.notices.extend(unfilled_at_home(&opened, &all_values));
        }
        let mut values = all_values.clone();
        values.retain(|key, _| {
            entry.values.contains_key(key)
                || opened.techpack.prompts.iter().any(|it| it.key == *key)
        });
        let pack = loader.load(opened, &selection(entry), all_values, home, &mut inputs.notices);
        let pack = pack.and_then(|pack| limited_to(pack, entry.folder.as_deref()));
        let pack = match listed {
            Some(_) => pack.with_context(|| format!("pack {}", entry.source))?,
            None => pack?,
        };
        inputs.packs.push(Pack { entry: listed.map(|(place, _)| place), values, ..pack });
    }
    inputs.notices.extend(unmet_dependencies(&inputs.packs));
    Ok(())
}

/// The values that come from a project's files and name have no source at home.
fn unfilled_at_home(pack: &Opened, values: &Values) -> Option<Notice> {
    let prompts = pack.techpack.prompts.iter().filter(|it| it.kind == PromptKind::FileDetect);
    let keys = prompts.map(|prompt| prompt.key.as_str()).chain(placeholders::BUILT_IN);
    let unfilled = keys.filter(|key| pack.keys.contains(*key) && !values.contains_key(*key));
    let marks = Vec::from_iter(unfilled.map(|key| format!("__{key}__"))).join(", ");
    (!marks.is_empty()).then(|| {
        Notice::warning(format!("{} keeps {marks} unfilled, outside a project", pack.name))
            .hint("give a value with `--set KEY=VALUE`, or add the pack without `--global`")
    })
}

fn limited_to(mut pack: Pack, folder: Option<&str>) -> Result<Pack> {
    let folder = RelPath::typed(folder.unwrap_or_default())?;
    for item in &mut pack.items {
        if let (Content::Rule(rule), Some(folder)) = (&mut item.content, &folder) {
            limit_to_folder(rule, folder);
        }
    }
    Ok(pack)
}

/// Those on the components of other packs, which are written `PACK.ID`.
fn unmet_dependencies(packs: &[Pack]) -> Vec<Notice> {
    let is_met = |(identifier, id): (&str, &str)| {
        let mut named =
            packs.iter().filter(|it| it.techpack.identifier.as_deref() == Some(identifier));
        named.any(|pack| pack.techpack.components.iter().any(|component| component.id == id))
    };
    let mut notices = Vec::new();
    for pack in packs {
        for component in &pack.techpack.components {
            let unmet =
                component.dependencies.iter().filter(|id| !id.split_once('.').is_none_or(is_met));
            notices.extend(unmet.map(|needed| {
                let id = &component.id;
                Notice::warning(format!(
                    "`{id}` of {} needs `{needed}`, which is not installed",
                    pack.name
                ))
            }));
        }
    }
    notices
}
