//! Runs a hook's command as Claude Code would.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use wait_timeout::ChildExt;

use crate::limits::Limits;

pub struct Ended {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn run(
    line: &str,
    root: &Path,
    input: &str,
    timeout: Duration,
    limits: &Limits,
) -> Result<Ended> {
    // Files, since a program that the hook leaves running would hold a pipe open.
    let (mut stdin, stdout, stderr) =
        (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    writeln!(stdin, "{input}")?;
    stdin.rewind()?;
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(line).current_dir(root).env("CLAUDE_PROJECT_DIR", root);
    shell.stdin(stdin).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let mut child = shell.spawn().context("cannot start sh")?;
    let Some(status) = child.wait_timeout(timeout)? else {
        child.kill()?;
        child.wait()?;
        bail!("the hook ran for more than {} s", timeout.as_secs());
    };
    let text = |mut file: File| {
        file.rewind()?;
        let bytes = limits.file().read("the hook's output", 0, file)?;
        anyhow::Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok(Ended { code: status.code(), stdout: text(stdout)?, stderr: text(stderr)? })
}
