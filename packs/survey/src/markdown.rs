//! What the packs' documents have in common.

/// The lines that are neither code nor in a comment, each with its number. Gherkin is no code.
pub fn prose(text: &str) -> Vec<(usize, &str)> {
    let (mut lines, mut closer) = (Vec::new(), None);
    for (line, number) in text.lines().zip(1..) {
        let start = line.trim_start();
        match closer {
            Some("-->") => closer = closer.filter(|_| !line.contains("-->")),
            Some("gherkin") if start.starts_with("```") => closer = None,
            Some("gherkin") => lines.push((number, line)),
            None if start.trim_end() == "```gherkin" => closer = Some("gherkin"),
            Some(fence) => closer = closer.filter(|_| !start.starts_with(fence)),
            None if start.starts_with("<!--") => closer = (!line.contains("-->")).then_some("-->"),
            None => match ["````", "```", "~~~"].into_iter().find(|fence| start.starts_with(fence))
            {
                Some(fence) => closer = Some(fence),
                None => lines.push((number, line)),
            },
        }
    }
    lines
}

/// Its level and its text.
pub fn heading(line: &str) -> Option<(usize, &str)> {
    let text = line.trim_start_matches('#');
    let level = line.len() - text.len();
    (level > 0 && text.starts_with([' ', '\t'])).then(|| (level, text.trim()))
}

/// Whether it is ticked, and its text.
pub fn task(line: &str) -> Option<(bool, &str)> {
    let (mark, text) = line
        .trim_start()
        .trim_start_matches(|it: char| it.is_ascii_digit())
        .strip_prefix(['-', '*', '+', '.', ')'])?
        .trim_start()
        .strip_prefix('[')?
        .split_once(']')?;
    matches!(mark, " " | "x" | "X").then(|| (mark != " ", text.trim()))
}

/// For a file's name. Empty if `title` has no letter or digit.
pub fn slug(title: &str) -> String {
    let words = title.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty());
    let slug: String = Vec::from_iter(words).join("-").to_lowercase().chars().take(50).collect();
    slug.trim_end_matches('-').to_owned()
}

/// `text` as one line, which cannot end a table's cell either.
pub fn one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ").replace('|', "\\|")
}
