//! Compares the sandbox with the machine's own bash and GNU tools.

#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};

use super::*;

/// Scripts, with an empty line between them.
const IDIOMS: &str = include_str!("idioms.txt");

#[test]
fn common_idioms_work_as_in_bash() {
    let bench = Bench::new();
    let differences: String =
        IDIOMS.split("\n\n").filter_map(|script| difference(&bench, script)).collect();
    assert!(differences.is_empty(), "{differences}");
}

fn difference(bench: &Bench, script: &str) -> Option<String> {
    let scratch = tempfile::tempdir().unwrap();
    let project = scratch.path().join("demo");
    fill(&project);
    let mut bash = Command::new("bash");
    bash.args(["-c", script]).current_dir(&project).stdin(Stdio::null()).env_clear();
    bash.env("PATH", "/usr/bin:/bin").env("TMPDIR", scratch.path()).env("LC_ALL", "C.UTF-8");
    let real =
        bash.env("MCS_PROJECT_PATH", &project).env("MCS_RESOLVED_NAME", "My App").output().unwrap();
    let real =
        (real.status.code(), String::from_utf8(real.stdout).unwrap(), files_in(&project, &project));

    let finished = match bench.run(ShellSource::Inline(script)) {
        Ok(Ran::Finished(finished)) => finished,
        other => return Some(format!("{script}\n  {other:?}\n\n")),
    };
    let files = texts(&finished).into_iter().map(|(path, text)| (path.to_owned(), text)).collect();
    let ours = (Some(finished.status), finished.stdout, files);
    (ours != real)
        .then(|| format!("{script}\n  bash: {real:?}\n  ours: {ours:?}\n  {}\n", finished.stderr))
}

/// Leaves out those that are still as the project came.
fn files_in(project: &Path, folder: &Path) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(files_in(project, &path));
        } else {
            let name = path.strip_prefix(project).unwrap().to_str().unwrap();
            files.insert(name.to_owned(), fs::read_to_string(&path).unwrap());
        }
    }
    files.retain(|path, text| !PROJECT.contains(&(path, text)));
    files
}
