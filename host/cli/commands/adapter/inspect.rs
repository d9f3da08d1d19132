use anyhow::{Context as _, Result};
use serde_json::{Value, json};

use crate::catalog::{self, Target, scope_word};
use crate::cli::context::Intent;
use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::digest::Digest;
use crate::item::kind_word;
use crate::project;
use crate::source::{Source, Vendored};
use crate::sync::{Inputs, Tools};

#[derive(clap::Args)]
pub struct Location {
    /// A .wasm file, its HTTPS address, a git URL, or `owner/repo` on GitHub
    pub source: String,

    /// The branch, tag or commit to follow, in a git source
    #[arg(long = "ref", value_name = "REF")]
    pub reference: Option<String>,

    /// The .wasm file inside a git source that has several
    #[arg(long, value_name = "FILE")]
    pub path: Option<String>,
}

impl Location {
    pub fn load(
        &self,
        context: &Context<'_>,
        tools: &Tools,
    ) -> Result<(Vec<Target>, Option<Digest>)> {
        let (reference, path) = (self.reference.as_deref(), self.path.as_deref());
        let source =
            Source::parse(&self.source, reference, path, &context.here, &context.user.home)?;
        let loaded =
            tools.fetcher.component(&source, None, &Vendored::default()).and_then(|fetched| {
                Ok((
                    catalog::community_targets(
                        &tools.sandbox,
                        &source.last_name(),
                        &fetched.content.bytes,
                    )?,
                    fetched.digest,
                ))
            });
        loaded.with_context(|| format!("adapter {}", self.source))
    }
}

pub fn run(context: &Context<'_>, location: Location) -> Result<Verdict> {
    let (targets, digest) = match installed(context, &location.source)? {
        Some(installed) => installed,
        None => location.load(context, &context.tools_here()?)?,
    };
    let adapter = &targets.first().context("it offers no target")?.adapter;
    let (interface, imports) = (adapter.interface_version().unwrap_or_default(), adapter.imports());
    if context.options.json {
        let targets: Vec<Value> = targets.iter().map(as_json).collect();
        context.ui.json(&json!({ "sha256": digest, "interface": interface, "targets": targets, "imports": imports }))?;
        return Ok(Verdict::Success);
    }
    let mut rows = vec![("sha256".to_owned(), digest.map(String::from).unwrap_or_default())];
    rows.push(("interface".to_owned(), format!("packbox:plugin@{interface}")));
    for target in &targets {
        rows.push(("target".to_owned(), format!("{} ({})", target.name, target.title)));
        rows.push(("  kinds".to_owned(), kinds(target).join(", ")));
        for layout in &target.layouts {
            for (verb, globs) in [("reads", &layout.grant.read), ("writes", &layout.grant.write)] {
                let label = format!("  {} {verb}", scope_word(layout.scope));
                rows.extend(globs.patterns().iter().map(|glob| (label.clone(), glob.clone())));
            }
        }
    }
    rows.extend(imports.into_iter().map(|import| ("imports".to_owned(), import)));
    context.ui.table(
        Stream::Data,
        &rows.into_iter().map(|(label, value)| vec![label, value]).collect::<Vec<_>>(),
    );
    Ok(Verdict::Success)
}

/// The project's adapter of that name, if there is one.
fn installed(context: &Context<'_>, name: &str) -> Result<Option<(Vec<Target>, Option<Digest>)>> {
    let has_project = context.options.global || project::find_root(&context.here).is_some();
    if !has_project || crate::item::slug(name) != name {
        return Ok(None);
    }
    let workspace = context.open(Intent::Read)?;
    let Some(pin) = workspace.stored.lock.adapters.iter().find(|pin| pin.name == name) else {
        return Ok(None);
    };
    let catalog = Inputs::catalog(workspace.session(), &workspace.stored.manifest()?)?;
    Ok(Some((catalog.offered_by(name).cloned().collect(), pin.digest)))
}

fn kinds(target: &Target) -> Vec<&str> {
    target.kinds.iter().copied().map(kind_word).collect()
}

fn as_json(target: &Target) -> Value {
    let layouts = target.layouts.iter().map(|layout| {
        let (read, write) = (layout.grant.read.patterns(), layout.grant.write.patterns());
        json!({ "scope": scope_word(layout.scope), "read": read, "write": write })
    });
    json!({ "name": target.name, "title": target.title, "kinds": kinds(target), "layouts": layouts.collect::<Vec<_>>() })
}
