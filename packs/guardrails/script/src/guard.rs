//! The guards, how firm the team wants each to be, and their joint answer.

use packbox_survey::settings;
use packs_sdk::{Context, Error, Result, Verdict, glob};

#[derive(Clone, Copy, PartialEq)]
pub enum Guard {
    Secrets,
    Files,
    Checks,
    Suppressions,
    Generated,
    Commit,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Firmness {
    Off,
    Warn,
    Ask,
    Block,
}

const GUARDS: [(Guard, &str, Firmness); 6] = [
    (Guard::Secrets, "SECRETS", Firmness::Block),
    (Guard::Files, "PROTECTED_FILES", Firmness::Block),
    (Guard::Checks, "WEAKER_CHECKS", Firmness::Ask),
    (Guard::Suppressions, "SUPPRESSIONS", Firmness::Warn),
    (Guard::Generated, "GENERATED_FILES", Firmness::Block),
    (Guard::Commit, "LARGE_CHANGES", Firmness::Block),
];

pub struct Objections<'a> {
    settings: Vec<(Guard, Firmness)>,
    exempt: Vec<&'a str>,
    raised: Vec<(Firmness, String)>,
}

/// Only a sync asks this: in a hook, an error would let everything through.
pub fn check_values(context: &Context) -> Result<()> {
    let keys =
        GUARDS.iter().map(|(_, key, _)| *key).chain(["MAX_CHANGED_LINES", "PROTECT", "EXEMPT"]);
    settings::check_known(context, &Vec::from_iter(keys))?;
    GUARDS.iter().try_for_each(|(_, key, usual)| firmness(context, key, *usual).map(drop))
}

fn firmness(context: &Context, key: &str, usual: Firmness) -> Result<Firmness> {
    Ok(match context.value(key).map(|it| it.trim().to_lowercase()).as_deref() {
        None | Some("on" | "true" | "yes") => usual,
        Some("warn") => Firmness::Warn,
        Some("ask") => Firmness::Ask,
        Some("block") => Firmness::Block,
        Some(other) if settings::is_off(other) => Firmness::Off,
        Some(other) => {
            return Err(Error::new(format!(
                "{key} cannot be `{other}`; give block, ask, warn or off"
            )));
        }
    })
}

impl<'a> Objections<'a> {
    pub fn new(context: &'a Context) -> Self {
        let chosen = GUARDS
            .map(|(guard, key, usual)| (guard, firmness(context, key, usual).unwrap_or(usual)));
        Self {
            settings: chosen.into(),
            exempt: settings::list(context, "EXEMPT"),
            raised: Vec::new(),
        }
    }

    pub fn is_on(&self, guard: Guard) -> bool {
        self.firmness(guard) != Firmness::Off
    }

    pub fn exempts(&self, path: &str) -> bool {
        self.exempt.iter().any(|pattern| fits(pattern, path))
    }

    /// `objection` is not even worked out for a guard that is off.
    pub fn raise(&mut self, guard: Guard, objection: impl FnOnce() -> Option<String>) {
        if let Some(reason) = self.is_on(guard).then(objection).flatten() {
            self.raised.push((self.firmness(guard), reason));
        }
    }

    pub fn verdict(self) -> Verdict {
        let reasons =
            Vec::from_iter(self.raised.iter().map(|(_, reason)| reason.as_str())).join("\n");
        match self.raised.iter().map(|(firmness, _)| *firmness).max() {
            Some(Firmness::Block) => Verdict::block(reasons),
            Some(Firmness::Ask) => Verdict::ask(reasons),
            Some(Firmness::Warn) => Verdict::inform(reasons),
            Some(Firmness::Off) | None => Verdict::proceed(),
        }
    }

    fn firmness(&self, guard: Guard) -> Firmness {
        self.settings.iter().find(|(known, _)| *known == guard).map_or(Firmness::Off, |it| it.1)
    }
}

/// As in `.gitignore`, a pattern with no slash fits a name in any folder.
pub fn fits(pattern: &str, path: &str) -> bool {
    let pattern = pattern.trim_start_matches("./").trim_end_matches('/');
    let pattern = if pattern.contains('/') { pattern.to_owned() } else { format!("**/{pattern}") };
    glob::matches(&pattern, path) || glob::matches(&format!("{pattern}/**"), path)
}
