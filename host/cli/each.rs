//! Runs one command in several places. A failure in one does not keep the others from their turn.

use std::fmt::Display;

use anyhow::Result;

use super::options::Options;
use super::ui::{BOLD, Stream};
use super::{Context, Verdict};
use crate::installation::Installation;
use crate::interface::items::Scope;

impl Context<'_> {
    pub fn in_each(
        &self,
        installations: &[Installation],
        mut run: impl FnMut(&Self) -> Result<Verdict>,
    ) -> Verdict {
        if installations.is_empty() {
            self.ui.status("There are no projects on this machine yet.");
        }
        self.in_turn(installations, |Installation { folder, scope }| {
            let (global, local) = (*scope == Scope::Global, *scope == Scope::Local);
            let options = Options { global, local, ..self.options.clone() };
            run(&Self { options, ..self.clone() }.moved_to(folder)?)
        })
    }

    pub fn in_turn<Place: Display>(
        &self,
        places: &[Place],
        mut run: impl FnMut(&Place) -> Result<Verdict>,
    ) -> Verdict {
        let mut has_failed = false;
        for place in places {
            self.ui.line(Stream::Messages, &[(BOLD, &format!("In {place}:"))]);
            let verdict = run(place).inspect_err(|error| self.ui.error(error));
            has_failed |= verdict.ok() != Some(Verdict::Success);
        }
        Verdict::failing_if(has_failed)
    }
}
