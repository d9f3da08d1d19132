//! SQL and dbt.

use std::collections::BTreeMap;

use crate::{Kind, Member, Project, Purpose, extension_of};

/// SQLFluff's name for a dialect, and the drivers and adapters that speak it.
const DRIVERS: [(&str, &[&str]); 9] = [
    (
        "postgres",
        &[
            "dbt-postgres",
            "psycopg*",
            "asyncpg",
            "pg",
            "postgres",
            "tokio-postgres",
            "github.com/jackc/pgx*",
            "github.com/lib/pq",
        ],
    ),
    ("mysql", &["mysql*", "pymysql", "github.com/go-sql-driver/mysql"]),
    (
        "sqlite",
        &[
            "dbt-sqlite",
            "better-sqlite3",
            "sqlite3",
            "aiosqlite",
            "rusqlite",
            "github.com/mattn/go-sqlite3",
        ],
    ),
    ("snowflake", &["dbt-snowflake", "snowflake-*"]),
    ("bigquery", &["dbt-bigquery", "google-cloud-bigquery"]),
    ("redshift", &["dbt-redshift"]),
    ("databricks", &["dbt-databricks"]),
    ("duckdb", &["dbt-duckdb", "duckdb"]),
    ("tsql", &["dbt-sqlserver", "mssql"]),
];
/// Files that name the dialect, with the key that does.
const STATEMENTS: [(&[&str], &str); 4] = [
    (&[".sqlfluff"], "dialect"),
    (&["sqlc.yaml", "sqlc.yml"], "engine"),
    (&["profiles.yml"], "type"),
    (&["prisma/schema.prisma"], "provider"),
];

pub fn detect(project: &Project<'_>, members: &mut [Member]) {
    let mut first_files = BTreeMap::new();
    for path in project.own_paths().filter(|path| extension_of(path) == "sql") {
        let owner = members.iter().rposition(|member| member.holds(path));
        owner.into_iter().for_each(|owner| _ = first_files.entry(owner).or_insert(path));
    }
    for (index, member) in members.iter_mut().enumerate() {
        let dbt = project.find(&member.folder, &["dbt_project.yml"]);
        let Some(file) = first_files.get(&index).copied().or(dbt) else { continue };
        match dialect(project, member) {
            Some((dialect, evidence)) => member.add_detailed(
                Kind::Language,
                "SQL",
                Some(dialect),
                format!("{file}; {evidence}"),
            ),
            None => {
                member.add(Kind::Language, "SQL", file);
                member.unknown.push("the SQL dialect");
            }
        }
        if let Some(config) = project.chosen(&member.folder, &[".sqlfluff"]) {
            member.add(Kind::Linter, "SQLFluff", config);
            member.offer(Purpose::Lint, "sqlfluff lint", config);
        }
        if let Some(path) = dbt {
            member.add(Kind::Framework, "dbt", path);
            member.offer(Purpose::Build, "dbt build", path);
            member.offer(Purpose::Test, "dbt test", path);
        }
    }
}

/// With drivers for several, it could be any of them.
fn dialect(project: &Project<'_>, member: &Member) -> Option<(String, String)> {
    let stated = STATEMENTS.iter().find_map(|(files, key)| {
        let path = project.chosen(&member.folder, files)?;
        let text = project.text(path);
        let values =
            text.lines().filter_map(|line| line.trim_start_matches([' ', '-']).strip_prefix(key));
        let mut values = values.map(|it| {
            it.trim_matches([' ', ':', '=', '"', '\'']).replace("postgresql", "postgres")
        });
        let value =
            values.find(|it| *key == "dialect" || DRIVERS.iter().any(|(known, _)| known == it))?;
        Some((value, format!("{path} has `{key}`")))
    });
    let mut implied = DRIVERS.iter().filter_map(|(dialect, drivers)| {
        Some(((*dialect).to_owned(), drivers.iter().find_map(|driver| member.evidence_of(driver))?))
    });
    stated.or_else(|| implied.next().filter(|_| implied.next().is_none()))
}
