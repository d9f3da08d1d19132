//! A project with the user's files in it, and the things that can happen to it.

use proptest::sample::Index;
use serde_json::Value;

use super::content::UserFiles;
use super::edits::PACKED;
use crate::support::{Folder, Machine, Run, puppet};

pub struct History {
    pub machine: Machine,
    pack: Folder,
    is_installed: bool,
}

impl History {
    pub fn new(files: &UserFiles) -> Self {
        let machine = puppet::machine_with(&puppet::adapter());
        files.iter().for_each(|(path, text)| machine.project.write(path, text));
        Self { pack: machine.pack("team", &[]), machine, is_installed: false }
    }

    pub fn project(&self) -> &Folder {
        &self.machine.project
    }

    /// Changes the pack, and leaves the project as it is.
    pub fn publish(&self, edits: &[Value]) {
        self.pack.write("rules/steps.md", Value::from(edits).to_string());
    }

    pub fn install(&mut self, edits: &[Value]) -> Run {
        self.publish(edits);
        let was_installed = std::mem::replace(&mut self.is_installed, true);
        self.run(if was_installed { "update team" } else { "add ../team" })
    }

    /// A sync, if there is nothing to remove.
    pub fn remove(&mut self) -> Run {
        let was_installed = std::mem::take(&mut self.is_installed);
        self.run(if was_installed { "remove team" } else { "sync" })
    }

    /// Puts `word` in one of the places where the pack's text stands, if there is any.
    pub fn edit_by_hand(&self, choice: &Index, word: &str) {
        let files = self.project().tool_files();
        let places = files.iter().flat_map(|(path, text)| {
            text.match_indices(PACKED).map(move |(start, _)| (path, text, start))
        });
        let places: Vec<_> = places.collect();
        if !places.is_empty() {
            let (path, text, start) = *choice.get(&places);
            self.project()
                .write(path, [&text[..start], word, &text[start + PACKED.len()..]].concat());
        }
    }

    /// A conflict is the one way in which a command may fail here.
    pub fn run(&self, line: &str) -> Run {
        let run = self.machine.run(line);
        run.never_says("error:").exits_with(run.to_string().contains("conflict").into());
        run
    }
}
