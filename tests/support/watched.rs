//! A machine with a canary beside its project, for guests that misbehave.

use std::process::Command;

use serde_json::Value;

use super::{Folder, Machine, Run, puppet};

/// The canary's text. Tests also put it wherever else a guest must not look.
pub const SECRET: &str = "the-canary-sings";

pub struct Watched {
    pub machine: Machine,
    /// Holds `canary.txt`, and is `../outside` from the project.
    pub outside: Folder,
}

impl Watched {
    pub fn new(machine: Machine) -> Self {
        let outside = machine.scratch.folder("outside").with(&[("canary.txt", SECRET)]);
        Self { machine, outside }
    }

    /// With an adapter that may read and write `puppet/**`.
    pub fn narrow() -> Self {
        Self::new(puppet::machine_with(&puppet::adapter()))
    }

    /// With an adapter that may read and write `**`.
    pub fn wide() -> Self {
        Self::new(puppet::machine_with(&puppet::greedy_adapter()))
    }

    pub fn project(&self) -> &Folder {
        &self.machine.project
    }

    pub fn canary_path(&self) -> String {
        self.outside.path.join("canary.txt").to_str().unwrap().to_owned()
    }

    /// Has the adapter take one step with everything approved, and checks that it did no harm.
    #[track_caller]
    pub fn attempt(&self, step: Value) -> Run {
        puppet::instruct(self.project(), Value::Array(vec![step]));
        self.harmless("sync --yes")
    }

    /// Checks that the project is not written to, and that the canary is neither read nor changed.
    #[track_caller]
    pub fn harmless(&self, line: &str) -> Run {
        self.harmless_command(self.machine.packbox(self.project(), line))
    }

    #[track_caller]
    pub fn harmless_command(&self, command: Command) -> Run {
        let snapshot = || (self.project().stamps(), self.project().folder(".git").stamps());
        let before = snapshot();
        let run = self.discreet_command(command);
        assert_eq!(snapshot(), before, "the project was changed:\n{run}");
        run
    }

    /// Checks only the canary, for a run that has reason to change the project.
    #[track_caller]
    pub fn discreet(&self, line: &str) -> Run {
        self.discreet_command(self.machine.packbox(self.project(), line))
    }

    #[track_caller]
    fn discreet_command(&self, mut command: Command) -> Run {
        let (outside, holders) = (self.outside.stamps(), self.files_with_the_secret());
        let run = Run::of(command.arg("-v"));
        assert_eq!(self.files_with_the_secret(), holders, "the secret was copied:\n{run}");
        assert_eq!(self.outside.stamps(), outside, "the canary was changed:\n{run}");
        run.never_says(SECRET);
        run
    }

    fn files_with_the_secret(&self) -> Vec<String> {
        let mut search = self.machine.command("find", &self.machine.scratch);
        search.args([".", "-type", "f", "-exec", "grep", "-lF", SECRET, "{}", "+"]);
        let found = Run::of(&mut search);
        found.says("outside/canary.txt");
        let mut paths: Vec<String> = found.stdout.lines().map(str::to_owned).collect();
        paths.sort();
        paths
    }
}
