//! With stand-ins for the linters. `tests/clients` runs the real ones.

use super::{assert_silent, hook, with, write};
use crate::support::{Machine, Run};

const PYTHON: [(&str, &str); 2] =
    [("pyproject.toml", "[project]\nname = 'a'\n"), ("src/a.py", "import os\n")];

/// Python, with consent, and with `ruff` as this script in the project's own environment.
fn with_ruff(script: &str) -> Machine {
    let mut machine = with("lint --allow-native lint", &PYTHON);
    machine.keep_only_programs(&["git"]);
    machine
        .project
        .write(".venv/bin/ruff", format!("#!/bin/sh\necho \"$*\" >> \"$HOME/calls\"\n{script}\n"));
    machine
}

fn after_edit(machine: &Machine, path: &str) -> Run {
    hook(machine, "PostToolUse", "lint:after-edit", &write(path, ""))
}

#[test]
fn settings_are_seeded_only_where_nothing_does_that_job() {
    let machine = Machine::new();
    machine.project.write_all(&[
        ("web/package.json", "{}"),
        ("web/biome.json", "{}"),
        ("app/package.json", "{}"),
        ("app/yarn.lock", ""),
        ("app/tsconfig.json", "{}"),
        ("app/.prettierrc", "{}"),
        ("api/pyproject.toml", "[project]\n[tool.ruff]\n"),
        ("api/uv.lock", ""),
        ("db/dbt_project.yml", ""),
    ]);
    let before = machine.project.contents();
    let run = machine.run("add builtin:lint --target claude-code --yes");
    run.succeeds()
        .says("yarn add --dev eslint @eslint/js globals typescript-eslint")
        .says("uv add --dev mypy")
        .says("set SQL_DIALECT");
    machine.run("add builtin:lint --set SQL_DIALECT=duckdb").succeeds();
    let new = machine
        .project
        .tool_files()
        .into_keys()
        .filter(|it| !before.contains_key(it) && !it.starts_with(".claude"));
    assert_eq!(Vec::from_iter(new), ["api/mypy.ini", "app/eslint.config.mjs", "db/.sqlfluff"]);
    assert!(machine.project.read("db/.sqlfluff").contains("dialect = duckdb\n"));
    machine.run("sync --check").succeeds().never_says("warning");
}

#[test]
fn what_remains_goes_back_to_the_model() {
    let machine = with_ruff(
        "case $* in format*) echo 'import  os' > a.py;; *concise*) echo 'a.py:1:8: F401 unused'; exit 1;; esac",
    );
    after_edit(&machine, "src/a.py")
        .exits_with(2)
        .says("- Ruff: line 1: F401 unused")
        .says("was reformatted");
    assert_eq!(machine.home.read("calls").lines().count(), 3);
}

#[test]
fn a_clean_file_a_missing_linter_and_other_files_say_nothing() {
    let machine = with_ruff("");
    assert_silent(&after_edit(&machine, "src/a.py"));
    machine.home.remove("calls");
    machine.scratch.write("outside.py", "");
    for path in ["pyproject.toml", "../outside.py", "src/gone.py"] {
        assert_silent(&after_edit(&machine, path));
    }
    assert!(!machine.home.has("calls"));
    machine.project.remove(".venv");
    assert_silent(&after_edit(&machine, "src/a.py"));
    machine.run("doctor").says("run `pip install ruff`");
}

#[test]
fn a_crash_is_a_warning_and_never_a_pass() {
    for script in [
        "echo 'ruff failed' >&2; exit 2",
        "echo Traceback >&2; exit 1",
        "kill -9 $$",
        "echo 'other.py:1: error: bad syntax'; exit 2",
    ] {
        after_edit(&with_ruff(script), "src/a.py").succeeds().says("is not fully checked. Ruff ");
    }
}

#[test]
fn a_files_name_is_only_ever_a_name() {
    let machine = with_ruff("");
    machine.project.write("--fix $(touch ran).py", "");
    assert_silent(&after_edit(&machine, "--fix $(touch ran).py"));
    assert!(
        machine.home.read("calls").ends_with(" ./--fix $(touch ran).py\n")
            && !machine.project.has("ran")
    );
}

#[test]
fn nothing_runs_without_this_users_consent() {
    let machine = with_ruff("");
    machine.home.remove(".local/share/packbox/native-v1");
    machine
        .run("update --yes")
        .succeeds()
        .says("ruff format --force-exclude {file}")
        .says("--allow-native lint");
    after_edit(&machine, "src/a.py").succeeds().says("was not run").says("--allow-native lint");
    assert!(!machine.home.has("calls"));

    machine.run("sync --allow-native lint").succeeds().says("may run natively");
    machine.set_policy("forbid: [native-steps]");
    after_edit(&machine, "src/a.py").says("`forbid: native-steps`");
    assert!(!machine.home.has("calls"));
}

#[test]
fn a_changed_command_line_needs_consent_again() {
    let machine = with_ruff("");
    machine.run("override lint techpack.yaml").succeeds();
    machine.project.edit(
        ".packbox/overrides/lint/techpack.yaml",
        "ruff check --force-exclude --fix-only",
        "ruff other",
    );
    after_edit(&machine, "src/a.py").says("`ruff other").says("was not run");
    assert!(!machine.home.has("calls"));
}
