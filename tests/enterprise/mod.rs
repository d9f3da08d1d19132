//! Policy, signatures, audits, bills of materials and closed networks.

mod audit;
mod network;
mod policy;
mod review;
mod sbom;
mod signatures;
mod vendoring;

use serde_json::{Value, json};

const RULE: (&str, &str) = ("rules/style.md", "Write plainly.\n");

fn hooks(command: &str) -> String {
    json!({ "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": command }] }] } })
        .to_string()
}

/// An `mcp.json` with one server, `docs`, from a command line or an address.
fn server(line: &str) -> String {
    let words = shlex::split(line).unwrap();
    let server: Value = match line.starts_with("http") {
        true => json!({ "type": "http", "url": line }),
        false => json!({ "command": words[0], "args": words[1..] }),
    };
    json!({ "mcpServers": { "docs": server } }).to_string()
}

fn in_tags(text: &str) -> String {
    text.chars().map(|letter| char::from_u32(0xe0000 + u32::from(letter)).unwrap()).collect()
}
