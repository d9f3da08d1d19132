//! Questions. Without a terminal each one fails, with the caller's word on which flag answers it.

use anyhow::{Result, anyhow};
use inquire::validator::MinLengthValidator;
use inquire::{Confirm, InquireError, MultiSelect, Password, Select, Text};

use super::{Ui, plain};
use crate::problem::problem;
use crate::techpack::Prompt;

impl Ui {
    pub fn require_terminal(&self, need: &str, flag: &str) -> Result<()> {
        if self.is_interactive() {
            return Ok(());
        }
        Err(problem(format!("{need}, and there is no terminal to ask on"), flag))
    }

    /// Anything but a yes is an error.
    pub fn confirm(&self, question: &str) -> Result<()> {
        match Confirm::new(&plain(question)).with_default(false).prompt().map_err(unanswered)? {
            true => Ok(()),
            false => Err(unanswered(InquireError::OperationCanceled)),
        }
    }

    /// For an offer, which may be declined.
    pub fn wishes(&self, question: &str) -> Result<bool> {
        Confirm::new(question).with_default(true).prompt().map_err(unanswered)
    }

    pub fn text(&self, question: &str, default: &str) -> Result<String> {
        Text::new(question).with_default(default).prompt().map_err(unanswered)
    }

    pub fn password(&self, question: &str) -> Result<String> {
        Password::new(question).without_confirmation().prompt().map_err(unanswered)
    }

    /// For a question that comes after the changes, when it is too late to stop.
    pub fn agrees(&self, question: &str) -> Result<bool> {
        let answer = Confirm::new(question).with_default(false).prompt();
        answer.map_err(|_| anyhow!("stopped; the files are written, and no more is run"))
    }

    /// The indices of the chosen options, of which there is at least one.
    pub fn choose_some(&self, question: &str, options: &[String]) -> Result<Vec<usize>> {
        let options = options.iter().map(|option| plain(option)).collect();
        let at_least_one =
            MinLengthValidator::new(1).with_message("Mark at least one with the space bar");
        let chosen = MultiSelect::new(question, options).with_validator(at_least_one).raw_prompt();
        Ok(chosen.map_err(unanswered)?.into_iter().map(|option| option.index).collect())
    }

    /// Which options end up marked. Each comes with whether it starts so.
    pub fn mark(&self, question: &str, options: &[(String, bool)]) -> Result<Vec<bool>> {
        let labels = options.iter().map(|(label, _)| plain(label)).collect();
        let start: Vec<usize> = (0..options.len()).filter(|index| options[*index].1).collect();
        let chosen = MultiSelect::new(&plain(question), labels).with_default(&start).raw_prompt();
        let chosen = chosen.map_err(unanswered)?;
        Ok((0..options.len()).map(|index| chosen.iter().any(|it| it.index == index)).collect())
    }

    pub fn answer(&self, pack: &str, prompt: &Prompt) -> Result<String> {
        let question = plain(&format!("{pack}: {}", prompt.label.as_ref().unwrap_or(&prompt.key)));
        let Prompt { options, default, .. } = prompt;
        if options.is_empty() {
            let default = default.as_deref().map(plain);
            let mut text = Text::new(&question);
            text.default = default.as_deref();
            return text.prompt().map_err(unanswered);
        }
        let labels = options
            .iter()
            .map(|option| plain(option.label.as_ref().unwrap_or(&option.value)))
            .collect();
        let start = options.iter().position(|option| Some(&option.value) == default.as_ref());
        let chosen =
            Select::new(&question, labels).with_starting_cursor(start.unwrap_or(0)).raw_prompt();
        Ok(options[chosen.map_err(unanswered)?.index].value.clone())
    }
}

fn unanswered(error: InquireError) -> anyhow::Error {
    match error {
        InquireError::OperationCanceled | InquireError::OperationInterrupted => {
            anyhow!("stopped; nothing was changed")
        }
        other => other.into(),
    }
}
