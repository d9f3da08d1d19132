//! The one error of reading and editing.

/// Why a text cannot be read or edited. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct EditError {
    /// Counted from 1, in the text that was passed in.
    pub line: Option<usize>,
    pub message: String,
}

impl EditError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    /// An error on the line that holds the byte at `offset`.
    pub(super) fn at(text: &str, offset: usize, message: impl Into<String>) -> Self {
        let breaks = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        Self { line: Some(breaks + 1), message: message.into() }
    }
}
