//! Policy: what a machine, a user or a repository lets Packbox install.
//!
//! Each file is a layer that has to be satisfied by itself. No layer knows of another, so none can
//! loosen one.

mod content;
mod entries;
mod layers;
mod mirrors;
mod pattern;
mod rules;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use anyhow::Result;

pub use entries::Asked;
pub use layers::Places;
pub use rules::Feature;

use crate::problem::problem;
use crate::signature::Key;
use crate::text::counted;
use layers::Layer;

#[derive(Default)]
pub struct Policy {
    layers: Vec<Layer>,
}

/// What a run does about its policy.
#[derive(Default)]
pub struct Gate {
    pub policy: Rc<Policy>,
    /// An audit goes on past a violation, to find the rest.
    pub noted: Option<RefCell<BTreeSet<Violation>>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Violation {
    /// Its keys in the policy file.
    pub rule: String,
    pub file: String,
    pub message: String,
    /// The pack that is at fault, if one is.
    pub pack: Option<String>,
    /// The file, in that pack or else in the project.
    pub path: Option<String>,
}

impl Policy {
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.layers.iter().map(|layer| layer.file.as_str())
    }

    /// The keys that any layer names.
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.layers
            .iter()
            .flat_map(|layer| layer.rules.require.signers.iter().flatten())
            .map(|it| it.1)
    }

    /// The first layer's refusal of `feature`.
    pub fn forbids(&self, feature: Feature, message: impl Into<String>) -> Option<Violation> {
        let layer = self.layers.iter().find(|layer| layer.rules.forbid.contains(&feature))?;
        Some(layer.violation(format!("forbid: {feature}"), message))
    }
}

impl Gate {
    pub fn pass(&self, violations: impl IntoIterator<Item = Violation>) -> Result<()> {
        match &self.noted {
            Some(noted) => noted.borrow_mut().extend(violations),
            None => enforce(violations)?,
        }
        Ok(())
    }
}

impl Layer {
    fn violation(&self, rule: impl Into<String>, message: impl Into<String>) -> Violation {
        let (rule, message) = (rule.into(), message.into());
        Violation { rule, file: self.file.clone(), message, pack: None, path: None }
    }
}

/// Fails with the first of `violations`.
pub fn enforce(violations: impl IntoIterator<Item = Violation>) -> Result<()> {
    let mut violations = violations.into_iter();
    let Some(first) = violations.next() else { return Ok(()) };
    let hint = match violations.count() {
        _ if first.rule == "require.packs" => {
            "`packbox add` takes in every required pack that is missing; leave each as the policy has it".to_owned()
        }
        0 => "no option overrides a policy: change what it refuses, or ask whoever keeps that file".to_owned(),
        more => format!("no option overrides a policy, and it has {} too", counted(more, "other objection")),
    };
    Err(problem(format!("refused by policy: {first}"), hint))
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} (`{}` in {})", self.message, self.rule, self.file)
    }
}
