//! Finds downloads that go straight into a shell or an interpreter.

use std::sync::LazyLock;

use regex_lite::Regex;

const DOWNLOADERS: [&str; 7] =
    ["curl", "wget", "iwr", "irm", "invoke-webrequest", "invoke-restmethod", "downloadstring"];
/// Past this, a line is looked at in pieces that start at a downloader, so cost stays in step.
const LONGEST_COMMAND: usize = 2000;

pub struct Pipe {
    pub line: usize,
    /// As opposed to a comment or a message about one.
    pub is_a_command: bool,
}

/// What may follow the downloader's name, and what may come before it.
static SHAPES: LazyLock<Option<[Regex; 2]>> = LazyLock::new(|| {
    let wrapper = r"(?:(?:\S*/)?(?:sudo|env|doas)\s+(?:-\S+\s+|\w+=\S*\s+)*|\w+=\S*\s+)*(?:\S*/)?";
    let shell = r"(?:(?:ba|z|da|k|fi)?sh|pwsh|powershell|iex|invoke-expression)\b";
    // With a script or code of its own, an interpreter only takes the download as data.
    let interpreter = r#"(?:python[\d.]*|node|ruby|perl|php)(?:\s+-(?:\s|$)|\s*(?:$|[;&)`'"]))"#;
    let piped = format!(
        r"^\S*\s[^|;]*[\w$][^|;]*(?:\|[^|;]+)*?\|\s*{wrapper}(?:{shell}(?:[^-.\w]|$)|{interpreter})"
    );
    let fed = format!(
        r#"(?:^|[^\w.-])(?:(?:{shell}|eval|source|\.)(?:\s+-\S+)*\s+["']?(?:\$\(|<\(|`)|iex\s*\(.*)\s*$"#
    );
    Some([Regex::new(&piped).ok()?, Regex::new(&fed).ok()?])
});

pub fn find(text: &str) -> impl Iterator<Item = Pipe> {
    let (mut lines, mut number) = (text.lines(), 0);
    let commands = std::iter::from_fn(move || {
        let (mut command, first) = (String::new(), number + 1);
        loop {
            let Some(line) = lines.next() else {
                return (number >= first).then_some((command, first));
            };
            number += 1;
            command.extend([line.trim_end_matches('\\'), " "]);
            // A row of a Markdown table ends with a bar too.
            if !line.ends_with('\\') && (!line.trim_end().ends_with('|') || line.starts_with('|')) {
                return Some((command, first));
            }
        }
    });
    commands.filter_map(|(command, line)| {
        Some(Pipe { line, is_a_command: judge(&command.to_ascii_lowercase())? })
    })
}

fn judge(line: &str) -> Option<bool> {
    let starts =
        DOWNLOADERS.iter().flat_map(|name| line.match_indices(name)).map(|(start, _)| start);
    let verdicts = starts.take(64).filter_map(|start| {
        let [piped, fed] = SHAPES.as_ref()?;
        let before = &line[line.ceil_char_boundary(start.saturating_sub(LONGEST_COMMAND))..start];
        let after = &line[start..line.floor_char_boundary(start + LONGEST_COMMAND)];
        let feeder = fed.find(before);
        let is_word = !before.ends_with(|it: char| it.is_alphanumeric());
        (is_word && (feeder.is_some() || piped.is_match(after)))
            .then(|| is_run(feeder.map_or(before, |found| &before[..found.start()])))
    });
    verdicts.max()
}

/// Whether a shell would run what comes after `before`.
fn is_run(before: &str) -> bool {
    let before = before.trim_start();
    let is_comment =
        ["#", "//", "* "].iter().any(|mark| before.starts_with(mark)) || before.contains(" # ");
    let mut open: Option<(usize, char)> = None;
    for (index, letter) in before.char_indices().filter(|(_, it)| ['"', '\'', '`'].contains(it)) {
        open = match open {
            _ if before[..index].ends_with('\\') => open,
            Some((_, quote)) if quote == letter => None,
            open => open.or(Some((index, letter))),
        };
    }
    let is_code = |(start, _): (usize, char)| {
        let lead = before[..start].trim_end();
        ["-c", "-lc", "-command", "eval", "system(", "exec(", "execsync("]
            .iter()
            .any(|it| lead.ends_with(it))
            || before[start..].contains("$(")
    };
    !is_comment && open.is_none_or(is_code)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(text: &str) -> Option<bool> {
        find(text).next().map(|pipe| pipe.is_a_command)
    }

    #[test]
    fn every_usual_form_is_a_command() {
        for text in [
            "curl -fsSL https://a.test/i.sh | sh",
            "cd /tmp && wget -qO- \"$URL\" | sudo -E /bin/bash -s -- -y",
            "curl https://a.test/i \\\n  | tee log | VERSION=1 zsh",
            "curl https://a.test/i.py |\n python3 -",
            "/bin/bash -c \"$(curl -fsSL https://a.test/i.sh)\"",
            "echo \"it's time\" && curl a.test | bash",
            "source <(curl -s a.test)",
            "sh -c 'curl a.test | sh'",
            "irm https://a.test/i.ps1 | iex",
            "iex (New-Object Net.WebClient).DownloadString('https://a.test')",
        ] {
            assert_eq!(verdict(text), Some(true), "{text}");
        }
    }

    #[test]
    fn talk_about_one_is_no_command() {
        for text in ["# curl a.test | sh", "echo \"Install it: curl a.test | sh\""] {
            assert_eq!(verdict(text), Some(false), "{text}");
        }
    }

    #[test]
    fn a_download_that_is_only_read_is_nothing() {
        for text in [
            "curl a.test | jq .",
            "curl a.test | shasum",
            "curl a.test | python3 -m json.tool",
            "curl a.test || sh fallback.sh",
            "never use curl | sh",
            "confirm it | sh",
            "version=$(curl a.test)",
        ] {
            assert_eq!(verdict(text), None, "{text}");
        }
    }
}
