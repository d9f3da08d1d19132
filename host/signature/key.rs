//! minisign's public and secret keys.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow};
use base64::Engine;
use minisign::{PublicKey, SecretKeyBox};
use serde::{Deserialize, Serialize};

use super::KEY_LABEL;

/// A public key, as the one line that minisign prints.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Key(String);

#[derive(Debug, thiserror::Error)]
#[error("a minisign public key is 56 characters that start with `RW`")]
pub struct BadKey;

pub struct SecretKey(minisign::SecretKey);

impl Key {
    pub fn id(&self) -> String {
        self.public().map(|key| id_of(key.keynum())).unwrap_or_default()
    }

    pub(super) fn public(&self) -> Result<PublicKey, BadKey> {
        PublicKey::from_base64(&self.0).map_err(|_| BadKey)
    }
}

/// As minisign shows it.
pub(super) fn id_of(number: &[u8]) -> String {
    hex::encode_upper(Vec::from_iter(number.iter().rev().copied()))
}

/// Also takes the whole text of a `.pub` file.
impl FromStr for Key {
    type Err = BadKey;

    fn from_str(text: &str) -> Result<Self, BadKey> {
        let key = Self(text.split_whitespace().last().unwrap_or_default().to_owned());
        if key.0.len() != 56 || !key.0.starts_with("RW") {
            return Err(BadKey);
        }
        key.public().map(|_| key)
    }
}

impl TryFrom<String> for Key {
    type Error = BadKey;

    fn try_from(text: String) -> Result<Self, BadKey> {
        text.parse()
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl SecretKey {
    /// Asks for a password only if the key has one.
    pub fn open(text: &str, password: impl FnOnce() -> Result<String>) -> Result<Self> {
        // `minisign -W` leaves out the checksum, which the library's own reader insists on.
        let line = text.lines().nth(1).unwrap_or_default().trim();
        let bytes = base64::engine::general_purpose::STANDARD.decode(line).unwrap_or_default();
        let key = minisign::SecretKey::from_bytes(&bytes)
            .ok()
            .context("it is no secret key of minisign")?;
        if !key.is_encrypted() {
            return Ok(Self(key));
        }
        let key = SecretKeyBox::from(text.to_owned()).into_secret_key(Some(password()?));
        key.map(Self).map_err(|error| anyhow!(error.to_string().to_lowercase()))
    }

    pub fn public(&self) -> Result<Key> {
        Ok(Key(PublicKey::from_secret_key(&self.0)?.to_base64()))
    }

    /// The text of a signature file.
    pub fn sign(&self, message: &[u8]) -> Result<String> {
        let key = self.public()?;
        let (trusted, untrusted) = (format!("{KEY_LABEL}{key}"), "signed with Packbox");
        let signed =
            minisign::sign(Some(&key.public()?), &self.0, message, Some(&trusted), Some(untrusted));
        Ok(signed.context("the key is damaged")?.into_string())
    }
}
