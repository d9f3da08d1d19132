//! Python.

use packs_sdk::Value;

use crate::Kind::{Data, Framework, Linter, Logging, Observability, TestRunner};
use crate::member::Sign;
use crate::{Kind, Member, Project, Purpose, extension_of, folder_of, is_test, name_of};

const DEPENDENCIES: &[Sign] = &[
    ("django", Framework, "Django"),
    ("flask", Framework, "Flask"),
    ("fastapi", Framework, "FastAPI"),
    ("sqlalchemy", Data, "SQLAlchemy"),
    ("sqlmodel", Data, "SQLModel"),
    ("alembic", Data, "Alembic"),
    ("pytest", TestRunner, "pytest"),
    ("ruff", Linter, "Ruff"),
    ("mypy", Linter, "mypy"),
    ("flake8", Linter, "Flake8"),
    ("pylint", Linter, "Pylint"),
    ("black", Linter, "Black"),
    ("structlog", Logging, "structlog"),
    ("loguru", Logging, "Loguru"),
    ("opentelemetry-*", Observability, "OpenTelemetry"),
    ("sentry-sdk", Observability, "Sentry"),
    ("prometheus-client", Observability, "Prometheus"),
];
/// A lock, its manager, what installs, and what goes before a command.
const MANAGERS: [(&str, &str, &str, &str); 4] = [
    ("uv.lock", "uv", "uv sync", "uv run "),
    ("poetry.lock", "Poetry", "poetry install", "poetry run "),
    ("pdm.lock", "PDM", "pdm install", "pdm run "),
    ("Pipfile", "Pipenv", "pipenv install --dev", "pipenv run "),
];
/// A tool, its table in `pyproject.toml`, and its own files.
const CONFIGURED: [(Kind, &str, &str, &[&str]); 3] = [
    (TestRunner, "pytest", "pytest", &["pytest.ini", "conftest.py", "tests/conftest.py"]),
    (Linter, "Ruff", "ruff", &["ruff.toml", ".ruff.toml"]),
    (Linter, "mypy", "mypy", &["mypy.ini", ".mypy.ini"]),
];

pub fn detect(project: &Project<'_>, member: &mut Member) {
    let names = ["pyproject.toml", "setup.py", "Pipfile", "requirements.txt"];
    let Some(manifest) = project.find(&member.folder, &names) else { return };
    let pyproject = member.path("pyproject.toml");
    let keys = project.toml(&pyproject);
    read_dependencies(project, member, &keys);
    // Other projects keep such a file for their tools, as those of dbt do.
    if !project.under(&member.folder).any(|path| extension_of(path) == "py")
        && keys["project"].is_null()
    {
        return;
    }
    let version = keys["project"]["requires-python"]
        .as_str()
        .or(keys["tool"]["poetry"]["dependencies"]["python"].as_str());
    member.add_detailed(Kind::Language, "Python", version.map(str::to_owned), manifest);
    if !keys["tool"]["uv"]["workspace"].is_null() {
        member.add(Kind::Monorepo, "uv workspace", format!("{pyproject} has `tool.uv.workspace`"));
    }
    member.add_signs(DEPENDENCIES);
    for (kind, name, table, files) in CONFIGURED {
        if !keys["tool"][table].is_null() {
            member.add(kind, name, format!("{pyproject} has `tool.{table}`"));
        } else if let Some(path) = project.chosen(&member.folder, files) {
            member.add(kind, name, path);
        }
    }
    let run = manager(project, member);
    commands(project, member, run);
}

fn read_dependencies(project: &Project<'_>, member: &mut Member, keys: &Value) {
    let folder = member.folder.clone();
    let mut add = |requirement: &str, file: &str| {
        let name = requirement
            .trim()
            .split(|it: char| !it.is_alphanumeric() && !"-_.".contains(it))
            .next();
        let name = name
            .filter(|name| name.starts_with(char::is_alphabetic))
            .map(|it| it.to_lowercase().replace('_', "-"));
        name.into_iter().for_each(|name| {
            _ = member.dependencies.entry(name).or_insert_with(|| file.to_owned())
        });
    };
    let [pyproject, pipfile, setup] =
        ["pyproject.toml", "Pipfile", "setup.py"].map(|it| crate::join(&folder, it));
    let values = |table: &Value| {
        table.as_object().into_iter().flat_map(|it| it.values().cloned()).collect::<Vec<_>>()
    };
    let lists =
        [keys["project"]["dependencies"].clone(), keys["tool"]["uv"]["dev-dependencies"].clone()];
    let lists = lists
        .into_iter()
        .chain(values(&keys["project"]["optional-dependencies"]))
        .chain(values(&keys["dependency-groups"]));
    for list in lists {
        list.as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .for_each(|it| add(it, &pyproject));
    }
    let (poetry, pipenv) = (&keys["tool"]["poetry"], project.toml(&pipfile));
    let groups = values(&poetry["group"]);
    let tables = groups
        .iter()
        .chain([poetry])
        .flat_map(|it| [&it["dependencies"], &it["dev-dependencies"]])
        .map(|it| (it, &pyproject));
    for (table, file) in
        tables.chain([(&pipenv["packages"], &pipfile), (&pipenv["dev-packages"], &pipfile)])
    {
        table.as_object().into_iter().flatten().for_each(|(name, _)| add(name, file));
    }
    let is_list = |path: &&str| {
        let is_beside = folder_of(path) == folder && name_of(path).contains("requirements");
        extension_of(path) == "txt"
            && (is_beside || folder_of(path) == crate::join(&folder, "requirements"))
    };
    for path in project.under(&folder).filter(is_list) {
        project.text(path).lines().for_each(|line| add(line, path));
    }
    let text = project.text(&setup).replace('\'', "\"");
    let listed = text
        .split_once("install_requires")
        .and_then(|(_, rest)| rest.split_once("],").or(rest.split_once(']')));
    listed
        .into_iter()
        .flat_map(|(list, _)| list.split('"').skip(1).step_by(2))
        .for_each(|it| add(it, &setup));
}

fn manager(project: &Project<'_>, member: &mut Member) -> &'static str {
    for (file, name, install, run) in MANAGERS {
        if let Some(path) = project.find_above(&member.folder, &[file]) {
            member.add(Kind::PackageManager, name, path);
            if folder_of(path) == member.folder {
                member.offer(Purpose::Install, install, path);
            }
            return run;
        }
    }
    match project.find(&member.folder, &["requirements.txt"]) {
        Some(path) => {
            member.add(Kind::PackageManager, "pip", path);
            member.offer(Purpose::Install, "pip install -r requirements.txt", path);
        }
        None => member.unknown.push("the package manager for Python"),
    }
    ""
}

fn commands(project: &Project<'_>, member: &mut Member, run: &str) {
    let manage = project.find(&member.folder, &["manage.py"]).filter(|_| member.has("Django"));
    let mut tests =
        project.under(&member.folder).filter(|path| extension_of(path) == "py" && is_test(path));
    let is_workspace = member.has("uv workspace");
    match (member.has("pytest"), manage) {
        (true, _) => {}
        (_, Some(path)) => member.offer(Purpose::Test, format!("{run}python manage.py test"), path),
        _ if is_workspace => {}
        _ => {
            if let Some(path) = tests.find(|path| project.text(path).contains("import unittest")) {
                member.add(TestRunner, "unittest", path);
                let discover =
                    if folder_of(path) == member.path("tests") { " discover -s tests" } else { "" };
                member.offer(Purpose::Test, format!("{run}python -m unittest{discover}"), path);
            }
        }
    }
    manage.into_iter().for_each(|path| {
        member.offer(Purpose::Dev, format!("{run}python manage.py runserver"), path)
    });
    for (purpose, tools) in [
        (Purpose::Test, &[("pytest", "pytest")][..]),
        (Purpose::Lint, &[("Ruff", "ruff check"), ("Flake8", "flake8")]),
        (Purpose::Types, &[("mypy", "mypy .")]),
        (Purpose::Format, &[("Black", "black ."), ("Ruff", "ruff format")]),
    ] {
        if let Some((evidence, line)) =
            tools.iter().find_map(|(tool, line)| Some((member.fact(tool)?.evidence.clone(), line)))
        {
            member.offer(purpose, format!("{run}{line}"), evidence);
        }
    }
}
