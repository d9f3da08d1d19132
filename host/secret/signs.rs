//! What tells a secret from other text.

use crate::grant;
use crate::item::slug;
use crate::load;
use crate::path::RelPath;

/// These make a name a secret's wherever in it they stand, as in `PGPASSWORD`.
const STEMS: [&str; 6] = ["secret", "password", "passwd", "passphrase", "credential", "apikey"];
/// These do so as its last word, beside those that the loader knows.
const LAST_WORDS: [&str; 7] = ["pass", "pw", "pwd", "auth", "sig", "signature", "bearer"];
/// As its last word, these say that the value is only about the secret.
const POINTERS: [&str; 20] = [
    "file", "path", "dir", "url", "uri", "name", "var", "helper", "type", "limit", "stdin", "ttl",
    "length", "budget", "count", "timeout", "size", "mode", "enabled", "endpoint",
];
/// What the issuers of tokens make them start with.
const PREFIXES: [&str; 22] = [
    "ghp_",
    "gho_",
    "ghu_",
    "ghs_",
    "ghr_",
    "github_pat_",
    "glpat-",
    "npm_",
    "pypi-",
    "hf_",
    "lin_api_",
    "ntn_",
    "figd_",
    "dop_v1_",
    "sbp_",
    "sk-",
    "sk_",
    "rk_",
    "xox",
    "AKIA",
    "ASIA",
    "AIza",
];
const RANDOM_RUN: usize = 20;

/// By its name, unless it is a document or a sample.
pub fn is_secret_file(path: &RelPath) -> bool {
    let endings = [".md", ".example", ".sample", ".template", ".py", ".js", ".ts", ".sh"];
    let is_text = endings.iter().any(|ending| path.name().ends_with(ending));
    grant::is_secret(path) && !is_text
}

pub fn is_secret_name(name: &str) -> bool {
    // `clientSecret` has two words.
    let (mut spaced, mut before) = (String::new(), ' ');
    for letter in name.chars() {
        let starts_word = letter.is_uppercase() && before.is_lowercase();
        before = letter;
        spaced.extend(starts_word.then_some('-').into_iter().chain([letter.to_ascii_lowercase()]));
    }
    // `API_KEYS` and `API_KEY_2` are named like `API_KEY`.
    let spaced = spaced.trim_matches(|it: char| !it.is_alphabetic());
    let spaced = spaced.strip_suffix('s').filter(|it| it.ends_with("key")).unwrap_or(spaced);
    if spaced == "pwd" || spaced.starts_with("no-") {
        return false;
    }
    let last = spaced.rsplit(['-', '_', '.']).next().unwrap_or_default();
    let has_stem = STEMS.iter().any(|stem| spaced.contains(stem))
        || spaced.split(['-', '_']).any(|word| word.ends_with("token"));
    (has_stem && !POINTERS.contains(&last))
        || LAST_WORDS.contains(&last)
        || load::is_secret_name(spaced)
}

pub fn is_named_secret(name: &str, value: &str) -> bool {
    let is_switch =
        value.len() < 3 || ["true", "false", "none", "Bearer", "Basic", "token"].contains(&value);
    // A local server may want any word at all for its key.
    let is_dummy = || slug(name).ends_with("key") && !load::is_literal_secret("key", value);
    !is_switch && !is_reference(value) && is_secret_name(name) && !is_dummy()
}

pub fn is_reference(value: &str) -> bool {
    let is_name = |name: &str| name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    let between = |[open, close]: [&str; 2]| value.starts_with(open) && value.ends_with(close);
    let is_variable =
        value.contains('_') && value.chars().all(|it| it.is_ascii_uppercase() || it == '_');
    is_variable
        || value.strip_prefix('$').and_then(|rest| rest.split('/').next()).is_some_and(is_name)
        || ["${", "$(", "{env:", "{file:", "{{"].iter().any(|mark| value.contains(mark))
        || value.chars().all(|letter| letter == '*')
        || [["<", ">"], ["%", "%"], ["__", "__"], ["`", "`"]].into_iter().any(between)
}

pub fn without_scheme(value: &str) -> &str {
    let is_scheme =
        |word: &str| ["bearer", "basic", "token"].iter().any(|it| it.eq_ignore_ascii_case(word));
    let start = &value[..value.floor_char_boundary("bearer ".len())];
    start.find(' ').filter(|end| is_scheme(&value[..*end])).map_or(value, |end| &value[end + 1..])
}

pub fn has_known_shape(word: &str) -> bool {
    word.len() >= RANDOM_RUN
        && PREFIXES.iter().any(|prefix| word.starts_with(prefix))
        && word.split(['-', '_']).any(|run| run.len() >= 12 && has_digits_and_letters(run))
        && !is_sample(word)
}

/// People who make up a token count their way through it, as in `abc123def456`.
pub fn is_made_up(token: &str) -> bool {
    let counts = |run: &&[u8]| run.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
    token.as_bytes().windows(3).filter(counts).count() >= 3
}

pub fn is_sample(value: &str) -> bool {
    let value = value.to_ascii_lowercase();
    ["example", "sample", "your", "xxx", "dummy", "changeme"]
        .iter()
        .any(|word| value.contains(word))
}

/// A commit's id does not, and neither does a path.
pub fn looks_random(value: &str) -> bool {
    let is_commit = value.len() == 40 && value.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_token =
        value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_+=/".contains(&byte));
    let is_random = |run: &str| match run.contains('/') {
        true => run.split('/').any(|it| {
            it.len() >= 10
                && has_digits_and_letters(it)
                && it.contains(char::is_uppercase)
                && it.contains(char::is_lowercase)
        }),
        false => has_digits_and_letters(run),
    };
    let is_assignment = value.trim_end_matches('=').contains('=');
    let mut runs = value.split(['-', '_']).filter(|run| run.len() >= RANDOM_RUN);
    is_token && !is_commit && !is_assignment && !value.starts_with('/') && runs.any(is_random)
}

pub fn has_digits_and_letters(text: &str) -> bool {
    text.bytes().any(|it| it.is_ascii_digit()) && text.bytes().any(|it| it.is_ascii_alphabetic())
}
