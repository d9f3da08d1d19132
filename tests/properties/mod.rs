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

    #[test]
    fn the_users_words_survive_any_order(files in user_files(), steps in steps()) {
        let mut history = History::new(&files);
        let mut words = own_words(&history.project().tool_files());
        for (number, step) in steps.iter().enumerate() {
            match step {
                Step::Install(edits) => _ = history.install(edits),
                Step::Remove => _ = history.remove(),
                Step::Edit(choice) => {
                    history.edit_by_hand(choice, &format!("own{}", 100 + number));
                    words.append(&mut own_words(&history.project().tool_files()));
                }
            }
            let left = own_words(&history.project().tool_files());
            prop_assert_eq!(words.difference(&left).next(), None);
        }
    }

    #[test]
    fn check_agrees_with_what_sync_then_does(files in user_files(), steps in steps()) {
        let mut history = History::new(&files);
        history.install(&[]);
        for step in &steps {
            match step {
                Step::Install(edits) => history.publish(edits),
                Step::Remove => history.publish(&[]),
                Step::Edit(choice) => history.edit_by_hand(choice, "own100"),
            }
            let before = history.project().contents();
            let check = history.machine.run("sync --check --json");
            prop_assert_eq!(&history.project().contents(), &before);
            let synced = history.run("sync --json").json();
            let after = history.project().contents();

            let files = check.json()["files"].clone();
            prop_assert_eq!(&files, &synced["files"]);
            let listed = files.as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap());
            let listed: BTreeSet<&str> = listed.collect();
            let mut changed = changed(&before, &after);
            // The folders above a file come and go with it.
            changed.retain(|path| !listed.iter().any(|file| file.starts_with(&format!("{path}/"))));
            prop_assert_eq!(&listed, &changed);
            let unsettled = synced["unsettled"].as_array().unwrap();
            let has_edits = unsettled.iter().any(|unit| unit["status"] != "blocked");
            check.exits_with((has_edits || !changed.is_empty()).into());
        }
    }
}

#[derive(Clone, Debug)]
enum Step {
    Install(Vec<serde_json::Value>),
    Remove,
    Edit(prop::sample::Index),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = prop_oneof![
        3 => edits().prop_map(Step::Install),
        3 => any::<prop::sample::Index>().prop_map(Step::Edit),
        1 => Just(Step::Remove),
    ];
    prop::collection::vec(step, 3..8)
}

/// Each word such as `own7`, with its file.
fn own_words(files: &Contents) -> BTreeSet<(String, String)> {
    let words = files.iter().flat_map(|(path, text)| {
        let words = text.split(|letter: char| !letter.is_alphanumeric());
        words.filter(|word| word.starts_with("own")).map(|word| (path.clone(), word.to_owned()))
    });
    words.collect()
}

fn changed<'a>(before: &'a Contents, after: &'a Contents) -> BTreeSet<&'a str> {
    let paths = before.keys().chain(after.keys());
    paths.filter(|path| before.get(*path) != after.get(*path)).map(String::as_str).collect()
}
