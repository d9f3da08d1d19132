//! A techpack's checks. One that has to run a program is handed back as a native step.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::Value;

use super::Software;
use crate::edit::{self, Format};
use crate::interface::actions::Health;
use crate::interface::items::{Content, Handler, Scope};
use crate::load::Pack;
use crate::native::{Launch, Native, Step};
use crate::process::Ended;
use crate::project::{self, Project};
use crate::sandbox::{Ran, Sandbox};
use crate::shell;
use crate::techpack::{Action, Check, Component, Probe};
use crate::text;

const CHECK_SECONDS: u32 = 30;

pub struct Examiner<'a> {
    pub native: Native<'a>,
    pub project: &'a Project,
    pub sandbox: &'a Sandbox,
    pub targets_claude: bool,
}

pub enum Examined {
    Found(Health, String),
    /// With the reason, for a script.
    NeedsNative(Step, Option<String>),
}

impl Examiner<'_> {
    pub fn software(&self, component: &Component) -> Option<Software> {
        let project = (self.project.scope != Scope::Global).then(|| self.native.root.to_owned());
        match &component.action {
            Action::Brew(formula) => Some(Software::Formula(formula.clone())),
            Action::Plugin(plugin) if self.targets_claude => {
                Some(Software::Plugin { id: plugin.id.clone(), project })
            }
            _ => None,
        }
    }

    pub fn examine(&self, pack: &Pack, check: &Check) -> Examined {
        if check.is_in_project && self.project.scope == Scope::Global {
            return Examined::Found(Health::Skip, "it is for a project".to_owned());
        }
        let examined = self.try_examine(pack, check);
        examined.unwrap_or_else(|error| Examined::Found(Health::Fail, format!("{error:#}")))
    }

    fn try_examine(&self, pack: &Pack, check: &Check) -> Result<Examined> {
        let (health, message) = match &check.probe {
            Probe::Command { program, arguments } => match self.native.find_program(program) {
                None => (Health::Fail, format!("`{program}` is not on PATH")),
                Some(_) if arguments.is_empty() => (Health::Pass, format!("`{program}` is there")),
                Some(_) => {
                    let words = Launch::Words([std::slice::from_ref(program), arguments].concat());
                    let step = Step::new(&pack.name, words, Some(CHECK_SECONDS));
                    return Ok(Examined::NeedsNative(step, None));
                }
            },
            Probe::Exists { path, must_be_folder } => {
                let place = self.place(check, path)?;
                match if *must_be_folder { place.is_dir() } else { place.exists() } {
                    true => (Health::Pass, format!("{path} exists")),
                    false if *must_be_folder => {
                        (Health::Fail, format!("there is no folder {path}"))
                    }
                    false => (Health::Fail, format!("{path} is missing")),
                }
            }
            Probe::Contains { path, pattern, is_expected } => {
                let is_found = self.text_of(&self.place(check, path)?).is_some_and(|text| {
                    let regex = || regex_lite::Regex::new(&format!("(?m){pattern}"));
                    text.contains(pattern) || regex().is_ok_and(|regex| regex.is_match(&text))
                });
                let health = if is_found == *is_expected { Health::Pass } else { Health::Fail };
                let verb = if is_found { "has" } else { "does not have" };
                (health, format!("{path} {verb} `{pattern}`"))
            }
            Probe::Script(script) => {
                let launch = shell::file_or_inline(&pack.original, script);
                let step = Step::new(&pack.name, launch, Some(CHECK_SECONDS));
                match shell::attempt(self.sandbox, self.project, &pack.original, &step, None)? {
                    Ran::Finished(finished) => conclude(check, &finished.ended()),
                    Ran::NeedsNative(reason) => {
                        return Ok(Examined::NeedsNative(step, Some(reason)));
                    }
                }
            }
            Probe::Hook { event, matcher, command } => self.hook(pack, event, matcher, command),
            Probe::Setting { key, expected } => self.setting(key, expected),
        };
        Ok(Examined::Found(health, message))
    }

    /// Runs the step that `examine` handed back.
    pub fn run(&self, check: &Check, step: &Step) -> (Health, String) {
        let ended = self.native.run(step);
        ended.map_or_else(|error| (Health::Fail, format!("{error:#}")), |it| conclude(check, &it))
    }

    fn place(&self, check: &Check, typed: &str) -> Result<PathBuf> {
        let place = match typed.strip_prefix("~/") {
            Some(rest) => self.native.user.home.join(rest),
            None => self.native.root.join(typed),
        };
        let real = project::real_path(&place);
        let is_inside = real.is_some_and(|real| real.starts_with(self.native.root));
        anyhow::ensure!(is_inside || !check.is_in_project, "{typed} lies outside the project");
        Ok(place)
    }

    fn text_of(&self, path: &Path) -> Option<String> {
        let file = std::fs::File::open(Some(path).filter(|path| path.is_file())?).ok()?;
        let bytes = self.native.limits.file().read("", 0, file).ok()?;
        text::decode_clean("", &bytes).ok()
    }

    /// Claude Code's settings, the weightiest first.
    fn settings(&self) -> impl Iterator<Item = Value> {
        let (root, home) = (self.native.root, &*self.native.user.home);
        let files =
            [(root, "settings.local.json"), (root, "settings.json"), (home, "settings.json")];
        let texts = files.map(|(folder, name)| self.text_of(&folder.join(".claude").join(name)));
        texts.into_iter().filter_map(|text| Some(edit::parse(Format::Jsonc, &text?).ok()?.into()))
    }

    fn hook(
        &self,
        pack: &Pack,
        event: &str,
        matcher: &Option<String>,
        command: &Option<String>,
    ) -> (Health, String) {
        let mut hooks: Vec<(Option<String>, String)> = Vec::new();
        for settings in self.settings() {
            for group in settings["hooks"][event].as_array().into_iter().flatten() {
                let handlers = group["hooks"].as_array().into_iter().flatten();
                let lines =
                    handlers.map(|it| it["command"].as_str().unwrap_or_default().to_owned());
                hooks
                    .extend(lines.map(|line| (group["matcher"].as_str().map(str::to_owned), line)));
            }
        }
        // Other tools have the pack's hooks in their own forms, which the check for drift covers.
        for item in pack.items.iter().filter(|_| !self.targets_claude) {
            if let Content::Hook(hook) = &item.content
                && let (true, Handler::Command(line)) = (hook.event == event, &hook.handler)
            {
                hooks.push((hook.matcher.clone(), line.clone()));
            }
        }
        let fits = |(has, line): &(Option<String>, String)| {
            (matcher.is_none() || matcher == has) && command.iter().all(|part| line.contains(part))
        };
        match () {
            () if hooks.is_empty() => (Health::Fail, format!("there is no hook for {event}")),
            () if hooks.iter().any(fits) => (Health::Pass, format!("there is a hook for {event}")),
            () => (Health::Warn, format!("no hook for {event} has that matcher and command")),
        }
    }

    fn setting(&self, key: &str, expected: &str) -> (Health, String) {
        let lookup = |settings: Value| {
            let value = key.split('.').try_fold(&settings, |value, name| value.get(name))?;
            Some(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
        };
        match self.settings().find_map(lookup) {
            _ if !self.targets_claude => (Health::Skip, "it is for Claude Code".to_owned()),
            Some(value) if value == expected => (Health::Pass, format!("`{key}` is {expected}")),
            // Its value is not shown, since it may be a secret.
            _ => (Health::Warn, format!("`{key}` is not set to {expected}")),
        }
    }
}

fn conclude(check: &Check, ended: &Ended) -> (Health, String) {
    let is_script = matches!(check.probe, Probe::Script(_));
    let health = match ended.code {
        Some(0) => Health::Pass,
        Some(2) if is_script => Health::Warn,
        Some(3) if is_script => Health::Skip,
        _ => Health::Fail,
    };
    let said = [&ended.stdout, &ended.stderr].map(|text| text.trim());
    let message = match said.into_iter().find(|text| !text.is_empty()).filter(|_| is_script) {
        Some(said) => said.replace('\n', "; ").chars().take(1000).collect(),
        None if health == Health::Pass => "it succeeds".to_owned(),
        None => ended.code.map_or("it was killed".to_owned(), |it| format!("it exits with {it}")),
    };
    (health, message)
}
