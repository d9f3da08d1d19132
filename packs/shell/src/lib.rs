//! bashkit as a component. It keeps no files and decides no access: the host does both.

mod commands;
mod files;
mod limits;
mod sleep;
#[cfg(system_libc)]
mod threads;

#[expect(unsafe_code, reason = "the component ABI passes raw pointers")]
#[expect(clippy::too_many_arguments, reason = "it also flattens a record into arguments")]
mod bindings {
    use super::Shell;

    wit_bindgen::generate!({ world: "shell" });
    export!(Shell);
}

use std::io::Write;
use std::sync::Arc;

use bashkit::{Bash, Error, ExecOptions, StreamData};

use bindings::packbox::shell::machine::{self, Obstacle};
use bindings::{Guest, Job, Outcome};
use commands::Watch;
use files::HostFiles;

struct Shell;

impl Guest for Shell {
    fn run(job: Job) -> Result<Outcome, String> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
        let runtime = runtime.map_err(|error| error.to_string())?;
        commands::check_syntax(&job.script);
        let options = ExecOptions::new().streaming(Box::new(log));
        match runtime.block_on(interpreter(&job).exec_with_options(&job.script, options)) {
            Ok(result) => Ok(Outcome {
                status: result.exit_code,
                stdout: result.stdout.into_bytes(),
                stderr: result.stderr.into_bytes(),
            }),
            Err(error) => {
                match &error {
                    Error::Parse { .. } => machine::give_up(&Obstacle::Syntax(error.to_string())),
                    Error::ResourceLimit(limit) => {
                        machine::give_up(&Obstacle::Limit(limit.to_string()));
                    }
                    _ => {}
                }
                Err(error.to_string())
            }
        }
    }
}

fn interpreter(job: &Job) -> Bash {
    let watch = Arc::new(Watch::default());
    let offered = job.commands.clone();
    let builder = Bash::builder()
        .fs(Arc::new(HostFiles::new(watch.clone())))
        .rootfs(false)
        .cwd(&job.folder)
        .builtin_filter(move |name| offered.iter().any(|offer| offer == name))
        .builtin("sleep", Box::new(sleep::Sleep));
    let builder =
        job.variables.iter().fold(builder, |builder, (key, value)| builder.env(key, value));
    watch.attach(limits::lifted(builder)).build()
}

/// The host measures the log, and so stops a flood while it happens.
fn log(stdout: &StreamData, stderr: &StreamData) {
    for printed in [stdout, stderr] {
        _ = std::io::stderr().write_all(printed.as_bytes());
    }
}
