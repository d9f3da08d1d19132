//! The targets built into Packbox, as one component.
//!
//! Each tool has a file that says where things go and holds its tables. What
//! two tools could share is in `dialect`.

mod claude_code;
mod codex;
mod cursor;
mod dialect;
#[cfg(test)]
mod tests;

use packs_sdk::{Adapter, Error, Output, Request, Result, Target};

const TOOLS: [Tool; 3] = [claude_code::TOOL, codex::TOOL, cursor::TOOL];

struct Tool {
    name: &'static str,
    describe: fn() -> Target,
    render: fn(&Request, &mut Output) -> Result<()>,
}

struct BuiltIn;

impl Adapter for BuiltIn {
    fn targets() -> Vec<Target> {
        TOOLS.iter().map(|tool| (tool.describe)()).collect()
    }

    fn render(request: &Request, output: &mut Output) -> Result<()> {
        match TOOLS.iter().find(|tool| tool.name == request.target) {
            Some(tool) => (tool.render)(request, output),
            None => Err(Error::new(format!("no built-in target is named {}", request.target))),
        }
    }
}

packs_sdk::export_adapter!(BuiltIn);
