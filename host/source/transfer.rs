//! Follows a running `git fetch`, which has no timeout of its own for ssh or for a handshake.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Child;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result};
use wait_timeout::ChildExt;

use super::Fetcher;
use super::https::PATIENCE;

const LONGEST_MESSAGES: usize = 4096;
const GLANCE: Duration = Duration::from_millis(200);

#[derive(Debug, thiserror::Error)]
#[error("the server sent nothing for {0} s")]
pub struct Stalled(u64);

/// The inner error holds what git said, if it failed.
pub fn watch(mut git: Child, repository: &Path, fetcher: &Fetcher) -> Result<Result<(), String>> {
    let stderr = BufReader::new(git.stderr.take().context("git has no pipes")?);
    let (sender, chunks) = mpsc::sync_channel(16);
    // Git ends a line of progress with a carriage return, and others with a newline.
    std::thread::spawn(move || {
        stderr.split(b'\r').map_while(Result::ok).try_for_each(|chunk| sender.send(chunk))
    });
    // At a terminal, the silence may be a person who is typing a password.
    let factor = if fetcher.access.interactive { PATIENCE } else { 1 };
    let patience = fetcher.limits.network_timeout() * factor;
    let (mut messages, mut silence, mut size) =
        (String::new(), Duration::ZERO, size_of(repository));
    loop {
        match chunks.recv_timeout(GLANCE) {
            Ok(chunk) => {
                silence = Duration::ZERO;
                for line in String::from_utf8_lossy(&chunk).lines() {
                    if line.contains("% (") {
                        fetcher.progress.update(line.trim_start_matches("remote: "));
                    } else if messages.len() < LONGEST_MESSAGES {
                        messages.extend([line, "\n"]);
                    }
                }
            }
            Err(RecvTimeoutError::Disconnected) => break,
            // A connection that ssh keeps for later holds the pipe open.
            Err(RecvTimeoutError::Timeout) if git.wait_timeout(Duration::ZERO)?.is_some() => break,
            Err(RecvTimeoutError::Timeout) => silence += GLANCE,
        }
        if silence >= patience {
            if std::mem::replace(&mut size, size_of(repository)) == size {
                git.kill()?;
                git.wait()?;
                return Err(Stalled(patience.as_secs()).into());
            }
            silence = Duration::ZERO;
        }
    }
    Ok(if git.wait()?.success() { Ok(()) } else { Err(messages) })
}

/// Git reports no progress for a few large objects, but they do arrive.
fn size_of(folder: &Path) -> u64 {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let size = |entry: std::fs::DirEntry| match entry.metadata() {
        Ok(found) if found.is_dir() => size_of(&entry.path()),
        found => found.map_or(0, |found| found.len()),
    };
    entries.map(size).sum()
}
