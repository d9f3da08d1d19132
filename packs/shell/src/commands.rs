//! Watches commands go by, to catch what bashkit would report as a mere exit status.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bashkit::hooks::{HookAction, ToolEvent, ToolResult};
use bashkit::parser::{ParseOptions, Parser};
use bashkit::{BashBuilder, Builtin, CommandResolver};

use crate::limits;
use crate::machine::{self, Obstacle, Start};

/// bashkit refuses to start a shell below this many others.
const MOST_SHELLS: usize = 8;
const NEARLY_A_MIB: usize = (1 << 20) - 4096;

/// Commands that read no file, except to run it.
const LAUNCHERS: [&str; 13] = [
    ".", "bash", "builtin", "command", "env", "eval", "exec", "find", "nice", "sh", "source",
    "timeout", "xargs",
];

#[derive(Default)]
pub struct Watch(Mutex<Seen>);

#[derive(Default)]
struct Seen {
    /// The command under way, unless that is the interpreter's own work.
    command: Option<ToolEvent>,
    /// Set if the last thing asked of the files was whether this one may run.
    executable: Option<PathBuf>,
    /// How far a walk from the root, one name at a time, has come.
    walked: Option<PathBuf>,
    shells: usize,
}

impl Watch {
    pub fn attach(self: Arc<Self>, builder: BashBuilder) -> BashBuilder {
        let watch = self.clone();
        builder
            .command_resolver(Arc::new(Lacking))
            .before_tool(Box::new(move |command| HookAction::Continue(watch.before(command))))
            .after_tool(Box::new(move |result| HookAction::Continue(self.after(result))))
    }

    pub fn note_stat(&self, path: &Path, is_executable: bool) {
        let mut seen = self.seen();
        let walked = seen.walked.take();
        // A redirection checks its file too, but walks down to it first.
        let is_redirection = walked.as_deref() == Some(path);
        seen.executable = (is_executable && !is_redirection).then(|| path.to_owned());
        if path.parent().is_some_and(|parent| parent == "/" || Some(parent) == walked.as_deref()) {
            seen.walked = Some(path.to_owned());
        }
    }

    /// How the file that is being read will run, if it will. bashkit does not say, but it checks
    /// a file's mode just before it runs it by its path.
    pub fn start_of(&self, path: &Path) -> Option<Start> {
        let mut seen = self.seen();
        let was_checked = seen.executable.take().is_some_and(|checked| checked == path);
        let is_path = |argument: &String| Path::new(argument).file_name() == path.file_name();
        match seen.command.as_ref().map(|command| (command.name.as_str(), &command.args)) {
            Some(("." | "source" | "bash" | "sh", arguments)) if arguments.iter().any(is_path) => {
                seen.command = None;
                Some(Start::ByShell)
            }
            Some((name, _)) if !LAUNCHERS.contains(&name) => None,
            _ => was_checked.then_some(Start::ByPath),
        }
    }

    fn before(&self, mut command: ToolEvent) -> ToolEvent {
        machine::between_commands();
        let mut seen = self.seen();
        let arguments = &mut command.args;
        match command.name.as_str() {
            "ln" => machine::give_up(&Obstacle::Link),
            "eval" => check_syntax(&arguments.join(" ")),
            "trap" => {
                if let [action, _, ..] = arguments.as_slice() {
                    check_syntax(action);
                }
            }
            "bash" | "sh" => {
                seen.shells += 1;
                inline_script(arguments).into_iter().for_each(check_syntax);
            }
            // A search of `PATH` for the file would count as looking for a program.
            "." | "source" => {
                if let Some(file) = arguments.first_mut().filter(|file| !file.contains('/')) {
                    file.insert_str(0, "./");
                }
            }
            // Packs written on macOS say `sed -i ''`.
            "sed" => arguments.dedup_by(|next, option| option == "-i" && next.is_empty()),
            _ => {}
        }
        *seen = Seen { command: Some(command.clone()), shells: seen.shells, ..Seen::default() };
        command
    }

    fn after(&self, result: ToolResult) -> ToolResult {
        machine::between_commands();
        let mut seen = self.seen();
        if matches!(result.name.as_str(), "bash" | "sh") {
            if seen.shells > MOST_SHELLS && result.exit_code != 0 {
                let limit = format!("maximum shell depth exceeded ({MOST_SHELLS})");
                machine::give_up(&Obstacle::Limit(limit));
            }
            seen.shells = seen.shells.saturating_sub(1);
        }
        if was_cut_short(&result) {
            let limit = format!("maximum output of `{}` exceeded", result.name);
            machine::give_up(&Obstacle::Limit(limit));
        }
        *seen = Seen { shells: seen.shells, ..Seen::default() };
        result
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// bashkit would run a script up to its first error, and then fail like any command.
pub fn check_syntax(script: &str) {
    let limits = limits::execution();
    let options = ParseOptions { aliases: None, extglob: script.contains("extglob") };
    let parser = Parser::with_limits(script, limits.max_ast_depth, limits.max_parser_operations);
    if let Err(error) = parser.with_options(options).parse() {
        machine::give_up(&Obstacle::Syntax(error.to_string()));
    }
}

/// These have caps that cannot be lifted, and a script could take a part for the whole.
fn was_cut_short(result: &ToolResult) -> bool {
    match result.name.as_str() {
        "seq" | "yes" => result.exit_code == 1 && !result.stdout.is_empty(),
        "find" => result.exit_code != 0 && result.stdout.len() > NEARLY_A_MIB,
        _ => false,
    }
}

/// What follows `-c`, alone or in a group such as `-ec`.
fn inline_script(arguments: &[String]) -> Option<&str> {
    let is_c = |word: &str| word.starts_with('-') && !word.starts_with("--") && word.ends_with('c');
    let mut options = arguments.windows(2).take_while(|pair| !pair[0].contains(['/', '.']));
    options.find(|pair| is_c(&pair[0])).map(|pair| pair[1].as_str())
}

/// Is asked for a command once everything else has failed to find it.
struct Lacking;

impl CommandResolver for Lacking {
    fn resolve(&self, name: &str) -> Option<Arc<dyn Builtin>> {
        machine::give_up(&Obstacle::Program(name.to_owned()));
        None
    }
}
