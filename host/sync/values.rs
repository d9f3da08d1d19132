//! Answers the packs' prompts. One key has one answer, unless a pack is given its own.

use std::cell::RefCell;
use std::sync::Arc;

use anyhow::{Context, Result};

use super::Session;
use crate::grant::Globs;
use crate::interface::items::Scope;
use crate::load::Opened;
use crate::native::{Launch, Step};
use crate::path::RelPath;
use crate::problem::{Notice, problem, suggest};
use crate::project::{self, Kind, Root};
use crate::sandbox::Ran;
use crate::shell;
use crate::source::git_in;
use crate::techpack::placeholders::{self, PROJECT_DIR_NAME, REPO_NAME, Values};
use crate::techpack::{Choice, Prompt, PromptKind};

const PROMPT_SECONDS: u32 = 10;

/// A prompt that only a person can answer. Put the answer in the pack's `values`, and plan again.
#[derive(Debug, thiserror::Error)]
#[error("the pack {pack} needs a value for {}", prompt.key)]
pub struct Unanswered {
    pub pack: String,
    /// The pack's place in the manifest. The project's own has none.
    pub entry: Option<usize>,
    pub prompt: Prompt,
    /// The program that would have answered, and why it has not run.
    pub skipped: Option<Notice>,
}

pub struct Asker<'a> {
    pub pack: &'a Opened,
    pub entry: Option<usize>,
    /// Its `values` in the manifest.
    pub given: &'a Values,
}

pub struct Resolver<'a> {
    pub session: Session<'a>,
    pub askers: Vec<Asker<'a>>,
    /// From this entry on, prompts count as unanswered although they have a default.
    pub being_set_up: Option<usize>,
    /// Take the lock's word, and run no script.
    pub frozen: bool,
    /// Look at the project's names again.
    pub refreshes: bool,
}

#[derive(Default)]
pub struct Answers {
    pub shared: Values,
    /// What the lock keeps, since another checkout could not work it out alike.
    pub remembered: Values,
    pub notices: Vec<Notice>,
}

impl Resolver<'_> {
    pub fn resolve(&self) -> Result<Answers> {
        let mut answers = Answers::default();
        self.built_in(&mut answers);
        for asker in &self.askers {
            // A component answers its own prompts, once it is loaded.
            let has_component = asker.pack.techpack.script.is_some();
            let prompts = asker.pack.techpack.prompts.iter().filter(|prompt| {
                !(has_component
                    && prompt.kind == PromptKind::Script
                    && prompt.script_command.is_none())
            });
            for prompt in prompts {
                let prompt = self.joint(prompt, &answers.shared);
                check_given(asker, &prompt)?;
                if !answers.shared.contains_key(&prompt.key)
                    && let Some(value) = self.answer(asker, &prompt, &mut answers)?
                {
                    answers.shared.insert(prompt.key, value);
                }
            }
        }
        Ok(answers)
    }

    fn built_in(&self, answers: &mut Answers) {
        let root = self.session.project.root.path();
        let is_used = |key: &str| {
            let uses = |pack: &Opened| {
                pack.keys.contains(key) || pack.techpack.configure_script().is_some()
            };
            self.session.project.scope != Scope::Global
                && self.askers.iter().any(|it| uses(it.pack))
        };
        let folder = || {
            let top = project::find_repository(root).unwrap_or_else(|| root.to_owned());
            top.file_name().unwrap_or_default().to_string_lossy().into_owned()
        };
        let repository = || {
            let url = git_in(root, &["config", "--local", "--get", "remote.origin.url"]).ok()?;
            let name = url.trim().trim_end_matches('/').rsplit(['/', ':']).next()?;
            Some(name.trim_end_matches(".git").to_owned()).filter(|name| !name.is_empty())
        };
        for key in [REPO_NAME, PROJECT_DIR_NAME].into_iter().filter(|key| is_used(key)) {
            let known = self.recall(key).filter(|_| !self.refreshes);
            let value =
                known.or_else(|| (key == REPO_NAME).then(repository)?).unwrap_or_else(folder);
            answers.remembered.insert(key.to_owned(), value.clone());
            answers.shared.insert(key.to_owned(), value);
        }
    }

    /// `prompt`, together with those of other packs for its key.
    fn joint(&self, prompt: &Prompt, known: &Values) -> Prompt {
        let mut joint = prompt.clone();
        let all = self.askers.iter().flat_map(|asker| &asker.pack.techpack.prompts);
        all.filter(|other| other.key == prompt.key).for_each(|other| joint.absorb(other));
        joint.default = joint.default.map(|default| placeholders::fill(&default, known));
        joint
    }

    fn answer(
        &self,
        asker: &Asker<'_>,
        prompt: &Prompt,
        answers: &mut Answers,
    ) -> Result<Option<String>> {
        let key = &prompt.key;
        if prompt.secret == Some(true) {
            let Session { tools, stored, .. } = self.session;
            let name = &asker.pack.name;
            let is_new =
                asker.entry.is_some() && stored.lock.packs.iter().all(|it| it.name != *name);
            if is_new && !tools.terms.environment.contains_key(key) {
                let message = format!("{name} takes the secret {key} from the environment");
                answers.notices.push(Notice::warning(message).hint(where_to_set(key)));
            }
            return Ok(Some(format!("${{{key}}}")));
        }
        let mut remember = |value: String| {
            answers.remembered.insert(key.clone(), value.clone());
            Ok(Some(value))
        };
        let asks = |other: &&Asker<'_>| other.pack.techpack.prompts.iter().any(|it| it.key == *key);
        let given: Vec<_> = self.askers.iter().filter(asks).map(|it| it.given.get(key)).collect();
        match given.iter().flatten().next() {
            // The pack that holds the answer may be removed before those that borrow it.
            Some(value) if given.contains(&None) => return remember((*value).clone()),
            Some(value) => return Ok(Some((*value).clone())),
            None => {}
        }
        let known = self.recall(key).filter(|value| prompt.accepts(value));
        let (mut prompt, mut skipped) = (prompt.clone(), None);
        match (prompt.kind, known) {
            (PromptKind::FileDetect, _) if self.session.project.scope == Scope::Global => {
                return Ok(None);
            }
            (PromptKind::FileDetect, known) => {
                let root = &self.session.project.root;
                let found = detect(root, &prompt.detect_pattern)?;
                let exists = |path: &String| {
                    RelPath::new(&**path)
                        .is_ok_and(|it| root.kind(&it).is_ok_and(|it| it != Kind::Missing))
                };
                match (known.filter(|known| self.frozen || exists(known)), &found[..]) {
                    (Some(known), _) => return remember(known),
                    (None, [only]) => return remember(only.clone()),
                    (None, _) => {}
                }
                prompt.options =
                    Vec::from_iter(found.into_iter().map(|value| Choice { value, label: None }));
            }
            (PromptKind::Script, Some(known)) if self.frozen => return remember(known),
            (PromptKind::Script, known) => match (self.run(asker.pack, &prompt)?, known) {
                (Ok(value), _) | (Err(_), Some(value)) => return remember(value),
                (Err(notice), None) => skipped = Some(notice),
            },
            (PromptKind::Input | PromptKind::Select, Some(known)) => return remember(known),
            (PromptKind::Select, None) if prompt.options.is_empty() => {
                return Ok(Some(prompt.default.unwrap_or_default()));
            }
            (PromptKind::Input | PromptKind::Select, None) => {}
        }
        let is_being_set_up = self.being_set_up.is_some() && asker.entry >= self.being_set_up;
        if let Some(default) =
            prompt.default.clone().filter(|it| !is_being_set_up && prompt.accepts(it))
        {
            answers.notices.extend(skipped);
            return Ok(Some(default));
        }
        Err(Unanswered { pack: asker.pack.name.clone(), entry: asker.entry, prompt, skipped }
            .into())
    }

    /// What a prompt's script prints, or why it has not run.
    fn run(&self, pack: &Opened, prompt: &Prompt) -> Result<Result<String, Notice>> {
        let Some(command) = &prompt.script_command else {
            return Ok(Ok(prompt.default.clone().unwrap_or_default()));
        };
        let Session { tools, project, .. } = self.session;
        let (native, tree) = (self.session.native(), Arc::new(pack.tree.clone()));
        let step = Step::new(&pack.name, Launch::Shell(command.clone()), Some(PROMPT_SECONDS));
        let subject = format!("the script for {} of {}", prompt.key, pack.name);
        let ran = match shell::attempt(&tools.sandbox, project, &tree, &step, None)? {
            Ran::Finished(finished) if finished.prints_a_path() => {
                Ran::NeedsNative("prints an absolute path".to_owned())
            }
            ran => ran,
        };
        let ended = match ran {
            Ran::Finished(finished) => Ok(finished.ended()),
            Ran::NeedsNative(_) if native.can_run(&step)? => native.run(&step),
            Ran::NeedsNative(reason) => {
                let message = format!("{subject} {reason}, so it needs a native run: {step}");
                let hint = format!("`--allow-native {}` lets it run", pack.name);
                return Ok(Err(
                    Notice::warning(message).hint(native.terms.ban.clone().unwrap_or(hint))
                ));
            }
        };
        let ended =
            ended.and_then(|ended| ended.check()).with_context(|| format!("{subject} failed"))?;
        Ok(Ok(ended.stdout.trim_matches(['\r', '\n']).to_owned()))
    }

    fn recall(&self, key: &str) -> Option<String> {
        let stored = self.session.stored;
        let of_the_team = || stored.team.as_ref()?.lock.values.get(key);
        stored.lock.values.get(key).or_else(of_the_team).cloned()
    }
}

fn where_to_set(key: &str) -> String {
    format!("set {key} in the environment that you start your coding tool in")
}

fn check_given(Asker { pack, given, .. }: &Asker<'_>, prompt: &Prompt) -> Result<()> {
    let (pack, key) = (&pack.name, &prompt.key);
    match given.get(key) {
        Some(value) if prompt.secret == Some(true) && !value.starts_with("${") => Err(problem(
            format!("{key} of the pack {pack} is a secret, and is not stored"),
            where_to_set(key) + "; if it is no secret, its prompt needs `secret: false`",
        )),
        Some(value) if !prompt.accepts(value) => Err(problem(
            format!("`{value}` is no choice for {key} of the pack {pack}"),
            suggest(value, prompt.options.iter().map(|option| option.value.as_str())),
        )),
        _ => Ok(()),
    }
}

/// The files and folders that match, by pattern and then by name.
fn detect(root: &Root, patterns: &[String]) -> Result<Vec<String>> {
    let mut found = Vec::new();
    let everything = ["*".to_owned()];
    for pattern in if patterns.is_empty() { &everything } else { patterns } {
        let glob = Globs::new(&[pattern])?;
        let is_seen = |path: &RelPath| {
            let name = path.name();
            let is_tucked_away = name.starts_with('.') || name == "node_modules";
            root.check_reserved(path).is_ok() && (!is_tucked_away || pattern.starts_with('.'))
        };
        let folders = RefCell::new(Vec::new());
        let mut paths = root.walk(None, &|folder| {
            folders.borrow_mut().push(folder.clone());
            is_seen(folder) && glob.reaches_into(folder)
        });
        paths.append(&mut folders.borrow_mut());
        paths.retain(|path| is_seen(path) && glob.matches(path));
        paths.sort();
        let new: Vec<_> =
            paths.iter().map(RelPath::to_string).filter(|it| !found.contains(it)).collect();
        found.extend(new);
    }
    Ok(found)
}
