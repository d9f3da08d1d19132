//! Asks the host about the project, and has it run programs.

use crate::abi::script::packbox::plugin::workspace as wit;
use crate::abi_files::{found, lift_entries};
use crate::workspace::{Change, Ended, Launch, RunError, Secret, Workspace};
use crate::{Entry, ReadError, files};

pub(crate) struct Host;

pub(crate) fn sources() -> Result<Vec<Entry>, ReadError> {
    lift_entries(wit::sources())
}

impl Workspace for Host {
    fn changes(&self) -> Result<Option<Vec<Change>>, ReadError> {
        let lift = |wit::Change { path, lines }| Change { path, lines };
        Ok(found(wit::changes())?.flatten().map(|changes| changes.into_iter().map(lift).collect()))
    }

    fn committed(&self, path: &str) -> Result<Option<String>, ReadError> {
        found(wit::committed(path))?.map(|bytes| files::decode(path, bytes)).transpose()
    }

    fn secrets(&self, text: &str) -> Vec<Secret> {
        let lift = |wit::Secret { line, certain }| Secret { line, certain };
        wit::secrets(text).into_iter().map(lift).collect()
    }

    fn probe(&self, launch: &Launch<'_>) -> Result<(), RunError> {
        wit::probe(&lower(launch)).map_err(lift_error)
    }

    fn run(&self, launch: &Launch<'_>) -> Result<Ended, RunError> {
        let wit::Ended { code, stdout, stderr } = wit::run(&lower(launch)).map_err(lift_error)?;
        Ok(Ended { code, stdout, stderr })
    }
}

fn lower(Launch { program, folder, file }: &Launch<'_>) -> wit::Launch {
    wit::Launch { program: (*program).into(), folder: (*folder).into(), file: file.map(Into::into) }
}

fn lift_error(error: wit::RunError) -> RunError {
    match error {
        wit::RunError::Missing(name) => RunError::Missing(name),
        wit::RunError::Refused(reason) => RunError::Refused(reason),
        wit::RunError::Failed(reason) => RunError::Failed(reason),
    }
}
