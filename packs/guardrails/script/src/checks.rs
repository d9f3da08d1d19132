//! Tells a change that weakens lint, test or CI settings from one that does not.
//!
//! The files are in many formats, so each line is read along with the keys that it stands under.

use packbox_survey::{name_of, shell};

use crate::guard::fits;

const SETTINGS: [&str; 32] = [
    "eslint.config.*",
    ".eslintrc*",
    ".eslintignore",
    "biome.json*",
    ".prettierignore",
    "tsconfig*.json",
    "jest.config.*",
    "vitest.config.*",
    "playwright.config.*",
    "ruff.toml",
    ".ruff.toml",
    "mypy.ini",
    ".flake8",
    ".pylintrc",
    "pytest.ini",
    "tox.ini",
    ".coveragerc",
    ".golangci.*",
    "clippy.toml",
    ".sqlfluff*",
    "codecov.yml",
    ".pre-commit-config.yaml",
    "lefthook.yml",
    ".husky",
    "**/.github/workflows",
    ".gitlab-ci.yml",
    ".circleci",
    "azure-pipelines.yml",
    "Jenkinsfile",
    "packbox.yaml",
    "packbox.local.yaml",
    "packbox.policy.yaml",
];
/// In these, only what stands under one of [`TOPICS`] is about checks.
const SHARED: [&str; 5] =
    ["package.json", "pyproject.toml", "setup.cfg", "Cargo.toml", "vite.config.*"];
const TOPICS: [&str; 14] = [
    "lint",
    "lints",
    "test",
    "typecheck",
    "jest",
    "eslintconfig",
    "ruff",
    "mypy",
    "pyright",
    "pytest",
    "coverage",
    "flake8",
    "pylint",
    "guardrails",
];
/// A line with one of these, or under one, lets something pass.
const LENIENT: [&str; 20] = [
    "off",
    "warn",
    "allow",
    "ignore",
    "ignores",
    "globalignores",
    "ignorepatterns",
    "testpathignorepatterns",
    "exclude",
    "exclusions",
    "omit",
    "skip",
    "disable",
    "deselect",
    "passwithnotests",
    "continue",
    "nocheck",
    "unfixable",
    "allowed",
    "xfail",
];
const FLOORS: [&str; 7] =
    ["under", "threshold", "thresholds", "coveragethreshold", "lines", "branches", "target"];

#[derive(PartialEq)]
struct Line<'a> {
    text: &'a str,
    /// In lowercase.
    words: Vec<String>,
    /// The words of the lines that it stands under.
    above: Vec<String>,
}

pub fn weakening(path: &str, before: &str, after: &str) -> Option<String> {
    let [old, new] = [before, after].map(|text| relevant_lines(path, text));
    let added = Vec::from_iter(new.iter().filter(|line| !old.contains(line)));
    let removed = Vec::from_iter(old.iter().filter(|line| !new.contains(line)));
    let (verb, line) = match name_of(path) {
        // Any value may switch a guard off.
        "packbox.yaml" | "packbox.local.yaml" => {
            added.first().map(|it| ("adds", it)).or(removed.first().map(|it| ("removes", it)))?
        }
        name if name.ends_with("ignore") => ("adds", added.first()?),
        _ => {
            let is_narrowed =
                |new: &Line<'_>| removed.iter().any(|old| old.is_lenient() && old.covers(new));
            let is_dropped =
                |old: &&&Line<'_>| !old.is_lenient() && !added.iter().any(|new| new.keeps(old));
            let loosened = added.iter().find(|it| it.is_lenient() && !is_narrowed(it));
            loosened
                .map(|it| ("adds", it))
                .or(removed.iter().find(is_dropped).map(|it| ("removes", it)))?
        }
    };
    Some(format!(
        "This may weaken the checks in {path}: it {verb} `{:.120}`. That is for the user to decide.",
        line.text
    ))
}

fn relevant_lines<'a>(path: &str, text: &'a str) -> Vec<Line<'a>> {
    let is_shared = SHARED.iter().any(|pattern| fits(pattern, path));
    let is_relevant = |line: &Line<'_>| match name_of(path) {
        // No script may read these, so there is no telling which pack a line belongs to.
        "packbox.yaml" | "packbox.local.yaml" => true,
        _ if is_shared => {
            line.has(&TOPICS) && !line.above.iter().any(|word| word.contains("dependenc"))
        }
        // A tool's own settings, which have the lines that call these guards.
        _ => {
            is_settings(path)
                || line.text.contains("packbox hook")
                || line.text.contains("disableAllHooks")
        }
    };
    let may_matter = is_shared || is_settings(path) || path.starts_with('.');
    Vec::from_iter(lines(if may_matter { text } else { "" }).into_iter().filter(is_relevant))
}

/// What a line of shell does to a file cannot be seen beforehand.
pub fn bypass(command: &str, written: &[String]) -> Option<String> {
    let evades = |words: &Vec<String>| {
        let has = |word: &str| words.iter().any(|it| it == word);
        let has_n = words.iter().any(|it| {
            it.strip_prefix('-').is_some_and(|it| {
                it.len() < 5
                    && !it.starts_with('-')
                    && it.split('m').next().is_some_and(|it| it.contains('n'))
            })
        });
        let skips_hooks =
            has("git") && (has("--no-verify") || (has("commit") && has_n) || has("HUSKY=0"));
        let names_guards = words.iter().any(|it| it.ends_with("guardrails"));
        skips_hooks
            || (has("packbox")
                && (has("reset")
                    || (names_guards && (has("add") || has("remove") || has("override")))))
    };
    let reason = match written
        .iter()
        .find(|path| is_settings(path) || path.trim_end_matches('/') == ".github")
    {
        Some(path) => format!("changes the checks in {path}"),
        None => shell::commands(command)
            .iter()
            .any(evades)
            .then(|| "skips or changes the hooks".to_owned())?,
    };
    Some(format!("This command {reason}. That is for the user to decide."))
}

fn is_settings(path: &str) -> bool {
    SETTINGS.iter().any(|pattern| fits(pattern, path))
}

fn lines(text: &str) -> Vec<Line<'_>> {
    let (mut lines, mut open) = (Vec::new(), Vec::<(usize, Vec<String>)>::new());
    for whole in text.lines() {
        let text =
            whole.trim().split(" # ").next().unwrap_or_default().trim_end_matches([',', ' ']);
        let words = text.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty());
        let words = Vec::from_iter(words.map(str::to_lowercase));
        if words.is_empty()
            || text.starts_with(['#', ';', '*'])
            || text.starts_with("//")
            || text.starts_with("/*")
        {
            continue;
        }
        // A table's header stands above all that follows it.
        let depth =
            if whole.starts_with('[') { 0 } else { whole.len() - whole.trim_start().len() + 1 };
        open.retain(|(outer, _)| *outer < depth);
        lines.push(Line {
            text,
            words: words.clone(),
            above: open.iter().flat_map(|(_, words)| words.clone()).collect(),
        });
        open.push((depth, words));
    }
    lines
}

impl Line<'_> {
    fn has(&self, any: &[&str]) -> bool {
        self.words.iter().chain(&self.above).any(|word| any.contains(&word.as_str()))
    }

    fn is_lenient(&self) -> bool {
        let value = self.words.last().map_or("", String::as_str);
        let is_check = |word: &String| {
            word == "if"
                || ["strict", "disallow", "noimplicit", "nounused", "warn", "check"]
                    .iter()
                    .any(|it| word.starts_with(it))
        };
        match value {
            "false" => self.words.iter().any(is_check),
            "true" if self.words.first().is_some_and(|word| word == "warn") => false,
            _ => {
                self.has(&LENIENT)
                    || self.text.contains("|| true")
                    || self.text.contains("|| exit 0")
                    || self.has(&["disableallhooks"])
                    || self.text.contains("--exit-zero")
            }
        }
    }

    fn covers(&self, other: &Self) -> bool {
        other.words.iter().all(|word| self.words.contains(word))
    }

    /// Whether this takes the place of `old`, and asks no less.
    fn keeps(&self, old: &Self) -> bool {
        let is_number = |word: &&String| word.trim_start_matches('v').parse::<u32>().is_ok();
        let [names, old_names] =
            [self, old].map(|line| Vec::from_iter(line.words.iter().filter(|it| !is_number(it))));
        let [number, old_number] =
            [self, old].map(|line| line.words.iter().rev().find_map(|it| it.parse::<u32>().ok()));
        let is_a_label = [
            "name", "uses", "runs", "image", "node", "python", "go", "module", "lib", "outdir",
            "jsx",
        ]
        .iter()
        .any(|it| {
            [self, old].iter().all(|line| line.words.first().is_some_and(|first| first == it))
        });
        match () {
            () if is_a_label
                || [self, old].iter().all(|it| it.text.starts_with("\"target\": \"")) =>
            {
                true
            }
            () if names != old_names => self.covers(old),
            () if self.has(&["max", "many", "complexity"]) => number <= old_number,
            () if self.has(&FLOORS) => number >= old_number,
            // The level of an ESLint rule.
            () if self.has(&["rules"]) => number >= old_number,
            () => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::weakening;

    const WORKFLOW: &str =
        "jobs:\n  test:\n    steps:\n      - uses: a/b@v3\n      - run: npm test\n";
    const PYPROJECT: &str = "[project]\nversion = \"1\"\n[tool.ruff.lint]\nselect = [\"E\"]\nignore = [\n  \"E501\",\n]\n[tool.coverage.report]\nfail_under = 80\n";
    const PACKAGE: &str = "{\n  \"scripts\": {\n    \"test\": \"jest\"\n  },\n  \"devDependencies\": {\n    \"jest\": \"29\"\n  }\n}";
    const TSCONFIG: &str = "{\n  \"compilerOptions\": {\n    \"strict\": true\n  }\n}";

    fn weakens(path: &str, text: &str, old: &str, new: &str) -> bool {
        assert!(text.contains(old), "{old}");
        weakening(path, text, &text.replace(old, new)).is_some()
    }

    #[test]
    fn a_looser_setting_is_noticed() {
        for (path, text, old, new) in [
            (".github/workflows/ci.yml", WORKFLOW, "      - run: npm test\n", ""),
            (".github/workflows/ci.yml", WORKFLOW, "npm test", "npm test || true"),
            (
                ".github/workflows/ci.yml",
                WORKFLOW,
                "    steps:",
                "    continue-on-error: true\n    steps:",
            ),
            (".github/workflows/ci.yml", WORKFLOW, "      - run", "      # - run"),
            ("pyproject.toml", PYPROJECT, "\"E501\",", "\"E501\",\n  \"F401\","),
            ("pyproject.toml", PYPROJECT, "80", "60"),
            ("web/package.json", PACKAGE, "\"test\": \"jest\"", "\"test\": \"true\""),
            ("tsconfig.json", TSCONFIG, "true", "false"),
            (".eslintrc.yml", "rules:\n  eqeqeq: error\n", "error", "warn"),
            (".eslintrc.yml", "rules:\n  eqeqeq: 2\n", "2", "0"),
            (".eslintignore", "bin\n", "bin", "bin\nsrc"),
            ("clippy.toml", "too-many-lines-threshold = 80", "80", "800"),
            ("src/.eslintrc.json", "", "", "{ \"rules\": { \"eqeqeq\": \"off\" } }"),
            (
                "packbox.yaml",
                "packs:\n  - source: builtin:guardrails\n",
                "rails\n",
                "rails\n    values: { EXEMPT: a }\n",
            ),
            (
                ".claude/settings.json",
                "\"command\": \"packbox hook Stop\"",
                "packbox hook Stop",
                "true",
            ),
        ] {
            assert!(weakens(path, text, old, new), "{new}");
        }
    }

    #[test]
    fn a_stricter_or_unrelated_one_is_not() {
        for (path, text, old, new) in [
            (".github/workflows/ci.yml", WORKFLOW, "@v3", "@v4"),
            (
                ".github/workflows/ci.yml",
                WORKFLOW,
                "npm test\n",
                "npm test\n      - run: npm run lint\n",
            ),
            ("pyproject.toml", PYPROJECT, "[\"E\"]", "[\"E\", \"B\"]"),
            ("pyproject.toml", PYPROJECT, "  \"E501\",\n", ""),
            ("pyproject.toml", PYPROJECT, "80", "90"),
            ("pyproject.toml", PYPROJECT, "version = \"1\"", "name = \"allow\""),
            ("package.json", PACKAGE, "\"jest\": \"29\"", "\"vitest\": \"3\""),
            ("tsconfig.json", TSCONFIG, "true", "true,\n    \"noEmit\": true"),
            (".eslintrc.yml", "rules:\n  eqeqeq: warn\n", "warn", "error"),
            (".eslintignore", "bin\nsrc\n", "bin\n", ""),
            ("clippy.toml", "too-many-lines-threshold = 80", "80", "50"),
            ("tsconfig.json", "\"target\": \"ES2020\"", "2020", "Next"),
            ("src/a.ts", "const off = 1", "1", "2"),
        ] {
            assert!(!weakens(path, text, old, new), "{new}");
        }
    }
}
