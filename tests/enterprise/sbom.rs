use serde_json::json;

use super::server;
use crate::support::{Machine, puppet};

#[test]
fn it_has_packs_adapters_and_servers_and_is_the_same_every_time() {
    let machine = puppet::machine_with(&puppet::adapter());
    let mit = "MIT License\n\nPermission is hereby granted, free of\ncharge, … shall be included in all copies";
    let skill = "---\nlicense: Apache-2.0\n---\nAct.\n";
    machine.remote(
        "acme/packs",
        &[
            ("LICENSE", mit),
            ("skills/a/SKILL.md", skill),
            ("mcp.json", &server("npx -y @acme/docs@1.2.3")),
        ],
    );
    let plugin = r#"{ "name": "remote", "license": "MIT OR ISC" }"#;
    machine.pack(
        "remote",
        &[
            (".claude-plugin/plugin.json", plugin),
            (".mcp.json", &server("https://a.test/mcp?key=${KEY}")),
        ],
    );
    machine.run("add acme/packs --yes").succeeds();
    machine.run("add ../remote --yes").succeeds();

    let bill = machine.run("sbom").succeeds().json();
    assert_eq!(machine.run("sbom").json(), bill);
    assert_eq!(bill["components"][2]["hashes"][0]["content"], puppet::sha256(puppet::adapter()));
    let text = format!("{:#}", json!([bill["components"], bill["services"], bill["dependencies"]]));
    let digest = puppet::sha256(puppet::adapter());
    insta::assert_snapshot!(text.replace(&digest, "[digest]").replace(&digest[..12], "[digest]"));
}

#[test]
fn the_registry_is_asked_only_on_request() {
    let mut machine = Machine::with_targets("claude-code");
    machine.project.write(".packbox/mcp.json", server("npx docs@1.2.3"));
    machine.run("sync").succeeds();
    machine.keep_only_programs(&["git"]);
    let answer = json!({ "license": "ISC", "dist": { "integrity": format!("sha512-{}==", "A".repeat(86)) } });
    machine.scratch.write(
        "prefix/bin/npm",
        format!("#!/bin/sh\necho \"$@\" > \"$HOME/asked\"\necho '{answer}'\n"),
    );

    machine.run("sbom").succeeds();
    machine.run("sbom --resolve --offline").succeeds().says("this run is offline");
    assert!(!machine.home.has("asked"));
    let package = &machine.run("sbom --resolve").json()["components"][0];
    assert_eq!(machine.home.read("asked"), "view --json -- docs@1.2.3\n");
    assert_eq!(package["hashes"], json!([{ "alg": "SHA-512", "content": "0".repeat(128) }]));
    assert_eq!(package["licenses"], json!([{ "license": { "id": "ISC" } }]));
}
