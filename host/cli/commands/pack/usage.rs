//! Where on this machine each source is installed.

use anyhow::Result;

use crate::cli::Context;
use crate::installation::{Installation, Installed};
use crate::problem::Notice;
use crate::source::Source;
use crate::sync::Tools;

pub struct Usage(Vec<(Installation, Vec<Installed>)>);

impl Usage {
    /// Warns of each project that cannot be read.
    pub fn survey(context: &Context<'_>, tools: &Tools) -> Result<Self> {
        let mut found = Vec::new();
        for installation in Installation::all(&context.user)? {
            match installation.packs(tools) {
                Ok(packs) => found.push((installation, packs)),
                Err(error) => {
                    let message = format!("{installation} is left out: {error:#}");
                    context.ui.notice(&Notice::warning(message));
                }
            }
        }
        Ok(Self(found))
    }

    pub fn of(&self, source: &Source) -> Vec<Installation> {
        let has_it = |packs: &[Installed]| packs.iter().any(|it| it.source.is_same_place(source));
        self.0.iter().filter(|(_, packs)| has_it(packs)).map(|(place, _)| place.clone()).collect()
    }
}
