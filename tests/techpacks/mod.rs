//! Packs in mcs's format.

mod checks;
mod components;
mod native;
mod prompts;
mod shell;
mod validate;

use crate::support::{Folder, Machine};

const HEADER: &str = "schemaVersion: 1\ndisplayName: Pack\ndescription: A pack\n";

/// The pack `../NAME`, whose manifest ends in `body`.
fn techpack(machine: &Machine, name: &str, body: &str, files: &[(&str, &str)]) -> Folder {
    let pack = machine.pack(name, files);
    pack.write("techpack.yaml", format!("{HEADER}identifier: {name}\n{body}\n"));
    pack
}

/// A machine on which no installer or coding tool of the real user's can be found.
fn bare_machine() -> Machine {
    let mut machine = Machine::with_targets("claude-code");
    machine.keep_only_programs(&["bash", "sh", "git", "find", "grep", "mkdir", "sleep", "stty"]);
    machine
}
