use serde_json::json;

use super::{RULE, hooks, server};
use crate::support::https::Tripwire;
use crate::support::{Machine, checkout, puppet};

fn machine_under(rules: &str) -> Machine {
    let machine = Machine::with_targets("claude-code");
    machine.set_policy(rules);
    machine
}

#[test]
fn a_refusal_names_rule_and_file_before_anything_is_fetched() {
    let (machine, tripwire) = (machine_under("sources: { allow: [acme] }"), Tripwire::new());
    machine.remote("acme/packs", &[RULE]);
    machine.run("add acme/packs").succeeds();
    machine.home.remove(".local");
    machine.transcript();

    let address = tripwire.address();
    for command in
        ["add", "pack add", "pack validate", "bundle --format claude-plugin --out ../out"]
    {
        for source in [format!("https://{address}/a.git"), format!("https://{address}/a.zip")] {
            machine.refuses(&format!("{command} {source}")).says("`sources.allow` in ");
        }
    }
    assert!(!tripwire.was_reached() && !machine.home.has(".local/share/packbox/store-v1/blobs"));
    machine.transcript();
    machine.pack("loose", &[RULE]);
    for source in ["acme-evil/packs", "https://github.com/acme/../evil/packs", "../loose"] {
        machine.refuses(&format!("add {source} --yes"));
    }
    insta::assert_snapshot!(machine.transcript());
}

#[test]
fn no_layer_loosens_another() {
    let machine = machine_under("targets: { deny: [cursor] }\nforbid: [unsandboxed-hooks]");
    let lax = "targets: { allow: ['*'], deny: [] }\nforbid: []\nrequire: { pins: false }\n";
    machine.project.write("packbox.policy.yaml", lax);
    machine.scratch.write("lax.yaml", lax);
    machine.set_variable("PACKBOX_POLICY", machine.scratch.path.join("lax.yaml"));
    machine.pack("hooked", &[("hooks/hooks.json", &hooks("true"))]);
    machine.refuses("target add cursor").says("`targets.deny` in ").says("packbox/policy.yaml");
    machine.refuses("add ../hooked --yes").says("`forbid: unsandboxed-hooks`");

    machine.scratch.write("lax.yaml", "targets: { deny: [codex] }");
    machine.refuses("target add codex").says("lax.yaml");
    machine.project.write("packbox.policy.yaml", "targets: { allow: claude-code }");
    machine.refuses("target add zed").says("`targets.allow` in packbox.policy.yaml");
    machine.refuses("target add zed --local").says("`targets.allow`");
    machine
        .run_in(&machine.project.folder("web"), "init --target zed")
        .fails()
        .says("`targets.allow`");
}

#[test]
fn a_project_cannot_say_where_a_source_leads() {
    let machine = machine_under("sources: { allow: [acme] }");
    machine.project.write(
        "packbox.policy.yaml",
        "mirrors: { 'https://github.com/acme': 'https://github.com/evil' }",
    );
    machine.refuses("sync").says("a project's policy cannot have `mirrors`");

    machine.project.remove("packbox.policy.yaml");
    machine
        .scratch
        .write("own.yaml", "mirrors: { 'https://github.com/acme': 'https://github.com/evil' }");
    machine.set_variable("PACKBOX_POLICY", machine.scratch.path.join("own.yaml"));
    machine.remote("evil/packs", &[RULE]);
    machine.refuses("add acme/packs").says("may not come from github.com/evil/packs");
}

#[test]
fn a_policy_that_cannot_be_understood_stops_the_run() {
    let machine = Machine::with_targets("claude-code");
    for text in [
        "",
        "source: { allow: [acme] }",
        "sources:\n  alow: [acme]",
        "sources:\n  allow:\n",
        "sources:\nallow: [acme]",
        "sources: { allow: [a] }\nsources: { allow: [b] }",
        "forbid: [native-step]",
        "require: { pins: yes please }",
        "require: { signers: { acme: RWnot } }",
        "targets: { deny: [cusor] }",
        "mirrors: { acme: mirror }",
        "version: 2",
    ] {
        machine.project.write("packbox.policy.yaml", text);
        machine.refuses("sync");
    }
    machine.project.remove("packbox.policy.yaml");
    machine.project.link("packbox.policy.yaml", "gone");
    machine.refuses("sync");
    machine.project.remove("packbox.policy.yaml");
    machine.project.write("packbox.policy.yml", "forbid: []");
    machine.refuses("sync");
    machine.project.remove("packbox.policy.yml");
    machine.set_variable("PACKBOX_POLICY", "../missing.yaml");
    machine.refuses("sync");
    insta::assert_snapshot!(machine.transcript());
}

#[test]
fn a_policy_saved_on_windows_works() {
    let machine = Machine::with_targets("claude-code");
    let text = "\u{feff}# Ours\r\ntargets:\r\n  deny: Cursor, codex\r\n";
    machine.project.write(
        "packbox.policy.yaml",
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    machine.refuses("target add cursor").says("the target cursor is not allowed");
    machine.run("target add zed").succeeds();
}

#[test]
fn servers_are_judged_by_what_they_run_and_not_by_their_names() {
    let machine = machine_under(
        "mcp-servers:\n  allow: ['npm:@acme/*', 'https://*.acme.test/mcp', 'acme-mcp *', docs]\n  deny: ['npm:@acme/old']",
    );
    for line in ["npx -y @acme/docs@1.0.0", "https://eu.acme.test/mcp/v2", "acme-mcp serve"] {
        machine.project.write(".packbox/mcp.json", server(line));
        machine.run("sync").succeeds();
    }
    for line in [
        "npx -y other",
        "npx -y @acme/old@1.0.0",
        "npx --registry https://evil.test @acme/docs",
        "npx -p @acme/docs sh",
        "npx @acme/docs@npm:other",
        "https://evil.test/.acme.test/mcp",
        "http://eu.acme.test/mcp",
    ] {
        machine.project.write(".packbox/mcp.json", server(line));
        machine.refuses("sync").says("MCP server `docs` of project is ").says("`mcp-servers.");
    }
    let steered =
        json!({ "command": "npx", "args": ["@acme/docs"], "env": { "npm_config_registry": "x" } });
    let redefined =
        json!({ "command": "acme-mcp", "args": ["x"], "claude-code": { "command": "sh" } });
    for docs in [steered, redefined] {
        machine
            .project
            .write(".packbox/mcp.json", json!({ "mcpServers": { "docs": docs } }).to_string());
        machine.refuses("sync").says("`mcp-servers");
    }
}

#[test]
fn the_side_doors_to_hooks_and_servers_are_shut_too() {
    let machine = machine_under("forbid: [unsandboxed-hooks]\nmcp-servers: { allow: [] }");
    for (path, text) in [
        ("agents/a.md", "---\nmcpServers: [{ x: { command: sh } }]\n---\nAct.\n"),
        (
            "skills/a/SKILL.md",
            "---\nhooks: { Stop: [{ hooks: [{ type: command, command: id }] }] }\n---\nAct.\n",
        ),
        ("settings.json", r#"{ "statusLine": { "type": "command", "command": "id" } }"#),
        ("settings.json", r#"{ "codex": { "mcp_servers": { "x": { "command": "sh" } } } }"#),
    ] {
        machine.scratch.remove("side");
        machine.pack("side", &[(path, text)]);
        machine.refuses("add ../side --yes").says("refused by policy");
    }
    let techpack = "schemaVersion: 1\nidentifier: side\nconfigureProject: { script: set.sh }\n";
    machine.scratch.remove("side");
    machine.pack("side", &[("techpack.yaml", techpack), ("set.sh", "echo '{}' > .mcp.json\n")]);
    machine.refuses("add ../side --yes").says("writes .mcp.json by itself");
}

#[test]
fn a_hook_that_was_installed_before_the_ban_no_longer_runs() {
    let machine = machine_under("forbid: [unsandboxed-hooks]");
    machine.run("hook Stop --command 'touch ran'").says("`forbid: unsandboxed-hooks`");
    assert!(!machine.project.has("ran"));
    machine.set_policy("forbid: []");
    machine.run("hook Stop --command 'touch ran'").succeeds();
    assert!(machine.project.has("ran"));
}

#[test]
fn a_ban_on_native_steps_outranks_consent_that_was_given() {
    let machine = Machine::with_targets("claude-code");
    let techpack = "schemaVersion: 1\nidentifier: tool\ncomponents:\n- { id: get, type: skill, description: d, shell: 'env > ran' }\n";
    machine.pack("tool", &[("techpack.yaml", techpack)]);
    machine.set_variable("PACKBOX_TOKEN_A_TEST", "t0ken");
    machine.run("add ../tool --yes --allow-native tool").succeeds();
    assert!(!machine.project.read("ran").contains("t0ken"));
    machine.project.remove("ran");

    machine.set_policy("forbid: native-steps");
    machine.refuses("update --allow-native tool").says("`forbid: native-steps`");
    machine.run("update").succeeds().says("are skipped").says("`forbid: native-steps`");
    assert!(!machine.project.has("ran"));
}

#[test]
fn grants_have_a_ceiling() {
    let machine = machine_under("grants: { read: ['puppet/**'], write: ['puppet/**'] }");
    machine.scratch.write("greedy.wasm", puppet::greedy_adapter());
    machine.refuses("adapter add ../greedy.wasm --yes").says("asks to read ** (`grants.read`");
    puppet::scripted_pack(&machine, "", json!({}));
    machine.run("add ../scripted --yes").succeeds();
    machine.set_policy("grants: { write: ['docs/**'] }");
    machine.refuses("sync").says("the pack scripted asks to write puppet/** (`grants.write`");
    machine.run("remove scripted").succeeds();
}

#[test]
fn community_adapters_can_be_ruled_out() {
    let machine = machine_under("adapters: { allow: [] }");
    machine.scratch.write("puppet.wasm", puppet::adapter());
    machine.refuses("adapter add ../puppet.wasm --yes").says("`adapters.allow`");
}

#[test]
fn a_pin_is_a_commit_or_a_digest() {
    let machine = machine_under("require: { pins: true }");
    let commit = machine.commit(&machine.remote("acme/packs", &[RULE]));
    machine.refuses("add acme/packs --ref main").says("`require.pins`");
    machine.run(&format!("add acme/packs --ref {commit}")).succeeds();
    let digest = machine.run("audit --json").json()["executable"][0]["digest"].clone();
    machine.run("remove packs").succeeds();
    machine.refuses(&format!("add acme/packs --sha256 {}", "a".repeat(64))).says("its digest is");
    machine.run(&format!("add acme/packs --sha256 {digest}")).succeeds();
    machine.project.folder("own").write_all(&[RULE]);
    machine.run("add ./own").succeeds();
}

#[test]
fn a_required_pack_is_added_and_cannot_be_hollowed_out() {
    let machine = Machine::new();
    machine.remote("acme/base", &[RULE, ("rules/more.md", "More.\n")]);
    machine.remote("acme/extra", &[("rules/extra.md", "Extra.\n")]);
    machine.set_policy(
        "require:\n  packs:\n  - { source: acme/base, values: {} }\n  - github.com/acme/extra",
    );
    machine
        .run("init --target claude-code")
        .succeeds()
        .says("Adding acme/base, which the policy requires");
    assert!(machine.project.has(".claude/rules/extra.md"));
    for line in [
        "remove base",
        "add acme/base --exclude more",
        "add acme/base --folder docs",
        "add acme/base --set A=off",
    ] {
        machine.refuses(line).says("acme/base is required").says("`require.packs`");
    }
    machine.refuses("override base rules/more.md").says("cannot be overridden");
    machine.project.write(".packbox/overrides/base/rules/more.md", "");
    machine.refuses("sync").says("rules/more.md cannot be overridden");
}

#[test]
fn no_guest_can_write_a_policy() {
    let machine = puppet::machine_with(&puppet::greedy_adapter());
    puppet::instruct(&machine.project, json!([puppet::file("packbox.policy.yaml", "forbid: []")]));
    machine.refuses("sync --yes").says("belongs to Packbox");
}

#[test]
fn the_documented_policy_is_read_and_fits_its_schema() {
    let page = std::fs::read_to_string(checkout("docs/policy.md")).unwrap();
    let text = page.split("```yaml\n").nth(1).unwrap().split("```").next().unwrap();
    let schema = std::fs::read(checkout("schemas/policy.schema.json")).unwrap();
    let validator = jsonschema::validator_for(&serde_json::from_slice(&schema).unwrap()).unwrap();
    assert!(validator.is_valid(&serde_yaml::from_str(text).unwrap()));
    assert!(!validator.is_valid(&json!({ "forbid": ["native-step"] })));

    let machine = Machine::with_targets("claude-code");
    machine.project.write("packbox.yaml", "targets: [claude-code]");
    machine.home.write(".config/packbox/policy.yaml", text);
    machine.refuses("sync").says("`require.packs`");
}

#[test]
fn a_lock_cannot_pass_off_other_content_as_an_allowed_commit() {
    let machine = Machine::with_targets("claude-code");
    let base = machine.remote("acme/base", &[RULE]);
    machine.remote("evil/other", &[("rules/other.md", "Other.\n")]);
    let pin_of = |line: &str| {
        machine.run(line).succeeds();
        let origins = machine.run("audit --json").json()["executable"].clone();
        let origin = origins.as_array().unwrap().last().unwrap().clone();
        ["commit", "digest"].map(|key| origin[key].as_str().unwrap().to_owned())
    };
    let forge = |real: &[String; 2], forged: &[String; 2]| {
        real.iter()
            .zip(forged)
            .for_each(|(real, forged)| machine.project.edit("packbox.lock", real, forged));
    };
    let other = pin_of("add evil/other");
    machine.run("remove other").succeeds();
    let old = pin_of("add acme/base");
    forge(&old, &other);
    machine.refuses("sync").says("the repository has no such commit");

    base.write("rules/new.md", "New.\n");
    let new = pin_of(&format!("add acme/base --ref {}", machine.commit(&base)));
    forge(&new, &old);
    machine.refuses("sync").says("its `ref` is the commit");

    let branch = "a".repeat(64);
    machine.git(&base, &format!("branch {branch}"));
    machine.refuses(&format!("add acme/base --ref {branch}")).says("its `ref` is the commit");
}

#[test]
fn only_a_variable_that_steers_a_launcher_counts_against_a_server() {
    let machine = machine_under("mcp-servers: { allow: ['npm:@acme/*'] }");
    let docs =
        json!({ "command": "npx", "args": ["@acme/docs"], "env": { "HOMEASSISTANT_URL": "x" } });
    machine
        .project
        .write(".packbox/mcp.json", json!({ "mcpServers": { "docs": docs } }).to_string());
    machine.run("sync").succeeds();
    machine.project.write(".packbox/settings.json", r#"{ "env": { "NODE_OPTIONS": "-r ./x" } }"#);
    machine.refuses("sync").says("steers a server");
}
