use anyhow::Result;
use serde::Serialize;

use super::usage::Usage;
use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::registry::{Examined, Registered, Registry};
use crate::source::{Address, Source};
use crate::sync::Tools;

/// Has the keys that scripts for mcs expect.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Listed<'a> {
    identifier: &'a str,
    source: &'a str,
    #[serde(rename = "ref")]
    reference: Option<&'a str>,
    path: Option<&'a str>,
    #[serde(rename = "commitSHA")]
    commit: &'a str,
    is_local: bool,
    status: &'static str,
    scopes: Vec<String>,
}

pub fn run(context: &Context<'_>) -> Result<Verdict> {
    let mut offline = context.clone();
    offline.options.offline = true;
    let (registry, tools) = (Registry::read(&context.user)?, offline.tools_here()?);
    let usage = Usage::survey(context, &tools)?;
    let packs = registry.packs().iter().map(|pack| {
        let source = pack.source(&context.user)?;
        Ok(Listed {
            identifier: &pack.name,
            source: &pack.source,
            reference: pack.reference.as_deref(),
            path: pack.path.as_deref(),
            commit: pack.commit.as_deref().unwrap_or("local"),
            is_local: pack.commit.is_none(),
            status: status(&tools, pack, &source),
            scopes: usage.of(&source).iter().map(ToString::to_string).collect(),
        })
    });
    let packs: Vec<Listed<'_>> = packs.collect::<Result<_>>()?;
    if context.options.json {
        context.ui.json(&packs)?;
    } else if packs.is_empty() {
        context.ui.status("No pack is registered. `packbox pack add SOURCE` registers one.");
    } else {
        context.ui.table(Stream::Data, &packs.iter().map(Listed::row).collect::<Vec<_>>());
    }
    Ok(Verdict::Success)
}

fn status(tools: &Tools, pack: &Registered, source: &Source) -> &'static str {
    let is_missing = || match &source.address {
        Address::Local(folder) => !folder.exists(),
        _ => tools.fetcher.pack(source).is_err(),
    };
    match Examined::fetch(tools, source, pack.commit.as_deref()) {
        Ok(_) => "ok",
        Err(_) if is_missing() => "missing",
        Err(_) => "invalid",
    }
}

impl Listed<'_> {
    fn row(&self) -> Vec<String> {
        let source = [Some(self.source), self.path, self.reference].into_iter().flatten();
        vec![
            self.identifier.to_owned(),
            source.collect::<Vec<_>>().join(" "),
            format!("{:.12}", self.commit),
            self.status.to_owned(),
            self.scopes.join(", "),
        ]
    }
}
