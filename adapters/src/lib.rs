//! The targets built into Packbox, as one component.
//!
//! A [`Tool`](tool::Tool) lists the [shelves](shelf) that it reads, its own and other tools'.
//! [`once`] picks the shelves on which an item reaches each active tool once, and [`job`] has
//! each shelf written in its form. What two tools could share is in [`dialect`].
//!
//! [`import`] reads the tools' files back into items, and [`bundle`] packages a pack.

mod bundle;
mod dialect;
mod import;
mod job;
mod once;
mod shelf;
mod site;
#[cfg(test)]
mod tests;
mod tool;
mod tools;

use packs_sdk::bundle::{BundleFormat, Bundler, Order};
use packs_sdk::hooks::{Answer, Call, HookDialect, Reply};
use packs_sdk::import::{Harvest, Importer, Origin, Survey};
use packs_sdk::{Adapter, Error, Output, Request, Result, Target, Value};

use crate::dialect::hooks::Hooks;
use crate::tool::Tool;

struct BuiltIn;

packs_sdk::export_adapter!(BuiltIn);
packs_sdk::export_hook_dialect!(BuiltIn);
packs_sdk::export_importer!(BuiltIn);
packs_sdk::export_bundler!(BuiltIn);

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

impl Importer for BuiltIn {
    fn origins() -> Vec<Origin> {
        import::ALL.iter().flat_map(|reader| reader.describe()).collect()
    }

    fn gather(survey: &Survey, harvest: &mut Harvest) -> Result<()> {
        let reader = import::ALL.iter().find(|reader| reader.name == survey.origin);
        reader.ok_or_else(|| Error::new("there is no such origin"))?.gather(survey, harvest);
        Ok(())
    }
}

impl Bundler for BuiltIn {
    fn formats() -> Vec<BundleFormat> {
        bundle::ALL.iter().map(|style| style.describe()).collect()
    }

    fn bundle(order: &Order, output: &mut Output) -> Result<()> {
        let style = bundle::ALL.iter().find(|style| style.name == order.format);
        style.ok_or_else(|| Error::new("there is no such format"))?.bundle(order, output)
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
