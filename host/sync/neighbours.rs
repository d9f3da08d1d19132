//! Warns where another scope has a hand in what a project's sync installs.

use super::Session;
use crate::interface::items::Scope;
use crate::lock::{self, Lock};
use crate::path::RelPath;
use crate::problem::Notice;
use crate::project::{self, LOCAL_FILES};
use crate::user;

/// A lock that cannot be read is for its own scope's commands to report.
pub fn overlaps(session: Session<'_>, next: &Lock, record: Option<&Lock>) -> Vec<Notice> {
    let mut notices = Vec::new();
    if session.project.scope != Scope::Global {
        notices.extend(also_global(session, next, record).into_iter().flatten());
    }
    if session.project.scope == Scope::Project {
        notices.extend(hidden_from_git(session, next).into_iter().flatten());
    }
    notices
}

/// Said once in each checkout, since it may well be meant.
fn also_global(session: Session<'_>, next: &Lock, record: Option<&Lock>) -> Option<Vec<Notice>> {
    let has = |lock: &Lock, name: &str| lock.packs.iter().any(|pin| pin.name == name);
    let names = next.packs.iter().map(|pin| &pin.name);
    let mut new = names.filter(|name| !record.is_some_and(|record| has(record, name))).peekable();
    new.peek()?;
    let file = project::global_folder(&session.tools.user).join(lock::FILE);
    let global = Lock::parse(&user::read_if_present(&file).ok()??).ok()?;
    let notices = new.filter(|name| has(&global, name)).map(|name| {
        let message =
            format!("{name} is installed with `--global` too, so tools may load it twice");
        Notice::warning(message).hint(format!("`packbox remove {name} --global` leaves this one"))
    });
    Some(notices.collect())
}

fn hidden_from_git(session: Session<'_>, next: &Lock) -> Option<Vec<Notice>> {
    let file = session.project.control_file(&RelPath::fixed(LOCAL_FILES.lock)).ok()?;
    let hidden = super::local::hidden_paths(&Lock::parse(&file.bytes?).ok()?);
    let mut paths = Vec::from_iter(next.asked_for().into_keys().map(|unit| &unit.path));
    paths.dedup();
    let notices = paths.into_iter().filter(|path| hidden.contains(*path)).map(|path| {
        Notice::warning(format!("{path} is hidden from git, since your local scope made it"))
            .hint("run `packbox sync --local`, and then `packbox sync`")
    });
    Some(notices.collect())
}
