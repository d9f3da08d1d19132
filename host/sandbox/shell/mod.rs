//! Runs a pack's shell script in the embedded shell, over a copy-on-write view of the project.

mod commands;
mod disk;
mod halt;
mod machine;
mod place;
mod script;
#[cfg(test)]
mod tests;

mod bindings {
    wasmtime::component::bindgen!({ path: "packs/shell/wit", imports: { default: trappable } });
}

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::sync::Arc;

use anyhow::{Context, Result};
use ruzstd::decoding::StreamingDecoder;
use wasmtime::Store;
use wasmtime::component::{Component, HasSelf};

pub(super) use machine::Machine;

use super::failure::{self, Overrun};
use super::state::State;
use super::{Sandbox, View};
use crate::digest::Digest;
use crate::limits::MIB;
use crate::path::RelPath;
use crate::process::Ended;
use crate::project::Root;
use crate::source::{Tree, TreeFile};
use bindings::packbox::shell::machine as wit;
use bindings::{Job, Outcome, Shell, ShellPre};
use disk::Disk;
use halt::{Halt, Step};
use place::Layout;

const COMPRESSED: &[u8] = include_bytes!("../../../components/shell.wasm.zst");

pub(super) type Linked = ShellPre<State>;

pub enum ShellSource<'a> {
    /// A file of the pack.
    File(&'a RelPath),
    Inline(&'a str),
}

pub struct ShellJob<'a> {
    /// How messages name it.
    pub label: &'a str,
    pub source: ShellSource<'a>,
    /// Besides the paths, which the sandbox sets.
    pub variables: &'a [(String, String)],
    pub project: Arc<Root>,
    /// The last name of the project's path inside the sandbox.
    pub project_name: &'a str,
    /// Files that the run is about to write. The script sees them as if they were there.
    pub planned: BTreeMap<RelPath, TreeFile>,
    pub pack: Arc<Tree>,
}

#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
    /// Every project file that it wrote, even with unchanged bytes.
    pub files: BTreeMap<RelPath, TreeFile>,
    /// The new folders that stay empty.
    pub folders: BTreeSet<RelPath>,
}

impl Finished {
    /// Such a path means nothing once the script has ended.
    pub fn prints_a_path(&self) -> bool {
        self.stdout.contains(place::TOP)
    }

    pub fn ended(&self) -> Ended {
        Ended { code: Some(self.status), stdout: self.stdout.clone(), stderr: self.stderr.clone() }
    }
}

#[derive(Debug)]
pub enum Ran {
    Finished(Finished),
    /// Holds the reason, as the end of a sentence about the script.
    NeedsNative(String),
}

impl Sandbox {
    pub fn shell(&self, job: ShellJob<'_>) -> Result<Ran> {
        let label = job.label;
        let finished = match self.prepare(job) {
            Ok((order, machine)) => self.run(label, &order, machine)?,
            Err(halt) => Err(halt),
        };
        match finished {
            Ok(finished) => Ok(Ran::Finished(finished)),
            Err(Halt::NeedsNative(reason)) => Ok(Ran::NeedsNative(failure::shortened(&reason))),
            Err(Halt::Failed(error)) => Err(error).context(format!("{label} failed")),
            Err(Halt::Fault(fault)) => Err(fault).context(format!("{label} failed")),
        }
    }

    fn prepare(&self, job: ShellJob<'_>) -> Step<(Job, Machine)> {
        let layout = Layout::new(job.project_name);
        let (script, main) = match job.source {
            ShellSource::Inline(text) => {
                (script::admit(text.as_bytes(), wit::Start::ByPath)?, None)
            }
            ShellSource::File(path) => {
                job.pack.get(path.as_str()).with_context(|| format!("the pack has no {path}"))?;
                let path = format!("{}/{path}", place::PACK);
                let quoted = shlex::try_quote(&path).map_err(anyhow::Error::new)?;
                (format!("bash {quoted}"), Some(path))
            }
        };
        let order = Job {
            script,
            folder: layout.project.clone(),
            variables: job.variables.iter().cloned().chain(layout.variables()).collect(),
            commands: commands::all().map(str::to_owned).collect(),
        };
        let disk = Disk::new(job.project, job.planned, job.pack, self.limits);
        Ok((order, Machine::new(layout, disk, main)))
    }

    fn run(&self, label: &str, order: &Job, machine: Machine) -> Result<Step<Finished>> {
        let linked = self.linked_shell()?;
        self.call(label, View::default(), |store| {
            store.data_mut().machine = Some(machine);
            match self.run_in(store, linked, order) {
                Ok(answer) => Ok(answer.map(Ok)),
                Err(error) => error.downcast::<Halt>().map(|halt| Ok(Err(halt))),
            }
        })
    }

    fn run_in(
        &self,
        store: &mut Store<State>,
        linked: &Linked,
        order: &Job,
    ) -> wasmtime::Result<Result<Finished, String>> {
        let outcome = linked.instantiate(&mut *store)?.call_run(&mut *store, order)?;
        let machine = store.data_mut().machine()?;
        machine.settle()?;
        let Outcome { status, stdout, stderr } = match outcome {
            Ok(outcome) => outcome,
            Err(message) => return Ok(Err(message)),
        };
        if (stdout.len() + stderr.len()) as u64 > u64::from(self.limits.guest_log_mib) * MIB {
            return Err(Overrun::Log.into());
        }
        let (files, folders) = machine.disk.take_changes()?;
        let [stdout, stderr] =
            [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok(Ok(Finished { status, stdout, stderr, files, folders }))
    }

    fn linked_shell(&self) -> Result<&Linked> {
        if let Some(linked) = self.shell.get() {
            return Ok(linked);
        }
        // The key is the digest of the compressed bytes, so that a warm run does not unpack them.
        let component = self.cached("the shell", Digest::of(COMPRESSED), || {
            let mut bytes = Vec::new();
            StreamingDecoder::new(COMPRESSED)?.read_to_end(&mut bytes)?;
            Component::from_binary(&self.engine, &bytes).map_err(failure::of_host)
        })?;
        let mut linker = self.linker.clone();
        let linked = Shell::add_to_linker::<_, HasSelf<State>>(&mut linker, |state| state)
            .and_then(|()| ShellPre::new(linker.instantiate_pre(&component)?))
            .map_err(failure::of_host)?;
        Ok(self.shell.get_or_init(|| linked))
    }
}
