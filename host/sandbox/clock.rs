//! Clocks that stand still, and sleeps that end with the call.

use std::time::{Duration, Instant};

use wasmtime::StoreContextMut;
use wasmtime::component::Linker;
use wasmtime_wasi::clocks::WasiClocksView;
use wasmtime_wasi::p2::bindings::clocks::monotonic_clock::Host;
use wasmtime_wasi::{HostMonotonicClock, HostWallClock};

use super::state::State;

/// Must be the version that wasmtime-wasi links. The test of a sleeping guest fails otherwise.
const MONOTONIC_CLOCK: &str = "wasi:clocks/monotonic-clock@0.2.12";

pub struct Stopped;

impl HostWallClock for Stopped {
    fn resolution(&self) -> Duration {
        Duration::from_secs(1)
    }

    fn now(&self) -> Duration {
        Duration::ZERO
    }
}

impl HostMonotonicClock for Stopped {
    fn resolution(&self) -> u64 {
        1
    }

    fn now(&self) -> u64 {
        0
    }
}

/// An epoch cannot interrupt a host call, so no timer may be set for after the deadline.
pub fn limit_sleep(linker: &mut Linker<State>) -> wasmtime::Result<()> {
    linker.allow_shadowing(true);
    let mut clock = linker.instance(MONOTONIC_CLOCK)?;
    // On a clock that stands at zero, an instant is a duration too.
    for name in ["subscribe-duration", "subscribe-instant"] {
        clock.func_wrap(name, |mut store: StoreContextMut<'_, State>, (wanted,): (u64,)| {
            let state = store.data_mut();
            state.check_time()?;
            let left = state.deadline.saturating_duration_since(Instant::now());
            let left = u64::try_from(left.as_nanos()).unwrap_or(u64::MAX);
            Ok((state.clocks().subscribe_duration(wanted.min(left))?,))
        })?;
    }
    linker.allow_shadowing(false);
    Ok(())
}
