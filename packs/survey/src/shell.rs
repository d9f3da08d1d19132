//! Which files a line of shell plainly writes or reads. It sees through no script or variable.

use packs_sdk::Event;

const WRITERS: [&str; 7] = ["tee", "rm", "mv", "truncate", "shred", "unlink", "patch"];
const COPIERS: [&str; 4] = ["cp", "install", "ln", "rsync"];
const EDITORS: [&str; 2] = ["sed", "perl"];
const READERS: [&str; 14] = [
    "cat", "head", "tail", "less", "more", "bat", "grep", "rg", "awk", "sed", "base64", "xxd",
    "strings", "cp",
];
/// The options of those after which the next word is no file.
const WITH_VALUES: [&str; 11] =
    ["-A", "-B", "-C", "-m", "-t", "-T", "-g", "--type", "--glob", "--include", "--exclude"];
const WRAPPERS: [&str; 8] = ["sudo", "env", "command", "time", "xargs", "then", "do", "git"];

#[derive(Debug, Default, PartialEq)]
pub struct Touched {
    pub written: Vec<String>,
    pub read: Vec<String>,
}

/// Paths are as they were typed, less any `./`.
pub fn touched(line: &str) -> Touched {
    let (mut all, mut folder) = (Touched::default(), String::new());
    for command in commands(line) {
        let placed = |path: &String| match folder.is_empty() || path.starts_with(['/', '~', '$']) {
            true => path.clone(),
            false if folder.starts_with(['/', '~', '$']) || folder.starts_with("..") => {
                format!("{folder}/{path}")
            }
            false => crate::join("", &format!("{folder}/{path}")),
        };
        if let [program, destination] = &command[..]
            && program == "cd"
        {
            folder = placed(destination).trim_end_matches('/').to_owned();
            continue;
        }
        let Touched { written, read } = touched_by(command);
        all.written.extend(written.iter().map(placed));
        all.read.extend(read.iter().map(placed));
    }
    all
}

/// The same for the line of a hook's call, with paths that start from where it runs.
pub fn touched_in(event: &Event, line: &str) -> Touched {
    let (mut touched, folder) =
        (touched(line), format!("{}/", event.input["cwd"].as_str().unwrap_or_default()));
    for path in touched.written.iter_mut().chain(&mut touched.read) {
        *path = path.strip_prefix(&folder).unwrap_or(path).to_owned();
    }
    touched
}

fn touched_by(command: Vec<String>) -> Touched {
    let mut touched = Touched::default();
    let (mut words, mut tokens) = (Vec::new(), command.into_iter());
    while let Some(token) = tokens.next() {
        match token.as_str() {
            ">" => touched.written.extend(tokens.next()),
            "<" => touched.read.extend(tokens.next()),
            _ => words.push(token),
        }
    }
    let start = words.iter().position(|it| !WRAPPERS.contains(&it.as_str()) && !it.contains('='));
    let (program, arguments) = start
        .and_then(|start| words[start..].split_first())
        .map_or(("", &[][..]), |(first, rest)| (first, rest));
    let program = crate::name_of(program);
    let is_a_value = |index: usize| {
        index > 0
            && READERS.contains(&program)
            && WITH_VALUES.contains(&arguments[index - 1].as_str())
    };
    let operands = arguments
        .iter()
        .enumerate()
        .filter(|(index, it)| !it.starts_with('-') && !is_a_value(*index));
    let mut files = Vec::from_iter(operands.map(|(_, it)| it.clone()));
    let is_in_place = arguments.iter().any(|it| {
        it.starts_with("--in-place")
            || (it.starts_with('-') && !it.starts_with("--") && it.contains('i'))
    });
    if ["sh", "bash", "zsh"].contains(&program) {
        let inner = files.first().map(|line| self::touched(line)).unwrap_or_default();
        touched.written.extend(inner.written);
        touched.read.extend(inner.read);
    } else if WRITERS.contains(&program) && arguments.iter().all(|it| it != "--cached") {
        touched.written.append(&mut files);
    } else if EDITORS.contains(&program) && is_in_place {
        touched.written.extend(files.drain(..).filter(|it| !it.is_empty()).skip(1));
    } else if COPIERS.contains(&program) {
        touched.written.extend(files.pop());
    }
    // The first word after these is a pattern.
    let patterns = usize::from(["grep", "rg", "awk", "sed"].contains(&program));
    touched.read.extend(files.into_iter().skip(patterns).filter(|_| READERS.contains(&program)));
    for paths in [&mut touched.written, &mut touched.read] {
        paths.retain(|path| !path.starts_with("/dev/") && !path.starts_with('&'));
        paths.iter_mut().for_each(|path| *path = path.trim_start_matches("./").to_owned());
    }
    touched
}

/// The words of each simple command, without quotes. A redirection is the word `>` or `<`.
pub fn commands(line: &str) -> Vec<Vec<String>> {
    let (mut commands, mut words, mut word) = (Vec::new(), Vec::new(), None::<String>);
    let (line, mut quote) = (without_here_documents(line), None);
    let mut letters = line.chars().peekable();
    while let Some(letter) = letters.next() {
        match (quote, letter) {
            (Some(open), _) if letter == open => quote = None,
            (None | Some('"'), '\\') => {
                word.get_or_insert_default().extend(letters.next().filter(|it| *it != '\n'))
            }
            (Some(_), _) => word.get_or_insert_default().push(letter),
            (None, '"' | '\'') => (quote, word) = (Some(letter), Some(word.unwrap_or_default())),
            (None, '>' | '<') => {
                words.extend(word.take().filter(|it| it.parse::<u8>().is_err()));
                while letters.next_if(|next| *next == letter || *next == '|').is_some() {}
                words.push(letter.to_string());
                word = letters.next_if_eq(&'&').map(String::from);
            }
            (None, ' ' | '\t') => words.extend(word.take()),
            (None, ';' | '|' | '&' | '\n' | '(' | ')' | '`') => {
                words.extend(word.take());
                commands.push(std::mem::take(&mut words));
            }
            _ => word.get_or_insert_default().push(letter),
        }
    }
    words.extend(word);
    commands.push(words);
    commands
}

fn without_here_documents(script: &str) -> String {
    let (mut kept, mut end) = (String::new(), None);
    for line in script.lines() {
        if let Some(word) = end {
            end = Some(word).filter(|word| line.trim() != *word);
            continue;
        }
        let opening = line.split_once("<<").filter(|(_, rest)| !rest.starts_with('<'));
        let word =
            opening.and_then(|(_, rest)| rest.trim_start_matches('-').split_whitespace().next());
        end = word
            .map(|word| word.trim_matches(['"', '\'']))
            .filter(|it| it.starts_with(char::is_alphabetic));
        kept.extend([line, "\n"]);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::touched;

    #[test]
    fn the_plain_ways_to_write_are_seen() {
        for line in [
            "echo x >> ./a",
            "echo x>a 2>&1",
            "make | sudo tee -a a >/dev/null",
            "sed -i.bak 's/x;/y/' a",
            "cp b 'a'",
            "cd . && git rm -f a",
            "bash -c 'echo > a'",
            "cat > a <<'END'\nrm b\nEND",
        ] {
            assert_eq!(touched(line).written, ["a"], "{line}");
        }
    }

    #[test]
    fn a_mention_is_neither_a_write_nor_a_read() {
        for line in [
            "echo 'x > a'",
            "git commit -m 'rm a'",
            "ls a",
            "grep a",
            "npm install a",
            "rg -t js -C 3 a.env",
            "git rm --cached a",
        ] {
            assert_eq!(touched(line), Default::default(), "{line}");
        }
        assert_eq!(touched("grep KEY a | wc < b").read, ["a", "b"]);
    }
}
