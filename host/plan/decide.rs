//! The one decision that every unit goes through.

/// What to do with a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    Create,
    /// Ours, and as it should be.
    Keep,
    /// Ours, untouched and out of date.
    Update,
    /// A person edited it, and its source has not changed.
    KeepEdit,
    /// A person edited it, and its source has changed too.
    Merge,
    /// Not ours, but as it should be. It stays when its pack goes.
    Share,
    /// Not ours, and different.
    Yield,
    Remove,
    /// No longer wanted, but a person edited it. It becomes theirs.
    Release,
    /// No longer wanted, and gone already.
    Forget,
}

/// `written` holds what Packbox is known to have written, with the base of any edit first.
pub fn decide<T: PartialEq>(wanted: Option<&T>, written: &[&T], actual: Option<&T>) -> Decision {
    match (wanted, written.first().copied(), actual) {
        (None, _, None) => Decision::Forget,
        (None, _, Some(actual)) if written.contains(&actual) => Decision::Remove,
        (None, _, Some(_)) => Decision::Release,
        (Some(_), _, None) => Decision::Create,
        (Some(_), None, Some(_)) if wanted == actual => Decision::Share,
        (Some(_), None, Some(_)) => Decision::Yield,
        (Some(_), Some(_), Some(_)) if wanted == actual => Decision::Keep,
        (Some(_), Some(_), Some(actual)) if written.contains(&actual) => Decision::Update,
        (Some(_), base, Some(_)) if wanted == base => Decision::KeepEdit,
        (Some(_), Some(_), Some(_)) => Decision::Merge,
    }
}

#[cfg(test)]
mod tests {
    use super::Decision::*;
    use super::*;

    #[test]
    fn every_combination_has_its_decision() {
        // Wanted, written and actual. Equal letters are equal content.
        for (wanted, written, actual, decision) in [
            ("a", "", "", Create),
            ("a", "a", "", Create),
            ("a", "b", "", Create),
            ("a", "", "a", Share),
            ("a", "", "b", Yield),
            ("a", "a", "a", Keep),
            ("a", "b", "a", Keep),
            ("a", "b", "b", Update),
            ("a", "bc", "c", Update),
            ("a", "a", "b", KeepEdit),
            ("a", "b", "c", Merge),
            ("a", "ba", "c", Merge),
            ("", "a", "a", Remove),
            ("", "ab", "b", Remove),
            ("", "a", "b", Release),
            ("", "", "a", Release),
            ("", "a", "", Forget),
            ("", "", "", Forget),
        ] {
            let known: Vec<&u8> = written.as_bytes().iter().collect();
            let decided = decide(wanted.as_bytes().first(), &known, actual.as_bytes().first());
            assert_eq!(decided, decision, "{wanted:?} {written:?} {actual:?}");
        }
    }
}
