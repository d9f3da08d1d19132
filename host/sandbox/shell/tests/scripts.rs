//! Scripts that are files of a pack.

use super::*;

fn run_main(bench: Bench, text: &str) -> Result<Ran> {
    bench
        .pack_file("my scripts/main.sh", text)
        .run(ShellSource::File(&RelPath::fixed("my scripts/main.sh")))
}

#[test]
fn a_script_finds_and_runs_its_neighbours() {
    let bench = Bench::new()
        .pack_file("my scripts/lib.sh", "\u{feff}greet() {\r\n  echo \"hi $1\"\r\n}\r\n")
        .pack_file("bin/tool", "#!/usr/bin/env bash\r\necho \"tool $1\"\r\n");
    let main = r#"#!/bin/bash
        set -euo pipefail
        here="$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)"
        source "$here/lib.sh"; greet "$MCS_RESOLVED_NAME"
        (cd "$(dirname "$0")" && . lib.sh)
        tool=$MCS_PACK_PATH/bin/tool
        "$tool" 1; bash "$tool" 2; /bin/sh "$tool" 3; /usr/bin/env bash "$tool" 4
        echo 5 | xargs "$tool"; basename "$MCS_PROJECT_PATH""#;
    let finished = finished(run_main(bench, main));
    assert_eq!(finished.stderr, "");
    assert_eq!(finished.stdout, "hi My App\ntool 1\ntool 2\ntool 3\ntool 4\ntool 5\ndemo\n");
}

#[test]
fn a_script_saved_on_windows_runs() {
    let finished =
        finished(run_main(Bench::new(), "\u{feff}#!/bin/sh\r\ncat > a <<END\r\nb\r\nEND\r\n"));
    assert_eq!(texts(&finished), [("a", "b\n".to_owned())]);
}

#[test]
fn options_in_the_first_line_hold() {
    let finished = finished(run_main(Bench::new(), "#!/bin/bash -e\nfalse\necho after\n"));
    assert_eq!((finished.status, &*finished.stdout), (1, ""));
}

#[test]
fn another_interpreter_needs_a_native_run() {
    let ran = run_main(Bench::new(), "#!/bin/zsh\necho hi\n").unwrap();
    assert!(matches!(ran, Ran::NeedsNative(reason) if reason == "runs `zsh`"));
    Bench::new().pack_file("bin/tool", "#!/usr/bin/env python3\npass\n").check_native(&[
        ("$MCS_PACK_PATH/bin/tool || true", "runs `python3`"),
        ("echo a | xargs $MCS_PACK_PATH/bin/tool", "runs `python3`"),
    ]);
}

#[test]
fn a_script_that_is_only_copied_keeps_its_bytes() {
    let text = "#!/usr/bin/env python3\r\npass\r\n";
    let finished = Bench::new().pack_file("bin/tool", text).finish(
        "t=$MCS_PACK_PATH/bin/tool; [ -x $t ] && cp $t a; [[ -x $t ]] && cat < $t > b; cat $t | cat > c; install $t d",
    );
    assert_eq!(texts(&finished), ["a", "b", "c", "d"].map(|path| (path, text.to_owned())));
}

#[test]
fn a_missing_script_is_an_error() {
    let error = Bench::new().run(ShellSource::File(&RelPath::fixed("no.sh"))).unwrap_err();
    assert_eq!(format!("{error:#}"), "the script failed: the pack has no no.sh");
}

#[test]
fn a_warm_run_compiles_nothing() {
    let bench = Bench::new();
    assert_eq!(bench.finish("echo hi").stdout, "hi\n");
    assert_eq!(*bench.activities.0.lock().unwrap(), [""; 0]);
}

#[test]
fn every_offered_command_exists_and_the_programs_are_documented() {
    let bench = Bench::new();
    let page = include_str!("../../../../docs/shell.md");
    for name in
        crate::sandbox::shell::commands::all().filter(|name| !matches!(*name, "bash" | "sh"))
    {
        assert_eq!(bench.finish(&format!("PATH= command -v '{name}'")).status, 0, "{name}");
    }
    for name in crate::sandbox::shell::commands::programs() {
        assert!(page.contains(&format!("`{name}`")), "{name}");
    }
}
