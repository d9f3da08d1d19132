//! Serves the adapter world's exports from an [`Adapter`].

use crate::abi::Exported;
use crate::abi::adapter::exports::packbox::plugin::renderer as wit;
use crate::abi_edits::{lower_edit, lower_note};
use crate::abi_items::{lift_item, lift_object, lift_scope, lower_object};
use crate::{Adapter, Files, Kind, Layout, Output, Request, Result, Scope};

impl<A: Adapter> wit::Guest for Exported<A> {
    fn describe() -> Vec<wit::Target> {
        let targets = A::targets().into_iter().map(|target| wit::Target {
            name: target.name,
            title: target.title,
            kinds: target.kinds.into_iter().map(lower_kind).collect(),
            layouts: target.layouts.into_iter().map(lower_layout).collect(),
            extras: lower_object(target.extras),
        });
        targets.collect()
    }

    fn render(request: wit::Request) -> Result<wit::Rendering, String> {
        let mut output = Output::new();
        A::render(&lift_request(request)?, &mut output)?;
        let always_on =
            output.always_on_bytes.map(|bytes| ("always-on-bytes".into(), bytes.into()));
        Ok(wit::Rendering {
            edits: output.edits.into_iter().map(lower_edit).collect(),
            notes: output.notes.into_iter().map(lower_note).collect(),
            extras: lower_object(always_on.into_iter().collect()),
        })
    }
}

fn lift_request(request: wit::Request) -> Result<Request> {
    let items: Result<Vec<_>> = request.items.into_iter().map(lift_item).collect();
    let empty = Request {
        target: request.target,
        scope: lift_scope(request.scope),
        peers: request.peers,
        items: Vec::new(),
        extras: lift_object(&request.extras)?,
        files: Files::host(),
    };
    Ok(empty.with_items(items?))
}

fn lower_layout(layout: Layout) -> wit::Layout {
    wit::Layout {
        scope: match layout.scope {
            Scope::Project => wit::Scope::Project,
            Scope::Local => wit::Scope::Local,
            Scope::Global => wit::Scope::Global,
        },
        markers: layout.markers,
        read: layout.read,
        write: layout.write,
        runs: layout.runs,
    }
}

fn lower_kind(kind: Kind) -> wit::Kind {
    match kind {
        Kind::Rule => wit::Kind::Rule,
        Kind::Skill => wit::Kind::Skill,
        Kind::Command => wit::Kind::Command,
        Kind::Subagent => wit::Kind::Subagent,
        Kind::Hook => wit::Kind::Hook,
        Kind::McpServer => wit::Kind::McpServer,
        Kind::Permission => wit::Kind::Permission,
        Kind::Setting => wit::Kind::Setting,
        Kind::Ignore => wit::Kind::Ignore,
    }
}
