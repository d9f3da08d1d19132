//! Environment, key and lock files.

use packbox_survey::{extension_of, name_of, settings};
use packs_sdk::Context;

use crate::guard::fits;

const SAMPLE_WORDS: [&str; 5] = ["example", "sample", "template", "dist", "defaults"];
const KEY_EXTENSIONS: [&str; 6] = ["pem", "key", "p12", "pfx", "jks", "keystore"];
const KEY_NAMES: [&str; 9] = [
    "id_rsa",
    "id_dsa",
    "id_ecdsa",
    "id_ed25519",
    ".netrc",
    ".pypirc",
    ".pgpass",
    ".git-credentials",
    "credentials.json",
];
/// Each with the program that writes it.
const LOCKS: [(&str, &str); 16] = [
    ("package-lock.json", "npm"),
    ("npm-shrinkwrap.json", "npm"),
    ("pnpm-lock.yaml", "pnpm"),
    ("yarn.lock", "yarn"),
    ("bun.lock", "bun"),
    ("bun.lockb", "bun"),
    ("uv.lock", "uv"),
    ("poetry.lock", "poetry"),
    ("pdm.lock", "pdm"),
    ("pipfile.lock", "pipenv"),
    ("cargo.lock", "cargo"),
    ("go.sum", "go mod tidy"),
    ("gemfile.lock", "bundle"),
    ("composer.lock", "composer"),
    ("flake.lock", "nix"),
    ("packbox.lock", "packbox"),
];

pub fn from_reading(path: &str) -> Option<String> {
    holds_secrets(path).then(|| format!("{path} may hold secrets, so it is not to be read. Ask the user for what you need from it."))
}

pub fn from_writing(context: &Context, path: &str) -> Option<String> {
    if holds_secrets(path) {
        return Some(format!(
            "{path} may hold secrets, so it is not to be changed. Tell the user what to put there."
        ));
    }
    if let Some((_, program)) =
        LOCKS.iter().find(|(name, _)| name.eq_ignore_ascii_case(name_of(path)))
    {
        return Some(format!(
            "{path} is a lock file. Change the manifest, and let `{program}` write it."
        ));
    }
    let is_listed = settings::list(context, "PROTECT").iter().any(|pattern| fits(pattern, path));
    is_listed.then(|| format!("The team protects {path}. Ask the user to change it."))
}

pub fn is_lock(path: &str) -> bool {
    LOCKS.iter().any(|(name, _)| name.eq_ignore_ascii_case(name_of(path)))
}

fn holds_secrets(path: &str) -> bool {
    let path = path.to_lowercase();
    let name = name_of(&path);
    let is_environment = matches!(name, ".env" | ".envrc" | ".env*")
        || name.starts_with(".env.")
        || (name.ends_with(".env") && !["process.env", "import.meta.env"].contains(&name));
    let is_key = KEY_NAMES.contains(&name)
        || KEY_EXTENSIONS.contains(&extension_of(name))
        || path.ends_with(".aws/credentials");
    (is_environment || is_key) && !name.split('.').any(|word| SAMPLE_WORDS.contains(&word))
}
