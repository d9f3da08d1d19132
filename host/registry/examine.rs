//! Fetches and loads a pack by itself, with no project and no question.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::catalog::Catalog;
use crate::import;
use crate::load::{Home, Pack, Selection};
use crate::problem::Notice;
use crate::source::Source;
use crate::sync::Tools;

pub struct Examined {
    pub pack: Pack,
    /// None for a folder.
    pub commit: Option<String>,
    /// Those of all of its placeholders.
    pub keys: BTreeSet<String>,
    pub notices: Vec<Notice>,
}

impl Examined {
    /// The pack as it is at `commit`, or else at its newest.
    pub fn fetch(tools: &Tools, source: &Source, commit: Option<&str>) -> Result<Self> {
        Self::fetch_some(tools, source, commit, &Selection::default())
    }

    pub fn fetch_some(
        tools: &Tools,
        source: &Source,
        commit: Option<&str>,
        selection: &Selection<'_>,
    ) -> Result<Self> {
        commit.inspect(|commit| tools.fetcher.start_at(source, commit));
        let mut fetched = tools.fetcher.pack(source)?;
        let (catalog, mut notices) = (Catalog::built_in(&tools.sandbox)?, Vec::new());
        import::convert(tools, &catalog, &mut fetched.content, &mut notices)?;
        let loader = catalog.loader(&tools.limits);
        let name = loader.name(&fetched.content, &source.last_name())?;
        let load = |sample: Option<&str>| {
            let mut notices = notices.clone();
            let opened = loader.open(&name, fetched.content.clone(), selection, &mut notices)?;
            let keys = opened.keys.clone();
            let values = keys.iter().filter_map(|key| Some((key.clone(), sample?.to_owned())));
            let (values, home) = (values.collect(), Home::CopiedToProject);
            let pack = loader.load(opened, selection, values, home, &mut notices)?;
            Ok(Self { pack, commit: fetched.commit.clone(), keys, notices })
        };
        // A placeholder that stands for a number is not JSON until it is filled.
        load(None).or_else(|_: anyhow::Error| load(Some("0")))
    }
}
