//! JavaScript and TypeScript.

mod signs;
mod styling;
mod typescript;

use packs_sdk::Value;

use crate::project::ancestors;
use crate::{Kind, Member, Project, Purpose, join};

const LOCKS: [(&str, &str); 6] = [
    ("pnpm-lock.yaml", "pnpm"),
    ("yarn.lock", "Yarn"),
    ("bun.lock", "Bun"),
    ("bun.lockb", "Bun"),
    ("package-lock.json", "npm"),
    ("pnpm-workspace.yaml", "pnpm"),
];
const MONOREPO_FILES: [(&str, &str); 4] = [
    ("turbo.json", "Turborepo"),
    ("nx.json", "Nx"),
    ("lerna.json", "Lerna"),
    ("rush.json", "Rush"),
];

/// One `package.json`.
struct Package<'a> {
    project: &'a Project<'a>,
    folder: String,
    keys: Value,
}

pub fn detect(project: &Project<'_>, member: &mut Member) {
    let path = member.path("package.json");
    if !project.has(&path) {
        return;
    }
    let package = Package { project, folder: member.folder.clone(), keys: project.json(&path) };
    member
        .dependencies
        .extend(package.dependencies().map(|(name, _)| (name.to_lowercase(), path.clone())));
    let module = (package.keys["type"] == "module").then(|| "ES modules".to_owned());
    member.add_detailed(Kind::Language, "JavaScript", module, &path);
    typescript::detect(project, member);
    package.next(member);
    for (dependency, name) in [
        ("react", "React"),
        ("vue", "Vue"),
        ("svelte", "Svelte"),
        ("astro", "Astro"),
        ("express", "Express"),
    ] {
        if let Some(evidence) = member.evidence_of(dependency) {
            member.add_detailed(Kind::Framework, name, package.major(dependency), evidence);
        }
    }
    styling::detect(&package, member);
    member.add_signs(signs::DEPENDENCIES);
    package.monorepo(member);
    package.commands(member, &path);
}

impl Package<'_> {
    fn dependencies(&self) -> impl Iterator<Item = (&String, &Value)> {
        let tables = ["dependencies", "devDependencies", "peerDependencies"].into_iter();
        tables.filter_map(|table| self.keys[table].as_object()).flatten()
    }

    /// None unless the range, or its entry in a pnpm catalog, names one.
    fn major(&self, dependency: &str) -> Option<String> {
        let mut range =
            self.dependencies().find(|(name, _)| *name == dependency)?.1.as_str()?.to_owned();
        if range.starts_with("catalog:") {
            let catalogs =
                self.project.text(self.project.find_above(&self.folder, &["pnpm-workspace.yaml"])?);
            let entries = catalogs.lines().filter_map(|line| line.trim().split_once(':'));
            let mut ranges =
                entries.filter(|(name, _)| name.trim_matches(['"', '\'']) == dependency);
            range = ranges.next().filter(|_| ranges.next().is_none())?.1.to_owned();
        }
        let major = range
            .trim_start_matches([' ', '"', '\'', '^', '~', '=', 'v'])
            .split(['.', '"', '\''])
            .next()?;
        (major.parse::<u32>().is_ok() && !range.contains("||")).then(|| major.to_owned())
    }

    fn next(&self, member: &mut Member) {
        let Some(evidence) = member.evidence_of("next") else { return };
        let route = |folder: &str, is_route: fn(&str) -> bool| {
            let folders =
                [folder.to_owned(), format!("src/{folder}")].map(|it| join(&self.folder, &it));
            folders
                .iter()
                .find_map(|it| self.project.under(it).find(|path| is_route(crate::name_of(path))))
        };
        let app = route("app", |name| {
            ["page.", "layout.", "route."].iter().any(|it| name.starts_with(it))
        });
        let pages = route("pages", |name| {
            ["js", "jsx", "ts", "tsx", "mdx"].contains(&crate::extension_of(name))
        });
        let (router, routes) = match (app, pages) {
            (Some(app), Some(pages)) => {
                ("App Router and Pages Router", format!("{app} and {pages}"))
            }
            (Some(app), None) => ("App Router", app.to_owned()),
            (None, Some(pages)) => ("Pages Router", pages.to_owned()),
            // A library may need Next.js and have no routes.
            (None, None) => return member.add(Kind::Framework, "Next.js", evidence),
        };
        member.add_detailed(
            Kind::Framework,
            "Next.js",
            Some(router.to_owned()),
            format!("{evidence}; {routes}"),
        );
    }

    fn monorepo(&self, member: &mut Member) {
        let pnpm = member.path("pnpm-workspace.yaml");
        // The same file also holds the settings of a single package.
        let lists_packages = self
            .project
            .text(&pnpm)
            .lines()
            .any(|it| it.starts_with("packages:") && !it.contains("[]"));
        let has_workspaces = !self.keys["workspaces"].is_null();
        for (file, tool) in MONOREPO_FILES {
            let path = member.path(file);
            // A member of a Turborepo has a file that extends the root's.
            if self.project.has(&path)
                && self.project.json(&path)["extends"] != packs_sdk::json!(["//"])
            {
                member.add(Kind::Monorepo, tool, path);
            }
        }
        if lists_packages {
            member.add(Kind::Monorepo, "pnpm workspaces", pnpm);
        } else if has_workspaces {
            member.add(
                Kind::Monorepo,
                "workspaces",
                format!("{} has `workspaces`", member.path("package.json")),
            );
        }
    }

    /// The nearest folder that has a say decides, and in it `packageManager` outranks a lock.
    fn manager(&self) -> Option<(&'static str, String)> {
        for folder in ancestors(&self.folder) {
            let path = join(folder, "package.json");
            let stated = self.project.json(&path)["packageManager"].as_str().map(str::to_owned);
            let is_stated = |name: &&str| {
                stated
                    .as_ref()
                    .is_some_and(|it| it.starts_with(&format!("{}@", name.to_lowercase())))
            };
            if let Some(name) = LOCKS.iter().map(|lock| lock.1).find(is_stated) {
                return Some((name, format!("{path} has `packageManager`")));
            }
            let mut locks = LOCKS
                .iter()
                .filter_map(|(file, name)| Some((*name, self.project.find(folder, &[file])?)));
            if let Some((name, lock)) = locks.next() {
                return locks.all(|(other, _)| other == name).then(|| (name, lock.to_owned()));
            }
        }
        None
    }

    fn commands(&self, member: &mut Member, path: &str) {
        let program = match self.manager() {
            Some((name, evidence)) => {
                let is_its_own =
                    crate::folder_of(evidence.split(" has ").next().unwrap_or_default())
                        == self.folder;
                if is_its_own {
                    member.offer(
                        Purpose::Install,
                        format!("{} install", name.to_lowercase()),
                        &evidence,
                    );
                }
                member.add(Kind::PackageManager, name, evidence);
                name.to_lowercase()
            }
            // It runs a script just as well, whichever one installs.
            None => {
                member.unknown.push("the package manager");
                "npm".to_owned()
            }
        };
        let script = |name: &str| {
            let only_checks = |line: &str| name.starts_with("format") && line.contains("--check");
            self.keys["scripts"][name]
                .as_str()
                .filter(|it| !it.contains("no test specified") && !only_checks(it))
        };
        for purpose in Purpose::ALL {
            if let Some(name) = purpose.task_names().iter().find(|name| script(name).is_some()) {
                member.offer(
                    purpose,
                    format!("{program} run {name}"),
                    format!("{path} has the script `{name}`"),
                );
            }
        }
        for (words, runner) in [("--test", "node:test"), ("bun test", "bun test")] {
            if script("test").is_some_and(|line| {
                line.split(" && ").any(|it| format!("{it} ").contains(&format!("{words} ")))
            }) {
                member.add(Kind::TestRunner, runner, format!("{path} has the script `test`"));
            }
        }
    }
}
