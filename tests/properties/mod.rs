//! What holds for any edits and any content of the user's. `PROPTEST_CASES` tries more of them.

mod content;
mod edits;
mod history;

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::Contents;
use content::user_files;
use edits::edits;
use history::History;

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn applying_twice_equals_applying_once(files in user_files(), versions in [edits(), edits()]) {
        let mut history = History::new(&files);
        for edits in versions {
            history.install(&edits).succeeds();
            let once = history.project().stamps();
            history.run("sync").succeeds();
            prop_assert_eq!(history.project().stamps(), once);
        }
    }

    #[test]
    fn removing_restores_the_bytes(
        files in user_files(),
        versions in prop::collection::vec(edits(), 1..3),
        has_lost_state: bool,
    ) {
        let mut history = History::new(&files);
        let before = history.project().tool_files();
        for edits in &versions {
            history.install(edits).succeeds();
        }
        prop_assume!(history.project().tool_files() != before);
        if has_lost_state {
            history.project().remove(".packbox/state");
        }
        history.remove().succeeds();
        let after = history.project().tool_files();
        for path in changed(&before, &after) {
            prop_assert_eq!(after.get(path), before.get(path), "{}", path);
        }
    }
}

fn changed<'a>(before: &'a Contents, after: &'a Contents) -> BTreeSet<&'a str> {
    let paths = before.keys().chain(after.keys());
    paths.filter(|path| before.get(*path) != after.get(*path)).map(String::as_str).collect()
}
