use anyhow::Result;
use serde_json::json;

use crate::cli::context::{Intent, Workspace};
use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::sync::{Inputs, Invocation, Request, Update};

#[derive(clap::Args)]
pub struct Args {
    /// The name of a pack
    pack: String,

    /// The command and its arguments; without one, the pack's commands are listed
    #[arg(value_name = "COMMAND", trailing_var_arg = true)]
    words: Vec<String>,
}

pub fn run(context: &Context<'_>, Args { pack, words }: Args) -> Result<Verdict> {
    let Some((command, arguments)) = words.split_first() else {
        return list(context, &context.open(Intent::Read)?, &pack);
    };
    let workspace = context.open(Intent::Change)?;
    let label = format!("run {pack} {command}");
    let invocation =
        Some(Invocation { pack, command: command.clone(), arguments: arguments.to_vec() });
    let mut request = Request { invocation, ..Request::new(workspace.stored.manifest()?) };
    let (_, prepared) = context.prepare(&workspace, &mut request)?;
    let question = prepared.answer.as_ref().and_then(|answer| answer.question.as_ref());
    if let Some(question) = question.filter(|_| !context.options.dry_run) {
        let hint = "no option answers this: a person has to run the same command in a terminal";
        context.ui.require_terminal(&format!("it asks \"{question}\""), hint)?;
        context.ui.confirm(question)?;
    }
    context.apply(&workspace, &label, prepared)
}

fn list(context: &Context<'_>, workspace: &Workspace, pack: &str) -> Result<Verdict> {
    let inputs = Inputs::gather(
        workspace.session(),
        &workspace.stored.manifest()?,
        &Update::Nothing,
        false,
    )?;
    let commands = inputs
        .pack(pack)?
        .techpack
        .script
        .as_ref()
        .map(|script| script.commands.clone())
        .unwrap_or_default();
    if context.options.json {
        context.ui.json(&json!({ "commands": commands }))?;
    } else if commands.is_empty() {
        context.ui.status(&format!("The pack {pack} has no commands."));
    } else {
        let rows: Vec<_> =
            commands.into_iter().map(|(name, description)| vec![name, description]).collect();
        context.ui.table(Stream::Data, &rows);
    }
    Ok(Verdict::Success)
}
