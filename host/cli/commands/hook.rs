use std::time::Duration;

use anyhow::Result;

use crate::cli::{Context, Verdict};
use crate::hook::{Action, Hook, Site};
use crate::native::Terms;
use crate::path::RelPath;
use crate::project::{self, Project};
use crate::sync::{Session, Stored};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("action").required(true))]
pub struct Args {
    /// Claude Code's name for the event, such as PreToolUse
    event: String,

    /// The tool that is calling, unless it speaks Claude Code's dialect
    #[arg(long, value_name = "NAME")]
    target: Option<String>,

    /// Do nothing unless this matches Claude Code's name for the tool
    #[arg(long, value_name = "REGEX")]
    matcher: Option<String>,

    /// Do nothing unless the call fits this permission rule, such as `Bash(git *)`
    #[arg(long = "if", value_name = "RULE")]
    condition: Option<String>,

    /// The path of the hook's project from the top of its repository
    #[arg(long, value_name = "PATH")]
    project: Option<String>,

    /// Start the command, and do not wait for it
    #[arg(long)]
    detach: bool,

    /// A line of shell to run
    #[arg(long, value_name = "LINE", group = "action")]
    command: Option<String>,

    /// How long the command may take
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    timeout: u32,

    /// A hook in a pack's script, to run in the sandbox
    #[arg(long, value_name = "PACK:NAME", group = "action", value_parser = pack_and_name)]
    script: Option<(String, String)>,
}

/// Takes no turn and fetches nothing: a tool is waiting, perhaps for the sync that it started.
pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let place = args.project.as_deref().and_then(|typed| RelPath::typed(typed).ok());
    let named = place.and_then(|place| project::find_root_at(&context.here, place.as_ref()));
    let found = named.or_else(|| project::find_root(&context.here));
    let terms =
        Terms { is_offline: true, has_terminal: false, allowed: Vec::new(), ..context.terms() };
    let tools = context.tools_on(found.as_deref(), terms)?;
    let root = found
        .or_else(|| project::find_repository(&context.here))
        .unwrap_or_else(|| context.here.clone());
    let opened = Project::look_at(&root, context.scope(), &context.user, tools.limits)
        .and_then(|project| Ok((Stored::read(&project, false)?, project)));
    let session =
        opened.as_ref().map(|(stored, project)| Session { tools: &tools, project, stored });

    let action = match (&args.script, &args.command) {
        (Some((pack, name)), _) => Action::Script { pack, name },
        (None, line) => Action::Command {
            line: line.as_deref().unwrap_or_default(),
            timeout: (!args.detach).then(|| Duration::from_secs(args.timeout.into())),
        },
    };
    let hook = Hook {
        event: &args.event,
        target: args.target.as_deref(),
        matcher: args.matcher.as_deref(),
        condition: args.condition.as_deref(),
        action,
    };
    let input = tools.limits.file().read("the tool's input", 0, std::io::stdin())?;
    let reply =
        hook.run(&Site { tools: &tools, root: &root, session }, &String::from_utf8_lossy(&input))?;
    context.ui.reply(&reply.stdout, &reply.stderr);
    Ok(Verdict::Exit(reply.exit_code))
}

fn pack_and_name(text: &str) -> Result<(String, String), &'static str> {
    let (pack, name) = text.split_once(':').ok_or("write it as PACK:NAME")?;
    Ok((pack.to_owned(), name.to_owned()))
}
