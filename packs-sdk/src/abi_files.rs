//! Reads files through the host.

use crate::abi::adapter::packbox::plugin::files as wit;
use crate::{Entry, Place, ReadError};

pub(crate) fn read(place: Place<'_>, path: &str) -> Result<Option<Vec<u8>>, ReadError> {
    found(wit::read(&lower_place(place), path))
}

pub(crate) fn find(place: Place<'_>, glob: &str) -> Result<Vec<Entry>, ReadError> {
    lift_entries(wit::find(&lower_place(place), glob))
}

pub(crate) fn lift_entries(
    listed: Result<Vec<wit::Entry>, wit::ReadError>,
) -> Result<Vec<Entry>, ReadError> {
    let entries = found(listed)?.unwrap_or_default();
    let lift = |wit::Entry { path, size, executable }| Entry { path, size, executable };
    Ok(entries.into_iter().map(lift).collect())
}

fn lower_place(place: Place<'_>) -> wit::Place {
    match place {
        Place::Project => wit::Place::Project,
        Place::Pack(name) => wit::Place::Pack(name.into()),
    }
}

/// The host's reasons name the path already.
pub(crate) fn found<T>(result: Result<T, wit::ReadError>) -> Result<Option<T>, ReadError> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(wit::ReadError::NotFound) => Ok(None),
        Err(wit::ReadError::Denied(reason)) => Err(ReadError::Denied(reason)),
        Err(wit::ReadError::Failed(reason)) => Err(ReadError::Failed(reason)),
    }
}
