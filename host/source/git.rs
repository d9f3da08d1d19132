//! Runs the user's `git`. Nothing is checked out, so no filter, hook or line-end setting applies.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, bail};
use reqwest::Url;

use super::access::advice_on_tokens;
use super::{Fetcher, transfer};
use crate::problem::problem;
use crate::process;

/// Set inside git hooks, where they would point every command at the user's repository.
const REPOSITORY_VARIABLES: [&str; 7] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_COMMON_DIR",
    "GIT_NAMESPACE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
];

/// Answers git from its environment, which other users cannot read as they can its arguments.
const TOKEN_HELPER: &str = r#"!answer() { printf 'username=%s\npassword=%s\n' "$PACKBOX_GIT_USER" "$PACKBOX_GIT_SECRET"; }; answer"#;

/// A bare repository that lives as long as one fetch.
pub struct Clone<'a> {
    folder: tempfile::TempDir,
    fetcher: &'a Fetcher,
}

/// One line of `git ls-tree`.
#[derive(Clone, Debug)]
pub struct Entry {
    pub mode: String,
    pub object: String,
    pub size: u64,
}

impl<'a> Clone<'a> {
    pub fn new(fetcher: &'a Fetcher) -> Result<Self> {
        let clone = Self { folder: fetcher.store.scratch_folder()?, fetcher };
        clone.run(&["init", "--bare", "--quiet", "--template="])?;
        Ok(clone)
    }

    /// Fetches a branch, tag or commit, or else the default branch, and returns its commit.
    pub fn fetch(&self, url: &str, revision: Option<&str>) -> Result<String> {
        let revision = revision.unwrap_or("HEAD");
        let Err(error) = self.download(&["--depth=1", "--no-tags"], url, &[revision]) else {
            return self.commit_of("FETCH_HEAD");
        };
        let is_commit = revision.len() >= 4 && revision.bytes().all(|b| b.is_ascii_hexdigit());
        let may_work_in_full = is_commit || error.to_string().contains("does not support shallow");
        if !may_work_in_full || error.is::<transfer::Stalled>() {
            return Err(error);
        }
        // Not every server hands out a commit by its id, and none by a short one.
        self.download(&[], url, &["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"])?;
        if is_commit && let Ok(commit) = self.commit_of(revision) {
            return Ok(commit);
        }
        self.download(&["--no-tags"], url, &[revision])?;
        self.commit_of("FETCH_HEAD")
    }

    /// Whether the last fetch was of one tag.
    pub fn has_fetched_tag(&self) -> bool {
        let fetched = std::fs::read_to_string(self.folder.path().join("FETCH_HEAD"));
        fetched.is_ok_and(|lines| lines.lines().count() == 1 && lines.contains("\ttag '"))
    }

    pub fn entries(&self, commit: &str) -> Result<Vec<(String, Entry)>> {
        let listing = self.run(&["ls-tree", "-r", "-l", "-z", "--full-tree", commit])?;
        let entry = |line: &str| {
            let (fields, path) = line.split_once('\t')?;
            let [mode, _, object, size] = *fields.split_whitespace().collect::<Vec<_>>() else {
                return None;
            };
            let size = size.parse().unwrap_or(0);
            Some((path.to_owned(), Entry { mode: mode.into(), object: object.into(), size }))
        };
        let entries = listing.split_terminator('\0').map(entry).collect::<Option<_>>();
        entries.context("git listed the files in a form that Packbox does not know")
    }

    pub fn objects(&self) -> Result<Objects> {
        let mut child = spawn(self.git().args(["cat-file", "--batch"]).stdin(Stdio::piped()))?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (requests, answers) = pipes.context("git has no pipes")?;
        Ok(Objects { child, requests, answers: BufReader::new(answers) })
    }

    fn commit_of(&self, revision: &str) -> Result<String> {
        let revision = format!("{revision}^{{commit}}");
        Ok(self.run(&["rev-parse", "--verify", "--end-of-options", &revision])?.trim().to_owned())
    }

    fn download(&self, options: &[&str], url: &str, refs: &[&str]) -> Result<()> {
        let mut git = self.git_for(url)?;
        git.args(["fetch", "--progress"]).args(options).args(["--", url]).args(refs);
        let Err(messages) = transfer::watch(spawn(&mut git)?, self.folder.path(), self.fetcher)?
        else {
            return Ok(());
        };
        let says = |words: &[&str]| words.iter().any(|words| messages.contains(words));
        let hint = match advice_on_tokens(url) {
            _ if says(&["couldn't find remote ref"]) => {
                "check `ref`: it has to be a branch, a tag or a commit".to_owned()
            }
            _ if says(&["not our ref", "unadvertised object", "Unable to find"]) => {
                "the repository has no such commit; if a tag or branch was moved off it, \
                 `packbox update` takes what is there now"
                    .to_owned()
            }
            Some(advice) if says(&["Authentication failed", "could not read", "error: 403"]) => {
                advice
            }
            _ => "check the address, and that `git ls-remote` can reach it".to_owned(),
        };
        Err(problem(failure(&messages), hint))
    }

    fn run(&self, arguments: &[&str]) -> Result<String> {
        output_of(self.git().args(arguments))
    }

    /// Git asks a helper for one host at a time, so a redirect cannot carry the token off.
    pub fn git_for(&self, url: &str) -> Result<Command> {
        let mut git = self.git();
        if let Ok(url) = Url::parse(url)
            && let Some(token) = self.fetcher.access.tokens.get(&url)?
        {
            let helper = format!("credential.{}.helper=", url.origin().ascii_serialization());
            // The empty one shuts out the user's helpers, which would store the token.
            git.args(["-c", &helper, "-c", &format!("{helper}{TOKEN_HELPER}")]);
            git.env("PACKBOX_GIT_USER", token.user.unwrap_or("x-access-token"));
            git.env("PACKBOX_GIT_SECRET", token.secret);
        }
        Ok(git)
    }

    fn git(&self) -> Command {
        let mut git = git();
        if !self.fetcher.access.interactive {
            git.env("GIT_TERMINAL_PROMPT", "0");
        }
        let stalled = format!("http.lowSpeedTime={}", self.fetcher.limits.network_seconds);
        for setting in ["http.lowSpeedLimit=1", &stalled, "maintenance.auto=false", "gc.auto=0"] {
            git.args(["-c", setting]);
        }
        git.arg("--git-dir").arg(self.folder.path());
        git
    }
}

/// Reads many objects through one process.
pub struct Objects {
    child: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Objects {
    pub fn read(&mut self, entry: &Entry) -> Result<Vec<u8>> {
        self.requests.write_all(format!("{}\n", entry.object).as_bytes())?;
        let mut header = String::new();
        self.answers.read_line(&mut header)?;
        if header.trim_end() != format!("{} blob {}", entry.object, entry.size) {
            bail!("git cannot read the object {}", entry.object);
        }
        // A newline follows the content.
        let mut bytes = vec![0; usize::try_from(entry.size)? + 1];
        self.answers.read_exact(&mut bytes)?;
        bytes.pop();
        Ok(bytes)
    }
}

impl Drop for Objects {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// What git prints about the repository that `folder` is in.
pub fn git_in(folder: &std::path::Path, arguments: &[&str]) -> Result<String> {
    output_of(git().current_dir(folder).args(arguments))
}

/// Those of `paths` that git ignores. Each path ends in a NUL, there and in the answer.
pub fn git_ignored(folder: &std::path::Path, paths: &str) -> Result<String> {
    let mut git = git();
    git.current_dir(folder).args(["check-ignore", "-z", "--stdin"]).stdin(process::file_of(paths)?);
    let output = spawn(&mut git)?.wait_with_output()?;
    match output.status.code() {
        Some(0 | 1) => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        _ => bail!(failure(&String::from_utf8_lossy(&output.stderr))),
    }
}

fn git() -> Command {
    let mut git = Command::new("git");
    for variable in REPOSITORY_VARIABLES {
        git.env_remove(variable);
    }
    git.env("LC_ALL", "C").stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    git
}

fn output_of(git: &mut Command) -> Result<String> {
    let output = spawn(git)?.wait_with_output()?;
    if !output.status.success() {
        bail!(failure(&String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn spawn(git: &mut Command) -> Result<Child> {
    git.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => problem("git is not on PATH", "install git"),
        _ => anyhow::Error::new(error).context("cannot start git"),
    })
}

/// Git's first complaint, which is the cause. Later ones follow from it.
fn failure(messages: &str) -> String {
    let is_complaint = |line: &&str| {
        ["fatal: ", "error: ", "ssh: "].iter().any(|start| line.starts_with(start))
            || line.contains("Permission denied")
    };
    let line = messages.lines().find(is_complaint).or_else(|| messages.lines().last());
    format!("git says: {}", line.unwrap_or("nothing").trim().trim_start_matches("fatal: "))
}
