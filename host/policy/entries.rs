//! The rules that need only the manifest, and so are checked before anything is fetched.

use super::layers::Layer;
use super::rules::RequiredPack;
use super::{Policy, Violation};
use crate::manifest::PackEntry;
use crate::path::RelPath;
use crate::source::{Address, Cargo, Locator, Source};

/// An entry of the manifest.
pub struct Listed<'a> {
    pub source: Source,
    pub locator: Locator,
    pub is_in_project: bool,
    pub has_sha256: bool,
    /// None for an adapter.
    pub pack: Option<&'a PackEntry>,
}

impl Policy {
    pub fn on_entries(&self, entries: &[Listed<'_>]) -> Vec<Violation> {
        let pairs = self.layers.iter().flat_map(|layer| entries.iter().map(move |it| (layer, it)));
        let violations = pairs.flat_map(|(layer, entry)| {
            let cargo = if entry.pack.is_some() { Cargo::Pack } else { Cargo::Adapter };
            let is_loose = layer.rules.require.pins && !entry.is_pinned();
            let message = format!(
                "{} has neither a full commit as its `ref` nor a `sha256`",
                entry.source.typed
            );
            [
                layer.on_place(&entry.locator, cargo),
                is_loose.then(|| layer.violation("require.pins", message)),
            ]
        });
        violations.flatten().collect()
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

    pub fn on_required_packs(&self, entries: &[Listed<'_>]) -> Vec<Violation> {
        let violations = self.required_packs().filter_map(|(layer, required)| {
            let mut faults = entries.iter().filter_map(|it| required.fault_of(it)).peekable();
            let fault = faults.peek().copied().unwrap_or(Some("is not in the manifest"));
            let fault = fault.filter(|_| faults.all(|fault| fault.is_some()))?;
            Some(layer.violation(
                "require.packs",
                format!("{} is required, and {fault}", required.label()),
            ))
        });
        violations.collect()
    }

    /// Entries for the required packs that the manifest does not name at all.
    pub fn missing_packs(&self, entries: &[Listed<'_>]) -> Vec<PackEntry> {
        let mut missing: Vec<PackEntry> = Vec::new();
        for (_, required) in self.required_packs() {
            let entry = required.entry();
            let is_twin =
                |other: &PackEntry| (&other.source, &other.path) == (&entry.source, &entry.path);
            if entries.iter().all(|it| required.fault_of(it).is_none())
                && !missing.iter().any(is_twin)
            {
                missing.push(entry);
            }
        }
        missing
    }

    /// The refusal of anything that takes away from this entry, if it is required.
    pub fn protects(&self, entry: &Listed<'_>, message: &str) -> Option<Violation> {
        let (layer, _) = self.required_packs().find(|(_, it)| it.fault_of(entry) == Some(None))?;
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
    pub(super) fn on_place(&self, locator: &Locator, cargo: Cargo) -> Option<Violation> {
        let (rule, noun, filter) = match cargo {
            Cargo::Pack => ("sources", "packs", &self.rules.sources),
            Cargo::Adapter => ("adapters", "adapters", &self.rules.adapters),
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

impl Listed<'_> {
    fn is_pinned(&self) -> bool {
        let is_commit = |it: &String| {
            matches!(it.len(), 40 | 64) && it.bytes().all(|it| it.is_ascii_hexdigit())
        };
        self.is_in_project
            || self.has_sha256
            || self.source.reference.as_ref().is_some_and(is_commit)
    }
}

impl RequiredPack {
    /// None for another pack; `Some(None)` if the entry is as it has to be.
    fn fault_of(&self, entry: &Listed<'_>) -> Option<Option<&'static str>> {
        let path = RelPath::typed(self.path.as_deref().unwrap_or_default()).ok()?;
        let is_local = matches!(entry.source.address, Address::Local(_));
        let is_there = self.source.is(&entry.locator) && (is_local || entry.source.path == path);
        let pack = entry.pack.filter(|_| is_there)?;
        Some(match () {
            () if self.reference.is_some() && pack.reference != self.reference => {
                Some("has another `ref`")
            }
            () if !pack.only.is_empty() || !pack.exclude.is_empty() || pack.folder.is_some() => {
                Some("cannot have `only`, `exclude` or `folder`")
            }
            () if self.values.as_ref().is_some_and(|values| *values != pack.values) => {
                Some("has other `values` than the policy")
            }
            () => None,
        })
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
