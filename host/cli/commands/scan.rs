use anyhow::Result;

use crate::cli::context::{Intent, Workspace};
use crate::cli::{Context, Verdict};
use crate::problem::problem;
use crate::registry::Examined;
use crate::source::Source;
use crate::sync::{Invocation, Scripts};

pub fn run(context: &Context<'_>) -> Result<Verdict> {
    if context.options.global {
        return Err(problem("only a project can be scanned", "run this without `--global`"));
    }
    let workspace = context.open(Intent::Read)?;
    if context.options.json {
        let found: serde_json::Value =
            serde_json::from_str(&ask_stack(&workspace, "scan --json")?)?;
        context.ui.json(&found)?;
    } else {
        ask_stack(&workspace, "scan")?.lines().for_each(|line| context.ui.data(line));
    }
    Ok(Verdict::Success)
}

/// Runs a command of `builtin:stack`, whether or not it is installed. Only its text is taken.
pub fn ask_stack(workspace: &Workspace, line: &str) -> Result<String> {
    let Workspace { tools, project, .. } = workspace;
    let source = Source::parse("builtin:stack", None, None, project.root.path(), &tools.user.home)?;
    let pack = Examined::fetch(tools, &source, None)?.pack;
    let mut words = line.split(' ').map(str::to_owned);
    let command = words.next().unwrap_or_default();
    let invocation = Invocation { pack: pack.name.clone(), command, arguments: words.collect() };
    let answer = Scripts::open(workspace.session(), &pack, &[])?.map(|it| it.run(&invocation));
    Ok(answer.transpose()?.map(|(_, answer)| answer.output).unwrap_or_default())
}
