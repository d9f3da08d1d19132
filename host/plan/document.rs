//! Files that Packbox shares with others, in which it owns sections or keys.

use anyhow::{Result, bail};

use super::draft::Draft;
use super::settle::{Effect, Settler};
use super::{Case, keys};
use crate::edit::{self, Comment, EditError};
use crate::lock::{Document, Form, Made, Slot};
use crate::path::RelPath;
use crate::problem::{located, problem};
use crate::project::Role;
use crate::render::Body;
use crate::source::TreeFile;
use crate::text;

pub fn edit(
    settler: &mut Settler<'_>,
    draft: &mut Draft<'_>,
    form: Form,
    cases: &[Case<'_>],
    made: &Made,
) -> Result<()> {
    let path = draft.path;
    if let Some(obstacle) =
        draft.obstacle.as_ref().filter(|_| cases.iter().any(|case| case.want.is_some()))
    {
        bail!("{path} {obstacle}");
    }
    let bytes = draft.file.as_ref().map(TreeFile::read).transpose()?;
    let (before, encoding) = text::decode(path, bytes.as_deref().unwrap_or_default())?;
    let mut document = match bytes {
        Some(_) => made.documents.get(path).cloned().unwrap_or_default(),
        None => Document { created: true, ..Document::default() },
    };
    let claims_before = settler.owned.claims.len();
    let after = match form {
        Form::Keys(format) => keys::edit(settler, path, format, &before, cases, &mut document)?,
        Form::Sections(comment) => sections(settler, path, comment, &before, cases)?,
        Form::File | Form::Seed | Form::SeedFolder => return Ok(()),
    };
    if after != before {
        let executable = draft.file.as_ref().is_some_and(|file| file.executable);
        let is_spent = after.is_empty() && document.created;
        draft.set((!is_spent).then(|| TreeFile::in_memory(encoding.encode(&after), executable)));
        draft.role = Role::Shared;
    }
    if settler.owned.claims.len() > claims_before && document != Document::default() {
        settler.owned.made.documents.insert(path.clone(), document);
    }
    Ok(())
}

fn sections(
    settler: &mut Settler<'_>,
    path: &RelPath,
    comment: Comment,
    text: &str,
    cases: &[Case<'_>],
) -> Result<String> {
    let mut found = edit::read_sections(comment, text).map_err(|error| unusable(path, error))?;
    let mut changes = Vec::new();
    for &case in cases {
        let Slot::Section { id, .. } = &case.unit.slot else { continue };
        match settler.settle(case, found.remove(id).map(Body::Section).as_ref())? {
            Effect::Put(Body::Section(body)) => changes.push((id.clone(), Some(body))),
            Effect::Remove => changes.push((id.clone(), None)),
            Effect::Put(_) | Effect::None => {}
        }
    }
    if changes.is_empty() {
        return Ok(text.to_owned());
    }
    edit::edit_sections(comment, text, &changes).map_err(|error| unusable(path, error))
}

pub fn unusable(path: &RelPath, error: EditError) -> anyhow::Error {
    let message = located(path, error.line, error).to_string();
    problem(message, "mend the file and run this again; Packbox has not touched it")
}
