//! `add`: seeds the files for one practice, to suit the stack.

use packbox_survey::{Arguments, Kind, Member, Project, Purpose, Survey, template};
use packs_sdk::{Context, Error, File, Outcome, Output, Place, Result};

use crate::audit::{Audit, Status};
use crate::evidence::Evidence;
use crate::policy::Rulebook;
use crate::report::place;
use crate::traits::LANGUAGES;

/// Each feature, and the policy that it satisfies.
const FEATURES: [(&str, &str); 7] = [
    ("docker", "PERF-004"),
    ("ci", "REL-006"),
    ("tests", "REL-004"),
    ("logging", "OBS-001"),
    ("env", "SEC-002"),
    ("health", "REL-001"),
    ("hooks", "CODE-005"),
];
const USAGE: &str = "add docker|ci|tests|logging|env|health|hooks [--in FOLDER] [--dry-run]";

struct Site<'a> {
    project: &'a Project<'a>,
    survey: &'a Survey,
    member: &'a Member,
}

pub fn run(context: &Context, typed: &[String], output: &mut Output) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, USAGE)?;
    let chosen = FEATURES.iter().find(|(name, _)| arguments.words == [*name]);
    let (feature, policy) = chosen.ok_or_else(|| arguments.misuse("name one feature"))?;
    let (book, project) = (Rulebook::read(context)?, Project::open(&context.files)?);
    let survey = Survey::of(&project);
    match Audit::by(book, &Evidence::new(context, &project, &survey))
        .verdict(policy)
        .filter(|_| !arguments.has("--in"))
    {
        Some(it) if it.status == Status::Pass => {
            return Ok(Outcome::success(format!(
                "{policy} passes already: {}.",
                Vec::from_iter(it.evidence.iter().map(place)).join(", ")
            )));
        }
        Some(it) if it.status == Status::NotApplicable => {
            let reason = it.note.as_deref().unwrap_or_default();
            return Ok(Outcome::failure(format!(
                "{policy} does not apply here: {reason}. `[traits]` in governance.toml can say otherwise."
            )));
        }
        _ => {}
    }
    let site = Site {
        project: &project,
        survey: &survey,
        member: member(&survey, feature, arguments.value("--in"))?,
    };
    if let Some(obstacle) = site.obstacle(feature) {
        return Ok(Outcome::failure(obstacle));
    }
    let mut lines = Vec::new();
    for recipe in site.recipes(feature) {
        let text = template::fill(
            &template::load(context, &format!("features/{feature}/{recipe}.txt"))?,
            &|name| site.value(name),
        );
        let (advice, files) = text.split_once("=== ").ok_or_else(|| {
            Error::new(format!("there is no recipe for {feature} with this framework, so it has to be written by hand"))
        })?;
        let mut is_whole = true;
        for (path, content) in files.split("\n=== ").filter_map(|file| file.split_once('\n')) {
            let path = path.strip_prefix('/').map_or_else(|| site.member.path(path), str::to_owned);
            // An ignored or unreadable file is somebody's too.
            let is_free =
                context.files.read(Place::Project, &path).is_ok_and(|found| found.is_none());
            is_whole &= is_free || path.ends_with("ignore");
            lines.push(match (is_free, arguments.has("--dry-run")) {
                (false, _) => format!("{path} exists, and is left as it is."),
                (true, true) => format!("It would create {path}."),
                (true, false) => {
                    let content = format!("{}\n", content.trim_end());
                    // The project's own code comes to depend on it, so it must outlast the pack.
                    output.revise(
                        &path,
                        if content.starts_with("#!") {
                            File::executable(content)
                        } else {
                            content.into()
                        },
                    );
                    format!("New file: {path}")
                }
            });
        }
        lines.push(if is_whole {
            advice.trim().to_owned()
        } else {
            format!("{policy} is yours to mend, then.")
        });
    }
    Ok(Outcome::success(lines.join("\n")))
}

fn member<'a>(survey: &'a Survey, feature: &str, folder: Option<&str>) -> Result<&'a Member> {
    let has_code = |member: &&Member| LANGUAGES.iter().any(|language| member.has(language));
    let candidates = Vec::from_iter(survey.members.iter().filter(has_code));
    let is_plain_root =
        |it: &&&Member| it.folder.is_empty() && it.of_kind(Kind::Monorepo).next().is_none();
    let found = match (folder, &candidates[..]) {
        (_, []) => return Err(Error::new("no JavaScript, Python, Go or Rust was found")),
        _ if ["ci", "hooks"].contains(&feature) => return Ok(survey.root()),
        (Some(folder), _) => candidates
            .iter()
            .find(|it| it.folder == packbox_survey::join("", folder.trim_end_matches('/'))),
        (None, [only]) => Some(only),
        (None, _) => candidates.iter().find(is_plain_root),
    };
    let folders = Vec::from_iter(
        candidates.iter().map(|it| if it.folder.is_empty() { "." } else { &it.folder }),
    );
    found
        .copied()
        .ok_or_else(|| Error::new(format!("say where with `--in`: {}", folders.join(", "))))
}

impl Site<'_> {
    /// Why the files would be of no use yet.
    fn obstacle(&self, feature: &str) -> Option<&'static str> {
        let manifest = || self.project.json(&self.member.path("package.json"));
        match feature {
            "ci" | "hooks" if self.value("checks").is_none() && self.value("builds").is_none() => {
                Some("There is no test, lint or build command to run yet. Set one up first.")
            }
            "docker"
                if self.recipes(feature) == ["javascript"]
                    && !manifest()["scripts"]["start"].is_string() =>
            {
                Some("The image would run the `start` script. Add one to package.json first.")
            }
            _ => None,
        }
    }

    fn recipes(&self, feature: &str) -> Vec<String> {
        let mut languages = LANGUAGES
            .iter()
            .filter(|language| self.member.has(language))
            .map(|it| it.to_lowercase());
        match feature {
            "ci" | "hooks" => vec!["any".to_owned()],
            "tests" => languages.collect(),
            // Beside another language, JavaScript is usually there for the assets.
            _ => Vec::from_iter(languages.next_back()),
        }
    }

    fn value(&self, name: &str) -> Option<String> {
        let Self { project, survey, member } = self;
        let yes = |holds: bool| holds.then(String::new);
        let first = |names: &[&str]| {
            Some(project.find(&member.folder, names)?[member.path("").len()..].to_owned())
        };
        match name {
            "checks" => Some(self.steps(&[Purpose::Lint, Purpose::Types, Purpose::Test], |it| it))
                .filter(|it| !it.is_empty()),
            "steps" => Some(self.steps(&Purpose::ALL[..6], |line| {
                format!("      - run: {}", packs_sdk::Value::from(line))
            })),
            "script" => Some(
                if member.has("TypeScript") {
                    "ts"
                } else if member.detail("JavaScript").is_some() {
                    "js"
                } else {
                    "mjs"
                }
                .to_owned(),
            ),
            "package" => Some(self.python_package()),
            "sources" => Some(self.python_sources()),
            "app" => first(&["src/app/*"])
                .map(|_| "src/app".to_owned())
                .or(first(&["app/*"]).map(|_| "app".to_owned())),
            "manager" => Some(
                ["pnpm", "Yarn", "Bun"]
                    .into_iter()
                    .find(|it| member.has(it))
                    .unwrap_or("npm")
                    .to_lowercase(),
            ),
            "builds" => yes(member.command(Purpose::Build).is_some()),
            "module" => first(&["app/main.py", "main.py", "app.py", "src/main.py", "wsgi.py"])
                .map(|it| it.trim_end_matches(".py").replace('/', ".")),
            "wsgi" => project
                .under(&member.folder)
                .find(|it| it.ends_with("/wsgi.py"))
                .map(|it| packbox_survey::name_of(packbox_survey::folder_of(it)).to_owned()),
            "go-package" => self.go_package(),
            "go-main" => first(&["main.go"])
                .map(|_| ".".to_owned())
                .or(first(&["cmd/*"]).map(|it| format!("./{}", packbox_survey::folder_of(&it))))
                .or(Some(".".to_owned())),
            "crate" => project.toml(&member.path("Cargo.toml"))["package"]["name"]
                .as_str()
                .filter(|it| is_name(it))
                .map(str::to_owned),
            _ if let Some(file) = name.strip_prefix("has ") => yes(first(&[file]).is_some()),
            _ if let Some(fact) = name.strip_prefix("any ") => yes(survey.has(fact)),
            fact => yes(member.has(fact)),
        }
    }

    /// The commands of every member that no outer one covers, each as a line of shell.
    fn steps(&self, purposes: &[Purpose], wrap: fn(String) -> String) -> String {
        let mut lines = Vec::new();
        for (purpose, member) in purposes
            .iter()
            .filter(|it| **it != Purpose::Dev)
            .flat_map(|it| self.survey.members.iter().map(move |member| (*it, member)))
        {
            for command in member
                .commands
                .iter()
                .filter(|it| it.purpose == purpose && !self.survey.root().covers(member, it))
            {
                let line = if command.line == "npm install" { "npm ci" } else { &command.line };
                let folder = member.folder.replace('\'', r"'\''");
                lines.push(wrap(if folder.is_empty() {
                    line.to_owned()
                } else {
                    format!("(cd './{folder}' && {line})")
                }));
            }
        }
        lines.join("\n")
    }

    /// With a slash at its end, or empty where the modules lie beside the manifest.
    fn python_package(&self) -> String {
        let has_settings = |package: &str| {
            self.project.find(&self.member.folder, &[&format!("{package}wsgi.py")]).is_some()
        };
        let inside = self
            .project
            .under(&self.member.folder)
            .filter_map(|path| path[self.member.path("").len()..].strip_suffix("__init__.py"));
        inside
            .filter(|it| !packbox_survey::is_test(it))
            .min_by_key(|it| (!has_settings(it), it.matches('/').count()))
            .unwrap_or_default()
            .to_owned()
    }

    /// The shallowest folder that has a module in it.
    fn python_sources(&self) -> String {
        let modules = self
            .project
            .under(&self.member.folder)
            .filter(|it| it.ends_with(".py") && !packbox_survey::is_test(it));
        let first = modules
            .min_by_key(|it| (!it.ends_with("__init__.py"), it.matches('/').count()))
            .unwrap_or_default();
        let inside = first.strip_prefix(&self.member.path("")).unwrap_or_default();
        inside.trim_end_matches(|it| it != '/').to_owned()
    }

    fn go_package(&self) -> Option<String> {
        let mut files = self.project.under(&self.member.folder).filter(|it| {
            packbox_survey::folder_of(it) == self.member.folder && it.ends_with(".go")
        });
        let stated = files.find_map(|path| {
            self.project
                .text(path)
                .lines()
                .find_map(|it| Some(it.strip_prefix("package ")?.split(' ').next()?.to_owned()))
        });
        stated.filter(|it| is_name(it)).or(Some("smoke".to_owned()))
    }
}

fn is_name(text: &str) -> bool {
    text.chars().all(|it| it.is_alphanumeric() || "-_".contains(it))
}
