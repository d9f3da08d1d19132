//! The shell's imports. Answers what lies inside the sandbox, and ends the call for the rest.

use anyhow::anyhow;

use super::disk::{Disk, FOLDER, file};
use super::halt::{Halt, Step, needs_native};
use super::place::{Layout, Location, Place};
use super::script;
use super::wit::{Entry, Fault, Host, Metadata, Obstacle, Start};
use crate::sandbox::failure::shortened;
use crate::sandbox::state::State;

const LONGEST_PATH: usize = 4096;

pub struct Machine {
    pub(super) disk: Disk,
    layout: Layout,
    /// The job's own script. It obeys its `#!` line without being executable.
    main: Option<String>,
    doubt: Option<Doubt>,
}

/// A question about the real machine that got a made-up answer. It ends the run as soon as the
/// command is over, unless the command goes on to something that explains more.
struct Doubt {
    path: String,
    reason: String,
}

impl Machine {
    pub(super) fn new(layout: Layout, disk: Disk, main: Option<String>) -> Self {
        Self { disk, layout, main, doubt: None }
    }

    pub(super) fn settle(&mut self) -> Step<()> {
        self.doubt.take().map_or(Ok(()), |doubt| needs_native(doubt.reason))
    }

    /// Keeps the first doubt, unless that was about a folder on the way to this one.
    fn doubt(&mut self, path: &str, reason: String) {
        if self.doubt.as_ref().is_none_or(|earlier| path.starts_with(&earlier.path)) {
            self.doubt = Some(Doubt { path: path.to_owned(), reason });
        }
    }

    fn locate(&self, path: &str) -> Step<Location> {
        if path.len() > LONGEST_PATH {
            return Err(Fault::Missing.into());
        }
        Ok(self.layout.locate(path))
    }

    /// The place at `path`, with no link left above it. `verb` says what is done to it.
    fn entry(&self, path: &str, verb: &str) -> Step<Place> {
        let shown = match self.locate(path)? {
            Location::Inside(place) => return self.disk.follow_parent(&place, verb),
            Location::Passage(shown) | Location::Outside(shown) => shown,
            Location::Null | Location::Program(_) | Location::Lacking(_) => path.to_owned(),
        };
        needs_native(format!("{verb} {shown}, outside the project"))
    }

    /// Like [`Self::entry`], but also follows a link at the end.
    fn target(&self, path: &str, verb: &str) -> Step<Place> {
        self.disk.follow(&self.entry(path, verb)?, verb)
    }

    fn stat(&mut self, path: &str, follow: bool) -> Step<Metadata> {
        match self.locate(path)? {
            Location::Null => return Ok(file(0, false)),
            Location::Passage(_) => return Ok(FOLDER),
            Location::Program(_) => return Ok(file(1, true)),
            // Finding it makes the shell show whether it meant to run it.
            Location::Lacking(name) => {
                self.doubt(path, format!("looks for `{name}`"));
                return Ok(file(1, true));
            }
            Location::Inside(_) | Location::Outside(_) => {}
        }
        match if follow { self.target(path, "looks for") } else { self.entry(path, "looks for") } {
            Err(Halt::NeedsNative(reason)) => {
                self.doubt(path, reason);
                Err(Fault::Missing.into())
            }
            place => self.disk.stat(&place?),
        }
    }

    fn read(&self, path: &str) -> Step<Vec<u8>> {
        match self.locate(path)? {
            Location::Null => Ok(Vec::new()),
            _ => self.disk.read(&self.target(path, "reads")?),
        }
    }

    fn read_script(&self, path: &str, start: Start) -> Step<String> {
        let start = if self.main.as_deref() == Some(path) { Start::ByPath } else { start };
        match self.locate(path)? {
            Location::Program(name) => Ok(format!("{name} \"$@\"")),
            Location::Lacking(name) => needs_native(format!("runs `{name}`")),
            _ => script::admit(&self.read(path)?, start),
        }
    }

    fn write(&mut self, path: &str, bytes: Vec<u8>, append: bool) -> Step<()> {
        if matches!(self.locate(path)?, Location::Null) {
            return Ok(());
        }
        let place = self.target(path, "writes")?;
        if append { self.disk.append(&place, &bytes) } else { self.disk.write(&place, bytes) }
    }
}

impl State {
    pub(super) fn machine(&mut self) -> wasmtime::Result<&mut Machine> {
        self.check_time()?;
        self.machine.as_mut().ok_or_else(|| wasmtime::Error::msg("no script is running"))
    }

    /// Gives the guest a fault, and turns any other halt into a trap.
    fn answer<T>(&mut self, work: impl FnOnce(&mut Machine) -> Step<T>) -> Answer<T> {
        match work(self.machine()?) {
            Ok(value) => Ok(Ok(value)),
            Err(Halt::Fault(fault)) => Ok(Err(fault)),
            Err(halt) => Err(halt.into()),
        }
    }
}

type Answer<T> = wasmtime::Result<Result<T, Fault>>;

impl Host for State {
    fn stat(&mut self, path: String, follow: bool) -> Answer<Metadata> {
        self.answer(|machine| machine.stat(&path, follow))
    }

    fn entries(&mut self, path: String) -> Answer<Vec<Entry>> {
        self.answer(|machine| machine.disk.entries(&machine.target(&path, "lists")?))
    }

    fn read(&mut self, path: String) -> Answer<Vec<u8>> {
        self.answer(|machine| machine.read(&path))
    }

    fn read_link(&mut self, path: String) -> Answer<String> {
        self.answer(|machine| match machine.locate(&path)? {
            Location::Null | Location::Passage(_) | Location::Program(_) => {
                Err(Fault::NotLink.into())
            }
            _ => machine.disk.read_link(&machine.entry(&path, "reads")?),
        })
    }

    fn read_script(&mut self, path: String, start: Start) -> Answer<String> {
        self.answer(|machine| machine.read_script(&path, start))
    }

    fn write(&mut self, path: String, bytes: Vec<u8>, append: bool) -> Answer<()> {
        self.answer(|machine| machine.write(&path, bytes, append))
    }

    fn set_executable(&mut self, path: String, executable: bool) -> Answer<()> {
        self.answer(|machine| {
            machine.disk.set_executable(&machine.target(&path, "writes")?, executable)
        })
    }

    fn make_folder(&mut self, path: String, parents: bool) -> Answer<()> {
        self.answer(|machine| match machine.locate(&path)? {
            Location::Passage(_) if parents => Ok(()),
            _ => machine.disk.make_folder(&machine.target(&path, "writes")?, parents),
        })
    }

    fn remove(&mut self, path: String, recursive: bool) -> Answer<()> {
        self.answer(|machine| machine.disk.remove(&machine.entry(&path, "deletes")?, recursive))
    }

    fn rename(&mut self, old: String, new: String) -> Answer<()> {
        self.answer(|machine| {
            machine.disk.rename(&machine.entry(&old, "renames")?, &machine.entry(&new, "writes")?)
        })
    }

    fn between_commands(&mut self) -> wasmtime::Result<()> {
        Ok(self.machine()?.settle()?)
    }

    fn give_up(&mut self, obstacle: Obstacle) -> wasmtime::Result<()> {
        let halt = match obstacle {
            Obstacle::Program(name) => Halt::NeedsNative(format!("runs `{name}`")),
            Obstacle::Link => Halt::NeedsNative("makes a link".to_owned()),
            Obstacle::Syntax(complaint) => {
                Halt::NeedsNative(format!("has syntax that the sandbox cannot read ({complaint})"))
            }
            Obstacle::Limit(limit) => {
                self.machine()?.settle()?;
                Halt::Failed(anyhow!("it went past a limit of the shell: {}", shortened(&limit)))
            }
        };
        Err(halt.into())
    }
}
