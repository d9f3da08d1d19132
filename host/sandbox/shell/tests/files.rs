//! What a script sees, and what comes back.

use super::*;

#[test]
fn writes_come_back_and_leave_the_project_alone() {
    let bench = Bench::new();
    let finished = bench.finish(
        "mkdir -p a/b empty/inner; echo new > a/b/c; echo dist >> .gitignore
         cp src/main.rs /tmp/main; cp /tmp/main src/main.rs
         echo gone > draft; rm draft; echo out; echo err >&2; exit 3",
    );
    let expected =
        [(".gitignore", "target\ndist\n"), ("a/b/c", "new\n"), ("src/main.rs", "fn main() {}\n")];
    assert_eq!(texts(&finished), expected.map(|(path, text)| (path, text.to_owned())));
    assert_eq!(Vec::from_iter(finished.folders), [RelPath::fixed("empty/inner")]);
    assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (3, "out\n", "err\n"));
    assert_eq!(fs::read_to_string(bench.project().join(".gitignore")).unwrap(), "target\n");
    assert!(!bench.project().join("a").exists());
}

#[test]
fn planned_files_are_seen_but_not_returned() {
    let mut bench = Bench::new();
    for path in ["README.md", "docs/new.md"] {
        bench.planned.insert(RelPath::fixed(path), TreeFile::in_memory("planned\n", false));
    }
    let finished = bench.finish("cat README.md docs/*; echo more > docs/other.md");
    assert_eq!(finished.stdout, "planned\nplanned\n");
    assert_eq!(texts(&finished), [("docs/other.md", "more\n".to_owned())]);
    bench.check_native(&[("rm docs/new.md", "deletes docs/new.md")]);
}

#[test]
fn secret_and_reserved_files_exist_but_are_not_listed() {
    let finished = Bench::new().finish(
        "ls -A; grep -r hunter2 .; find . -name HEAD
         [ -d .git ] && [ -f .git/HEAD ] && [ -s .env ] && [ -f packbox.yaml ] && echo there",
    );
    assert_eq!(finished.stdout, ".gitignore\nREADME.md\npackage.json\nsrc\nthere\n");
}

#[test]
fn the_executable_bit_is_kept_and_can_be_set() {
    let finished = Bench::new().pack_file("bin/tool", "echo hi\n").finish(
        r#"cp "$MCS_PACK_PATH/bin/tool" copied; echo x > made; chmod +x made README.md; echo x > plain"#,
    );
    let modes = finished.files.iter().map(|(path, file)| (path.as_str(), file.executable));
    let expected = [("README.md", true), ("copied", true), ("made", true), ("plain", false)];
    assert_eq!(Vec::from_iter(modes), expected);
}

#[test]
fn sed_edits_in_place_as_on_macos() {
    let finished = Bench::new().finish("sed -i '' s/target/out/ .gitignore");
    assert_eq!(texts(&finished), [(".gitignore", "out\n".to_owned())]);
}

#[test]
fn two_runs_give_the_same_result() {
    let bench = Bench::new();
    let script = "date -u +%F; echo $RANDOM $$; mktemp; declare -A m=([a]=1 [b]=2 [c]=3); echo ${!m[@]}; env";
    let [first, second] = [(); 2].map(|()| bench.finish(script).stdout);
    assert!(first.starts_with("1970-01-01\n"), "{first}");
    assert_eq!(first, second);
}

#[cfg(unix)]
#[test]
fn links_are_followed_only_inside_the_project() {
    let bench = Bench::new();
    let outside = bench.folder.path().join("outside");
    fs::write(&outside, "private").unwrap();
    let links = [
        ("../README.md", "src/README.md"),
        (".env", "settings"),
        (".git", "repository"),
        ("..", "up"),
        ("../outside", "out"),
    ];
    for (target, link) in links {
        std::os::unix::fs::symlink(target, bench.project().join(link)).unwrap();
    }
    fs::hard_link(&outside, bench.project().join("twin")).unwrap();

    let finished =
        bench.finish("[ -L src/README.md ] && readlink src/README.md; echo x > src/README.md");
    assert_eq!(finished.stdout, "../README.md\n");
    assert_eq!(texts(&finished), [("README.md", "x\n".to_owned())]);
    bench.check_native(&[
        ("cat settings", "reads .env"),
        ("cat twin", "reads twin, a hard link"),
        ("cat out", "reads out, a link that leads out of the project"),
        ("[ -f out ]", "follows out, a link that leads out of the project"),
        ("echo > up/new", "follows up, a link that leads out of the project"),
        ("echo > repository/config", "writes .git/config, which belongs to git"),
    ]);
}

#[test]
fn jq_edits_a_file() {
    let finished = Bench::new().finish(
        r#"jq -r '.scripts | keys | join(",")' package.json; jq -e .missing package.json || echo no
           jq -c --arg n "$MCS_RESOLVED_NAME" '.name = $n | del(.scripts)' package.json > new
           mv new package.json"#,
    );
    assert_eq!(finished.stdout, "build,test\nnull\nno\n");
    assert_eq!(texts(&finished), [("package.json", "{\"name\":\"My App\"}\n".to_owned())]);
}
