//! Runs scripts in the real component.

mod files;
mod idioms;
mod limits;
mod native;
mod scripts;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Once};

use anyhow::Result;
use tempfile::TempDir;

use crate::interface::items::Scope;
use crate::limits::Limits;
use crate::path::RelPath;
use crate::progress::Progress;
use crate::project::Project;
use crate::sandbox::{Finished, Ran, Sandbox, ShellJob, ShellSource};
use crate::source::{Tree, TreeFile};
use crate::user::UserFolders;

const PROJECT: [(&str, &str); 8] = [
    (".env", "TOKEN=hunter2\n"),
    (".git/HEAD", "ref: refs/heads/main\n"),
    (".gitignore", "target\n"),
    ("README.md", "# Demo\n\nHello, world.\n"),
    ("package.json", r#"{"name": "demo", "scripts": {"test": "vitest", "build": "tsc"}}"#),
    ("packbox.yaml", "version: 1\n"),
    ("src/lib.rs", "pub fn one() {}\n"),
    ("src/main.rs", "fn main() {}\n"),
];

struct Bench {
    folder: TempDir,
    sandbox: Sandbox,
    activities: Arc<Activities>,
    planned: BTreeMap<RelPath, TreeFile>,
    pack: Tree,
}

#[derive(Default)]
struct Activities(Mutex<Vec<String>>);

impl Progress for Activities {
    fn start(&self, activity: &str) {
        self.0.lock().unwrap().push(activity.to_owned());
    }
    fn update(&self, _: &str) {}
    fn finish(&self) {}
}

impl Bench {
    fn new() -> Self {
        Self::with_limits(Limits { guest_seconds: 120, ..Limits::default() })
    }

    fn with_limits(limits: Limits) -> Self {
        static WARM: Once = Once::new();
        let sandbox = |progress| Sandbox::new(Some(shared_cache()), limits, progress).unwrap();
        WARM.call_once(|| _ = sandbox(Arc::new(Activities::default())).linked_shell().unwrap());
        let activities = Arc::new(Activities::default());
        let bench = Self {
            folder: tempfile::tempdir().unwrap(),
            sandbox: sandbox(activities.clone()),
            activities,
            planned: BTreeMap::new(),
            pack: Tree::default(),
        };
        fill(&bench.project());
        bench
    }

    fn project(&self) -> PathBuf {
        self.folder.path().join("demo")
    }

    /// The files in `bin/` are executable.
    fn pack_file(mut self, path: &'static str, text: &str) -> Self {
        let file = TreeFile::in_memory(text, path.starts_with("bin/"));
        self.pack.files.insert(RelPath::fixed(path), file);
        self
    }

    fn run(&self, source: ShellSource<'_>) -> Result<Ran> {
        let home = self.folder.path().join("home");
        let user =
            UserFolders { config: home.clone(), data: home.clone(), cache: home.clone(), home };
        self.sandbox.shell(ShellJob {
            label: "the script",
            source,
            variables: &[("MCS_RESOLVED_NAME".to_owned(), "My App".to_owned())],
            project: Project::look_at(&self.project(), Scope::Project, &user, Limits::default())?
                .root,
            project_name: "demo",
            planned: self.planned.clone(),
            pack: Arc::new(self.pack.clone()),
        })
    }

    #[track_caller]
    fn finish(&self, script: &str) -> Finished {
        finished(self.run(ShellSource::Inline(script)))
    }

    /// Checks the reason why each script needs a native run.
    #[track_caller]
    fn check_native(&self, cases: &[(&str, &str)]) {
        let wrong = cases.iter().filter_map(|(script, expected)| {
            match self.run(ShellSource::Inline(script)) {
                Ok(Ran::NeedsNative(reason)) if reason == *expected => None,
                other => Some(format!("{script}\n  wanted {expected}\n  got {other:?}\n")),
            }
        });
        let wrong: String = wrong.collect();
        assert!(wrong.is_empty(), "{wrong}");
    }
}

fn fill(project: &Path) {
    for (path, text) in PROJECT {
        fs::create_dir_all(project.join(path).parent().unwrap()).unwrap();
        fs::write(project.join(path), text).unwrap();
    }
}

/// The end-to-end tests' cache. Cargo names its scratch folder only to them.
fn shared_cache() -> PathBuf {
    let test = std::env::current_exe().unwrap();
    test.ancestors().nth(3).unwrap().join("tmp/compiled/components")
}

#[track_caller]
fn finished(ran: Result<Ran>) -> Finished {
    match ran.unwrap() {
        Ran::Finished(finished) => finished,
        Ran::NeedsNative(reason) => panic!("the script {reason}"),
    }
}

fn texts(finished: &Finished) -> Vec<(&str, String)> {
    let text = |file: &TreeFile| String::from_utf8(file.read().unwrap()).unwrap();
    finished.files.iter().map(|(path, file)| (path.as_str(), text(file))).collect()
}
