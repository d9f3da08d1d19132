//! Runs every guest, and again under other names for the items that a user's file is in the way of.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Result, bail};

use super::facts::Facts;
use super::scripts::{Answer, Scripts};
use super::{Inputs, Request, Session, compliance, provenance, setup, taken};
use crate::interface::items::{Content, Handler, Hook, Scope};
use crate::item::Item;
use crate::lock::{Approval, Lock};
use crate::problem::Notice;
use crate::provision::Task;
use crate::render::{self, Collector, Revision, Wanted};
use crate::render::{LiveFiles, executable};

#[derive(Default)]
pub struct Rendered {
    pub wanted: Wanted,
    pub approvals: BTreeSet<Approval>,
    pub renamed: BTreeSet<String>,
    pub items: Vec<Item>,
    pub always_on: BTreeMap<String, u64>,
    pub answer: Option<Answer>,
    pub revisions: Vec<Revision>,
    /// The configure scripts that need a native run.
    pub tasks: Vec<Task>,
    pub notices: Vec<Notice>,
}

pub fn render(
    session: Session<'_>,
    request: &Request,
    inputs: &Inputs,
    record: Option<&Lock>,
    live: &LiveFiles,
) -> Result<Rendered> {
    let Session { tools, project, stored } = session;
    let (mut calls, mut answer) = (Vec::new(), None);
    let (mut items, mut approvals) = (Vec::new(), BTreeSet::new());
    for pack in &inputs.packs {
        let first = items.len();
        items.extend(pack.items.iter().cloned());
        if let Some(scripts) = Scripts::open(session, pack, &inputs.active)? {
            let mut asked = Vec::from_iter(scripts.configure()?);
            if let Some(invocation) = request.invocation.as_ref().filter(|it| it.pack == pack.name)
            {
                let (edits, said) = scripts.run(invocation)?;
                asked.push(edits);
                answer = Some(said);
            }
            items.extend(asked.iter_mut().flat_map(|asked| std::mem::take(&mut asked.items)));
            calls.push((scripts, asked));
        }
        for item in &items[first..] {
            if let Content::Hook(Hook { handler: Handler::Script(name), .. }) = &item.content
                && !pack.has_hook(name)
            {
                bail!(
                    "{} calls `{name}`, which `script.hooks` in techpack.yaml does not list",
                    item.label()
                );
            }
        }
        if !pack.is_own() {
            approvals.extend(executable::of_pack(pack, &items[first..])?);
        }
    }
    if let Some(invocation) = request.invocation.as_ref().filter(|_| answer.is_none()) {
        bail!("the pack {} has no commands", inputs.pack(&invocation.pack)?.name);
    }
    approvals.extend(
        inputs.catalog.targets().flat_map(|target| executable::of_adapter(target, project.scope)),
    );

    approvals.extend(provenance::approvals(&inputs.pins));
    compliance::check_items(session, &items)?;

    let ids: HashSet<String> = items.iter().map(Item::id).collect();
    let team_lock = stored.team.as_ref().map(|team| &team.lock);
    let renamed = team_lock.into_iter().chain([&stored.lock]).flat_map(|lock| &lock.renamed);
    let mut renamed: BTreeSet<String> = renamed.filter(|id| ids.contains(*id)).cloned().collect();
    let mut renamings = Vec::new();
    let facts = Facts::gather(session, inputs, record)?;
    loop {
        let mut collector = Collector::new(project, &tools.limits, live);
        let (named, original_ids) = render::resolve(items.iter(), &renamed, &mut collector.notices);
        for pack in &inputs.packs {
            collector.take_support_files(pack)?;
            setup::gitignore(session, pack, &mut collector)?;
        }
        for (scripts, asked) in &calls {
            asked.iter().try_for_each(|asked| scripts.submit(asked, &mut collector))?;
        }
        for target in &inputs.active {
            let names = inputs.active.iter().map(|peer| peer.name.clone());
            let peers = names.filter(|peer| *peer != target.name).collect();
            let (sandbox, packs) = (&tools.sandbox, &inputs.packs);
            let extras = target.layout(project.scope).map(|layout| facts.within(&layout.grant));
            let extras = extras.unwrap_or_default();
            render::render(sandbox, &mut collector, target, peers, packs, &named, &extras)?;
        }
        if project.scope == Scope::Local {
            super::local::keep_personal(session, inputs, &mut collector)?;
        }
        inputs.check_outside_sources(project, &collector.wanted)?;
        let locks: Vec<&Lock> = record.into_iter().chain([&stored.lock]).collect();
        let mut in_the_way = taken::places(&project.root, &collector.wanted, &locks)?;
        in_the_way.extend(collector.displaced.clone());
        let renamings_before = renamings.len();
        for item in &named {
            if let Some((path, original)) =
                in_the_way.get(&item.id()).zip(original_ids.get(&item.id()))
                && renamed.insert(original.clone())
            {
                let (label, name) = (item.label(), render::qualified(item));
                renamings.push(Notice::warning(format!(
                    "{path} is yours, so {label} is installed as `{name}`"
                )));
            }
        }
        if renamings.len() > renamings_before {
            continue;
        }
        if let Some(path) = collector.displaced.values().next() {
            return Err(render::leads_out(path));
        }
        let tasks = inputs.packs.iter().map(|pack| setup::configure(session, pack, &mut collector));
        let tasks = tasks.filter_map(Result::transpose).collect::<Result<_>>()?;
        collector.wanted.check_compatible()?;
        approvals.append(&mut collector.approvals);
        renamings.append(&mut collector.notices);
        return Ok(Rendered {
            wanted: collector.wanted,
            approvals,
            renamed,
            items: named,
            always_on: collector.always_on,
            answer,
            revisions: collector.revisions,
            tasks,
            notices: renamings,
        });
    }
}
