//! The terminal. All text passes through here, and none leaves with a control character in it.

mod ask;
mod escape;
mod spinner;

use std::io::{IsTerminal, Write};
use std::sync::Arc;

use anstyle::{AnsiColor, Style};
use anyhow::Result;
use serde::Serialize;

pub use escape::plain;

use super::options::Options;
use crate::problem::{Level, Notice, hint_of};
use crate::progress::Progress;
use spinner::Spinner;

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default();
pub const BAD: Style = AnsiColor::Red.on_default();
pub const ASIDE: Style = AnsiColor::Cyan.on_default();

/// The parts of one line.
pub type Line<'a> = [(Style, &'a str)];

#[derive(Clone, Copy)]
pub enum Stream {
    /// Standard output.
    Data,
    /// Standard error.
    Messages,
}

pub struct Ui {
    is_quiet: bool,
    is_json: bool,
    spinner: Arc<Spinner>,
}

impl Ui {
    pub fn new(options: &Options) -> Self {
        match options.color {
            clap::ColorChoice::Auto => {}
            clap::ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
            clap::ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
        }
        if options.verbose {
            let log = tracing_subscriber::fmt().without_time().with_target(false).with_level(false);
            _ = log.with_writer(|| Log).try_init();
        }
        Self {
            is_quiet: options.quiet,
            is_json: options.json,
            spinner: Arc::new(Spinner::new(options.quiet)),
        }
    }

    pub fn is_interactive(&self) -> bool {
        std::io::stdin().is_terminal() && std::io::stderr().is_terminal()
    }

    pub fn progress(&self) -> Arc<dyn Progress> {
        self.spinner.clone()
    }

    /// A reader that has gone away is no reason to stop, so failures to print are ignored.
    pub fn line(&self, stream: Stream, parts: &Line<'_>) {
        let styled = parts.iter().map(|(style, text)| format!("{style}{}{style:#}", plain(text)));
        let line = styled.collect::<String>() + "\n";
        _ = match stream {
            Stream::Data => anstream::stdout().write_all(line.as_bytes()),
            Stream::Messages => anstream::stderr().write_all(line.as_bytes()),
        };
    }

    pub fn data(&self, text: &str) {
        self.line(Stream::Data, &[(PLAIN, text)]);
    }

    pub fn status(&self, text: &str) {
        if !self.is_quiet {
            self.line(Stream::Messages, &[(PLAIN, text)]);
        }
    }

    /// Rows with their columns lined up. The first column is bold.
    pub fn table(&self, stream: Stream, rows: &[Vec<String>]) {
        if self.is_quiet && matches!(stream, Stream::Messages) {
            return;
        }
        let width = |column: usize| {
            rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max()
        };
        let widths: Vec<usize> = (0..).map_while(width).collect();
        for row in rows {
            let cells = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  "));
            let text = cells.collect::<String>();
            let text = text.trim_end();
            let (first, rest) =
                text.split_at_checked(row.first().map_or(0, String::len)).unwrap_or((text, ""));
            self.line(stream, &[(BOLD, first), (PLAIN, rest)]);
        }
    }

    pub fn json(&self, value: &impl Serialize) -> Result<()> {
        let text = escape::json(&serde_json::to_string_pretty(value)?);
        _ = writeln!(std::io::stdout(), "{text}");
        Ok(())
    }

    /// A hook's answer. A tool may show it on its own terminal.
    pub fn reply(&self, stdout: &str, stderr: &str) {
        _ = std::io::stdout().write_all(escape::json(stdout).as_bytes());
        _ = stderr.lines().try_for_each(|line| writeln!(std::io::stderr(), "{}", plain(line)));
    }

    pub fn notice(&self, notice: &Notice) {
        let label = match notice.level {
            Level::Loss => (ASIDE, "loss: "),
            Level::Warning => (DOUBTFUL.bold(), "warning: "),
        };
        let target = notice.target.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        self.line(Stream::Messages, &[label, (PLAIN, &target), (PLAIN, &notice.message)]);
        notice.hint.iter().for_each(|hint| self.hint(hint));
    }

    pub fn hint(&self, hint: &str) {
        self.line(Stream::Messages, &[(ASIDE, "  hint: "), (PLAIN, hint)]);
    }

    pub fn error(&self, error: &anyhow::Error) {
        let (message, hint) = (format!("{error:#}"), hint_of(error));
        self.line(Stream::Messages, &[(BAD.bold(), "error: "), (PLAIN, &message)]);
        hint.iter().for_each(|hint| self.hint(hint));
        if self.is_json {
            _ = self.json(&serde_json::json!({ "error": { "message": message, "hint": hint } }));
        }
    }
}

/// Takes one event of `tracing` with each write.
struct Log;

impl Write for Log {
    fn write(&mut self, event: &[u8]) -> std::io::Result<usize> {
        writeln!(std::io::stderr(), "{}", plain(String::from_utf8_lossy(event).trim()))?;
        Ok(event.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
