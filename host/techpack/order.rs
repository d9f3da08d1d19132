//! Puts components after those that they depend on.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::Component;

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unseen,
    Open,
    Placed,
}

/// The indices in `wanted` and of all that they need, otherwise in the order given.
pub fn with_dependencies(
    components: &[Component],
    wanted: impl Iterator<Item = usize>,
) -> Result<Vec<usize>> {
    let index_of: HashMap<&String, usize> = components.iter().map(|it| &it.id).zip(0..).collect();
    let needs =
        |index: usize| components[index].dependencies.iter().filter_map(|id| index_of.get(id));
    let mut progress = vec![Progress::Unseen; components.len()];
    let mut ordered = Vec::new();
    for start in wanted {
        let mut trail = vec![(start, needs(start))];
        while let Some((index, rest)) =
            trail.last_mut().filter(|it| progress[it.0] != Progress::Placed)
        {
            progress[*index] = Progress::Open;
            match rest.next().map(|&next| (next, progress[next])) {
                Some((_, Progress::Placed)) => {}
                Some((next, Progress::Unseen)) => trail.push((next, needs(next))),
                Some((next, Progress::Open)) => {
                    let cycle = trail.iter().map(|step| step.0).skip_while(|index| *index != next);
                    let ids: Vec<_> = cycle.chain([next]).map(|it| &*components[it].id).collect();
                    bail!("components depend on each other in a cycle: {}", ids.join(" -> "));
                }
                None => {
                    progress[*index] = Progress::Placed;
                    ordered.push(*index);
                    trail.pop();
                }
            }
        }
    }
    Ok(ordered)
}
