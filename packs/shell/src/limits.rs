//! Lifts bashkit's own limits. The host bounds time, memory and output.

use std::time::Duration;

use bashkit::{BashBuilder, ExecutionLimits, MemoryLimits, SessionLimits};

/// Out of reach, with room left for bashkit to add to it.
const PLENTY: usize = usize::MAX / 4;
const FOR_EVER: Duration = Duration::from_secs(365 * 24 * 60 * 60);

pub fn lifted(builder: BashBuilder) -> BashBuilder {
    builder
        .limits(execution())
        .memory_limits(MemoryLimits::unlimited())
        .session_limits(SessionLimits::unlimited())
}

/// The limits on depth stay, since they guard the stack.
pub fn execution() -> ExecutionLimits {
    ExecutionLimits {
        max_work_units: u64::MAX,
        max_aggregate_input_bytes: u64::MAX,
        max_live_intermediate_bytes: u64::MAX,
        max_commands: PLENTY,
        max_loop_iterations: PLENTY,
        max_total_loop_iterations: PLENTY,
        timeout: FOR_EVER,
        parser_timeout: FOR_EVER,
        max_input_bytes: PLENTY,
        max_parser_operations: PLENTY,
        max_stdout_bytes: PLENTY,
        max_stderr_bytes: PLENTY,
        max_word_split_fields: PLENTY,
        max_word_split_bytes: PLENTY,
        max_background_jobs: PLENTY,
        ..ExecutionLimits::default()
    }
}
