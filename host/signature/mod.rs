//! Signatures in minisign's format, over an adapter's bytes or the digest of a pack's tree.

mod key;

use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use minisign::SignatureBox;

pub use key::{Key, SecretKey};

use crate::problem::problem;
use crate::source::{Tree, folder};
use crate::text;

pub const ENDING: &str = ".minisig";
pub const PASSWORD_VARIABLE: &str = "PACKBOX_KEY_PASSWORD";
/// At the root of a pack.
pub const PACK_FILE: &str = "packbox.minisig";
/// A signature names its key only by a short id, so its trusted comment has the key after this.
const KEY_LABEL: &str = "key:";

pub enum Signer {
    Known(Key),
    /// Holds the id of a key that nobody has given, so the signature could not be checked.
    Unknown(String),
}

/// Where the signature of a file is kept.
pub fn beside(file: &Path) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(ENDING);
    name.into()
}

pub fn looks_like_one(bytes: &[u8]) -> bool {
    text::decode_clean("", bytes).is_ok_and(|text| text.starts_with("untrusted comment:"))
}

/// What is signed for a pack. Takes out of `tree` all that this does not cover.
pub fn statement_of(tree: &mut Tree) -> Result<String> {
    tree.files.retain(|path, _| {
        path.as_str() != PACK_FILE && !path.as_str().split('/').any(folder::is_litter)
    });
    Ok(format!("packbox-pack-v1 sha256:{}\n", tree.content_digest()?))
}

/// Tries the `known` keys, and then the one that the signature brings along.
pub fn verify<'a>(
    message: &[u8],
    signature: &[u8],
    known: impl IntoIterator<Item = &'a Key>,
) -> Result<Signer> {
    let signature = SignatureBox::from_string(&text::decode_clean("its signature", signature)?)
        .map_err(|error| anyhow!("its signature is not in minisign's format: {error}"))?;
    let comment = signature.trusted_comment().unwrap_or_default();
    let brought =
        comment.split_whitespace().find_map(|it| it.strip_prefix(KEY_LABEL)?.parse().ok());
    let id = key::id_of(signature.keynum());
    let keys = known.into_iter().cloned().chain(brought);
    let mut candidates = keys.filter(|key| key.id() == id).peekable();
    if candidates.peek().is_none() {
        return Ok(Signer::Unknown(id));
    }
    let has_signed = |key: &Key| {
        let (is_quiet, prints_message, allows_legacy) = (true, false, false);
        key.public().is_ok_and(|key| {
            let message = Cursor::new(message);
            minisign::verify(&key, &signature, message, is_quiet, prints_message, allows_legacy)
                .is_ok()
        })
    };
    candidates.find(has_signed).map(Signer::Known).ok_or_else(|| match signature.is_prehashed() {
        true => problem(
            format!("it is not what the key {id} signed"),
            "a file was changed or added since, if only one that git ignores; its author can sign it again",
        ),
        false => problem("its signature is in minisign's legacy format", "sign it without `-l`"),
    })
}
