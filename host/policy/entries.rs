//! The rules that need only the manifest, and so are checked before anything is fetched.

use super::layers::Layer;
use super::rules::RequiredPack;
use super::{Policy, Violation};
use crate::manifest::PackEntry;
use crate::path::RelPath;
use crate::source::{Address, Fetching, Locator, Source};

/// An entry of the manifest.
pub struct Asked<'a> {
    pub source: Source,
    pub locator: Locator,
    pub is_at_hand: bool,
    pub has_sha256: bool,
    /// None for an adapter.
    pub pack: Option<&'a PackEntry>,
}

/// How an entry stands to a required pack.
#[derive(PartialEq)]
enum Fit {
    Other,
    /// With the end of a sentence that says how.
    Cut(&'static str),
    Whole,
}

impl Policy {
    pub fn on_entries(&self, entries: &[Asked<'_>]) -> Vec<Violation> {
        let pairs = self.layers.iter().flat_map(|layer| entries.iter().map(move |it| (layer, it)));
        let violations = pairs.flat_map(|(layer, entry)| {
            let fetching = if entry.pack.is_some() { Fetching::Pack } else { Fetching::Adapter };
            let is_loose = layer.rules.require.pins && !entry.is_pinned();
            let message = format!(
                "{} has neither a full commit as its `ref` nor a `sha256`",
                entry.source.typed
            );
            [
                layer.on_place(&entry.locator, fetching),
                is_loose.then(|| layer.violation("require.pins", message)),
            ]
        });
        violations.flatten().collect()
    }

    pub fn on_place(&self, locator: &Locator, fetching: Fetching) -> Vec<Violation> {
        self.layers.iter().filter_map(|layer| layer.on_place(locator, fetching)).collect()
    }

    pub fn on_targets(&self, targets: &[String]) -> Vec<Violation> {
        let pairs = self.layers.iter().flat_map(|layer| targets.iter().map(move |it| (layer, it)));
        let violations = pairs.filter_map(|(layer, target)| {
            let key =
                layer.rules.targets.objection(|it| it.matches(target), |it| it.matches(target))?;
            Some(
                layer.violation(
                    format!("targets.{key}"),
                    format!("the target {target} is not allowed"),
                ),
            )
        });
        violations.collect()
    }

    /// A slip in `targets.deny` would deny nothing, and nobody would notice.
    pub fn misspelt_targets(&self, known: &[&str]) -> Vec<Violation> {
        let pairs = self
            .layers
            .iter()
            .flat_map(|layer| layer.rules.targets.deny.iter().map(move |it| (layer, it)));
        let unknown = pairs.filter(|(_, it)| {
            !it.typed.contains('*') && !known.iter().any(|name| it.matches(name))
        });
        let violations = unknown.map(|(layer, pattern)| {
            let (typed, advice) =
                (&pattern.typed, crate::problem::suggest(&pattern.typed, known.iter().copied()));
            let message = format!(
                "there is no target `{typed}`; {advice} A community target is written `{typed}*`"
            );
            layer.violation("targets.deny", message)
        });
        violations.collect()
    }

    pub fn on_required_packs(&self, entries: &[Asked<'_>]) -> Vec<Violation> {
        let violations = self.required_packs().filter_map(|(layer, required)| {
            let fits = Vec::from_iter(entries.iter().map(|entry| required.fit_of(entry)));
            let fault =
                fits.iter().find_map(|fit| if let Fit::Cut(how) = fit { Some(*how) } else { None });
            let fault =
                (!fits.contains(&Fit::Whole)).then(|| fault.unwrap_or("is not in the manifest"))?;
            Some(layer.violation(
                "require.packs",
                format!("{} is required, and {fault}", required.label()),
            ))
        });
        violations.collect()
    }

    /// Entries for the required packs that the manifest does not name at all.
    pub fn missing_packs(&self, entries: &[Asked<'_>]) -> Vec<PackEntry> {
        let mut missing: Vec<PackEntry> = Vec::new();
        for (_, required) in self.required_packs() {
            let entry = required.entry();
            let is_twin =
                |other: &PackEntry| (&other.source, &other.path) == (&entry.source, &entry.path);
            if entries.iter().all(|it| required.fit_of(it) == Fit::Other)
                && !missing.iter().any(is_twin)
            {
                missing.push(entry);
            }
        }
        missing
    }

    /// The refusal of anything that takes away from this entry, if it is required.
    pub fn protects(&self, entry: &Asked<'_>, message: &str) -> Option<Violation> {
        let (layer, _) = self.required_packs().find(|(_, it)| it.fit_of(entry) == Fit::Whole)?;
        Some(layer.violation(
            "require.packs",
            format!("{} is required, and {message}", entry.source.typed),
        ))
    }

    fn required_packs(&self) -> impl Iterator<Item = (&Layer, &RequiredPack)> {
        self.layers
            .iter()
            .flat_map(|layer| layer.rules.require.packs.iter().map(move |it| (layer, it)))
    }
}

impl Layer {
    pub(super) fn on_place(&self, locator: &Locator, fetching: Fetching) -> Option<Violation> {
        let (rule, noun, filter) = match fetching {
            Fetching::Pack => ("sources", "packs", &self.rules.sources),
            Fetching::Adapter => ("adapters", "adapters", &self.rules.adapters),
        };
        let key = filter.objection(|it| it.holds(locator), |it| it.may_hold(locator))?;
        let reason =
            if locator.is_ambiguous { ", since that address could lead elsewhere" } else { "" };
        Some(self.violation(
            format!("{rule}.{key}"),
            format!("{noun} may not come from {locator}{reason}"),
        ))
    }
}

impl Asked<'_> {
    fn is_pinned(&self) -> bool {
        self.is_at_hand || self.has_sha256 || self.source.fixed_commit().is_some()
    }
}

impl RequiredPack {
    fn fit_of(&self, entry: &Asked<'_>) -> Fit {
        let path = RelPath::typed(self.path.as_deref().unwrap_or_default());
        let is_local = matches!(entry.source.address, Address::Local(_));
        let is_there = self.source.is(&entry.locator)
            && (is_local || path.is_ok_and(|path| entry.source.path == path));
        match entry.pack.filter(|_| is_there) {
            None => Fit::Other,
            Some(pack) if self.reference.is_some() && pack.reference != self.reference => {
                Fit::Cut("has another `ref`")
            }
            Some(pack)
                if !pack.only.is_empty() || !pack.exclude.is_empty() || pack.folder.is_some() =>
            {
                Fit::Cut("cannot have `only`, `exclude` or `folder`")
            }
            Some(pack) if self.values.as_ref().is_some_and(|values| *values != pack.values) => {
                Fit::Cut("has other `values` than the policy")
            }
            Some(_) => Fit::Whole,
        }
    }

    fn entry(&self) -> PackEntry {
        let typed = &self.source.typed;
        let starts_with_host = typed.split_once('/').is_some_and(|(first, _)| {
            first.contains('.') && !first.starts_with('.') && !first.contains('@')
        });
        PackEntry {
            source: if starts_with_host { format!("https://{typed}") } else { typed.clone() },
            reference: self.reference.clone(),
            path: self.path.clone(),
            values: self.values.clone().unwrap_or_default(),
            ..PackEntry::default()
        }
    }

    fn label(&self) -> String {
        let details = [("path", &self.path), ("ref", &self.reference)].into_iter();
        let details =
            details.filter_map(|(key, value)| Some(format!(" with {key} {}", value.as_ref()?)));
        details.fold(self.source.typed.clone(), |label, detail| label + &detail)
    }
}
