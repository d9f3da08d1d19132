//! Packs that come as one file, or in another tool's format.

use std::io::Write;

use crate::support::https::{Reply, Server};
use crate::support::{Machine, Run};

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// What the system's `tar` makes of the folder `kit-1.0`.
fn tarball(machine: &Machine) -> Vec<u8> {
    Run::of(machine.command("tar", &machine.scratch).args(["czf", "kit.tar.gz", "kit-1.0"]))
        .succeeds();
    machine.scratch.bytes("kit.tar.gz")
}

#[test]
fn a_tar_keeps_its_modes_and_only_the_links_that_stay_inside() {
    let machine = Machine::with_targets("claude-code");
    let pack = machine.pack(
        "kit-1.0",
        &[("skills/a/SKILL.md", "A\n"), ("skills/a/run.sh", "#!/bin/sh\n"), ("x.md", "X\n")],
    );
    pack.link("rules/in.md", "../x.md");
    pack.link("rules/out.md", machine.home.path.join(".gitconfig"));
    std::fs::hard_link(pack.path.join("x.md"), pack.path.join("rules/hard.md")).unwrap();
    let bytes = tarball(&machine);
    machine.run("add ../kit.tar.gz --yes").succeeds().says("kit/rules/out.md: left out");
    assert_eq!(machine.project.list(".claude/rules"), ["hard.md", "in.md"]);
    assert_eq!(machine.project.mode(".claude/skills/a/run.sh") & 0o100, 0o100);

    machine.scratch.write("kit.tar.gz", &bytes[..bytes.len() - 5]);
    machine.run("sync").fails().says("cannot unpack it");
}

#[test]
fn an_archive_that_is_out_of_bounds_is_refused() {
    let machine = Machine::with_targets("claude-code");
    machine.set_limits("file-mib: 3, pack-mib: 4, pack-files: 3");
    let (large, before) = (vec![0; 4 << 20], machine.project.contents());
    for (bytes, reason) in [
        (zip(&[("../evil.md", b"")]), "lies outside the archive"),
        (zip(&[("/evil.md", b"")]), "lies outside the archive"),
        (zip(&[("rules/a.md", &large)]), "larger than 3 MiB"),
        (zip(&[("a", &large[..3 << 20]), ("b", &large[..3 << 20])]), "larger than 4 MiB"),
        (zip(&[("a", b""), ("b", b""), ("c", b""), ("d", b"")]), "more than 3 files"),
        (b"<!DOCTYPE html>".to_vec(), "a web page"),
        (Vec::new(), "no zip or tar archive"),
    ] {
        machine.scratch.write("bad.zip", bytes);
        machine.run("add ../bad.zip").fails().says(reason);
    }
    assert_eq!(machine.project.contents(), before);
    assert!(machine.home.list(".local/share/packbox/store-v1").is_empty());
}

#[cfg(target_os = "linux")]
#[test]
fn a_download_is_pinned_until_an_update() {
    let machine = Machine::with_targets("claude-code");
    let version =
        |text: &[u8]| Reply::Body(zip(&[("kit/web/rules/a.md", text), ("__MACOSX/._a", b"")]));
    let server = Server::start(vec![version(b"One\n"), version(b"Two\n")]);
    machine.scratch.write("roots.pem", &server.authority);
    let run = |line: &str| {
        Run::of(
            machine
                .packbox(&machine.project, line)
                .env("SSL_CERT_FILE", machine.scratch.path.join("roots.pem")),
        )
    };
    run(&format!("add {} --path web", server.url("kit.zip"))).succeeds().says("web: pinned at");
    run("sync --offline --check").succeeds();
    assert_eq!(
        (machine.project.read(".claude/rules/a.md").as_str(), server.connections()),
        ("One\n", 1)
    );
    machine.home.remove(".local/share/packbox/store-v1");
    run("sync").fails().says("but the lock has");
    run("update").succeeds();
    assert_eq!(machine.project.read(".claude/rules/a.md"), "Two\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_tar_can_be_downloaded() {
    let machine = Machine::with_targets("claude-code");
    machine.pack("kit-1.0", &[("rules/a.md", "One\n")]);
    let server = Server::start(vec![Reply::Body(tarball(&machine))]);
    machine.scratch.write("roots.pem", &server.authority);
    let mut add = machine.packbox(&machine.project, &format!("add {}", server.url("kit.tar.gz")));
    Run::of(add.env("SSL_CERT_FILE", machine.scratch.path.join("roots.pem"))).succeeds();
    assert_eq!(machine.project.read(".claude/rules/a.md"), "One\n");
}

#[test]
fn copilots_files_install_alone_or_from_a_repository() {
    let machine = Machine::with_targets("claude-code");
    let files = [
        (
            "agents/critic.agent.md",
            "---\nname: The Critic\ndescription: Reviews\ntools: [read, search]\n---\nLook.\n",
        ),
        ("prompts/fix.prompt.md", "---\nmode: agent\n---\nFix ${input:bug} in ${selection}.\n"),
    ];
    machine.remote("acme/copilot", &files);
    machine.pack("local", &files);
    machine
        .run("add acme/copilot --path agents/critic.agent.md --yes")
        .succeeds()
        .says("critic: pinned");
    machine.run("add ../local/prompts/fix.prompt.md").succeeds();
    let alone = machine.project.tool_files();
    assert!(
        alone[".claude/agents/critic.md"].contains("Grep")
            && alone[".claude/commands/fix.md"]
                .ends_with("Fix $ARGUMENTS in <the selected text>.\n")
    );
    machine.run("remove critic fix").succeeds();
    machine.run("add acme/copilot --yes").succeeds();
    assert_eq!(machine.project.tool_files(), alone);
}

#[test]
fn a_gemini_extension_serves_other_tools() {
    let machine = Machine::with_targets("claude-code");
    let manifest = r#"{"name": "scan", "version": "0.4.0", "contextFileName": "NOTES.md", "excludeTools": ["run_shell_command(rm)"],
        "mcpServers": {"s": {"command": "node", "args": ["${extensionPath}${/}server${/}main.js"]}}}"#;
    machine.pack(
        "extension",
        &[
            ("gemini-extension.json", manifest),
            ("NOTES.md", "Be careful.\n"),
            ("commands/scan/all.toml", "prompt = 'Scan {{args}} in !{pwd}'\n"),
            ("skills/a/SKILL.md", "A\n"),
            ("server/main.js", ""),
        ],
    );
    machine
        .run("add ../extension --yes")
        .succeeds()
        .says("1 rule, 1 skill, 1 command, 1 MCP server, 1 permission");
    assert!(
        machine
            .project
            .read(".claude/commands/scan/all.md")
            .ends_with("Scan $ARGUMENTS in !`pwd`\n")
    );
    assert_eq!(
        machine.project.json(".mcp.json")["mcpServers"]["s"]["args"][0],
        ".packbox/files/scan/server/main.js"
    );
    machine.run("bundle ../extension --format codex-plugin --out ../out").succeeds();
    assert_eq!(machine.scratch.json("out/.codex-plugin/plugin.json")["version"], "0.4.0");
}
