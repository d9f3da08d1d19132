//! The packs that come with Packbox.

mod architecture;
mod governance;
mod graph;
mod guardrails;
mod lint;
mod scan;
mod spec;
mod stack;

use std::io::{Seek, Write};

use serde_json::{Value, json};

use crate::support::{Machine, Run};

/// A project for Claude Code that has these files, and then `builtin:PACK` with any options.
fn with(pack: &str, files: &[(&str, &str)]) -> Machine {
    let machine = Machine::new();
    machine.project.write_all(files);
    machine.run(&format!("add builtin:{pack} --target claude-code --yes")).succeeds();
    machine.transcript();
    machine
}

/// Calls `PACK:NAME` as Claude Code would.
fn hook(machine: &Machine, event: &str, script: &str, input: &Value) -> Run {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.to_string().as_bytes()).unwrap();
    file.rewind().unwrap();
    Run::of(
        machine.packbox(&machine.project, &format!("hook {event} --script {script}")).stdin(file),
    )
}

fn write(path: &str, content: &str) -> Value {
    json!({ "tool_name": "Write", "tool_input": { "file_path": path, "content": content } })
}

fn edit(path: &str, old: &str, new: &str) -> Value {
    json!({ "tool_name": "Edit", "tool_input": { "file_path": path, "old_string": old, "new_string": new } })
}

fn bash(command: &str) -> Value {
    json!({ "tool_name": "Bash", "tool_input": { "command": command } })
}

#[track_caller]
fn assert_silent(run: &Run) {
    assert_eq!(run.to_string(), "");
}
