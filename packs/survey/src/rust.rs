//! Rust.

use crate::Kind::{Data, Framework, Logging, Observability};
use crate::member::Sign;
use crate::project::ancestors;
use crate::{Kind, Member, Project, Purpose, join};

const DEPENDENCIES: &[Sign] = &[
    ("axum", Framework, "axum"),
    ("actix-web", Framework, "Actix Web"),
    ("rocket", Framework, "Rocket"),
    ("tokio", Framework, "Tokio"),
    ("sqlx", Data, "SQLx"),
    ("diesel", Data, "Diesel"),
    ("tracing", Logging, "tracing"),
    ("log", Logging, "log"),
    ("opentelemetry", Observability, "OpenTelemetry"),
    ("sentry", Observability, "Sentry"),
    ("prometheus", Observability, "Prometheus"),
];

pub fn detect(project: &Project<'_>, member: &mut Member) {
    let Some(path) = project.find(&member.folder, &["Cargo.toml"]) else { return };
    let keys = project.toml(path);
    let own = member.folder.clone();
    let mut manifests = ancestors(&own).map(|it| (it, project.toml(&join(it, "Cargo.toml"))));
    let top = manifests.find(|(_, keys)| !keys["workspace"].is_null());
    let is_inside_another = top.as_ref().is_some_and(|(folder, _)| *folder != member.folder);
    let inherited =
        top.as_ref().and_then(|(_, keys)| keys["workspace"]["package"]["edition"].as_str());
    let edition = keys["package"]["edition"].as_str().or(inherited).map(str::to_owned);

    let tables = [&keys["dependencies"], &keys["dev-dependencies"]].into_iter();
    let names = tables.filter_map(|table| table.as_object()).flatten();
    member.dependencies.extend(names.map(|(name, _)| (name.to_lowercase(), path.to_owned())));
    member.add_detailed(Kind::Language, "Rust", edition, path);
    member.add_signs(DEPENDENCIES);
    if is_inside_another {
        return;
    }
    member.add(Kind::PackageManager, "Cargo", path);
    let has_members =
        keys["workspace"]["members"].as_array().is_some_and(|it| it.iter().any(|it| it != "."));
    if has_members {
        member.add(Kind::Monorepo, "Cargo workspace", format!("{path} has `workspace.members`"));
    }
    let (runner, test, evidence) = match project.find(&member.folder, &[".config/nextest.toml"]) {
        Some(config) => ("nextest", "cargo nextest run", config),
        None => ("cargo test", "cargo test", path),
    };
    member.add(Kind::TestRunner, runner, evidence);
    let all = if has_members { " --workspace" } else { "" };
    member.offer(Purpose::Build, format!("cargo build{all}"), path);
    member.offer(Purpose::Test, format!("{test}{all}"), evidence);
    member.offer(Purpose::Lint, format!("cargo clippy{all} --all-targets"), path);
    member.offer(Purpose::Format, "cargo fmt --all", path);
}
