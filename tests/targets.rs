//! The built-in targets through the real binary: together, at scale, and running their hooks.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Folder, Machine, Run, puppet};

fn every_target(machine: &Machine) -> String {
    let listing = machine.run("target list --json").json();
    let targets = listing["targets"].as_array().unwrap().iter();
    targets.map(|target| target["name"].as_str().unwrap()).collect::<Vec<_>>().join(",")
}

/// Runs a line of shell as a tool runs a hook.
fn call(machine: &Machine, folder: &Folder, line: &str, input: &Value) -> Run {
    let (reader, mut writer) = std::io::pipe().unwrap();
    write!(writer, "{input}").unwrap();
    drop(writer);
    Run::of(machine.command("sh", folder).args(["-c", line]).stdin(reader))
}

fn hook_line(machine: &Machine, file: &str, pointer: &str) -> String {
    machine.project.json(file).pointer(pointer).unwrap().as_str().unwrap().to_owned()
}

#[test]
fn all_targets_install_settle_and_leave_no_trace_in_each_scope() {
    for scope in ["", "--local", "--global"] {
        let machine = Machine::new();
        let targets = every_target(&machine);
        assert_eq!(targets.split(',').count(), 14);
        machine.starter();
        machine
            .project
            .write_all(&[("CLAUDE.md", "Mine\n"), (".aider.conf.yml", "read: [a.md]\n")]);
        let before = (machine.project.tool_files(), machine.home.list("."));
        machine.run(&format!("add ../starter --target {targets} --yes {scope}")).succeeds();
        machine
            .run(&format!("sync --check -v {scope}"))
            .succeeds()
            .never_says("whose version it holds");
        machine.run(&format!("remove starter {scope}")).succeeds();
        let mut at_home = machine.home.list(".");
        at_home.retain(|name| ![".config", ".local"].contains(&name.as_str()));
        assert_eq!(machine.project.tool_files(), before.0, "{scope}");
        assert!(at_home.iter().all(|name| before.1.contains(name)), "{at_home:?}");
    }
}

#[test]
fn claude_code_gets_a_rule_once_however_it_comes_to_read_agents_md() {
    let setups: [fn(&Folder); 4] = [
        |_| {},
        |project| project.link("CLAUDE.md", "AGENTS.md"),
        |project| project.write("CLAUDE.md", "See @AGENTS.md\n"),
        |project| project.write("CLAUDE.md", "Mine\n"),
    ];
    for setup in setups {
        let machine = Machine::with_targets("claude-code,codex");
        machine.project.write_all(&[("AGENTS.md", "Mine\n"), (".packbox/rules/a.md", "RULE\n")]);
        setup(&machine.project);
        machine.run("sync").succeeds();
        machine.run("sync --check").succeeds();
        assert_eq!(machine.project.read("AGENTS.md").matches("RULE").count(), 1);
        assert!(!machine.project.has(".claude"));
    }
}

#[test]
fn a_personal_rule_goes_around_the_teams_agents_md() {
    let machine = Machine::with_targets("claude-code,codex");
    machine.project.write(".packbox/rules/team.md", "Team\n");
    machine.run("sync").succeeds();
    machine.commit(&machine.project);
    machine.pack("mine", &[("rules/own.md", "Mine\n")]);
    machine
        .run("add ../mine --local --target copilot")
        .succeeds()
        .says("in AGENTS.md is not written");
    assert_eq!(machine.project.list(".claude/rules"), ["own.md"]);
    assert!(!machine.project.has(".github"));
    assert_eq!(machine.git(&machine.project, "status --porcelain"), "");
}

#[test]
fn thousands_of_permissions_fit_in_the_sandbox() {
    let machine = Machine::new();
    let denied = Vec::from_iter((0..4000).map(|number| format!("Bash(tool{number} run *)")));
    machine
        .project
        .write(".packbox/settings.json", json!({"permissions": {"deny": denied}}).to_string());
    machine.run(&format!("init --target {}", every_target(&machine))).succeeds();
    machine.run("sync").succeeds();
    assert_eq!(
        machine.project.read(".codex/rules/packbox.rules").matches("prefix_rule").count(),
        4000
    );
}

#[test]
fn status_estimates_each_tools_always_on_context() {
    let machine = Machine::with_targets("gemini,kiro");
    machine.project.write(".packbox/rules/a.md", "word ".repeat(800));
    let status = machine.run("status --json").json();
    assert_eq!(status["always_on_tokens"], json!({"gemini": 1000, "kiro": 1000}));
}

#[test]
fn a_hooks_command_and_matcher_stay_text_until_the_hook_runs() {
    let machine = Machine::with_targets("gemini,cline");
    let command =
        r#"printf '%s\n' 'it'\''s $HOME' "$CLAUDE_PROJECT_DIR" >> seen; echo "\"No\"" >&2; exit 2"#;
    let group = json!({"matcher": "Bash|'; touch escaped; '$(touch escaped)", "hooks": [{"command": command}]});
    machine.project.write(".packbox/hooks/hooks.json", json!({"PreToolUse": [group]}).to_string());
    machine.run("sync").succeeds();

    let below = machine.project.folder("deep/down");
    let line = hook_line(&machine, ".gemini/settings.json", "/hooks/BeforeTool/0/hooks/0/command");
    let reply = call(&machine, &below, &line, &json!({"tool_name": "run_shell_command"})).json();
    assert_eq!(reply, json!({"decision": "deny", "reason": "\"No\""}));
    let input = json!({"preToolUse": {"toolName": "execute_command"}});
    let reply = call(&machine, &below, "../../.clinerules/hooks/PreToolUse", &input).json();
    assert_eq!(reply, json!({"cancel": true, "errorMessage": "\"No\""}));

    let seen = format!("it's $HOME\n{}\n", machine.project.path.display());
    assert_eq!(machine.project.read("seen"), seen.repeat(2));
    assert!(!below.has("escaped") && !machine.project.has("escaped"));
}

#[test]
fn clines_one_script_joins_the_context_of_all_hooks() {
    let machine = Machine::with_targets("cline");
    let hooks = ["echo 'a: \"b\"'", "true", "echo c"].map(|command| json!({"command": command}));
    machine.project.write(".packbox/hooks/hooks.json", json!({"SessionStart": hooks}).to_string());
    machine.run("sync").succeeds();
    let reply = call(&machine, &machine.project, ".clinerules/hooks/TaskStart", &json!({})).json();
    assert_eq!(reply, json!({"cancel": false, "contextModification": "a: \"b\"\nc\n"}));
}

#[test]
fn a_sandboxed_hook_blocks_in_claude_code_and_through_a_dialect() {
    let machine = Machine::with_targets("claude-code,cursor");
    let pack = puppet::scripted_pack(&machine, "  hooks: [risky]\n", json!({}));
    pack.write("hooks/hooks.json", r#"{"PreToolUse": [{"type": "script", "name": "risky"}]}"#);
    machine.run("add ../scripted --yes").succeeds();
    let input = |tool, command| json!({"tool_name": tool, "tool_input": {"command": command}});

    let line = hook_line(&machine, ".claude/settings.json", "/hooks/PreToolUse/0/hooks/0/command");
    let run = |line: &str, command| call(&machine, &machine.project, line, &input("Bash", command));
    run(&line, "risky").exits_with(2).says("The script stops Bash in claude-code.");
    run(&line, "ls").succeeds();
    // Cursor runs this copy too, and has its own.
    run(&format!("CURSOR_PROJECT_DIR=.; {line}"), "risky").succeeds();
    run(&format!("CURSOR_PROJECT_DIR=. CLAUDECODE=1; {line}"), "risky").exits_with(2);

    let line = hook_line(&machine, ".cursor/hooks.json", "/hooks/preToolUse/0/command");
    let reply = call(&machine, &machine.project, &line, &input("Shell", "risky")).json();
    assert_eq!(reply["agent_message"], "The script stops Bash in cursor.");
}
