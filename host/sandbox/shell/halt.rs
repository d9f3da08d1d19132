//! Why something that a script tried did not happen.

use super::wit::Fault;

pub type Step<T> = Result<T, Halt>;

#[derive(Debug, thiserror::Error)]
pub enum Halt {
    /// The only kind that the script sees and may carry on from.
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error("it {0}")]
    NeedsNative(String),
    #[error(transparent)]
    Failed(#[from] anyhow::Error),
}

pub fn needs_native<T>(reason: String) -> Step<T> {
    Err(Halt::NeedsNative(reason))
}
