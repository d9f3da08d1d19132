use super::techpack;
use crate::support::Machine;

fn checking(machine: &Machine, checks: &[&str]) {
    let checks =
        (0..).zip(checks).map(|(number, check)| format!("  - {{ name: c{number}, {check} }}\n"));
    let body = "components:\n  - { id: s, settingsFile: s.json }\n  \
        - { id: h, hookEvent: Stop, hookMatcher: A, hook: { source: check.sh, destination: h.sh } }\n\
        supplementaryDoctorChecks:\n";
    let files = [("s.json", r#"{"a": {"b": true}}"#), ("check.sh", "echo Half there; exit 2\n")];
    techpack(machine, "p", &(body.to_owned() + &checks.collect::<String>()), &files);
    machine.run("add ../p --yes").succeeds();
}

#[test]
fn each_type_of_check_can_pass_and_fail() {
    let machine = super::shell::machine();
    machine.project.write("conf/a.txt", "size (1) = 12\n");
    machine.home.write("own", "");
    let cases = [
        ("type: commandExists, command: git", "pass"),
        ("type: commandExists, command: no-such", "fail"),
        ("type: commandExists, command: no-such, isOptional: true", "warn"),
        ("type: commandExists, command: git, args: [--version]", "skip"),
        ("type: fileExists, path: ~/own", "pass"),
        ("type: fileExists, path: conf, scope: project", "pass"),
        ("type: fileExists, path: ../home/own, scope: project", "fail"),
        ("type: directoryExists, path: conf, scope: project", "pass"),
        ("type: directoryExists, path: conf/a.txt, scope: project", "fail"),
        ("type: fileContains, path: conf/a.txt, pattern: 'size (1'", "pass"),
        ("type: fileContains, path: conf/a.txt, pattern: '= [0-9]+$'", "pass"),
        ("type: fileContains, path: missing, pattern: a", "fail"),
        ("type: fileNotContains, path: missing, pattern: a", "pass"),
        ("type: fileNotContains, path: conf/a.txt, pattern: size", "fail"),
        ("type: shellScript, command: check.sh", "warn"),
        ("type: shellScript, command: 'grep -q 12 conf/a.txt'", "pass"),
        ("type: shellScript, command: 'exit 1'", "fail"),
        ("type: shellScript, command: 'exit 3'", "skip"),
        ("type: shellScript, command: 'git status'", "skip"),
        ("type: hookEventExists, event: Stop, matcher: A, command: p/h.sh", "pass"),
        ("type: hookEventExists, event: Stop, matcher: B", "warn"),
        ("type: hookEventExists, event: SessionEnd", "fail"),
        ("type: settingsKeyEquals, keyPath: a.b, expectedValue: true", "pass"),
        ("type: settingsKeyEquals, keyPath: a.b, expectedValue: 1", "warn"),
    ];
    checking(&machine, &cases.map(|(check, _)| check));
    let report = machine.run("doctor --json").fails().says("Half there").json();
    for (number, (check, health)) in cases.into_iter().enumerate() {
        let mut findings = report["findings"].as_array().unwrap().iter();
        let finding = findings.find(|it| it["check"] == format!("p/c{number}")).unwrap();
        assert_eq!(finding["health"], health, "{check}: {finding}");
    }
}

#[test]
fn a_check_that_runs_a_program_and_its_fix_need_consent() {
    let machine = super::bare_machine();
    checking(
        &machine,
        &[
            "type: commandExists, command: sh, args: [-c, 'test -e ~/a'], fixCommand: ': > ~/a'",
            "type: fileExists, path: ~/b, fixCommand: ': > ~/b'",
        ],
    );
    machine.run("doctor --fix --yes").fails().says("the fix for `c1`").says("it runs: sh -c");
    machine
        .run("doctor --allow-native p")
        .fails()
        .says("it exits with 1")
        .says("which runs: : > ~/a");
    assert!(!machine.home.has("a") && !machine.home.has("b"));
    machine.run("doctor --fix --allow-native p").succeeds();
    machine.run("doctor").succeeds().never_says("skip");
}
