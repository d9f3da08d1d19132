//! The targets that the built-in adapter and a project's own adapters offer.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use crate::grant::{Globs, Grant};
use crate::interface::items::{Kind, Scope};
use crate::interface::renderer;
use crate::item::slug;
use crate::limits::Limits;
use crate::load::Loader;
use crate::path::RelPath;
use crate::problem::{problem, suggest};
use crate::project::{self, Root};
use crate::sandbox::{Adapter, Sandbox};

const BUILT_IN: &[u8] = include_bytes!("../components/adapters.wasm");
const MOST_TARGETS: usize = 64;

#[derive(Clone)]
pub struct Target {
    pub name: String,
    pub title: String,
    pub kinds: Vec<Kind>,
    pub layouts: Vec<Layout>,
    pub adapter: Arc<Adapter>,
    /// The name of the community adapter that offers it.
    pub community: Option<String>,
}

#[derive(Clone)]
pub struct Layout {
    pub scope: Scope,
    pub markers: Vec<RelPath>,
    pub grant: Grant,
    pub runs: Globs,
}

pub struct Catalog {
    built_in: Vec<Target>,
    targets: BTreeMap<String, Target>,
}

impl Catalog {
    pub fn built_in(sandbox: &Sandbox) -> Result<Self> {
        let adapter = Adapter::load(sandbox, "the built-in adapter".to_owned(), BUILT_IN)?;
        let built_in = describe(sandbox, adapter)?;
        let targets = built_in.iter().map(|target| (target.name.clone(), target.clone()));
        Ok(Self { targets: targets.collect(), built_in })
    }

    /// Adds the targets of a community adapter, which may take over those in `replaces`.
    pub fn add(&mut self, targets: &[Target], replaces: &[String]) -> Result<()> {
        for target in targets {
            let name = &target.name;
            match self.targets.insert(name.clone(), target.clone()).map(|old| old.community) {
                None => {}
                Some(None) if replaces.contains(name) => {}
                Some(None) => {
                    let hint = format!(
                        "to let it take over, add it with `--replace {name}`, or give its entry \
                         `replaces: [{name}]`"
                    );
                    return Err(problem(format!("it offers `{name}`, which is built in"), hint));
                }
                Some(Some(other)) => {
                    anyhow::bail!("it offers `{name}`, and so does the adapter {other}");
                }
            }
        }
        Ok(())
    }

    pub fn targets(&self) -> impl Iterator<Item = &Target> {
        self.targets.values()
    }

    pub fn offered_by(&self, adapter: &str) -> impl Iterator<Item = &Target> {
        self.targets().filter(move |target| target.community.as_deref() == Some(adapter))
    }

    /// Those that were replaced too.
    pub fn all_targets(&self) -> impl Iterator<Item = &Target> {
        self.built_in.iter().chain(self.targets().filter(|target| target.community.is_some()))
    }

    /// The first target of each adapter, the built-in one first.
    pub fn adapters(&self) -> impl Iterator<Item = &Target> {
        let is_first = |target: &&Target| target.community.as_ref() == Some(&target.name);
        self.built_in.first().into_iter().chain(self.targets().filter(is_first))
    }

    pub fn loader<'a>(&self, limits: &'a Limits) -> Loader<'a> {
        Loader { limits, targets: self.targets.keys().cloned().collect() }
    }

    /// `place` goes before the message of an error.
    pub fn get(&self, name: &str, place: &str) -> Result<&Target> {
        self.targets.get(name).ok_or_else(|| {
            let hint = suggest(name, self.targets.keys().map(String::as_str));
            problem(format!("{place}there is no target `{name}`"), hint)
        })
    }
}

impl Target {
    pub fn layout(&self, scope: Scope) -> Option<&Layout> {
        let of = |scope| self.layouts.iter().find(|layout| layout.scope == scope);
        of(scope).or_else(|| of(Scope::Project).filter(|_| scope == Scope::Local))
    }

    pub fn is_in_use(&self, root: &Root, scope: Scope) -> bool {
        let exists = |path| root.kind(path).is_ok_and(|kind| kind != project::Kind::Missing);
        self.layout(scope).is_some_and(|layout| layout.markers.iter().any(exists))
    }
}

/// The targets of a community adapter, which is named after the first of them.
pub fn community_targets(sandbox: &Sandbox, source: &str, bytes: &[u8]) -> Result<Vec<Target>> {
    let mut targets =
        describe(sandbox, Adapter::load(sandbox, format!("adapter {source}"), bytes)?)?;
    let name = targets.first().context("it offers no target")?.name.clone();
    for target in &mut targets {
        target.community = Some(name.clone());
    }
    Ok(targets)
}

fn describe(sandbox: &Sandbox, adapter: Adapter) -> Result<Vec<Target>> {
    let described = adapter.describe(sandbox)?;
    ensure!(described.len() <= MOST_TARGETS, "it offers more than {MOST_TARGETS} targets");
    let adapter = Arc::new(adapter);
    let target = |renderer::Target { name, title, kinds, layouts, .. }| {
        let shown: String = name.chars().take(80).collect();
        ensure!(slug(&name) == name, "the target name `{shown}` is not of a-z, 0-9 and `-`");
        ensure!(layouts.len() <= 3, "the target `{name}` has more layouts than there are scopes");
        let layouts = layouts.into_iter().map(layout).collect::<Result<_>>();
        let layouts = layouts.with_context(|| format!("the target `{name}`"))?;
        let title = title.chars().take(80).collect();
        Ok(Target { name, title, kinds, layouts, adapter: adapter.clone(), community: None })
    };
    described.into_iter().map(target).collect()
}

fn layout(described: renderer::Layout) -> Result<Layout> {
    let markers =
        described.markers.iter().take(64).filter_map(|path| RelPath::typed(path).transpose());
    Ok(Layout {
        scope: described.scope,
        markers: markers.collect::<Result<_, _>>()?,
        grant: Grant::new(&described.read, &described.write)?,
        runs: Globs::new(&described.runs)?,
    })
}

pub fn scope_word(scope: Scope) -> &'static str {
    match scope {
        Scope::Project => "project",
        Scope::Local => "local",
        Scope::Global => "global",
    }
}
