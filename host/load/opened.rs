//! A pack whose parts are chosen, and whose questions are known but not yet answered.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, bail};

use super::reader::Reader;
use super::select::{Label, Selection};
use super::{Loader, mcp};
use crate::interface::items::Kind;
use crate::problem::{Notice, located};
use crate::source::Tree;
use crate::techpack::{
    self, Action, Component, FileType, Gravity, Prompt, PromptKind, Techpack, Template,
    path_in_pack, placeholders,
};

pub struct Opened {
    pub name: String,
    pub tree: Tree,
    /// With only the chosen components, each after those that it needs.
    pub techpack: Techpack,
    /// The keys of the placeholders in those.
    pub keys: BTreeSet<String>,
    pub(super) parts: Vec<Part>,
}

/// Something in a pack that `exclude` can name.
#[derive(Clone)]
pub struct Part {
    pub name: String,
    pub description: String,
    pub is_required: bool,
    pub is_chosen: bool,
}

impl Loader<'_> {
    pub fn open(
        &self,
        name: &str,
        tree: Tree,
        selection: &Selection,
        notices: &mut Vec<Notice>,
    ) -> Result<Opened> {
        let mut reader = Reader::new(self, name, &tree);
        let mut techpack = reader.techpack()?.unwrap_or_default();
        for fault in techpack::validate(&techpack, &tree) {
            match fault.gravity {
                Gravity::Fatal => bail!(located(reader.shown(techpack::FILE), None, fault.message)),
                Gravity::Flaw | Gravity::Oddity => reader.warn(techpack::FILE, &fault.message),
                Gravity::Lapse | Gravity::Advice => {}
            }
        }
        notices.append(&mut reader.notices);
        let parts = match techpack.lists_content() {
            true => choose(name, &mut techpack, selection, notices)?,
            false => Vec::new(),
        };
        let (keys, certain) = placeholder_keys(&techpack, &tree)?;
        let declared: HashSet<_> = techpack.prompts.iter().map(|it| it.key.clone()).collect();
        let implied = certain.into_iter().filter(|key| !declared.contains(key));
        techpack.prompts.extend(implied.map(|key| Prompt { key, ..Prompt::default() }));
        mark_secrets(&mut techpack);
        Ok(Opened { name: name.to_owned(), tree, techpack, keys, parts })
    }
}

fn choose(
    pack: &str,
    techpack: &mut Techpack,
    selection: &Selection,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Part>> {
    let Techpack { components, templates, .. } = techpack;
    let labels = components.iter().map(label).chain(templates.iter().map(template_label));
    let mut asked = selection.choose(pack, &labels.collect::<Vec<_>>(), notices)?;
    let asked_templates = asked.split_off(components.len());
    let wanted =
        (0..components.len()).filter(|&index| asked[index] || components[index].is_required);
    let order = techpack::with_dependencies(components, wanted)?;
    let chosen: Vec<Component> = order.iter().map(|&index| components[index].clone()).collect();
    for component in chosen.iter().filter(|it| selection.excludes(&label(it))) {
        let user = chosen.iter().find(|other| other.dependencies.contains(&component.id));
        let reason = user.map_or("the pack requires".to_owned(), |it| format!("`{}` needs", it.id));
        let message = format!("`{}` of {pack} is not excluded, since {reason} it", component.id);
        notices.push(Notice::warning(message));
    }

    let mut left_out: HashSet<String> = components.iter().map(|it| it.id.clone()).collect();
    let ids = left_out.clone();
    chosen.iter().for_each(|component| _ = left_out.remove(&component.id));
    let mut parts = Vec::from_iter(components.iter().map(|component| Part {
        name: component.id.clone(),
        description: component.description.clone().unwrap_or_default(),
        is_required: component.is_required,
        is_chosen: !left_out.contains(&component.id),
    }));
    let mut asked_templates = asked_templates.into_iter();
    templates.retain(|Template { section, content_file, dependencies, .. }| {
        let is_chosen = asked_templates.next() == Some(true)
            && !dependencies.iter().any(|id| left_out.contains(id));
        let (name, description) = (section.clone(), format!("The instructions in {content_file}"));
        let part = Part { name, description, is_required: false, is_chosen };
        parts.extend((!ids.contains(section)).then_some(part));
        is_chosen
    });
    *components = chosen;
    Ok(parts)
}

fn label(component: &Component) -> Label<'_> {
    let (kind, name, source) = match &component.action {
        Action::Copy(copy) => {
            let kind = match copy.file_type {
                FileType::Hook => Some(Kind::Hook),
                FileType::Command => Some(Kind::Command),
                FileType::Skill => Some(Kind::Skill),
                FileType::Agent => Some(Kind::Subagent),
                FileType::Generic => None,
            };
            (kind, Some(copy.destination.trim_end_matches(".md")), &*copy.source)
        }
        Action::Server(server) => (Some(Kind::McpServer), server.name.as_deref(), ""),
        Action::Settings(path) => (Some(Kind::Setting), None, &**path),
        _ => (None, None, ""),
    };
    Label { kind, name: name.unwrap_or(&component.id), source, group: Some(&component.id) }
}

fn template_label(Template { section, content_file, .. }: &Template) -> Label<'_> {
    Label { kind: Some(Kind::Rule), name: section, source: content_file, group: None }
}

/// All keys, and those that cannot be there by accident, as `__DIR__` in a skill's PHP is.
fn placeholder_keys(
    techpack: &Techpack,
    tree: &Tree,
) -> Result<(BTreeSet<String>, BTreeSet<String>)> {
    let keys_at = |typed: &str| -> Result<BTreeSet<String>> {
        let place = path_in_pack(typed).map(|path| path.to_string()).unwrap_or_default();
        let mut keys = BTreeSet::new();
        for (_, file) in tree.at(&place) {
            let text = String::from_utf8(file.read()?).unwrap_or_default();
            keys.append(&mut placeholders::keys_in(&placeholders::without_notes(&text)));
        }
        Ok(keys)
    };
    let (mut keys, mut certain) = (BTreeSet::new(), BTreeSet::new());
    for template in &techpack.templates {
        certain.append(&mut keys_at(&template.content_file)?);
    }
    for component in &techpack.components {
        match &component.action {
            Action::Copy(copy) => keys.append(&mut keys_at(&copy.source)?),
            Action::Settings(path) => certain.append(&mut keys_at(path)?),
            Action::Server(it) => {
                let texts = it.command.iter().chain(&it.url).chain(&it.args).chain(it.env.values());
                certain.extend(texts.flat_map(|text| placeholders::keys_in(text)));
            }
            _ => {}
        }
    }
    let defaults = techpack.prompts.iter().filter_map(|prompt| prompt.default.as_deref());
    keys.extend(defaults.flat_map(placeholders::keys_in).chain(certain.iter().cloned()));
    certain.retain(|key| !placeholders::BUILT_IN.contains(&key.as_str()));
    Ok((keys, certain))
}

/// The format has no word for a secret, so its name, or that of the variable it fills, tells.
fn mark_secrets(Techpack { components, prompts, .. }: &mut Techpack) {
    let variables = components.iter().filter_map(|component| match &component.action {
        Action::Server(server) => Some(&server.env),
        _ => None,
    });
    let secret = variables.flatten().filter(|(name, _)| mcp::is_secret_name(name));
    let fed: HashSet<String> = secret.flat_map(|(_, text)| placeholders::keys_in(text)).collect();
    for prompt in prompts.iter_mut().filter(|prompt| prompt.kind != PromptKind::Select) {
        // Nobody publishes a default for a secret.
        let has_default = prompt.default.as_ref().is_some_and(|default| !default.is_empty());
        let sounds_secret = mcp::is_secret_name(&prompt.key) && !has_default;
        prompt.secret.get_or_insert(fed.contains(&prompt.key) || sounds_secret);
    }
}
