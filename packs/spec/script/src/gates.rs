//! What a spec lacks for its next stage, short of running anything.
//!
//! Each gate asks for all that the earlier ones did, so a stage that was set by hand gains nothing.

use crate::lint;
use crate::spec::{Spec, Specs, Stage};
use crate::tests_index::Tests;

pub fn lacking(specs: &Specs, spec: &Spec, next: Stage, tests: &Tests) -> Vec<String> {
    let (mut lacks, id) = (lint::located_faults(specs, spec), spec.id());
    if next >= Stage::Code {
        for number in spec.requirements().iter().map(|it| it.number) {
            let naming = Vec::from_iter(
                tests.all.iter().filter(|test| test.names.contains(&(spec.number, number))),
            );
            lacks.extend(naming.is_empty().then(|| format!("no test names R{number}; put `{id} R{number}` in a test's name, or in a comment on it")));
            let skipped = naming.iter().filter(|test| next >= Stage::Qa && test.is_skipped);
            lacks.extend(skipped.map(|test| {
                format!("{}:{}: the test for R{number} is skipped", test.path, test.lines.start + 1)
            }));
        }
    }
    if next >= Stage::Qa {
        let open = spec.tasks().into_iter().filter(|(_, is_done, _)| !is_done);
        lacks.extend(
            open.map(|(line, _, text)| format!("{}:{line}: the task `{text}` is open", spec.path)),
        );
        let before =
            spec.field("tests-before").and_then(|count| count.parse::<usize>().ok()).unwrap_or(0);
        let remaining = tests.unskipped().filter(|test| !test.is_of(spec.number)).count();
        if remaining < before {
            lacks.push(format!("there were {before} tests before {id}, and {remaining} are left that are neither skipped nor named after it; if that is meant, a person lowers `tests-before`"));
        }
    }
    if next == Stage::Complete {
        lacks.extend(
            specs
                .children(spec)
                .filter(|it| it.is_open())
                .map(|child| format!("its child {} is at {}", child.id(), child.stage)),
        );
    }
    lacks
}
