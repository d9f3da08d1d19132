//! What kind of project this is, which decides the policies that apply.

use std::collections::{BTreeMap, BTreeSet};

use packbox_survey::Kind;

use crate::evidence::Evidence;

pub const LANGUAGES: [&str; 4] = ["JavaScript", "Python", "Go", "Rust"];
const KINDS: [&str; 11] = [
    "code",
    "TypeScript",
    "typed",
    "service",
    "api",
    "frontend",
    "database",
    "passwords",
    "dependencies",
    "application",
    "environment",
];
const API_FRAMEWORKS: [&str; 14] = [
    "Express",
    "Fastify",
    "Hono",
    "NestJS",
    "Flask",
    "FastAPI",
    "Gin",
    "Echo",
    "chi",
    "Fiber",
    "axum",
    "Actix Web",
    "Rocket",
    "Django",
];
const FRONTENDS: [&str; 7] = ["React", "Vue", "Svelte", "Astro", "Angular", "Next.js", "Nuxt"];
const DRIVERS: [&str; 14] = [
    "pg",
    "mysql*",
    "mongodb",
    "better-sqlite3",
    "sequelize",
    "typeorm",
    "knex",
    "psycopg*",
    "asyncpg",
    "pymongo",
    "github.com/jackc/pgx*",
    "github.com/lib/pq",
    "rusqlite",
    "tokio-postgres",
];

pub fn check_known(name: &str) -> Result<(), String> {
    let known = || LANGUAGES.into_iter().chain(KINDS);
    known().find(|it| *it == name).map(drop).ok_or_else(|| {
        format!("`{name}` is no trait; choose from {}", Vec::from_iter(known()).join(", "))
    })
}

pub fn of<'a>(evidence: &Evidence<'_>, stated: &'a BTreeMap<String, bool>) -> BTreeSet<&'a str> {
    let (survey, members) = (evidence.survey, &evidence.survey.members);
    let has_any = |facts: &[&str]| facts.iter().any(|fact| survey.has(fact));
    let depends = |name: &str| members.iter().any(|member| member.evidence_of(name).is_some());
    let or_stated = |name: &str, found: bool| stated.get(name).copied().unwrap_or(found);

    let listens =
        has_any(&API_FRAMEWORKS) || evidence.in_source(&["listenandserve", "createserver("]);
    let is_service = or_stated("service", listens || has_any(&["Next.js", "Nuxt", "SvelteKit"]));
    // Django may serve nothing but pages.
    let is_api = listens
        && (!survey.has("Django") || depends("djangorestframework") || depends("django-ninja"));
    let has_database = survey.has("Django")
        || members.iter().any(|it| it.of_kind(Kind::Data).next().is_some())
        || DRIVERS.iter().any(|it| depends(it));
    let is_frontend = has_any(&FRONTENDS);
    let found = [
        ("code", has_any(&LANGUAGES) && !evidence.files(&["@source"], None).is_empty()),
        ("typed", has_any(&["TypeScript", "Python"])),
        ("service", is_service),
        ("api", is_service && is_api),
        ("frontend", is_frontend),
        (
            "environment",
            is_service
                || is_frontend
                || ["dotenv*", "python-dotenv", "github.com/joho/godotenv"]
                    .into_iter()
                    .any(depends)
                || !evidence.files(&[".env*"], None).is_empty(),
        ),
        ("database", has_database),
        ("passwords", is_service && has_database && evidence.in_source(&["password"])),
        ("dependencies", members.iter().any(|member| !member.dependencies.is_empty())),
        (
            "application",
            is_service || is_frontend || !evidence.files(&["main.rs", "main.go"], None).is_empty(),
        ),
    ];
    let languages =
        LANGUAGES.into_iter().chain(["TypeScript"]).map(|name| (name, survey.has(name)));
    languages
        .chain(found)
        .filter(|(name, is_found)| or_stated(name, *is_found))
        .map(|(name, _)| name)
        .collect()
}
