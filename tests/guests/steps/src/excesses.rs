//! Ways to use too much, or to end badly.

use std::hint::black_box;
use std::io::Write;

use packs_sdk::Output;
use wasip2::clocks::monotonic_clock;

use crate::Step;

const MIB: usize = 1 << 20;
const NANOSECONDS_IN_A_MILLISECOND: u64 = 1_000_000;

/// None if the step is none of these.
#[expect(clippy::panic, reason = "a test asks for it")]
pub fn commit(step: &Step, output: &mut Output) -> Option<()> {
    let (count, text): (usize, _) = (step.number("count"), step.text("text"));
    let nanoseconds = step.number::<u64>("milliseconds") * NANOSECONDS_IN_A_MILLISECOND;
    match step.text("do") {
        "spin" => loop {
            black_box(());
        },
        "sleep" => monotonic_clock::subscribe_duration(nanoseconds).block(),
        "sleep-until" => monotonic_clock::subscribe_instant(nanoseconds).block(),
        "recurse" => recurse(),
        "panic" => panic!("{text}"),
        "allocate" => drop(black_box(Vec::<u8>::with_capacity(step.number::<usize>("mib") * MIB))),
        // A write that fails is ignored, as a guest that wants to hide the flood would do.
        "print" => _ = std::io::stderr().write_all(text.repeat(count).as_bytes()),
        "handles" => {
            drop(Vec::from_iter((0..count).map(|_| monotonic_clock::subscribe_duration(0))));
        }
        "many-files" => (0..count).for_each(|name| output.file(format!("puppet/{name}"), text)),
        "many-notes" => (0..count).for_each(|number| output.warning(number.to_string())),
        "large-file" => {
            output.file(step.text("path"), "x".repeat(step.number::<usize>("mib") * MIB));
        }
        _ => return None,
    }
    Some(())
}

/// Through a pointer and with work left after the call, so that it cannot become a loop.
fn recurse() {
    black_box(recurse as fn())();
    black_box(());
}
