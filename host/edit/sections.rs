//! Sections: runs of lines between two markers, in a file that is otherwise the user's.
//!
//! A new section comes after one empty line and goes with it, so removal needs no record.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::fence::Fences;
use super::splice::Splices;
use super::{EditError, lines};

/// How a file writes the comments that serve as markers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Comment {
    /// `<!-- packbox:begin ID -->`, in Markdown. Inside a code fence it is no marker.
    Html,
    /// `# packbox:begin ID`.
    Hash,
}

/// Whether `id` can name a section: letters, digits and `-_./:`.
pub fn is_section_id(id: &str) -> bool {
    !id.is_empty()
        && id.chars().all(|character| character.is_alphanumeric() || "-_./:".contains(character))
}

/// `text` as [`read_sections`] returns it once written: every line ended by `\n`, no blank lines
/// at either end, an unclosed fence closed, and lines that would be markers defused.
pub fn canonical_section(comment: Comment, text: &str) -> String {
    let mut fences = Fences::default();
    let mut body = String::new();
    for line in tidy(text).split_inclusive('\n') {
        match comment.marker(line, &mut fences) {
            Some(_) => body += &line.replacen("packbox:", "packbox\\:", 1),
            None => body += line,
        }
    }
    body + &fences.unclosed().map(|fence| fence.closing_line()).unwrap_or_default()
}

/// The body of each section, by id, with `\n` line ends and no blank lines at either end.
pub fn read_sections(comment: Comment, text: &str) -> Result<BTreeMap<String, String>, EditError> {
    let (sections, _) = scan(comment, text)?;
    Ok(sections
        .into_iter()
        .map(|(id, section)| (id.to_owned(), tidy(&text[section.body])))
        .collect())
}

/// Sets the sections that have a body and removes the others. New ones are appended in order.
pub fn edit_sections(
    comment: Comment,
    text: &str,
    changes: &[(String, Option<String>)],
) -> Result<String, EditError> {
    let mut wanted = read_sections(comment, text)?;
    for (id, body) in changes {
        match body {
            Some(_) if !is_section_id(id) => {
                let message =
                    format!("{id:?} cannot name a section: use letters, digits and -_./:");
                return Err(EditError::new(message));
            }
            Some(body) => wanted.insert(id.clone(), canonical_section(comment, body)),
            None => wanted.remove(id),
        };
    }

    let edited = lines::with_final_newline(text, |text| {
        let newline = lines::newline(text);
        let text = update(comment, text, &wanted)?.apply(text, newline);
        let ids = changes.iter().map(|(id, _)| id.as_str());
        Ok(append(comment, &text, ids, &wanted)?.apply(&text, newline))
    })?;
    if read_sections(comment, &edited).ok() != Some(wanted) {
        return Err(EditError::new("the sections would not read back as they were written"));
    }
    Ok(edited)
}

/// Rewrites or removes the sections that the text has.
fn update(
    comment: Comment,
    text: &str,
    wanted: &BTreeMap<String, String>,
) -> Result<Splices, EditError> {
    let mut splices = Splices::default();
    for (id, Section { whole, body }) in scan(comment, text)?.0 {
        match wanted.get(id) {
            Some(new) if *new == tidy(&text[body.clone()]) => {}
            Some(new) => splices.replace(body, new),
            None => splices.delete(lines::with_empty_line_before(text, whole.start)..whole.end),
        }
    }
    splices.close_gap_at_top(text);
    Ok(splices)
}

/// Adds those of `ids` that are wanted and that the text lacks.
fn append<'a>(
    comment: Comment,
    text: &'a str,
    ids: impl Iterator<Item = &'a str>,
    wanted: &BTreeMap<String, String>,
) -> Result<Splices, EditError> {
    let (sections, fences) = scan(comment, text)?;
    let mut present: HashSet<_> = sections.into_keys().collect();
    let mut splices = Splices::default();
    let mut gap = if text.is_empty() { "" } else { "\n" };
    for id in ids.filter(|id| present.insert(id)) {
        let Some(body) = wanted.get(id) else { continue };
        if let Some(fence) = fences.unclosed() {
            let message = "this code fence is never closed, so a section after it would be code";
            return Err(EditError { line: Some(fence.line), message: message.to_owned() });
        }
        let (open, close) = comment.delimiters();
        let begin = format!("{open}packbox:begin {id}{close}\n");
        splices.insert(text.len(), format!("{gap}{begin}{body}{open}packbox:end {id}{close}\n"));
        gap = "\n";
    }
    Ok(splices)
}

struct Section {
    /// With the marker lines.
    whole: Range<usize>,
    body: Range<usize>,
}

enum Marker<'a> {
    Begin(&'a str),
    End(&'a str),
}

impl Comment {
    fn delimiters(self) -> (&'static str, &'static str) {
        match self {
            Self::Html => ("<!-- ", " -->"),
            Self::Hash => ("# ", ""),
        }
    }

    /// Must see every line in order, to keep `fences` in step.
    fn marker<'a>(self, line: &'a str, fences: &mut Fences) -> Option<Marker<'a>> {
        if self == Self::Html && fences.is_code(line) {
            return None;
        }
        let (open, close) = self.delimiters();
        let words = line.trim_end().strip_prefix(open)?.strip_suffix(close)?;
        match words.split_once(' ').filter(|(_, id)| is_section_id(id))? {
            ("packbox:begin", id) => Some(Marker::Begin(id)),
            ("packbox:end", id) => Some(Marker::End(id)),
            _ => None,
        }
    }
}

/// The sections by id, and the state of the fences at the end.
fn scan(comment: Comment, text: &str) -> Result<(BTreeMap<&str, Section>, Fences), EditError> {
    let mut sections = BTreeMap::new();
    let mut fences = Fences::default();
    let mut open: Option<(&str, Range<usize>)> = None;
    let mut end = 0;
    for line in text.split_inclusive('\n') {
        let start = end;
        end += line.len();
        let Some(marker) = comment.marker(line, &mut fences) else {
            continue;
        };
        let problem = match (marker, open.take()) {
            (Marker::Begin(id), Some((outer, _))) => {
                format!("section `{id}` begins before section `{outer}` has ended")
            }
            (Marker::Begin(id), None) if sections.contains_key(id) => {
                format!("section `{id}` appears twice")
            }
            (Marker::Begin(id), None) => {
                open = Some((id, start..end));
                continue;
            }
            (Marker::End(id), Some((begun, begin))) if id == begun => {
                sections.insert(id, Section { whole: begin.start..end, body: begin.end..start });
                continue;
            }
            (Marker::End(id), _) => format!("section `{id}` ends here but has no begin marker"),
        };
        return Err(EditError::at(text, start, problem));
    }
    let Some((id, begin)) = open else {
        return Ok((sections, fences));
    };
    let mut message = format!("section `{id}` has no end marker");
    if let Some(fence) = fences.unclosed() {
        message += &format!("; the code fence on line {} is never closed", fence.line);
    }
    Err(EditError::at(text, begin.start, message))
}

/// Formatters put blank lines next to the markers, which must not count as an edit.
fn tidy(body: &str) -> String {
    let mut lines: Vec<_> = body.split('\n').skip_while(|line| line.trim().is_empty()).collect();
    while lines.pop_if(|line| line.trim().is_empty()).is_some() {}
    lines.iter().flat_map(|line| [line.trim_end_matches('\r'), "\n"]).collect()
}
