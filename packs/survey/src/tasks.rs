//! Task runners, containers and CI: what a project has whatever its language.

use crate::{Kind, Member, Project, Purpose};

const RUNNERS: [(&str, &[&str]); 3] = [
    ("just", &["justfile", "Justfile", ".justfile"]),
    ("make", &["Makefile", "GNUmakefile", "makefile"]),
    ("task", &["Taskfile.yml", "Taskfile.yaml"]),
];
const DELIVERY: [(&str, &[&str]); 6] = [
    ("GitHub Actions", &[".github/workflows/*"]),
    ("GitLab CI", &[".gitlab-ci.yml"]),
    ("CircleCI", &[".circleci/config.yml"]),
    ("Azure Pipelines", &["azure-pipelines.yml"]),
    ("Docker", &["Dockerfile*"]),
    (
        "Docker Compose",
        &["compose.yaml", "compose.yml", "docker-compose.yml", "docker-compose.yaml"],
    ),
];

pub fn detect(project: &Project<'_>, member: &mut Member) {
    for (runner, names) in RUNNERS {
        let Some(path) = project.find(&member.folder, names) else { continue };
        let text = project.text(path);
        for purpose in Purpose::ALL {
            if let Some(name) =
                purpose.task_names().iter().find(|name| defines(runner, &text, name))
            {
                member.offer(purpose, format!("{runner} {name}"), format!("{path} has `{name}`"));
            }
        }
    }
    for (name, files) in DELIVERY {
        if let Some(path) = project.find(&member.folder, files) {
            member.add(Kind::Delivery, name, path);
        }
    }
}

pub fn is_task(line: &str) -> bool {
    RUNNERS.iter().any(|(runner, _)| line.split(' ').next() == Some(runner))
}

fn defines(runner: &str, text: &str, task: &str) -> bool {
    let indent = if runner == "task" { "  " } else { "" };
    text.lines().filter_map(|line| line.strip_prefix(indent)?.split_once(':')).any(
        |(head, rest)| {
            head.trim_start_matches('@').split(' ').next() == Some(task)
                && !rest.starts_with('=')
                && !head.ends_with(" =")
        },
    )
}
