//! Keeps a new document's name, place and header in line.

use packbox_survey::{folder_of, name_of};
use packs_sdk::{Context, Event, Result};

use crate::documents::{Documents, FOLDER, is_meant_as_one, path_of};
use crate::id::{Id, Series, Type};
use crate::new::row;

pub fn objection(context: &Context, event: &Event) -> Result<Option<String>> {
    let Some(path) = event.file().filter(|path| is_meant_as_one(path)) else { return Ok(None) };
    let (documents, stem) = (Documents::list(context)?, name_of(path).trim_end_matches(".md"));
    let advice =
        format!("`packbox run {} new TYPE TITLE` makes the file with its header.", context.pack);
    let Some((series, version)) = Series::parse(stem) else {
        return Ok(Some(format!(
            "{path} has no known type. The types are {}. {advice}",
            Type::choices()
        )));
    };
    let series = if documents.newest(series).is_some() {
        series
    } else {
        documents.fresh_series(series.project, series.kind)
    };
    let fitting = [
        documents.newest(series),
        Some(documents.next(series, false)),
        Some(documents.next(series, true)),
    ];
    let exact =
        Id::parse(stem).filter(|id| fitting.contains(&Some(*id)) && folder_of(path) == FOLDER);
    let Some(id) = exact else {
        let nearest = fitting
            .into_iter()
            .flatten()
            .find(|id| Some(id.version) == version)
            .unwrap_or(documents.next(series, false));
        return Ok(Some(format!("{path} should be {}. {advice}", path_of(nearest))));
    };
    let (_, text) = event.before_and_after("");
    let is_headed = row(&text, "Document").is_some_and(|(_, stated)| stated == id.to_string());
    Ok((!is_headed).then(|| {
        format!(
            "{path} needs the document-control table, with the row `| Document | {id} |`. {advice}"
        )
    }))
}
