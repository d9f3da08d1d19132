//! What people have set up in the tools by hand, which is the plainest way around a policy.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use super::Audit;
use super::inventory::{Origin, Runnable};
use crate::catalog::Catalog;
use crate::compose::{self, Piece};
use crate::grant::is_secret;
use crate::import::Remark;
use crate::import::tools::take_stock;
use crate::interface::items::{Content, Handler, Hook};
use crate::item::{Item, kind_noun, kind_word};
use crate::load::{Home, OWN_PACK, Selection};
use crate::path::RelPath;
use crate::policy::Violation;
use crate::project::Tracking;
use crate::render::executable;
use crate::secret::masked;
use crate::source::{Tree, TreeFile};
use crate::sync::Session;
use crate::vet::{self, Finding, Reader, Rule};

pub fn add(audit: &mut Audit, session: Session<'_>, catalog: &Catalog) -> Result<()> {
    let (stock, gate) = (take_stock(session, catalog, Vec::new())?, &session.tools.gate);
    let mut by_file: BTreeMap<String, Vec<Runnable>> = BTreeMap::new();
    let mut findings = Vec::new();
    for Piece { item, files, .. } in
        stock.all.iter().chain(&committed_personal_settings(session, catalog)?)
    {
        for script in scripts_of(item) {
            let bytes = session.project.root.read(&script).ok().flatten().unwrap_or_default();
            findings.extend(vet::file(script.as_str(), &bytes, Reader::Shell));
        }
        if compose::is_markdown(item) {
            let bytes = session.project.root.read(&item.source.clone().try_into()?).ok().flatten();
            findings.extend(vet::file(&item.source, &bytes.unwrap_or_default(), Reader::Model));
        }
        let folder = item.source.trim_end_matches("SKILL.md");
        for (path, file) in files {
            findings.extend(vet::file(&format!("{folder}{path}"), &file.read()?, Reader::Model));
            if file.executable || executable::is_script(path.as_str()) {
                let what = format!("skill `{}` has the script {path}", item.name);
                by_file.entry(item.source.clone()).or_default().push(Runnable::new(&what, None));
            }
        }
        vet::add_new(&mut findings, vet::item(item));
        for (what, _) in executable::of_item(item) {
            by_file.entry(item.source.clone()).or_default().push(Runnable::new(&what, None));
        }
        let label = masked(&format!("the {} `{}`", kind_noun(kind_word(item.kind())), item.name));
        gate.pass(
            gate.policy.on_item(item, &label).into_iter().map(|it| Violation { pack: None, ..it }),
        )?;
    }
    findings.extend(stock.left.into_iter().map(|Remark { path, message }| {
        Finding::warning(Rule::Unchecked, format!("not audited in full: {}", masked(&message)))
            .in_file(path)
    }));
    audit.findings.append(&mut findings);
    let origins = by_file.into_iter().map(|(path, content)| Origin {
        of: format!("file {path}"),
        content,
        ..Origin::default()
    });
    audit.executable.extend(origins);
    Ok(())
}

/// Every word of a hook's command that could be a script of the project.
fn scripts_of(item: &Item) -> Vec<RelPath> {
    let Content::Hook(Hook { handler: Handler::Command(line), .. }) = &item.content else {
        return Vec::new();
    };
    let words = shlex::split(line).unwrap_or_default().into_iter();
    let paths = words.filter_map(|word| {
        let inside = word
            .split_once('/')
            .filter(|(start, _)| start.starts_with('$'))
            .map_or(&*word, |it| it.1);
        RelPath::typed(inside).ok()?
    });
    paths.filter(|path| !is_secret(path)).collect()
}

/// That file is one person's business, until it is committed.
fn committed_personal_settings(session: Session<'_>, catalog: &Catalog) -> Result<Vec<Piece>> {
    let (path, root) = (RelPath::fixed(".claude/settings.local.json"), &session.project.root);
    let Some(bytes) = root.read(&path)? else { return Ok(Vec::new()) };
    if !Tracking::of(root, std::iter::empty())?.tracked.contains(&path) {
        return Ok(Vec::new());
    }
    let files = [(RelPath::fixed("settings.json"), TreeFile::in_memory(bytes, false))].into();
    let (loader, all, notices) =
        (catalog.loader(&session.tools.limits), Selection::default(), &mut Vec::new());
    let opened = loader.open(OWN_PACK, Tree { files, ..Tree::default() }, &all, notices)?;
    let pack = loader.load(opened, &all, Default::default(), Home::InPlace, notices);
    let items = pack.with_context(|| path.to_string())?.items.into_iter();
    Ok(items.map(|item| Piece::new(Item { source: path.to_string(), ..item })).collect())
}
