//! Scripts that would never end, and long ones that do.

use super::*;

#[track_caller]
fn check_stopped(limits: Limits, scripts: &[&str], expected: &str) {
    let bench = Bench::with_limits(limits).pack_file("bin/again", "$0\n");
    for script in scripts {
        let error = bench.run(ShellSource::Inline(script)).expect_err(script);
        let message = format!("{error:#}");
        assert!(
            message.starts_with("the script failed: ") && message.contains(expected),
            "{script}: {message}"
        );
    }
}

fn patient() -> Limits {
    Limits { guest_seconds: 120, ..Limits::default() }
}

#[test]
fn time_is_limited() {
    let scripts =
        ["while :; do :; done", "sleep infinity || true", "until false; do sleep 0.1; done"];
    let limits = Limits { guest_seconds: 1, ..Limits::default() };
    check_stopped(limits, &scripts, "it ran for more than 1 s");
}

#[test]
fn memory_is_limited() {
    let scripts = ["x=a; while :; do x=$x$x; done"];
    let limits = Limits { guest_memory_mib: 64, ..patient() };
    check_stopped(limits, &scripts, "it asked for more than 64 MiB of memory");
}

#[test]
fn output_is_limited() {
    let scripts = ["while :; do printf '%9999s'; done", "while :; do printf '%9999s' >&2; done"];
    check_stopped(patient(), &scripts, "it printed more than 1 MiB");
    let capped = ["yes", "x=$(seq 200000) || true"];
    check_stopped(patient(), &capped, "it went past a limit of the shell: maximum output");
}

#[test]
fn written_files_are_limited() {
    let limits = Limits { file_mib: 1, guest_result_mib: 2, guest_edits: 500, ..patient() };
    let repeat = |command| format!("while :; do {command} || true; done");
    check_stopped(limits, &[&repeat("printf '%9999s' >> big")], "big is larger than 1 MiB");
    check_stopped(
        limits,
        &[&repeat("printf '%9999s' > /tmp/$((n++))")],
        "it wrote more than 2 MiB",
    );
    check_stopped(limits, &[&repeat("mkdir $((n++))")], "it made more than 500 files");
}

#[test]
fn recursion_is_limited() {
    let scripts = [
        "f() { f; }; f",
        "f() { x=$(f) || true; }; f",
        "f() { f | cat; }; f",
        "echo 'source ./again' > again; source ./again",
        "echo 'bash again' > again; bash again || true",
    ];
    check_stopped(patient(), &scripts, "depth exceeded");
    let uncounted = ["$MCS_PACK_PATH/bin/again || true", "again='eval $again'; eval $again"];
    check_stopped(patient(), &uncounted, "it ran out of stack");
}

#[test]
fn the_interpreters_own_limits_do_not_stop_long_work() {
    let finished = Bench::new().finish(
        "for ((i = 0; i < 12000; i++)); do n=$i; done; echo $n
         x=0123456789; for i in {1..18}; do x=$x$x; done; echo $x > /tmp/big
         y=$(cat /tmp/big | tr 0 1); echo ${#y}
         down() { [ $1 = 0 ] || down $(($1 - 1)); }; down 15; sleep 0.01; echo done",
    );
    assert_eq!((&*finished.stdout, &*finished.stderr), ("11999\n2621440\ndone\n", ""));
}
