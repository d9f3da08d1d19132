use std::collections::BTreeMap;
use std::fs;

use super::*;
use crate::digest::Digest;
use crate::interface::items::Scope;
use crate::limits::Limits;
use crate::progress::Progress;
use crate::project::journal::Step;
use crate::project::{Change, Kind, Place};
use crate::user::UserFolders;

const BEFORE: [(&str, &str); 5] = [
    ("settings.json", "mine"),
    ("old/deep/gone.md", "gone"),
    ("becomes-folder", "file"),
    ("becomes-file/inner", "inner"),
    ("untouched", "same"),
];

struct Silent;

impl Progress for Silent {
    fn start(&self, _: &str) {}
    fn update(&self, _: &str) {}
    fn finish(&self) {}
}

fn scratch() -> (tempfile::TempDir, Project) {
    let scratch = tempfile::tempdir().unwrap();
    let [home, root] = ["home", "project"].map(|name| scratch.path().join(name));
    for (path, text) in BEFORE {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), text).unwrap();
    }
    let user = UserFolders { config: home.clone(), data: home.clone(), cache: home.clone(), home };
    let project = Project::open(&root, Scope::Project, &user, Limits::default(), &Silent).unwrap();
    (scratch, project)
}

fn changes() -> ChangeSet {
    let place = |path| Place::in_root(RelPath::fixed(path));
    let change = |path, after: Option<&str>, role| Change {
        place: place(path),
        before: BEFORE.iter().find(|(name, _)| *name == path).map(|(_, text)| Digest::of(text)),
        after: after.map(|text| TreeFile::in_memory(text, false)),
        role,
    };
    ChangeSet {
        files: vec![
            change("packbox.lock", Some("lock"), Role::Lock),
            change("old/deep/gone.md", None, Role::Generated),
            change("settings.json", Some("mine and a hook"), Role::Shared),
            change("new/deep/hook.sh", Some("script"), Role::Generated),
            change("becomes-folder", None, Role::Generated),
            change("becomes-folder/inner", Some("new"), Role::Generated),
            change("becomes-file/inner", None, Role::Generated),
            change("becomes-file", Some("new"), Role::Generated),
        ],
        spent_folders: ["old", "old/deep", "becomes-file"].map(place).into(),
        ..ChangeSet::default()
    }
}

/// Every file with its text, and every folder.
fn contents(project: &Project) -> BTreeMap<RelPath, Option<Vec<u8>>> {
    let folders = std::cell::RefCell::new(Vec::new());
    let enters = |folder: &RelPath| {
        folder.as_str() != ".packbox" && {
            folders.borrow_mut().push((folder.clone(), None));
            true
        }
    };
    let files = project.root.walk(None, &enters).into_iter();
    files
        .map(|path| (path.clone(), project.root.read(&path).unwrap()))
        .chain(folders.take())
        .collect()
}

fn begin(project: &Project) -> Transaction<'_> {
    let (state, key) =
        (project.make_state_folder().unwrap(), project.user.make_seal_key().unwrap());
    Transaction::begin(project, &state, key, "test", &changes()).unwrap()
}

fn recover(project: &Project) -> Vec<RelPath> {
    project.recover(project.interrupted_run().unwrap().unwrap()).unwrap()
}

#[test]
fn a_run_that_stops_at_any_step_is_rolled_back_and_can_be_repeated() {
    let (_scratch, whole) = scratch();
    let before = contents(&whole);
    let count = begin(&whole).steps().len();
    recover(&whole);
    whole.apply("test", changes()).unwrap();
    assert_ne!(contents(&whole), before);

    for (taken, is_half_way) in (0..=count).flat_map(|taken| [(taken, false), (taken, true)]) {
        let (_scratch, project) = scratch();
        let transaction = begin(&project);
        transaction.steps()[..taken].iter().for_each(|step| transaction.take(step).unwrap());
        if let (true, Some(Step::File(step))) = (is_half_way, transaction.steps().get(taken)) {
            transaction.back_up(step).unwrap();
        }
        assert_eq!(recover(&project), []);
        assert_eq!(contents(&project), before, "after {taken} steps");
        project.apply("test", changes()).unwrap();
        assert_eq!(contents(&project), contents(&whole), "after {taken} steps");
    }
}

#[test]
fn a_script_exists_whenever_its_hook_does_and_the_lock_comes_last() {
    let (_scratch, project) = scratch();
    let transaction = begin(&project);
    let files = transaction.steps().iter().filter_map(|step| match step {
        Step::File(step) => Some(step.place.path.as_str()),
        _ => None,
    });
    let expected = ["new/deep/hook.sh", "settings.json", "old/deep/gone.md", "packbox.lock"];
    assert_eq!(files.filter(|path| expected.contains(path)).collect::<Vec<_>>(), expected);
}

#[test]
fn a_file_edited_after_planning_stops_the_run() {
    for path in ["settings.json", "packbox.lock", "old/deep/gone.md"] {
        let (_scratch, project) = scratch();
        fs::write(project.root.path().join(path), "typed just now").unwrap();
        let before = contents(&project);
        let error = project.apply("test", changes()).unwrap_err();
        assert_eq!(
            format!("{error:#}"),
            format!("nothing was changed: {path} was edited during the run")
        );
        assert_eq!(contents(&project), before);
    }
}

#[test]
fn an_edit_after_an_interruption_stays_and_so_does_the_backup() {
    let (_scratch, project) = scratch();
    begin(&project).take_steps().unwrap();
    fs::write(project.root.path().join("settings.json"), "later").unwrap();
    assert_eq!(recover(&project), [RelPath::fixed("settings.json")]);
    let text = |path| fs::read_to_string(project.root.path().join(path)).unwrap();
    assert_eq!(text("settings.json"), "later");
    assert_eq!(text(".packbox/state/runs/1/2-settings.json"), "mine");
    assert_eq!(project.root.kind(&RelPath::fixed("new")).unwrap(), Kind::Missing);
}

#[test]
fn undo_restores_files_and_folders() {
    let (_scratch, project) = scratch();
    let before = contents(&project);
    project.apply("test", changes()).unwrap();
    let run = project.run_to_undo().unwrap().unwrap();
    project.apply("undo", project.reversal(&run, false).unwrap()).unwrap();
    assert_eq!(contents(&project), before);
    assert!(project.run_to_undo().unwrap().is_none());
}
