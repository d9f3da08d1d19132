use rexpect::process::wait::WaitStatus;
use rexpect::session::{PtySession, spawn_command};

use super::Machine;

/// Only a hang reaches this.
const PATIENCE_MS: u64 = 300_000;

/// Packbox on a pseudo-terminal.
pub struct Terminal(PtySession);

impl Terminal {
    pub fn run(machine: &Machine, line: &str) -> Self {
        let mut command = machine.command("sh", &machine.project);
        let script = format!("stty rows 40 cols 200 && exec \"$0\" {line}");
        command.env("TERM", "xterm").args(["-c", &script, env!("CARGO_BIN_EXE_packbox")]);
        Self(spawn_command(command, Some(PATIENCE_MS)).unwrap())
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        self.0.exp_string(text).unwrap();
        self
    }

    pub fn types(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    #[track_caller]
    pub fn exits_with(&mut self, code: i32) {
        let rest = self.0.exp_eof().unwrap();
        let status = self.0.process.wait().unwrap();
        assert!(
            matches!(status, WaitStatus::Exited(_, found) if found == code),
            "{status:?}\n{rest}"
        );
    }
}
