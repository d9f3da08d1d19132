//! The command line: the only layer that prints, asks, or reads the environment.

mod apply;
mod commands;
mod context;
mod each;
mod native;
mod options;
mod patch;
mod report;
mod review;
mod ui;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use commands::Command;
use context::Context;
use options::Options;
use ui::Ui;

/// Installs packs of rules, skills, commands, hooks and MCP servers into every AI coding tool.
///
/// With no command, it syncs.
#[derive(Parser)]
#[command(name = "packbox", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    sync: commands::sync::Args,

    #[command(flatten)]
    options: Options,
}

/// Whether a command that ran to its end found all to be well.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Success,
    Failure,
    /// The code that a coding tool expects from a hook.
    Exit(u8),
}

impl Verdict {
    fn failing_if(has_failed: bool) -> Self {
        if has_failed { Self::Failure } else { Self::Success }
    }
}

/// Runs Packbox with this process's arguments.
pub fn main() -> ExitCode {
    let (command, mut options) = match parse() {
        Ok(parsed) => parsed,
        Err(usage) => {
            _ = usage.print();
            return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
        }
    };
    // A tool takes all that a hook prints for its answer.
    options.quiet |= command.is_hook();
    let ui = Ui::new(&options);
    match Context::new(&ui, options).and_then(|context| command.run(context)) {
        Ok(Verdict::Success) => ExitCode::SUCCESS,
        Ok(Verdict::Failure) => ExitCode::FAILURE,
        Ok(Verdict::Exit(code)) => ExitCode::from(code),
        Err(error) => {
            ui.error(&error);
            ExitCode::FAILURE
        }
    }
}

fn parse() -> Result<(Command, Options), clap::Error> {
    use clap::error::ErrorKind;
    let Cli { command, sync, options } = Cli::try_parse()?;
    let mut usage = Cli::command();
    match (command, &sync.path) {
        (Some(_), _) if sync != Default::default() => {
            Err(usage
                .error(ErrorKind::ArgumentConflict, "the options of `sync` go after the command"))
        }
        (Some(command), _) => Ok((command, options)),
        // A mistyped command is likelier than a folder that is not there.
        (None, Some(path))
            if !options.working_folder.clone().unwrap_or_default().join(path).is_dir() =>
        {
            let typed = ui::plain(&path.to_string_lossy());
            let hint = crate::problem::suggest(
                &typed,
                usage.get_subcommands().map(clap::Command::get_name),
            );
            Err(usage.error(
                ErrorKind::InvalidSubcommand,
                format!("`{typed}` is no command or folder; {hint}"),
            ))
        }
        (None, _) => Ok((Command::Sync(sync), options)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Cli::command().debug_assert();
    }
}
