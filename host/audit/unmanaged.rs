//! What people have set up in the tools by hand, which is the plainest way around a policy.

use std::collections::BTreeMap;

use anyhow::Result;

use super::Audit;
use super::inventory::{Origin, Runnable};
use crate::catalog::Catalog;
use crate::compose::{self, Piece};
use crate::import::Remark;
use crate::import::tools::take_stock;
use crate::item::{kind_noun, kind_word};
use crate::policy::Violation;
use crate::render::executable;
use crate::secret::masked;
use crate::sync::Session;
use crate::vet::{self, Finding, Reader, Rule};

pub fn add(audit: &mut Audit, session: Session<'_>, catalog: &Catalog) -> Result<()> {
    let (stock, gate) = (take_stock(session, catalog, Vec::new())?, &session.tools.gate);
    let mut by_file: BTreeMap<String, Vec<Runnable>> = BTreeMap::new();
    let mut findings = Vec::new();
    for Piece { item, files, .. } in &stock.all {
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
