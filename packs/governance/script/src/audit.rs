//! The result of each policy, and the score that they make.

use std::collections::BTreeSet;

use packbox_survey::{Project, Survey};
use packs_sdk::{Context, Result};

use crate::evidence::{Evidence, Sighting};
use crate::policy::{Check, Policy, Rulebook};
use crate::{checks, traits};

const GRADES: [(u32, &str); 10] = [
    (95, "A+"),
    (90, "A"),
    (85, "A-"),
    (80, "B+"),
    (75, "B"),
    (70, "B-"),
    (65, "C+"),
    (60, "C"),
    (55, "C-"),
    (40, "D"),
];
const MOST_SIGHTINGS: usize = 5;

pub struct Audit {
    pub results: Vec<(Policy, Verdict)>,
    pub traits: Vec<String>,
}

#[derive(Clone)]
pub struct Verdict {
    pub status: Status,
    /// For a failure, what is at fault. Nothing can be shown of what is missing.
    pub evidence: Vec<Sighting>,
    pub note: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Pass,
    Fail,
    NotApplicable,
    Waived,
}

impl Audit {
    pub fn of(context: &Context) -> Result<Self> {
        let (book, project) = (Rulebook::read(context)?, Project::open(&context.files)?);
        Ok(Self::by(book, &Evidence::new(context, &project, &Survey::of(&project))))
    }

    pub fn by(book: Rulebook, evidence: &Evidence<'_>) -> Self {
        let traits = traits::of(evidence, &book.traits);
        let own =
            Vec::from_iter(book.policies.iter().map(|policy| match book.waive.get(&policy.id) {
                Some(reason) => Verdict::because(Status::Waived, reason.clone()),
                None => judge(policy, evidence, &traits),
            }));
        let verdicts = Vec::from_iter(book.policies.iter().zip(&own).map(|(policy, verdict)| {
            let original =
                book.policies.iter().position(|it| Some(&it.id) == policy.same_as.as_ref());
            original
                .filter(|_| verdict.status != Status::NotApplicable)
                .map_or(verdict, |index| &own[index])
                .clone()
        }));
        let traits = traits.into_iter().map(str::to_owned).collect();
        Self { results: book.policies.into_iter().zip(verdicts).collect(), traits }
    }

    /// Earned and possible, in one category or in all.
    pub fn points(&self, category: Option<&str>) -> (u32, u32) {
        let counted = self.results.iter().filter(|(policy, _)| {
            policy.same_as.is_none() && category.is_none_or(|it| policy.category == it)
        });
        counted.fold((0, 0), |(earned, possible), (policy, verdict)| {
            match (verdict.status, u32::from(policy.weight)) {
                (Status::Pass, weight) => (earned + weight, possible + weight),
                (Status::Fail, weight) => (earned, possible + weight),
                (Status::NotApplicable | Status::Waived, _) => (earned, possible),
            }
        })
    }

    pub fn score(&self) -> u64 {
        let (earned, possible) = self.points(None);
        (200 * u64::from(earned) + u64::from(possible))
            .checked_div(2 * u64::from(possible))
            .unwrap_or(0)
    }

    pub fn grade(&self) -> &'static str {
        GRADES
            .iter()
            .find(|(floor, _)| self.score() >= u64::from(*floor))
            .map_or("F", |(_, grade)| grade)
    }

    /// The blocking policies that fail.
    pub fn blocking(&self) -> Vec<&str> {
        let failed = self
            .results
            .iter()
            .filter(|(policy, verdict)| policy.blocking && verdict.status == Status::Fail);
        failed.map(|(policy, _)| policy.id.as_str()).collect()
    }

    pub fn verdict(&self, id: &str) -> Option<&Verdict> {
        self.results.iter().find(|(policy, _)| policy.id == id).map(|(_, verdict)| verdict)
    }
}

impl Verdict {
    fn because(status: Status, note: String) -> Self {
        Self { status, evidence: Vec::new(), note: Some(note) }
    }
}

fn judge(policy: &Policy, evidence: &Evidence<'_>, traits: &BTreeSet<&str>) -> Verdict {
    if let Some(lacking) = policy.when.iter().find(|name| !traits.contains(name.as_str())) {
        return Verdict::because(Status::NotApplicable, format!("it is for the trait `{lacking}`"));
    }
    let is_relevant =
        |check: &&Check| check.language.as_deref().is_none_or(|it| traits.contains(it));
    let [any, none] =
        [&policy.any, &policy.none].map(|checks| Vec::from_iter(checks.iter().filter(is_relevant)));
    if any.is_empty() && none.is_empty() && policy.same_as.is_none() && traits.contains("code") {
        return Verdict::because(Status::NotApplicable, "it is for other languages".to_owned());
    }
    let offences = none.iter().map(|check| (checks::sightings(evidence, check), check.tolerated));
    let offences = Vec::from_iter(
        offences.filter(|(found, tolerated)| found.len() > *tolerated).flat_map(|(found, _)| found),
    );
    if !offences.is_empty() {
        let note =
            (offences.len() > MOST_SIGHTINGS).then(|| format!("in {} places", offences.len()));
        return Verdict {
            status: Status::Fail,
            evidence: offences.into_iter().take(MOST_SIGHTINGS).collect(),
            note,
        };
    }
    let first = |language: Option<&str>| {
        let mut own = any.iter().filter(|check| check.language.as_deref() == language);
        own.find_map(|check| checks::sightings(evidence, check).into_iter().next())
    };
    let languages = BTreeSet::from_iter(any.iter().filter_map(|check| check.language.as_deref()));
    let found = match first(None) {
        Some(sighting) => vec![("", Some(sighting))],
        None => {
            Vec::from_iter(languages.into_iter().map(|language| (language, first(Some(language)))))
        }
    };
    let missing =
        Vec::from_iter(found.iter().filter(|(_, it)| it.is_none()).map(|(language, _)| *language));
    let is_met = missing.is_empty() && (!found.is_empty() || (any.is_empty() && !none.is_empty()));
    match is_met {
        true => Verdict {
            status: Status::Pass,
            evidence: found.into_iter().filter_map(|(_, it)| it).collect(),
            note: None,
        },
        false if missing.is_empty() => Verdict::because(Status::Fail, "none was found".to_owned()),
        false => {
            Verdict::because(Status::Fail, format!("none was found for {}", missing.join(" and ")))
        }
    }
}
