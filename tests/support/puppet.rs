//! The guests of `tests/guests`, which do what a test tells them to.

use serde_json::{Value, json};

use super::{Folder, Machine, checkout};

/// The adapter as built: the target `puppet`, which may read and write `puppet/**`.
pub fn adapter() -> Vec<u8> {
    std::fs::read(checkout("components/test/adapter.wasm")).unwrap()
}

/// The adapter with another `name`, `title`, `read` or `write`.
/// Each variant has to be compiled once, so tests share them where they can.
pub fn adapter_with(changes: Value) -> Vec<u8> {
    const START: &[u8] = br#"{"name":"puppet","#;
    const WIDTH: usize = 256;
    let mut bytes = adapter();
    let start = bytes.windows(START.len()).position(|window| window == START).unwrap();
    let field = &mut bytes[start..start + WIDTH];
    let mut description: Value = serde_json::from_slice(field).unwrap();
    description.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let text = description.to_string();
    field.fill(b' ');
    field[..text.len()].copy_from_slice(text.as_bytes());
    bytes
}

/// The adapter with the widest grant there is.
pub fn greedy_adapter() -> Vec<u8> {
    adapter_with(json!({ "read": ["**"], "write": ["**"] }))
}

/// Other bytes that ask for the same grant.
pub fn newer_adapter() -> Vec<u8> {
    adapter_with(json!({ "title": "Puppet 2" }))
}

/// A machine whose only target is that of `adapter`, added as `../puppet.wasm`.
pub fn machine_with(adapter: &[u8]) -> Machine {
    let machine = Machine::new();
    machine.scratch.write("puppet.wasm", adapter);
    machine.run("adapter add ../puppet.wasm --yes").succeeds();
    machine.transcript();
    machine
}

/// Gives the adapter its steps, as a rule of the project's own.
pub fn instruct(project: &Folder, steps: Value) {
    project.write(".packbox/rules/steps.md", steps.to_string());
}

/// The pack `../scripted`, whose script may read and write `puppet/**`.
/// `techpack` goes on after the script's grant, and `calls` holds the steps for each call.
pub fn scripted_pack(machine: &Machine, techpack: &str, calls: Value) -> Folder {
    let pack = machine.scratch.folder("scripted");
    let script = "script:\n  component: script.wasm\n  read: [puppet/**]\n  write: [puppet/**]\n";
    pack.write("techpack.yaml", format!("schemaVersion: 1\n{script}{techpack}"));
    pack.write("script.wasm", std::fs::read(checkout("components/test/script.wasm")).unwrap());
    for (call, steps) in calls.as_object().unwrap() {
        pack.write(&format!("{call}.json"), steps.to_string());
    }
    pack
}

pub fn file(path: &str, text: &str) -> Value {
    json!({ "do": "file", "path": path, "text": text })
}

/// One edit of each kind, all in `puppet/`.
pub fn every_edit() -> Vec<Value> {
    vec![
        file("puppet/file.txt", "File\n"),
        json!({ "do": "seed", "path": "puppet/seed.txt", "text": "Seed\n" }),
        json!({ "do": "seed-folder", "path": "puppet/folder" }),
        json!({ "do": "section", "path": "puppet/notes.md", "id": "a", "text": "Section\n" }),
        json!({ "do": "section", "path": "puppet/ignore", "id": "a", "text": "*.log\n" }),
        json!({ "do": "key", "path": "puppet/a.json", "keys": ["tool", "on"], "value": true }),
        json!({ "do": "key", "path": "puppet/a.toml", "keys": ["tool", "level"], "value": 2 }),
        json!({ "do": "element", "path": "puppet/a.jsonc", "keys": ["list"], "value": "new" }),
        json!({ "do": "element", "path": "puppet/a.yaml", "keys": ["list"], "value": "new" }),
    ]
}

pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(<sha2::Sha256 as sha2::Digest>::digest(bytes))
}
