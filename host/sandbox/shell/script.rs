//! Decides whether a text can run as a script in the sandbox.

use super::halt::{Step, needs_native};
use super::wit::Start;

/// bashkit makes up values for these, and cannot tell when one is read.
const MACHINE_VARIABLES: [&str; 9] =
    ["OSTYPE", "HOSTTYPE", "MACHTYPE", "HOSTNAME", "USER", "LOGNAME", "UID", "EUID", "SHELL"];

/// The script as the shell should get it.
pub fn admit(bytes: &[u8], start: Start) -> Step<String> {
    let Ok(text) = crate::text::decode_clean("the script", bytes) else {
        return needs_native("runs a file that is not text".to_owned());
    };
    let (first, rest) = text.split_once('\n').unwrap_or((&text, ""));
    let options = match first.strip_prefix("#!") {
        Some(shebang) if start == Start::ByPath => shell_options(shebang)?,
        _ => String::new(),
    };
    if let Some(name) = MACHINE_VARIABLES.iter().find(|name| inherits(&text, name)) {
        return needs_native(format!("reads ${name}"));
    }
    Ok(if options.is_empty() { text } else { format!("set {options}\n{rest}") })
}

/// What the `#!` line asks of the shell, as arguments for `set`.
fn shell_options(shebang: &str) -> Step<String> {
    let is_env = |word: &&str| word.ends_with("/env") || *word == "-S";
    let mut words = shebang.split_whitespace().skip_while(is_env);
    let program = words.next().and_then(|path| path.rsplit('/').next()).unwrap_or("sh");
    if !matches!(program, "sh" | "bash") {
        return needs_native(format!("runs `{program}`"));
    }
    let options: Vec<&str> = words.filter(|word| !matches!(*word, "-" | "--")).collect();
    let suits_set = |word: &str| match word.strip_prefix('-') {
        Some(letters) => letters.chars().all(|letter| "aefouvxCE".contains(letter)),
        None => word.chars().all(|letter| letter.is_ascii_lowercase()),
    };
    match options.iter().find(|word| !suits_set(word)) {
        Some(option) => needs_native(format!("runs `{program} {option}`")),
        None => Ok(options.join(" ")),
    }
}

/// Whether the text expands a variable before any line has assigned it.
fn inherits(text: &str, name: &str) -> bool {
    for line in text.lines().filter(|line| !line.trim_start().starts_with('#')) {
        if mentions(line, name).any(|(before, _)| starts_expansion(before)) {
            return true;
        }
        if mentions(line, name).any(|(_, after)| after.starts_with('=')) {
            break;
        }
    }
    false
}

/// What stands before and after each use of `name` as a whole word.
fn mentions<'a>(line: &'a str, name: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    let is_in_name = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    line.match_indices(name)
        .map(|(start, found)| (&line[..start], &line[start + found.len()..]))
        .filter(move |(before, after)| {
            !before.ends_with(is_in_name) && !after.starts_with(is_in_name)
        })
}

fn starts_expansion(before: &str) -> bool {
    let before = before.strip_suffix("${").or_else(|| before.strip_suffix('$'));
    before.is_some_and(|before| !before.ends_with('\\'))
}
