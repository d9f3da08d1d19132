//! What makes a script need a native run.

use super::*;

#[test]
fn running_a_lacking_program_cannot_be_hidden() {
    let scripts = [
        "git status",
        "echo x > made; git status 2>/dev/null || true",
        "git log | head -1",
        "echo a | git hash-object --stdin | cat",
        "branch=$(git branch 2>/dev/null || echo none)",
        "cat <(git log)",
        "f() { git status; }; if f; then :; fi",
        "(git status) &>/dev/null",
        "git fetch & wait",
        "git fetch &",
        "trap 'git gc' EXIT",
        "echo a | xargs git add",
        "find . -name '*.rs' -exec git add {} +",
        "env A=1 git status",
        "env -i git status",
        "exec git status",
        "command git status",
        "timeout 5 git status",
        "eval 'git status' || :",
        "bash -c 'git status' || :",
        "/usr/bin/git status",
        "/usr/bin/env git status",
        "/opt/homebrew/bin/git status",
        "PATH=/opt/homebrew/bin:$PATH; git status",
        "PATH= git status",
        r#"awk 'BEGIN { system("git status") }'"#,
        r#"awk 'BEGIN { "git status" | getline }'"#,
    ];
    Bench::new().check_native(&scripts.map(|script| (script, "runs `git`")));
}

#[test]
fn looking_for_a_lacking_program_counts() {
    let scripts = [
        "command -v brew >/dev/null 2>&1 || exit 0",
        "if command -v brew; then brew install jq; fi",
        "which brew",
        "type brew",
        "type -P brew",
        "hash brew 2>/dev/null",
        "[ -x /opt/homebrew/bin/brew ]",
        "[[ -x /usr/local/bin/brew ]]",
    ];
    Bench::new().check_native(&scripts.map(|script| (script, "looks for `brew`")));
}

#[test]
fn nothing_is_made_up_about_the_machine() {
    let bench = Bench::new();
    for program in ["curl", "wget", "uname", "whoami", "hostname", "id", "sudo", "uuidgen", "make"]
    {
        bench.check_native(&[(program, &format!("runs `{program}`"))]);
    }
    bench.check_native(&[
        ("[[ $OSTYPE == darwin* ]]", "reads $OSTYPE"),
        ("USER=${USER:-me}", "reads $USER"),
    ]);
    let own = bench.finish("# $USER\nUSER=me\necho $USER $USER_NAME \\$SHELL");
    assert_eq!(own.stdout, "me $SHELL\n");
}

#[test]
fn secret_and_reserved_files_cannot_be_read() {
    Bench::new().pack_file("site.pem", "").check_native(&[
        ("cat .env 2>/dev/null || true", "reads .env"),
        ("source .env", "reads .env"),
        ("read -r line < src/../.env", "reads .env"),
        ("cp .env /tmp/copy", "reads .env"),
        ("echo A=1 >> .env", "reads .env"),
        ("chmod +x .env", "reads .env"),
        ("grep ref .git/HEAD", "reads .git/HEAD"),
        ("ls .git", "lists .git"),
        ("cat packbox.yaml", "reads packbox.yaml"),
        ("cat $MCS_PACK_PATH/site.pem", "reads site.pem in its pack"),
    ]);
}

#[test]
fn nothing_outside_can_be_reached() {
    Bench::new().check_native(&[
        ("echo x >> ~/.zshrc || true", "writes ~/.zshrc, outside the project"),
        ("mkdir -p ~/.config", "writes ~/.config, outside the project"),
        ("[ -d ~/x ]", "looks for ~/x, outside the project"),
        ("[[ -d ~/x ]] || echo no", "looks for ~/x, outside the project"),
        ("cat /etc/hosts", "reads /etc/hosts, outside the project"),
        ("head -c 8 /dev/urandom", "reads /dev/urandom, outside the project"),
        ("echo > ../x", "writes /packbox-sandbox/project/x, outside the project"),
        ("ls /", "lists /, outside the project"),
    ]);
}

#[test]
fn some_changes_cannot_be_planned() {
    Bench::new().pack_file("data", "").check_native(&[
        ("echo > .git/config", "writes .git/config, which belongs to git"),
        ("mkdir -p /tmp/d/.git; mv /tmp/d d", "writes d/.git, which belongs to git"),
        ("echo > packbox.lock", "writes packbox.lock, which belongs to Packbox"),
        ("echo > $MCS_PACK_PATH/data", "writes data in its pack"),
        (
            "echo > a.",
            "writes a., which has a name that ends in a dot or a space, which Windows drops",
        ),
        ("rm -f README.md", "deletes README.md"),
        ("echo x > README.md; rm README.md", "deletes README.md"),
        ("rm -rf src", "deletes src"),
        ("mv README.md OLD.md", "renames README.md"),
        ("ln -s README.md AGENTS.md", "makes a link"),
        ("ln README.md AGENTS.md", "makes a link"),
        ("pwd > where", "writes an absolute path into where"),
        ("echo $MCS_PACK_PATH > /tmp/x; mv /tmp/x where", "writes an absolute path into where"),
        ("echo ~/x > where", "writes an absolute path into where"),
    ]);
}

#[test]
fn syntax_that_cannot_be_read_is_caught_at_any_depth() {
    let bench = Bench::new().pack_file("bin/bad", "echo fine\nif then\n");
    for script in [
        "echo x > made\nif then",
        "eval 'if then' 2>/dev/null || true",
        "bash -c 'if then' || true",
        "trap 'if then' EXIT",
        "source $MCS_PACK_PATH/bin/bad || true",
        "/bin/sh $MCS_PACK_PATH/bin/bad || true",
        "$MCS_PACK_PATH/bin/bad || true",
    ] {
        let ran = bench.run(ShellSource::Inline(script)).unwrap();
        assert!(
            matches!(&ran, Ran::NeedsNative(why) if why.starts_with("has syntax")),
            "{script}: {ran:?}"
        );
    }
}
