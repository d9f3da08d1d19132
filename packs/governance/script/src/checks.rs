//! Looks for what one check asks about.

use packbox_survey::{MANIFESTS, is_test, name_of};
use packs_sdk::glob;
use serde::Deserialize;

use crate::evidence::{Evidence, Sighting};
use crate::policy::Check;

/// What no list of files and phrases can say.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Special {
    /// A rule in `.gitignore` that really covers `.env`.
    EnvIgnored,
    Secret,
    /// A Dockerfile whose last stage does not end as root.
    Unprivileged,
    Commit,
    /// A member with dependencies and no lock.
    Unlocked,
    /// A member whose TypeScript is known not to be strict, or is not known to be.
    LaxTypescript,
    /// A manifest that parses.
    Manifest,
}

const LOCKS: [(&str, &[&str]); 4] = [
    (
        "JavaScript",
        &["package-lock.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock*", "npm-shrinkwrap.json"],
    ),
    ("Python", &["uv.lock", "poetry.lock", "pdm.lock", "Pipfile.lock", "pylock.toml"]),
    ("Go", &["go.sum"]),
    ("Rust", &["Cargo.lock"]),
];

pub fn sightings(evidence: &Evidence<'_>, check: &Check) -> Vec<Sighting> {
    if let Some(special) = check.special {
        return special.sightings(evidence);
    }
    let members = evidence
        .survey
        .members
        .iter()
        .filter(|it| check.language.as_ref().is_none_or(|language| it.has(language)));
    let declared =
        Vec::from_iter(members.flat_map(|member| {
            check.dependency.iter().filter_map(|name| member.evidence_of(name))
        }));
    if check.files.is_empty() || (declared.is_empty() && !check.dependency.is_empty()) {
        return declared
            .iter()
            .filter_map(|it| it.split_once(" depends on "))
            .map(|(path, name)| in_manifest(evidence, path, name))
            .collect();
    }
    let files = evidence.files(&check.files, check.language.as_deref()).into_iter();
    let found = files.flat_map(|file| {
        let mut found = match check.has.is_empty() {
            true => vec![Sighting { path: file.path.to_owned(), line: None }],
            false => evidence.sightings(file, &check.has),
        };
        // A file that is there and says nothing is no evidence.
        let holds = !found.is_empty()
            && (!check.has.is_empty() || evidence.words(file) >= check.words.unwrap_or(1))
            && (check.and.is_empty() || !evidence.sightings(file, &check.and).is_empty())
            && evidence.sightings(file, &check.without).is_empty();
        found.retain(|_| holds);
        found
    });
    found.collect()
}

fn in_manifest(evidence: &Evidence<'_>, path: &str, name: &str) -> Sighting {
    let line = evidence
        .project
        .text(path)
        .to_lowercase()
        .lines()
        .position(|line| line.replace('_', "-").contains(name));
    Sighting { path: path.to_owned(), line: line.map(|index| index + 1) }
}

impl Special {
    fn sightings(self, evidence: &Evidence<'_>) -> Vec<Sighting> {
        let Evidence { context, project, survey, .. } = *evidence;
        let whole = |path: &str| Sighting { path: path.to_owned(), line: None };
        let manifest_of = |fact: &packbox_survey::Fact| {
            whole(fact.evidence.split([' ', ';']).next().unwrap_or_default())
        };
        match self {
            Self::EnvIgnored => {
                let text = project.text(".gitignore");
                let covers =
                    |line: &str| glob::matches(line.trim().trim_start_matches(['!', '/']), ".env");
                let last = text
                    .lines()
                    .zip(1..)
                    .filter(|(line, _)| covers(line))
                    .last()
                    .filter(|(line, _)| !line.starts_with('!'));
                Vec::from_iter(
                    last.map(|(_, line)| Sighting { line: Some(line), ..whole(".gitignore") }),
                )
            }
            Self::Secret => {
                let files = evidence.files(
                    &[
                        "@source",
                        "*.json",
                        "*.yml",
                        "*.yaml",
                        "*.toml",
                        "*.sh",
                        "*.tf",
                        ".env.*",
                        "dockerfile",
                    ],
                    None,
                );
                let files = files
                    .into_iter()
                    .filter(|file| !is_test(file.path) && !file.path.contains("-lock."));
                let found = files.flat_map(|file| {
                    let secrets = context
                        .workspace
                        .secrets(&project.text(file.path))
                        .into_iter()
                        .filter(|secret| secret.certain);
                    secrets.map(|secret| Sighting {
                        line: usize::try_from(secret.line).ok(),
                        ..whole(file.path)
                    })
                });
                found.collect()
            }
            Self::Unprivileged => {
                let files = evidence.files(&["dockerfile*", "containerfile"], None).into_iter();
                Vec::from_iter(files.filter_map(|file| {
                    let lines = evidence.text(file).lines().map(str::trim).zip(1..);
                    let (text, line) = lines
                        .filter(|(it, _)| it.starts_with("user ") || it.starts_with("from "))
                        .last()?;
                    let user =
                        text.strip_prefix("user ").and_then(|it| it.trim().split(':').next());
                    let holds =
                        user.map_or(text.contains("nonroot"), |it| !["root", "0"].contains(&it));
                    holds.then(|| Sighting { line: Some(line), ..whole(file.path) })
                }))
            }
            Self::Commit => {
                Vec::from_iter(context.workspace.changes().ok().flatten().map(|_| whole(".git")))
            }
            Self::Unlocked => {
                let members = LOCKS.iter().flat_map(|(language, locks)| {
                    survey.with(language).map(move |it| (it, language, locks))
                });
                let unlocked = members.filter(|(member, language, locks)| {
                    let list = project.text(&member.path("requirements.txt"));
                    let mut requirements = list
                        .lines()
                        .filter(|line| line.starts_with(char::is_alphabetic))
                        .peekable();
                    let is_frozen = **language == "Python"
                        && requirements.peek().is_some()
                        && requirements.all(|it| it.contains("=="));
                    !member.dependencies.is_empty()
                        && !is_frozen
                        && project.find_above(&member.folder, locks).is_none()
                });
                unlocked
                    .filter_map(|(member, language, _)| member.fact(language).map(manifest_of))
                    .collect()
            }
            Self::LaxTypescript => {
                let lax = survey
                    .with("TypeScript")
                    .filter(|member| member.detail("TypeScript") != Some("strict"));
                lax.map(|member| whole(&member.path("tsconfig.json"))).collect()
            }
            Self::Manifest => {
                let manifests = project.own_paths().filter(|path| {
                    MANIFESTS.contains(&name_of(path)) && survey.unreadable.is_empty()
                });
                manifests
                    .filter(|path| project.text(path).contains(char::is_alphabetic))
                    .map(whole)
                    .collect()
            }
        }
    }
}
