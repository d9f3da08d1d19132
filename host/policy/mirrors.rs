//! Where a source is really fetched from. The manifest and the lock keep its own address.

use anyhow::Result;

use super::layers::{Keeper, Layer};
use super::{Policy, enforce};
use crate::source::{Fetching, Locator, Router};

impl Router for Policy {
    fn route(&self, url: &str, fetching: Fetching) -> Result<String> {
        // A repository on this machine is judged by its place in the project, before any fetch.
        if !std::path::Path::new(url).is_absolute() {
            enforce(self.on_place(&Locator::of_url(url), fetching))?;
        }
        let mirrored = self.layers.iter().find_map(|layer| Some((layer, layer.mirror_of(url)?)));
        let Some((giver, mirror)) = mirrored else { return Ok(url.to_owned()) };
        // Or anyone could have an allowed address lead to a place of their own.
        let judges = self.layers.iter().filter(|layer| {
            giver.keeper != Keeper::System
                && layer.keeper != Keeper::Project
                && layer.file != giver.file
        });
        enforce(judges.filter_map(|layer| layer.on_place(&Locator::of_url(&mirror), fetching)))?;
        tracing::info!("{url} is fetched from its mirror");
        Ok(mirror)
    }
}

impl Layer {
    /// The longest start that fits counts.
    fn mirror_of(&self, url: &str) -> Option<String> {
        let fitting = self.rules.mirrors.iter().filter_map(|(start, mirror)| {
            let start = start.trim_end_matches('/');
            let rest = url.strip_prefix(start)?;
            let is_at_border =
                matches!(rest, "" | ".git") || rest.starts_with('/') || start.ends_with(':');
            let slash = if start.ends_with(':') && !rest.starts_with('/') { "/" } else { "" };
            is_at_border
                .then(|| (start.len(), format!("{}{slash}{rest}", mirror.trim_end_matches('/'))))
        });
        fitting.max().map(|(_, mirror)| mirror)
    }
}
