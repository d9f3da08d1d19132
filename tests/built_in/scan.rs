use crate::support::Machine;

fn scan(files: &[(&str, &str)]) -> String {
    let machine = Machine::new();
    machine.project.write_all(files);
    let stamps = machine.project.stamps();
    let text = machine.run("scan").succeeds().stdout.clone();
    assert_eq!(machine.project.stamps(), stamps);
    text
}

#[test]
fn a_monorepo_has_a_stack_for_each_member() {
    insta::assert_snapshot!(scan(&[
        (
            "package.json",
            r#"{ "packageManager": "pnpm@10.0.0", "scripts": { "build": "turbo build" } }"#
        ),
        ("pnpm-workspace.yaml", "packages: [apps/*]\ncatalog:\n  tailwindcss: ^4.1.0\n"),
        ("turbo.json", "{}"),
        (
            "apps/web/package.json",
            r#"{ "scripts": { "test": "vitest" }, "dependencies": { "next": "15", "react": "^19.0.0", "tailwindcss": "catalog:", "vitest": "3" } }"#
        ),
        ("apps/web/tsconfig.json", "{ // Shared\n\"extends\": \"@acme/config/base.json\", }"),
        ("apps/web/src/app/page.tsx", ""),
        ("apps/web/src/app/page.module.css", ""),
        ("apps/web/button.figma.tsx", ""),
        (
            "apps/cms/package.json",
            r#"{ "dependencies": { "next": "14", "@sitecore-jss/sitecore-jss-nextjs": "22", "tailwindcss": "~3.4.1", "sass": "1", "styled-components": "6" }, "devDependencies": { "typescript": "5.4" } }"#
        ),
        ("apps/cms/tsconfig.json", "{}"),
        ("apps/cms/pages/index.tsx", ""),
        ("apps/cms/design/colour.tokens.json", "{}"),
        ("tooling/config/package.json", r#"{ "name": "@acme/config" }"#),
        ("tooling/config/base.json", r#"{ "compilerOptions": { "strict": true } }"#),
        (
            "api/pyproject.toml",
            "[project]\nrequires-python = '>=3.12'\ndependencies = ['FastAPI[standard]>=0.1', 'asyncpg']\n[dependency-groups]\ndev = ['pytest']\n"
        ),
        ("api/uv.lock", ""),
        ("api/migrations/1.sql", ""),
    ]));
}

#[test]
fn each_language_has_its_own_signs() {
    let projects: [&[(&str, &str)]; 7] = [
        &[
            (
                "package.json",
                r#"{ "dependencies": { "astro": "5", "vue": "3", "svelte": "5", "express": "4.1.0" } }"#,
            ),
            ("yarn.lock", ""),
        ],
        &[("requirements.txt", "\u{feff}# Web\r\nDjango==5.0\r\n"), ("manage.py", "")],
        &[
            (
                "pyproject.toml",
                "[tool.poetry.dependencies]\npython = '^3.11'\nflask = '*'\n[tool.ruff]\n",
            ),
            ("poetry.lock", ""),
            ("app.py", ""),
        ],
        &[
            (
                "go.mod",
                "module a\n\ngo 1.22\n\nrequire (\n\tgithub.com/go-chi/chi/v5 v5.0.0\n\tgo.uber.org/zap v1.0.0 // indirect\n)\n",
            ),
            ("Makefile", "build := x\ntest: deps\n\tgo test\n"),
        ],
        &[
            ("Cargo.toml", "[workspace]\nmembers = ['a']\npackage.edition = '2024'\n"),
            ("a/Cargo.toml", "[package]\nedition.workspace = true\n[dependencies]\naxum = '0.8'\n"),
        ],
        &[
            ("dbt_project.yml", "name: shop\n"),
            ("models/orders.sql", ""),
            ("requirements.txt", "dbt-snowflake\n"),
        ],
        &[("tool.py", "")],
    ];
    insta::assert_snapshot!(projects.map(scan).join("\n"));
}

#[test]
fn what_no_file_says_stays_unknown() {
    insta::assert_snapshot!(scan(&[
        (
            "package.json",
            r#"{ "scripts": { "test": "echo \"Error: no test specified\"" }, "dependencies": { "tailwindcss": "latest", "pg": "8", "mysql2": "3" } }"#
        ),
        ("yarn.lock", ""),
        ("package-lock.json", ""),
        ("tsconfig.json", r#"{ "extends": "some-package" }"#),
        ("schema.sql", ""),
        ("broken/package.json", "{ \"name\": "),
    ]));
}

#[test]
fn dependencies_samples_and_ignored_files_say_nothing() {
    let found = scan(&[
        (".gitignore", "/out\n"),
        ("out/package.json", "{}"),
        ("node_modules/a/package.json", "{}"),
        ("env/pyvenv.cfg", ""),
        ("env/lib/a.py", ""),
        ("tests/fixtures/go.mod", ""),
        (".claude/skills/a/run.py", ""),
    ]);
    assert_eq!(found, "No JavaScript, Python, Go, Rust or SQL was found.\n");
}

#[test]
fn programs_get_each_fact_with_its_evidence() {
    let machine = Machine::new();
    let wide = "\u{feff}flask\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    machine.project.write("requirements.txt", Vec::from_iter(wide));
    machine.project.write("app.py", "");
    let fact = &machine.run("scan --json").json()["members"][0]["facts"][1];
    assert_eq!(
        fact.to_string(),
        r#"{"kind":"framework","name":"Flask","detail":null,"evidence":"requirements.txt depends on flask"}"#
    );
    machine.run("init --target codex").succeeds().says("builtin:stack").says("commands for Python");
}
