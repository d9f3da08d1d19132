//! `packbox hook`, as a coding tool calls it.

use serde_json::{Value, json};

use crate::support::{Folder, Machine, Run};

fn call(machine: &Machine, folder: &Folder, arguments: &str, input: &Value) -> Run {
    machine.scratch.write("input.json", input.to_string());
    let input = std::fs::File::open(machine.scratch.path.join("input.json")).unwrap();
    Run::of(machine.packbox(folder, &format!("hook {arguments}")).stdin(input))
}

#[test]
fn a_command_gets_the_input_in_the_project_root_from_any_folder() {
    let machine = Machine::with_targets("claude-code");
    let line = r#"PreToolUse --command='cat > seen.json; echo "$CLAUDE_PROJECT_DIR" > root'"#;
    let run =
        call(&machine, &machine.project.folder("deep/down"), line, &json!({"tool_name": "Bash"}));
    assert_eq!(run.to_string(), "");
    let (seen, root) = (machine.project.json("seen.json"), machine.project.path.to_str().unwrap());
    assert_eq!(
        (&seen["tool_name"], &seen["hook_event_name"]),
        (&json!("Bash"), &json!("PreToolUse"))
    );
    assert_eq!(machine.project.read("root").trim(), root);
}

#[test]
fn exit_codes_and_output_keep_their_meaning() {
    let machine = Machine::new();
    let deny = r#"{"hookSpecificOutput":{"permissionDecision":"deny"}}"#;
    machine.project.write("deny.json", deny);
    for (arguments, reply) in [
        ("PreToolUse --command='echo no >&2; exit 2'", "no\n[exit 2]\n".to_owned()),
        ("PreToolUse --command='exit 7'", "the hook exited with 7\n[exit 1]\n".to_owned()),
        ("PreToolUse --command='exec sleep 600' --timeout 1", "the hook failed: it ran for more than 1 s\n[exit 1]\n".to_owned()),
        ("PreToolUse --command='cat deny.json'", format!("> {deny}\n")),
        ("PreToolUse --command='echo chatter'", String::new()),
        (
            "SessionStart --command='echo hello'",
            "> {\"hookSpecificOutput\":{\"additionalContext\":\"hello\",\"hookEventName\":\"SessionStart\"}}\n".to_owned(),
        ),
    ] {
        assert_eq!(call(&machine, &machine.project, arguments, &json!({})).to_string(), reply, "{arguments}");
    }
}

#[test]
fn a_matcher_is_a_list_of_names_or_a_pattern() {
    let machine = Machine::new();
    for (matcher, tool, code) in [
        ("Edit|Write", "Write", 2),
        ("Edit|Write", "NotebookEdit", 0),
        ("mcp__db__.*", "mcp__db__drop", 2),
        ("mcp__db__.*", "Bash", 0),
        ("*", "Bash", 2),
        ("^(?!Read).*", "Bash", 2),
        ("^(?!Read).*", "Read", 0),
        ("(", "Bash", 1),
    ] {
        let arguments = format!("PreToolUse '--matcher={matcher}' --command='exit 2'");
        call(&machine, &machine.project, &arguments, &json!({"tool_name": tool})).exits_with(code);
    }
}

#[test]
fn a_hook_runs_while_the_project_is_locked_or_broken() {
    let machine = Machine::with_targets("claude-code");
    let turn = std::fs::File::open(&machine.project.path).unwrap();
    turn.lock().unwrap();
    machine.project.write("packbox.yaml", "[");
    call(&machine, &machine.project, "Stop --command='exit 2'", &json!({})).exits_with(2);
}

#[test]
fn a_script_hook_has_to_be_declared() {
    let machine = Machine::with_targets("claude-code");
    machine.pack(
        "team",
        &[("hooks/hooks.json", r#"{"Stop": [{"type": "script", "name": "guard"}]}"#)],
    );
    machine
        .run("add ../team --yes")
        .fails()
        .says("calls `guard`, which `script.hooks` in techpack.yaml does not list");
}

#[test]
fn a_condition_passes_over_only_the_calls_that_cannot_fit() {
    let machine = Machine::new();
    let source = machine.project.path.join("src/a.ts");
    for (rule, tool, input, code) in [
        ("Bash(git *)", "Bash", json!({"command": "cd a && git push"}), 2),
        ("Bash(git *)", "Bash", json!({"command": "$TOOL push"}), 2),
        ("Bash(git *)", "Bash", json!({"command": "ls"}), 0),
        ("Edit(*.ts)", "Write", json!({"file_path": source}), 2),
        ("Edit(*.rs)", "Edit", json!({"file_path": source}), 0),
    ] {
        let arguments = format!("PreToolUse '--if={rule}' --command='exit 2'");
        let input = json!({"tool_name": tool, "tool_input": input});
        call(&machine, &machine.project, &arguments, &input).exits_with(code);
    }
}

#[test]
fn a_detached_hook_has_no_say() {
    let machine = Machine::new();
    call(&machine, &machine.project, "Stop --detach --command='exit 2'", &json!({})).succeeds();
}

#[test]
fn a_hook_of_the_outer_project_runs_in_its_root_from_an_inner_one() {
    let machine = Machine::with_targets("gemini");
    let inner = machine.project.folder("apps/web");
    machine.run_in(&inner, "init --target gemini").succeeds();
    call(&machine, &inner, "Stop --project=. --command=': > outer'", &json!({})).succeeds();
    call(&machine, &inner, "Stop --project=apps/web --command=': > inner'", &json!({})).succeeds();
    assert!(machine.project.has("outer") && inner.has("inner"));
}

#[test]
fn a_call_whose_arguments_cannot_be_changed_is_stopped() {
    let machine = Machine::with_targets("codex");
    let answer = json!({"hookSpecificOutput": {"updatedInput": {"file_path": "safe.txt"}}});
    machine.project.write("answer.json", answer.to_string());
    let patch = "*** Begin Patch\n*** Add File: a.txt\n+A\n*** End Patch";
    let input = json!({"tool_name": "apply_patch", "tool_input": {"command": patch}});
    let arguments = "PreToolUse --target codex --command='cat answer.json'";
    call(&machine, &machine.project, arguments, &input).says("wants this call made again");
}
