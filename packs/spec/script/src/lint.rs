//! `lint`: whether a spec is complete enough to be tested against.

use packbox_survey::Arguments;
use packs_sdk::{Outcome, Result, Value, json};

use crate::spec::{Part, Spec, Specs, Stage, leading_number};

const SECTIONS: [&str; 3] = ["Problem", "Requirements", "Acceptance criteria"];
const STEPS: [&str; 3] = ["given", "when", "then"];
const PLACEHOLDERS: [&str; 6] = ["TODO", "TBD", "FIXME", "???", "{{", "NEEDS CLARIFICATION"];

/// A line, and what is wrong there.
type Fault = (usize, String);

pub fn run(specs: &Specs, typed: &[String]) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "lint [ID]... [--json]")?;
    let named =
        arguments.words.iter().map(|typed| specs.get(Some(typed))).collect::<Result<Vec<_>>>()?;
    let (chosen, mut faults) = match named.is_empty() {
        true => (Vec::from_iter(specs.active()), specs.unreadable.clone()),
        false => (named, Vec::new()),
    };
    faults.extend(chosen.iter().flat_map(|spec| located_faults(specs, spec)));
    let text = match (arguments.has("--json"), chosen.len()) {
        (true, _) => format!(
            "{:#}",
            json!({ "specs": Value::from_iter(chosen.iter().map(|it| it.id())), "faults": faults })
        ),
        _ if !faults.is_empty() => faults.join("\n"),
        (_, 0) => "No spec is active.".to_owned(),
        _ => format!("No fault in {}.", Vec::from_iter(chosen.iter().map(|it| it.id())).join(", ")),
    };
    Ok(if faults.is_empty() { Outcome::success(text) } else { Outcome::failure(text) })
}

pub fn located_faults(specs: &Specs, spec: &Spec) -> Vec<String> {
    let mut faults = structure(specs, spec);
    faults.extend(coverage(spec));
    faults.extend(spec.criteria().iter().filter_map(steps));
    faults.extend(spec.body().into_iter().filter_map(|(line, text)| {
        // In backticks, it is being talked about.
        let outside = String::from_iter(text.split('`').step_by(2));
        let is_word = |it: &&str| {
            !it.starts_with('T')
                || outside.split(|c: char| !c.is_alphanumeric()).any(|word| word == *it)
        };
        Some((
            line,
            format!(
                "`{}` is left over",
                PLACEHOLDERS.into_iter().filter(is_word).find(|it| outside.contains(it))?
            ),
        ))
    }));
    faults.sort();
    faults.into_iter().map(|(line, fault)| format!("{}:{line}: {fault}", spec.path)).collect()
}

/// Each stage that it has reached needs the line that `advance` writes.
pub fn unproven_stage(spec: &Spec) -> Option<String> {
    let is_proven =
        |stage: &Stage| spec.evidence().iter().any(|line| line.contains(&format!(" to {stage}: ")));
    let missing =
        Stage::ALL[1..].iter().find(|stage| **stage <= spec.stage && !is_proven(stage))?;
    Some(format!("its stage is {}, and it has no evidence of reaching {missing}", spec.stage))
}

fn structure(specs: &Specs, spec: &Spec) -> Vec<Fault> {
    let mut faults = Vec::from_iter(unproven_stage(spec));
    for name in SECTIONS {
        let is_filled = spec
            .section(name)
            .is_some_and(|lines| lines.iter().any(|(_, it)| !it.trim().is_empty()));
        faults.extend((!is_filled).then(|| format!("`## {name}` is missing or empty")));
    }
    faults.extend(
        spec.requirements()
            .is_empty()
            .then(|| "there is no requirement such as `### R1: Title`".to_owned()),
    );
    faults.extend(
        (spec.field("id") != Some(&spec.id()))
            .then(|| format!("its `id` is not {}, as its name has it", spec.id())),
    );
    let find = |number| specs.all.iter().find(|other| Some(other.number) == number);
    let mut ancestors =
        std::iter::successors(find(spec.parent()), |it| find(it.parent())).take(specs.all.len());
    match spec.field("parent") {
        Some(parent) if find(spec.parent()).is_none() => {
            faults.push(format!("its parent, {parent}, does not exist"))
        }
        Some(_) if ancestors.any(|it| it.number == spec.number) => {
            faults.push("it is among its own parents".to_owned())
        }
        _ => {}
    }
    faults.into_iter().map(|fault| (1, fault)).collect()
}

fn coverage(spec: &Spec) -> Vec<Fault> {
    let (requirements, criteria, mut faults) = (spec.requirements(), spec.criteria(), Vec::new());
    for (prefix, parts) in [("R", &requirements), ("AC", &criteria)] {
        let twins = parts
            .iter()
            .filter(|part| parts.iter().any(|it| it.number == part.number && it.line < part.line));
        faults.extend(
            twins.map(|part| (part.line, format!("there is an {prefix}{} already", part.number))),
        );
    }
    for Part { number, line, body, .. } in &requirements {
        faults.extend(body.is_empty().then(|| (*line, format!("R{number} has only a title"))));
        let is_covered = criteria.iter().any(|criterion| cited(criterion).contains(number));
        faults.extend((!is_covered).then(|| (*line, format!("no criterion covers R{number}"))));
    }
    for criterion in &criteria {
        let (cited, name) = (cited(criterion), format!("AC{}", criterion.number));
        faults.extend(cited.is_empty().then(|| {
            (criterion.line, format!("{name} names no requirement; end its title with `(R1)`"))
        }));
        let unknown =
            cited.iter().filter(|number| requirements.iter().all(|it| it.number != **number));
        faults.extend(unknown.map(|number| {
            (criterion.line, format!("{name} names R{number}, which does not exist"))
        }));
    }
    faults
}

/// In its title, or on a line that starts with `Covers`.
fn cited(criterion: &Part<'_>) -> Vec<u32> {
    let lines = criterion
        .body
        .iter()
        .copied()
        .filter(|line| words_of(line).next().is_some_and(|it| it == "covers"));
    let words = lines
        .chain([criterion.title])
        .flat_map(|line| line.split(|it: char| !it.is_alphanumeric()));
    words
        .filter_map(|word| leading_number(word.strip_prefix('R')?).filter(|it| it.1.is_empty()))
        .map(|it| it.0)
        .collect()
}

fn steps(criterion: &Part<'_>) -> Option<Fault> {
    // A step's word has to have something after it.
    let mut words = criterion.body.iter().flat_map(|line| {
        let words = Vec::from_iter(words_of(line));
        words.into_iter().rev().skip(1).rev()
    });
    let missing = STEPS.into_iter().find(|step| !words.any(|word| word == *step))?;
    Some((
        criterion.line,
        format!(
            "AC{} needs Given, When and Then in that order, and lacks its `{missing}`",
            criterion.number
        ),
    ))
}

/// In lowercase, from the first that starts with a letter.
fn words_of(line: &str) -> impl Iterator<Item = String> {
    line.split(|it: char| !it.is_alphanumeric())
        .skip_while(|it| !it.starts_with(char::is_alphabetic))
        .filter(|it| !it.is_empty())
        .map(str::to_lowercase)
}
