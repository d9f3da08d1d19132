use serde_json::Value;

use super::with;
use crate::support::{Machine, Run};

const TOKEN: &str = concat!("ghp", "_R8m2Kq7Zt4Wn9Bv3Xc6Lp1Hs5Dg0Jy8Fa2Ue");
/// Every policy applies to it.
const SERVICE: [(&str, &str); 3] = [
    (
        "package.json",
        r#"{ "scripts": { "test": "node --test", "start": "node ." }, "dependencies": { "express": "5", "react": "19", "pg": "8" } }"#,
    ),
    ("tsconfig.json", "{}"),
    ("src/main.ts", "signIn(password);\n"),
];

fn audit(machine: &Machine) -> Value {
    machine.run("run governance audit --json").json()
}

fn result(machine: &Machine, id: &str) -> Value {
    audit(machine)["policies"].as_array().unwrap().iter().find(|it| it["id"] == id).unwrap().clone()
}

#[test]
fn every_policy_has_a_passing_and_a_failing_fixture() {
    let machine = with("governance", &SERVICE);
    let rows = include_str!("policies.txt").lines().filter(|line| !line.starts_with('#'));
    let rows = Vec::from_iter(
        rows.map(|line| <[&str; 3]>::try_from(Vec::from_iter(line.split(" | "))).unwrap()),
    );
    let ids = Vec::from_iter(
        audit(&machine)["policies"].as_array().unwrap().iter().map(|it| it["id"].clone()),
    );
    assert_eq!((ids.len(), &ids), (59, &Vec::from_iter(rows.iter().map(|row| row[0].into()))));

    let mut wrong = Vec::new();
    for [id, passing, failing] in rows {
        for (fixture, expected) in [(failing, "fail"), (passing, "pass")] {
            let file = fixture.split_once(':');
            if let Some((path, text)) = file {
                let text = text.trim().replace("\\n", "\n").replace("WORDS", &"word ".repeat(60));
                machine.project.write(path, text.replace("TOKEN!", TOKEN));
            } else if fixture == "COMMIT" {
                machine.commit(&machine.project);
            }
            let found = result(&machine, id);
            let has_fix = found["fix"].is_string() || found["same_as"].is_string();
            wrong.extend(
                (found["status"] != expected || (expected == "fail" && !has_fix)).then_some(found),
            );
            file.into_iter().for_each(|(path, _)| machine.project.remove(path));
            machine.project.write_all(&SERVICE);
        }
    }
    assert_eq!(wrong, [Value::Null; 0]);
}

#[test]
fn an_empty_folder_scores_nothing() {
    let machine = with("governance", &[]);
    machine.run("run governance audit").fails().says("Score 0 of 100, grade F");
}

#[test]
fn a_rust_library_is_judged_as_one() {
    let machine = with(
        "governance",
        &[
            ("Cargo.toml", "[package]\nname = 'a'\n[lints.clippy]\n"),
            ("src/lib.rs", "#[test]\nfn a() { assert!(true) }\n"),
            (".gitignore", "target\n.env\n"),
            (".github/workflows/ci.yml", "on: push\nrun: cargo test\n"),
            ("README.md", &"word ".repeat(30)),
        ],
    );
    machine.commit(&machine.project);
    assert_eq!(result(&machine, "REL-001")["status"], "not-applicable");
    insta::assert_snapshot!(machine.run("run governance audit").succeeds().stdout);
    machine.run("run governance audit --min-score 90").fails().says("has to be at least 90");
    machine.refuses("run governance add health").says("does not apply here");
}

#[test]
fn the_score_is_weighted_and_counts_nothing_twice() {
    let machine = with("governance", &SERVICE);
    let report = audit(&machine);
    let weight = |statuses: &[&str]| -> u64 {
        let policies = report["policies"].as_array().unwrap().iter();
        let counted = policies.filter(|it| {
            it["same_as"].is_null() && statuses.iter().any(|status| it["status"] == *status)
        });
        counted.map(|it| it["weight"].as_u64().unwrap()).sum()
    };
    assert_eq!(weight(&["pass", "fail"]), 344 - 32);
    assert_eq!(report["score"], (100.0 * weight(&["pass"]) as f64 / 312.0).round() as u64);
    machine.project.write("src/key.ts", format!("\nconst key = '{TOKEN}';\n"));
    machine.run("run governance audit").says("[blocking]: src/key.ts:2").never_says(TOKEN);
}

#[test]
fn a_team_can_extend_reweigh_and_waive() {
    let machine = with("governance", &[("LICENSE", "MIT\n")]);
    let own = "[[policy]]\nid = 'OWN-1'\ncategory = 'Ours'\ntitle = 'Licensed'\nweight = 1\nany = [{ files = ['LICENSE'], has = ['MIT'] }]\n";
    machine.project.write("governance.toml", format!("{own}[weights]\nOWN-1 = 900\n[waive]\nTF-001 = 'No git here'\n[traits]\nservice = true\n"));
    assert_eq!(result(&machine, "OWN-1")["evidence"][0]["line"], 1);
    assert_eq!(result(&machine, "TF-001")["status"], "waived");
    assert_eq!(result(&machine, "REL-001")["status"], "fail");
    assert!(audit(&machine)["score"].as_u64().unwrap() > 80);
    for (text, cause) in [
        ("[waive]\nTF-01 = 'x'", "there is no policy TF-01"),
        ("[waive]\nTF-001 = ''", "needs a reason"),
        ("[weight]", "unknown field `weight`"),
        ("[traits]\nservis = true", "is no trait"),
        ("\n[waive", "line 2"),
        ("version = 2", "upgrade Packbox"),
    ] {
        machine.project.write("governance.toml", text);
        machine.refuses("run governance audit").says("governance.toml").says(cause);
    }
}

#[test]
fn each_add_turns_its_policy_from_fail_to_pass_in_each_language() {
    let services: [&[(&str, &str)]; 4] = [
        &SERVICE,
        &[
            ("pyproject.toml", "[project]\ndependencies = ['fastapi', 'pytest']\n"),
            ("app/__init__.py", ""),
            ("app/main.py", "app = 1\n"),
        ],
        &[
            ("go.mod", "module a\n"),
            ("main.go", "package main\nfunc main() { http.ListenAndServe(a, b) }\n"),
        ],
        &[
            ("Cargo.toml", "[package]\nname = 'a'\n[dependencies]\naxum = '0.8'\n"),
            ("src/main.rs", "fn main() {}\n"),
        ],
    ];
    let features = [
        ("docker", "PERF-004"),
        ("tests", "REL-004"),
        ("ci", "REL-006"),
        ("logging", "OBS-001"),
        ("env", "SEC-002"),
        ("health", "REL-001"),
        ("hooks", "CODE-005"),
    ];
    for files in services {
        let machine = with("governance", files);
        for (feature, policy) in features {
            assert_eq!(result(&machine, policy)["status"], "fail", "{feature} in {files:?}");
            machine.run(&format!("--yes run governance add {feature}")).succeeds();
            assert_eq!(result(&machine, policy)["status"], "pass", "{feature} in {files:?}");
        }
        let workflow: Value =
            serde_yaml::from_str(&machine.project.read(".github/workflows/ci.yml")).unwrap();
        assert!(workflow["jobs"]["check"]["steps"].to_string().contains("test"));
        Run::of(machine.command("sh", &machine.project).args(["-n", ".githooks/pre-commit"]))
            .succeeds();
        machine.run("sync --check").succeeds();
        machine.run("remove governance").succeeds();
        assert!(machine.project.has("Dockerfile"));
    }
}

#[test]
fn add_writes_nothing_that_could_not_work() {
    let machine = with(
        "governance",
        &[("package.json", r#"{ "dependencies": { "express": "5" } }"#), ("a.js", "a")],
    );
    machine.run("--yes run governance add ci").fails().says("no test, lint or build command");
    machine.run("--yes run governance add docker").fails().says("`start` script");

    let machine =
        with("governance", &[("pyproject.toml", "[project]\n"), ("src/shop/a.py", "a = 1\n")]);
    machine.run("--yes run governance add tests").succeeds();
    assert!(machine.project.read("tests/test_smoke.py").contains("\"src/shop/*.py\""));
}

#[test]
fn what_only_looks_like_a_pass_fails() {
    for (id, path, text) in [
        ("SEC-003", "src/block.json", format!("\"{TOKEN}\"")),
        ("SEC-007", "src/a.ts", "db.query('select a where b=' + req.query.b)".into()),
        ("REL-001", "src/a.ts", "start(); // TODO: add \"/health\"".into()),
        ("PERF-004", "Dockerfile", "FROM a\nUSER node\nUSER 0\nCMD b".into()),
        ("API-002", "src/a.ts", "fetch('https://example.com/v1/a')".into()),
    ] {
        let machine = with("governance", &SERVICE);
        machine.project.write(path, text);
        assert_eq!(result(&machine, id)["status"], "fail", "{id}");
    }
}

#[test]
fn add_previews_asks_and_never_replaces_a_file() {
    let machine = with("governance", &SERVICE);
    let stamps = machine.project.stamps();
    machine
        .run("run governance add docker --dry-run")
        .succeeds()
        .says("It would create Dockerfile");
    assert_eq!(machine.project.stamps(), stamps);
    machine.refuses("run governance add ci").says("needs approval");
    machine.project.write("Dockerfile", "FROM ours\n");
    machine.run("--yes run governance add docker").succeeds().says("Dockerfile exists");
    assert_eq!(machine.project.read("Dockerfile"), "FROM ours\n");

    machine.project.remove(".dockerignore");
    machine.run("--yes run governance add docker").succeeds();
    assert!(machine.project.has(".dockerignore"));
}

#[test]
fn an_anchor_keeps_decisions_and_what_people_wrote() {
    let machine = with("governance", &[]);
    machine.run("run governance anchor Sign in").succeeds();
    machine.project.edit("docs/context/sign-in.md", "- [ ] Designed", "- [x] Designed");
    machine
        .run("run governance anchor Sign in --decide 'OIDC | no passwords' --because 'one login'")
        .succeeds();
    assert!(
        machine
            .project
            .read("docs/context/sign-in.md")
            .contains(" | OIDC \\| no passwords | one login |\n\n## Constraints")
    );
    machine
        .run("run governance anchor")
        .says("sign-in.md: decisions 1, open questions 0, steps done 1 of 5");
}
