//! Runs another program to its end, or until its time is up.

use std::fs::File;
use std::io::{Seek, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use wait_timeout::ChildExt;

use crate::limits::Limits;

pub struct Ended {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Gives it `input`, and keeps what it prints.
pub fn capture(
    command: &mut Command,
    input: &str,
    timeout: Duration,
    limits: &Limits,
) -> Result<Ended> {
    // Files, since a program that it leaves running would hold a pipe open.
    let (stdin, stdout, stderr) = (file_of(input)?, tempfile::tempfile()?, tempfile::tempfile()?);
    let code =
        run(command.stdin(stdin).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?), timeout)?;
    let text = |mut file: File| {
        file.rewind()?;
        let bytes = limits.file().read("its output", 0, file)?;
        anyhow::Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok(Ended { code, stdout: text(stdout)?, stderr: text(stderr)? })
}

/// Gives it `input`, and leaves it running.
pub fn detach(command: &mut Command, input: &str) -> Result<()> {
    start(command.stdin(file_of(input)?).stdout(Stdio::null()).stderr(Stdio::null())).map(drop)
}

pub fn file_of(text: &str) -> Result<File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(text.as_bytes())?;
    file.rewind()?;
    Ok(file)
}

fn start(command: &mut Command) -> Result<Child> {
    let child = command.spawn();
    child.with_context(|| format!("cannot start {}", command.get_program().display()))
}

/// Returns its exit code.
pub fn run(command: &mut Command, timeout: Duration) -> Result<Option<i32>> {
    let mut child = start(command)?;
    let Some(status) = child.wait_timeout(timeout)? else {
        stop(&mut child)?;
        bail!("it ran for more than {} s", timeout.as_secs());
    };
    Ok(status.code())
}

/// Also ends what it started, if it leads a process group.
pub fn stop(child: &mut Child) -> std::io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::process::{Pid, Signal, kill_process_group};
        _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    }
    child.kill()?;
    child.wait().map(drop)
}

impl Ended {
    /// An error with the last of what it said, unless it succeeded.
    pub fn check(self) -> Result<Self> {
        const LINES_SHOWN: usize = 5;
        let how = match self.code {
            Some(0) => return Ok(self),
            Some(code) => format!("it exited with {code}"),
            None => "it was killed".to_owned(),
        };
        let said = if self.stderr.trim().is_empty() { &self.stdout } else { &self.stderr };
        let lines: Vec<&str> = said.trim().lines().collect();
        match lines[lines.len().saturating_sub(LINES_SHOWN)..].join("; ") {
            said if said.is_empty() => bail!(how),
            said => bail!("{how}: {}", said.chars().take(1000).collect::<String>()),
        }
    }
}
