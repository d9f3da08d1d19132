//! Files as people save them, and input past the limits.

use crate::support::{ALL_TARGETS, Contents, Machine};

const CLEAN: [(&str, &str); 7] = [
    ("packbox.yaml", "version: 1\ntargets: [claude-code, codex, cursor]\n"),
    (
        ".packbox/rules/style.md",
        "---\ndescription: \"Use when: é\"\nglobs: [\"*.ts\", \"*.js\"]\n---\nStyle\n",
    ),
    (".packbox/skills/revue-de-code/SKILL.md", "---\ndescription: Review\n---\nOne\nTwo\n"),
    (".packbox/mcp.json", "{\"mcpServers\": {\n\"a\": {\"command\": \"a\", \"args\": [\"b\"]}}}\n"),
    (
        ".packbox/hooks/hooks.json",
        "{\"hooks\": {\"Stop\": [{\"hooks\": [\n{\"command\": \"a\"}]}]}}\n",
    ),
    (".packbox/settings.json", "{\"permissions\": {\n\"deny\": [\"Bash(rm *)\"]}}\n"),
    (".packbox/ignore", "a\nb\n"),
];

fn output_of(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Contents {
    let machine = Machine::new();
    files.into_iter().for_each(|(path, bytes)| machine.project.write(&path, bytes));
    machine.run("sync").succeeds();
    let is_output = |path: &String| !path.starts_with(".packbox") && path != "packbox.yaml";
    machine.project.contents().into_iter().filter(|(path, _)| is_output(path)).collect()
}

fn saved_as(save: impl Fn(&str) -> Vec<u8>) -> Contents {
    output_of(CLEAN.map(|(path, text)| (path.to_owned(), save(text))))
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let wide =
        |text: &str| format!("\u{feff}{text}").encode_utf16().collect::<Vec<_>>().into_iter();
    let clean = saved_as(|text| text.into());
    assert_eq!(saved_as(|text| format!("\u{feff}{text}").into()), clean);
    assert_eq!(saved_as(|text| wide(text).flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(
        saved_as(|text| wide(&text.replace('\n', "\r\n")).flat_map(u16::to_be_bytes).collect()),
        clean
    );
    assert_eq!(saved_as(|text| text.replace('\n', "\r\n").into()), clean);
    assert_eq!(saved_as(|text| text.trim_end().into()), clean);
    assert_eq!(saved_as(|text| format!("\n\n{text}\n\n").into()), clean);
}

#[test]
fn loose_spelling_makes_no_difference() {
    let loosely = |text: &str| {
        let changes = [
            ("\"Use when: é\"", "Use when: é"),
            ("[\"*.ts\", \"*.js\"]", "*.ts, *.js"),
            ("[claude-code, codex, cursor]", "claude-code, codex, cursor"),
            ("[\"b\"]", "\"b\", /* why */"),
            ("[\"Bash(rm *)\"]", "\" Bash(rm *) \""),
            ("{\"command\": \"a\"}", "{\"type\": \"Command\", \"command\": \"a\"}"),
            ("revue-de-code/SKILL.md", "Revue de Codé/skill.md"),
            ("style.md", "Style.MDC"),
        ];
        changes.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new))
    };
    assert_eq!(
        output_of(CLEAN.map(|(path, text)| (loosely(path), loosely(text).into()))),
        saved_as(|text| text.into())
    );
}

#[test]
fn a_users_file_keeps_its_encoding() {
    let machine = Machine::with_targets("claude-code");
    machine.starter();
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let mine = wide("\u{feff}{\r\n  \"é\": 1\r\n}\r\n");
    machine.project.write(".mcp.json", &mine);
    machine.run("add ../starter --yes").succeeds();
    assert!(machine.project.bytes(".mcp.json").windows(14).any(|part| part == wide("tracker")));
    machine.run("remove starter").succeeds();
    assert_eq!(machine.project.bytes(".mcp.json"), mine);
}

#[test]
fn what_is_ambiguous_is_named() {
    let machine = Machine::with_targets(ALL_TARGETS);
    for (bytes, cause) in [
        (&b"Fine\ncaf\xe9\n"[..], "a.md:2: this is not UTF-8 text"),
        (b"A\0B\0", "a.md:1: this is binary data, or UTF-16 with no byte-order mark"),
        (b"---\ndescription: x\nThe body\n", "a.md:1: the frontmatter has no closing `---`"),
    ] {
        machine.project.write(".packbox/rules/a.md", bytes);
        machine.run("sync").fails().says(cause);
    }
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let machine = Machine::with_targets("claude-code");
    let large = "x".repeat((1 << 20) + 1);
    let remote = machine.remote(
        "acme/big",
        &[("skills/s/SKILL.md", "S\n"), ("skills/s/a", &large), ("skills/s/b", "")],
    );
    for source in ["acme/big", remote.path.to_str().unwrap()] {
        for (limit, refusal) in [
            ("pack-files: 2", "more than 2 files"),
            ("pack-mib: 1", "the pack is larger than 1 MiB"),
            ("file-mib: 1", "big/skills/s/a is larger than 1 MiB"),
        ] {
            machine.set_limits(limit);
            machine
                .run(&format!("add {source}"))
                .fails()
                .says(refusal)
                .says(limit.split(':').next().unwrap());
        }
    }
    machine.set_limits("");
    machine.run("add acme/big").succeeds();
    assert_eq!(machine.project.read(".claude/skills/s/a"), large);
}

#[test]
fn yaml_that_would_swell_is_refused() {
    let machine = Machine::with_targets("claude-code");
    let levels =
        (1..12).map(|n| format!("k{n}: &k{n} [{}]\n", vec![format!("*k{}", n - 1); 10].join(", ")));
    let bomb = format!("k0: &k0 [x]\n{}", levels.collect::<String>());
    let deep = format!("k: {}{}\n", "[".repeat(5000), "]".repeat(5000));
    let long = format!("k: {}\n", "x".repeat(5 << 20));
    for (yaml, cause) in [(bomb, "alias"), (deep, "128"), (long, "larger than 4 MiB")] {
        machine.project.write(".packbox/rules/a.md", format!("---\n{yaml}---\n"));
        machine.project.write("packbox.yaml", "targets: [cursor]\n");
        machine.run("sync").fails().says("rules/a.md").says(cause);
        machine.project.write("packbox.yaml", yaml);
        machine.run("sync").fails().says("packbox.yaml").says(cause);
    }
}

#[test]
fn an_ignore_pattern_may_come_again_after_an_exception() {
    let machine = Machine::with_targets("cursor");
    let lines = "*.log\n!keep*\n*.log\n";
    machine.project.write(".packbox/ignore", lines);
    machine.run("sync").succeeds();
    assert!(machine.project.read(".cursorignore").contains(lines));
}
