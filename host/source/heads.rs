//! Asks repositories where a ref points, without fetching and without any question to the user.

use std::fs::File;
use std::io::{Read, Seek};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use wait_timeout::ChildExt;

use super::{Fetcher, git};

/// Each of these would otherwise let git, its helpers or ssh ask for a password.
const NO_QUESTIONS: [(&str, &str); 5] = [
    ("GIT_TERMINAL_PROMPT", "0"),
    ("GIT_ASKPASS", ""),
    ("GCM_INTERACTIVE", "never"),
    ("SSH_ASKPASS", "false"),
    ("SSH_ASKPASS_REQUIRE", "force"),
];
const LONGEST_ANSWER: u64 = 1 << 20;

/// A branch or tag of a repository, or else its default branch.
pub struct Followed<'a> {
    pub url: &'a str,
    pub reference: Option<&'a str>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Head {
    At(String),
    /// The repository has no such branch or tag.
    Absent,
    Unreachable,
}

impl Fetcher {
    /// Asks all at once, and gives up on those that have not answered after `patience`.
    pub fn heads(&self, followed: &[Followed<'_>], patience: Duration) -> Result<Vec<Head>> {
        let deadline = Instant::now() + patience;
        // In a repository of its own, the settings of the one that we stand in do not apply.
        let clone = git::Clone::new(self)?;
        let queries: Vec<_> = followed.iter().map(|it| Query::start(&clone, it)).collect();
        let heads = queries.into_iter().map(|query| query?.finish(deadline));
        Ok(heads.map(|head| head.unwrap_or(Head::Unreachable)).collect())
    }
}

struct Query<'a> {
    reference: &'a str,
    child: Child,
    /// A file, since a connection that ssh keeps for later would hold a pipe open.
    answer: File,
}

impl<'a> Query<'a> {
    fn start(clone: &git::Clone<'_>, followed: &Followed<'a>) -> Result<Self> {
        let (reference, answer) = (followed.reference.unwrap_or("HEAD"), tempfile::tempfile()?);
        let mut git = clone.git();
        git.args(["-c", "credential.interactive=false", "ls-remote", "--", followed.url]);
        git.args([reference, &format!("{reference}^{{}}")]).envs(NO_QUESTIONS);
        git.stdout(answer.try_clone()?).stderr(Stdio::null());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut git, 0);
        Ok(Self { reference, child: git::spawn(&mut git)?, answer })
    }

    fn finish(mut self, deadline: Instant) -> Result<Head> {
        match self.child.wait_timeout(deadline.saturating_duration_since(Instant::now()))? {
            Some(status) if status.success() => {}
            Some(_) => return Ok(Head::Unreachable),
            None => return self.stop().map(|()| Head::Unreachable),
        }
        let mut listing = String::new();
        self.answer.rewind()?;
        self.answer.take(LONGEST_ANSWER).read_to_string(&mut listing)?;
        Ok(resolve(self.reference, &listing))
    }

    /// Also ends the program that git connects through.
    fn stop(mut self) -> Result<()> {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        }
        self.child.kill()?;
        self.child.wait()?;
        Ok(())
    }
}

/// Takes the names in the order in which a fetch would, and a tag's commit for the tag.
fn resolve(reference: &str, listing: &str) -> Head {
    let names = ["", "refs/", "refs/tags/", "refs/heads/"]
        .into_iter()
        .flat_map(|folder| ["^{}", ""].map(|peeled| format!("\t{folder}{reference}{peeled}")));
    let mut commits =
        names.filter_map(|name| listing.lines().find_map(|it| it.strip_suffix(&name)));
    commits.next().map_or(Head::Absent, |commit| Head::At(commit.to_owned()))
}
