//! A scratch machine for each test: a home, a project, and repositories to fetch from.

mod folder;
pub mod https;
pub mod puppet;
mod run;
mod terminal;
mod watched;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::sync::Once;

pub use folder::{Contents, Folder};
pub use run::Run;
pub use terminal::Terminal;
pub use watched::{SECRET, Watched};

pub const ALL_TARGETS: &str = "claude-code,codex,cursor";

pub struct Machine {
    /// Holds all the others.
    pub scratch: Folder,
    pub home: Folder,
    /// An empty git repository, in which commands run.
    pub project: Folder,
    /// Where programs are found.
    path: String,
    variables: RefCell<BTreeMap<String, OsString>>,
    transcript: RefCell<String>,
    _cleanup: tempfile::TempDir,
}

impl Machine {
    pub fn new() -> Self {
        let cleanup = tempfile::tempdir().unwrap();
        let scratch = Folder::new(cleanup.path().canonicalize().unwrap());
        let (home, project) = (scratch.folder("home"), scratch.folder("project"));
        let machine = Self {
            scratch,
            home,
            project,
            path: std::env::var("PATH").unwrap(),
            variables: RefCell::default(),
            transcript: RefCell::default(),
            _cleanup: cleanup,
        };
        // `owner/repo` must never reach the real GitHub.
        let remotes = machine.scratch.folder("remotes");
        machine.home.write(
            ".gitconfig",
            format!(
                "[user]\nname = Test\nemail = test@example.com\n[init]\ndefaultBranch = main\n\
                 [url \"file://{}/\"]\ninsteadOf = https://github.com/\n",
                remotes.path.display()
            ),
        );
        machine.git(&machine.project, "init --quiet");
        machine.share_compile_cache();
        machine
    }

    /// A machine whose project has a manifest with these targets.
    pub fn with_targets(targets: &str) -> Self {
        let machine = Self::new();
        machine.run(&format!("init --target {targets}")).succeeds();
        machine.transcript.take();
        machine
    }

    fn share_compile_cache(&self) {
        static WARM: Once = Once::new();
        let shared = Folder::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join("compiled"));
        self.home.link(".cache/packbox", &shared.path);
        WARM.call_once(|| _ = self.run("scan").succeeds());
        self.transcript.take();
    }

    /// From now on only these are found, and what a test puts in `prefix/bin`.
    pub fn keep_only_programs(&mut self, names: &[&str]) {
        let folder = self.scratch.folder("prefix/bin");
        names.iter().for_each(|name| folder.link(name, which::which(name).unwrap()));
        self.path = folder.path.display().to_string();
    }

    /// For every program from now on.
    pub fn set_variable(&self, name: &str, value: impl Into<OsString>) {
        self.variables.borrow_mut().insert(name.to_owned(), value.into());
    }

    /// A server whose certificate both Packbox and git accept.
    pub fn serve(&self, replies: impl Into<Vec<https::Reply>>) -> https::Server {
        let (server, roots) =
            (https::Server::start(replies.into()), self.scratch.path.join("roots.pem"));
        let known = std::fs::read_to_string(&roots).unwrap_or_default();
        self.scratch.write("roots.pem", known + &server.authority);
        ["SSL_CERT_FILE", "GIT_SSL_CAINFO"].iter().for_each(|name| self.set_variable(name, &roots));
        server
    }

    /// Runs a command that has to fail without touching the project.
    #[track_caller]
    pub fn refuses(&self, line: &str) -> Run {
        let (stamps, run) = (self.project.stamps(), self.run(line));
        run.fails();
        assert_eq!(self.project.stamps(), stamps, "{run}");
        run
    }

    pub fn set_policy(&self, rules: &str) {
        self.home.write(".config/packbox/policy.yaml", format!("version: 1\n{rules}\n"));
    }

    /// A program with an environment that knows nothing of the real user.
    pub fn command(&self, program: &str, folder: &Folder) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&folder.path).env_clear().env("HOME", &self.home.path);
        let installed = Path::new(env!("CARGO_BIN_EXE_packbox")).parent().unwrap().display();
        let path = format!("{installed}:{}", self.path);
        command.env("PATH", path).env("GIT_CONFIG_NOSYSTEM", "1").envs(&*self.variables.borrow());
        for date in ["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"] {
            command.env(date, "2026-01-01T00:00:00Z");
        }
        command
    }

    /// `line` is split as a shell would split it.
    pub fn packbox(&self, folder: &Folder, line: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_packbox"), folder);
        command.args(shlex::split(line).unwrap());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.run_in(&self.project, line)
    }

    pub fn run_in(&self, folder: &Folder, line: &str) -> Run {
        let run = Run::of(&mut self.packbox(folder, line));
        let entry = format!("$ packbox {line}\n{run}\n");
        self.transcript.borrow_mut().push_str(&entry);
        run
    }

    /// All that was run since the last call, with what differs between machines taken out.
    pub fn transcript(&self) -> String {
        let transcript = self.transcript.take();
        let lines = transcript.split_inclusive('\n').filter(|line| !line.starts_with("Compiling "));
        let text =
            lines.collect::<String>().replace(self.scratch.path.to_str().unwrap(), "[scratch]");
        text.replace(env!("CARGO_MANIFEST_DIR"), "[packbox]")
    }

    pub fn git(&self, folder: &Folder, line: &str) -> String {
        Run::of(self.command("git", folder).args(shlex::split(line).unwrap()))
            .succeeds()
            .stdout
            .clone()
    }

    /// Commits everything in a repository, and returns the commit.
    pub fn commit(&self, repository: &Folder) -> String {
        self.git(repository, "add --all");
        self.git(repository, "commit --quiet --allow-empty --message change");
        self.git(repository, "rev-parse HEAD").trim().to_owned()
    }

    /// The repository that the source `name`, such as `acme/packs`, leads to.
    pub fn remote(&self, name: &str, files: &[(&str, &str)]) -> Folder {
        let repository = self.scratch.folder(&format!("remotes/{name}.git")).with(files);
        self.git(&repository, "init --quiet");
        self.commit(&repository);
        repository
    }

    /// A folder beside the project, which is `../NAME` as a source.
    pub fn pack(&self, name: &str, files: &[(&str, &str)]) -> Folder {
        self.scratch.folder(name).with(files)
    }

    /// A copy of the example pack, as `../starter`.
    pub fn starter(&self) -> Folder {
        let copy = self.scratch.folder("starter");
        Run::of(self.command("cp", &copy).arg("-Rp").arg(checkout("examples/starter/.")).arg("."))
            .succeeds();
        copy
    }

    /// Commits the project and clones it for someone who has fetched nothing yet.
    pub fn teammate(&self, clone_options: &str) -> Folder {
        self.commit(&self.project);
        self.git(&self.scratch, &format!("clone --quiet {clone_options} project clone"));
        self.home.remove(".local");
        self.scratch.folder("clone")
    }

    pub fn set_limits(&self, limits: &str) {
        self.home.write(".config/packbox/config.yaml", format!("limits: {{ {limits} }}\n"));
    }
}

/// A file of this repository.
pub fn checkout(path: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
