//! Reading what mcs wrote, and taking its part out of the files that it shares with the user.

use anyhow::Result;

use super::Takeover;
use crate::edit::{self, Format, Scaffold};
pub use crate::import::document::Keys;
use crate::import::reduce::removals;
use crate::path::RelPath;
use crate::problem::located;
use crate::project::{Fate, Kind, Links};
use crate::text;

impl Takeover<'_> {
    /// A plain file and where it really is. Only the top folder may be a link, as with dotfiles:
    /// any other could lead a deletion to a file that is none of mcs's.
    pub(super) fn read_in_place(&self, path: &RelPath) -> Result<Option<(RelPath, Vec<u8>)>> {
        let mut links = Links::new(self.root);
        let expected = match path.ancestors().next().zip(path.as_str().split_once('/')) {
            Some((top, (_, rest))) => links.follow(&top).and_then(|top| top.join(rest).ok()),
            None => Some(path.clone()),
        };
        self.read(expected.filter(|expected| links.follow(expected).as_ref() == Some(expected)))
    }

    fn read(&self, real: Option<RelPath>) -> Result<Option<(RelPath, Vec<u8>)>> {
        let Some(real) = real.filter(|real| self.root.check_reserved(real).is_ok()) else {
            return Ok(None);
        };
        match self.root.kind(&real)? {
            Kind::File { .. } => Ok(self.root.read(&real)?.map(|bytes| (real, bytes))),
            Kind::Missing | Kind::Folder | Kind::Other => Ok(None),
        }
    }

    /// Returns the text that is left. A file that has nothing else in it goes.
    pub(super) fn reduce_text(
        &mut self,
        file: &'static str,
        reduce: impl FnOnce(&mut Self, &str) -> Result<String>,
    ) -> Result<String> {
        let path = RelPath::fixed(file);
        let Some((real, bytes)) = self.read(Links::new(self.root).follow(&path))? else {
            if self.root.path().join(file).exists() {
                let message = format!("{file} is a link to somewhere else, and stays as it is");
                self.warn(message, "take out by hand what mcs put there");
            }
            return Ok(String::new());
        };
        let (before, encoding) = text::decode(file, &bytes)?;
        let after = reduce(self, &before)?;
        if after != before {
            let is_blank =
                matches!(after.split_whitespace().collect::<String>().as_str(), "" | "{}");
            let is_spent = is_blank && self.read_in_place(&path)?.is_some();
            let fate =
                if is_spent { Fate::Removed } else { Fate::Reduced(encoding.encode(&after)) };
            self.clearance.add(self.root, real, &bytes, fate)?;
        }
        Ok(after)
    }

    /// `reduce` only takes things out. The rest of the file keeps its layout.
    pub(super) fn reduce_json(
        &mut self,
        file: &'static str,
        reduce: impl FnOnce(&mut Self, &mut Keys),
    ) -> Result<String> {
        self.reduce_text(file, |takeover, text| {
            let unusable = |error: edit::EditError| located(file, error.line, error);
            let before = edit::parse(Format::Json, text).map_err(unusable)?;
            let mut after = before.clone();
            reduce(takeover, &mut after);
            let changes = removals(&before, &after);
            edit::edit_keys(Format::Json, text, &changes, &mut Scaffold::default())
                .map_err(unusable)
        })
    }
}
