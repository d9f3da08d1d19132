//! Progress: a spinner on a terminal, and one line for each activity elsewhere.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::plain;
use crate::progress::Progress;

pub struct Spinner {
    is_quiet: bool,
    bar: Mutex<Option<ProgressBar>>,
}

impl Spinner {
    pub fn new(is_quiet: bool) -> Self {
        Self { is_quiet, bar: Mutex::new(None) }
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress for Spinner {
    fn start(&self, activity: &str) {
        if self.is_quiet {
            return;
        }
        if !std::io::stderr().is_terminal() {
            _ = writeln!(std::io::stderr(), "{}", plain(activity));
            return;
        }
        let style = ProgressStyle::with_template("{spinner} {prefix}  {wide_msg}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        bar.set_prefix(plain(activity));
        bar.enable_steady_tick(Duration::from_millis(100));
        *self.bar() = Some(bar);
    }

    fn update(&self, detail: &str) {
        self.bar().iter().for_each(|bar| bar.set_message(plain(detail)));
    }

    fn finish(&self) {
        self.bar().take().iter().for_each(ProgressBar::finish_and_clear);
    }
}
