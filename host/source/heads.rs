//! Asks repositories where a ref points, without fetching and without any question to the user.

use std::fs::File;
use std::io::{Read, Seek};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use wait_timeout::ChildExt;

use super::{Fetcher, Fetching, git};
use crate::process;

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
    pub fn heads<'a>(&self, followed: &[Followed<'a>], patience: Duration) -> Result<Vec<Head>> {
        let deadline = Instant::now() + patience;
        // In a repository of its own, the settings of the one that we stand in do not apply.
        let clone = git::Clone::new(self)?;
        let start = |&Followed { url, reference }: &Followed<'a>| {
            Query::start(&clone, &self.access.route(url, Fetching::Pack)?, reference)
        };
        let queries: Vec<_> = followed.iter().map(start).collect();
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
    fn start(clone: &git::Clone<'_>, url: &str, reference: Option<&'a str>) -> Result<Self> {
        let (reference, answer) = (reference.unwrap_or("HEAD"), tempfile::tempfile()?);
        let mut git = clone.git_for(url)?;
        git.args(["-c", "credential.interactive=false", "ls-remote", "--", url]);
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
            None => return Ok(process::stop(&mut self.child).map(|()| Head::Unreachable)?),
        }
        let mut listing = String::new();
        self.answer.rewind()?;
        self.answer.take(LONGEST_ANSWER).read_to_string(&mut listing)?;
        Ok(resolve(self.reference, &listing))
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
