//! Decides whose copy of an item a tool reads, when it reads other tools' folders.

use packs_sdk::{Item, Output, Request};

/// Where an item comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The tool needs a copy in its own folder.
    Own,
    /// It reads this peer's copy, and must return the same edits so that both own it.
    Peer(&'static str),
    /// It reads a peer's copy that has overrides, which only the peer is told,
    /// so it cannot return the same edits and returns none.
    Tailored,
}

/// The source of `item` for a tool that reads the folders of `owners`, best first.
/// With `needs_own`, a peer's copy would not do. Reports what the choice costs.
pub fn choose(
    request: &Request,
    item: &Item,
    owners: &[&'static str],
    needs_own: bool,
    output: &mut Output,
) -> Source {
    let has_copy = |owner: &&str| request.has_peer(owner) && item.is_for(owner);
    let copies: Vec<_> = owners.iter().copied().filter(has_copy).collect();
    let Some(first) = copies.first() else {
        return Source::Own;
    };
    if needs_own || !item.overrides.is_empty() {
        output.loss(format!("the copy for {} is visible too", copies.join(" and ")));
        return Source::Own;
    }
    if copies.len() > 1 {
        output.loss(format!(
            "may be listed twice: the folders of {} are both read",
            copies.join(" and ")
        ));
    }
    match copies.iter().find(|owner| !item.is_overridden_for(owner)) {
        Some(owner) => Source::Peer(owner),
        None => {
            output.loss(format!("read from the copy for {first}, with that target's overrides"));
            Source::Tailored
        }
    }
}

/// Reports those of `readers` that will see this copy of an item that is not meant for them.
pub fn report_leaks(request: &Request, item: &Item, readers: &[&str], output: &mut Output) {
    for reader in readers {
        if request.has_peer(reader) && !item.is_for(reader) {
            output.loss(format!("cannot be kept from {reader}, which reads the same file"));
        }
    }
}
