//! The formatters and linters of each language.

use packbox_survey::{Kind, Member, Project, folder_of, join};

use crate::diagnostics::Reader;

pub struct Language {
    /// As a survey names it.
    pub name: &'static str,
    /// The value that switches it off.
    pub switch: &'static str,
    pub extensions: &'static [&'static str],
    /// In the order in which they run.
    pub tools: &'static [Tool],
}

pub struct Tool {
    pub name: &'static str,
    /// The programs that change the file, and report nothing.
    pub fixers: &'static [&'static str],
    pub linter: Option<(&'static str, Reader)>,
    /// The program whose presence shows that it is installed.
    pub probe: &'static str,
    /// None for one that needs no settings.
    pub settings: Option<Settings>,
    pub seed: Option<&'static str>,
    /// The settings of other tools for the same job.
    pub rivals: Settings,
    pub packages: &'static str,
    pub runs_in: RunsIn,
}

pub enum RunsIn {
    /// The folder that has its settings.
    Settings,
    /// It finds its settings from there, and may be installed in a package below them.
    FilesFolder,
    Crate,
}

/// Files of its own, and shared files with the text that shows its part in them.
pub struct Settings(&'static [&'static str], &'static [(&'static str, &'static str)]);

const NOTHING: Settings = Settings(&[], &[]);
const TOOL: Tool = Tool {
    name: "",
    fixers: &[],
    linter: None,
    probe: "",
    settings: None,
    seed: None,
    rivals: NOTHING,
    packages: "",
    runs_in: RunsIn::Settings,
};

pub const LANGUAGES: [Language; 5] = [
    Language {
        name: "JavaScript",
        switch: "JAVASCRIPT",
        extensions: &[
            "js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts", "vue", "svelte", "astro",
        ],
        tools: &[
            Tool {
                name: "Prettier",
                fixers: &["prettier"],
                probe: "prettier",
                settings: Some(Settings(
                    &[".prettierrc*", "prettier.config.*"],
                    &[("package.json", "\"prettier\"")],
                )),
                seed: Some("prettier.config.mjs"),
                rivals: Settings(
                    &["biome.json*", "dprint.json*", ".oxfmtrc*"],
                    &[("package.json", "@antfu/eslint-config")],
                ),
                packages: "prettier",
                runs_in: RunsIn::FilesFolder,
                ..TOOL
            },
            Tool {
                name: "ESLint",
                linter: Some(("eslint", Reader::Eslint)),
                probe: "eslint",
                settings: Some(Settings(
                    &["eslint.config.*", ".eslintrc*"],
                    &[("package.json", "\"eslintConfig\"")],
                )),
                seed: Some("eslint.config.mjs"),
                rivals: Settings(
                    &["biome.json*", ".oxlintrc*"],
                    &[("package.json", "\"xo\""), ("package.json", "\"standard\"")],
                ),
                packages: "eslint @eslint/js globals",
                ..TOOL
            },
            Tool {
                name: "Biome",
                linter: Some(("biome", Reader::Annotations)),
                probe: "biome",
                settings: Some(Settings(&["biome.json*"], &[])),
                packages: "@biomejs/biome",
                ..TOOL
            },
        ],
    },
    Language {
        name: "Python",
        switch: "PYTHON",
        extensions: &["py", "pyi"],
        tools: &[
            Tool {
                name: "Ruff",
                fixers: &["ruff-fix", "ruff-format"],
                linter: Some(("ruff", Reader::Lines)),
                probe: "ruff",
                settings: Some(Settings(
                    &["ruff.toml", ".ruff.toml"],
                    &[("pyproject.toml", "[tool.ruff")],
                )),
                seed: Some("ruff.toml"),
                rivals: Settings(
                    &[".flake8", ".pylintrc", "pylintrc"],
                    &[
                        ("pyproject.toml", "[tool.black"),
                        ("pyproject.toml", "[tool.pylint"),
                        ("setup.cfg", "[flake8]"),
                        ("tox.ini", "[flake8]"),
                    ],
                ),
                packages: "ruff",
                runs_in: RunsIn::FilesFolder,
            },
            Tool {
                name: "mypy",
                linter: Some(("mypy", Reader::Lines)),
                probe: "mypy",
                settings: Some(Settings(
                    &["mypy.ini", ".mypy.ini"],
                    &[("pyproject.toml", "[tool.mypy"), ("setup.cfg", "[mypy")],
                )),
                seed: Some("mypy.ini"),
                rivals: Settings(
                    &["pyrightconfig.json", "ty.toml"],
                    &[("pyproject.toml", "[tool.pyright"), ("pyproject.toml", "[tool.ty")],
                ),
                packages: "mypy",
                ..TOOL
            },
        ],
    },
    Language {
        name: "Go",
        switch: "GO",
        extensions: &["go"],
        tools: &[
            Tool { name: "gofmt", fixers: &["gofmt"], probe: "gofmt", ..TOOL },
            Tool {
                name: "golangci-lint",
                linter: Some(("golangci-lint", Reader::Lines)),
                probe: "golangci-lint",
                settings: Some(Settings(&[".golangci.*"], &[])),
                seed: Some(".golangci.yml"),
                packages: "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@latest",
                runs_in: RunsIn::FilesFolder,
                ..TOOL
            },
        ],
    },
    Language {
        name: "Rust",
        switch: "RUST",
        extensions: &["rs"],
        tools: &[
            Tool {
                name: "rustfmt",
                fixers: &["rustfmt"],
                probe: "rustfmt-2021",
                seed: Some("rustfmt.toml"),
                rivals: Settings(&["rustfmt.toml", ".rustfmt.toml"], &[]),
                packages: "rustfmt",
                ..TOOL
            },
            Tool {
                name: "clippy",
                linter: Some(("clippy", Reader::Lines)),
                probe: "clippy",
                seed: Some("clippy.toml"),
                rivals: Settings(
                    &["clippy.toml", ".clippy.toml"],
                    &[("Cargo.toml", "lints.clippy")],
                ),
                packages: "clippy",
                runs_in: RunsIn::Crate,
                ..TOOL
            },
        ],
    },
    Language {
        name: "SQL",
        switch: "SQL",
        extensions: &["sql"],
        tools: &[Tool {
            name: "SQLFluff",
            fixers: &["sqlfluff-format"],
            linter: Some(("sqlfluff", Reader::Sqlfluff)),
            probe: "sqlfluff",
            settings: Some(Settings(
                &[".sqlfluff"],
                &[
                    ("pyproject.toml", "[tool.sqlfluff"),
                    ("setup.cfg", "[sqlfluff"),
                    ("tox.ini", "[sqlfluff"),
                ],
            )),
            seed: Some(".sqlfluff"),
            packages: "sqlfluff",
            ..TOOL
        }],
    },
];

impl Settings {
    pub fn are_in(&self, project: &Project<'_>, folder: &str) -> bool {
        project.find(folder, self.0).is_some()
            || self.1.iter().any(|(file, sign)| project.text(&join(folder, file)).contains(sign))
    }

    /// `folder`, or the nearest one above it that has them.
    pub fn nearest<'a>(&self, project: &Project<'_>, mut folder: &'a str) -> Option<&'a str> {
        while !self.are_in(project, folder) {
            folder = Some(folder).filter(|it| !it.is_empty()).map(folder_of)?;
        }
        Some(folder)
    }
}

impl Tool {
    pub fn applies_in(&self, project: &Project<'_>, folder: &str) -> bool {
        self.settings.as_ref().is_none_or(|settings| settings.nearest(project, folder).is_some())
    }

    pub fn installation(&self, member: &Member) -> String {
        let manager = |names: &[&str]| {
            member.of_kind(Kind::PackageManager).map(|it| it.name).find(|it| names.contains(it))
        };
        let start = match self.name {
            "gofmt" => return "install Go".to_owned(),
            "golangci-lint" => "go install",
            "rustfmt" | "clippy" => "rustup component add",
            "Ruff" | "mypy" | "SQLFluff" => match manager(&["uv", "Poetry", "PDM", "Pipenv"]) {
                Some("uv") => "uv add --dev",
                Some("Poetry") => "poetry add --group dev",
                Some("PDM") => "pdm add --dev",
                Some(_) => "pipenv install --dev",
                None => "pip install",
            },
            _ => match manager(&["pnpm", "Yarn", "Bun"]) {
                Some("pnpm") if member.has("pnpm workspaces") => {
                    "pnpm add --workspace-root --save-dev"
                }
                Some("pnpm") => "pnpm add --save-dev",
                Some("Yarn") => "yarn add --dev",
                Some(_) => "bun add --dev",
                None => "npm install --save-dev",
            },
        };
        let typed = if self.name == "ESLint" && member.has("TypeScript") {
            " typescript-eslint"
        } else {
            ""
        };
        format!("{start} {}{typed}", self.packages)
    }
}
