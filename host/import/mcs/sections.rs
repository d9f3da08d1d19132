//! The `mcs:begin` sections, which hold the packs' templates.

use anyhow::Result;

use super::Takeover;
use crate::techpack::path_in_pack;
use crate::text;

impl Takeover<'_> {
    pub(super) fn clear_sections(&mut self) -> Result<()> {
        let file = self.places.instructions;
        self.reduce_text(file, |takeover, text| {
            let mut text = text.to_owned();
            for adopted in takeover.packs {
                let pack = &adopted.pack;
                for template in &pack.techpack.templates {
                    let path = path_in_pack(&template.content_file);
                    let Some(original) = path.and_then(|it| pack.original.get(it.as_str())) else { continue };
                    let original = text::decode_clean(&template.content_file, &original.read()?)?;
                    let id = format!("{}.{}", pack.name, template.section);
                    text = without_section(&text, &id, &takeover.fill(&original));
                }
            }
            for id in text.lines().filter_map(|line| marker(line, "begin")) {
                let message = format!("the section {id} in {file} is not as its pack has it, and stays");
                let hint = "Claude Code reads it beside the pack's rule: delete all of it that is not your own, and the markers";
                takeover.warn(message, hint);
            }
            Ok(text)
        })?;
        Ok(())
    }
}

/// `text` without the section `id` and the empty line that sets it off, if it holds `expected`.
fn without_section(text: &str, id: &str, expected: &str) -> String {
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let find = |word: &str, from: usize| {
        lines.iter().skip(from).position(|line| marker(line, word) == Some(id)).map(|at| from + at)
    };
    let Some((mut first, mut last)) = find("begin", 0).and_then(|at| Some((at, find("end", at)?)))
    else {
        return text.to_owned();
    };
    if lines[first + 1..last].concat().trim().lines().ne(expected.trim().lines()) {
        return text.to_owned();
    }
    let is_empty = |index: usize| lines.get(index).is_some_and(|line| line.trim().is_empty());
    match first.checked_sub(1) {
        Some(before) if is_empty(before) => first = before,
        None if is_empty(last + 1) => last += 1,
        _ => {}
    }
    lines[..first].concat() + &lines[last + 1..].concat()
}

/// The id in a line such as `<!-- mcs:begin dev.git -->`.
fn marker<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    let rest = line.trim().strip_prefix("<!-- mcs:")?.strip_prefix(word)?.strip_suffix("-->")?;
    rest.strip_prefix(' ')?.split_whitespace().next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_and_unchanged_section_goes() {
        let section = "<!-- mcs:begin a.b v2 -->\r\nText\r\n\r\n <!-- mcs:end a.b -->\r\n";
        let without = |text: &str| without_section(text, "a.b", "Text\n");
        assert_eq!(without(&format!("Mine\n\n{section}More\n")), "Mine\nMore\n");
        assert_eq!(without(&format!("{section}\nMore")), "More");
        for kept in [section.replace("Text", "Edit"), section.replace("end a.b", "end a.c")] {
            assert_eq!(without(&kept), kept);
        }
    }
}
