//! `sleep`. bashkit's own waits for the clock to move, and the sandbox's clock stands still.

use std::time::Duration;

use bashkit::{Builtin, BuiltinContext, ExecResult, Result, async_trait};

/// Past any deadline, and still within what WASI can count in nanoseconds.
const LONGEST: f64 = 1e9;
const UNITS: [(char, f64); 4] = [('s', 1.0), ('m', 60.0), ('h', 3600.0), ('d', 86400.0)];

pub struct Sleep;

#[async_trait]
impl Builtin for Sleep {
    async fn execute(&self, context: BuiltinContext<'_>) -> Result<ExecResult> {
        let total: Option<f64> = context.args.iter().map(|interval| seconds(interval)).sum();
        let Some(total) = total.filter(|_| !context.args.is_empty()) else {
            return Ok(ExecResult::err("sleep: invalid time interval\n", 1));
        };
        std::thread::sleep(Duration::from_secs_f64(total.min(LONGEST)));
        Ok(ExecResult::default())
    }
}

fn seconds(interval: &str) -> Option<f64> {
    let in_unit = UNITS.iter().find_map(|&(unit, size)| Some((interval.strip_suffix(unit)?, size)));
    let (number, size) = in_unit.unwrap_or((interval, 1.0));
    number.parse::<f64>().ok().filter(|number| *number >= 0.0).map(|number| number * size)
}
