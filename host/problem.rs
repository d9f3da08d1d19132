//! What goes wrong, as values for the command line to show.

use std::fmt::Display;

use serde::Serialize;

/// An error that knows what the user should do next.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct Problem {
    message: String,
    hint: String,
}

pub fn problem(message: impl Into<String>, hint: impl Into<String>) -> anyhow::Error {
    anyhow::Error::new(Problem { message: message.into(), hint: hint.into() })
}

pub fn hint_of(error: &anyhow::Error) -> Option<&str> {
    error.downcast_ref::<Problem>().map(|problem| problem.hint.as_str())
}

/// An error in a file, in the form that editors can jump to.
pub fn located(file: impl Display, line: Option<usize>, cause: impl Display) -> anyhow::Error {
    match line {
        Some(line) => anyhow::anyhow!("{file}:{line}: {cause}"),
        None => anyhow::anyhow!("{file}: {cause}"),
    }
}

/// Advice for a name that is not among `known`: the nearest one, or else all of them.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 20;
    let mut known: Vec<&str> = known.into_iter().collect();
    known.sort_unstable();
    known.dedup();
    let name = name.to_lowercase();
    let nearest = known
        .iter()
        .map(|candidate| (strsim::jaro_winkler(&name, &candidate.to_lowercase()), candidate))
        .max_by(|left, right| left.0.total_cmp(&right.0));
    match nearest {
        None => "there are none to choose from".to_owned(),
        Some((likeness, candidate)) if likeness > 0.8 => format!("did you mean `{candidate}`?"),
        Some(_) if known.len() > MOST_LISTED => {
            format!("choose from {} and others", known[..MOST_LISTED].join(", "))
        }
        Some(_) => format!("choose from {}", known.join(", ")),
    }
}

/// Something to know about a run that does not stop it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Notice {
    pub level: Level,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// A tool gets less than the pack has.
    Loss,
    Warning,
}

impl Notice {
    pub fn warning(message: impl Into<String>) -> Self {
        Self { level: Level::Warning, target: None, message: message.into(), hint: None }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}
