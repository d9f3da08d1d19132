//! The targets built into Packbox, as one component.
//!
//! A [`Tool`](tool::Tool) lists the [shelves](shelf) that it reads, its own and other tools'.
//! [`once`] picks the shelves on which an item reaches each active tool once, and [`job`] has
//! each shelf written in its form. What two tools could share is in [`dialect`].

mod dialect;
mod job;
mod once;
mod shelf;
mod site;
#[cfg(test)]
mod tests;
mod tool;
mod tools;

use packs_sdk::hooks::{Answer, Call, HookDialect, Reply};
use packs_sdk::{Adapter, Error, Output, Request, Result, Target, Value};

use crate::dialect::hooks::Hooks;
use crate::tool::Tool;

struct BuiltIn;

packs_sdk::export_adapter!(BuiltIn);
packs_sdk::export_hook_dialect!(BuiltIn);

impl Adapter for BuiltIn {
    fn targets() -> Vec<Target> {
        tools::ALL.iter().map(|tool| tool.describe()).collect()
    }

    fn render(request: &Request, output: &mut Output) -> Result<()> {
        job::render(tool_named(&request.target)?, request, output)
    }
}

impl HookDialect for BuiltIn {
    fn read_event(call: &Call) -> Result<Vec<Value>> {
        hooks_of(call)?.read_event(call)
    }

    fn write_reply(call: &Call, answer: &Answer) -> Result<Reply> {
        Ok(hooks_of(call)?.write_reply(call, answer))
    }
}

fn tool_named(name: &str) -> Result<&'static Tool> {
    let tool = tools::ALL.iter().copied().find(|tool| tool.name == name);
    tool.ok_or_else(|| Error::new(format!("no built-in target is named {name}")))
}

fn hooks_of(call: &Call) -> Result<&'static Hooks> {
    let hooks = tool_named(&call.target)?.hooks;
    hooks.ok_or_else(|| Error::new(format!("{} has no hooks to translate", call.target)))
}
