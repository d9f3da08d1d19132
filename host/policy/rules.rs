//! The format of a policy file. No key is passed over, and none may be left empty.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{self, IgnoredAny};
use serde::{Deserialize, Deserializer};

use super::pattern::{Place, Server, Word};
use crate::signature::Key;
use crate::yaml;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Rules {
    #[serde(rename = "version")]
    _version: IgnoredAny,
    #[serde(deserialize_with = "stated")]
    pub sources: Filter<Place>,
    #[serde(deserialize_with = "stated")]
    pub adapters: Filter<Place>,
    #[serde(deserialize_with = "stated")]
    pub targets: Filter<Word>,
    #[serde(deserialize_with = "stated")]
    pub mcp_servers: Filter<Server>,
    #[serde(deserialize_with = "stated")]
    pub grants: Grants,
    #[serde(deserialize_with = "list")]
    pub forbid: Vec<Feature>,
    #[serde(deserialize_with = "stated")]
    pub require: Requirements,
    /// What each start of an address is replaced with.
    #[serde(deserialize_with = "stated")]
    pub mirrors: BTreeMap<String, String>,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields, bound = "P: Deserialize<'de>")]
pub struct Filter<P> {
    /// None allows all that is not denied.
    #[serde(deserialize_with = "some_list")]
    pub allow: Option<Vec<P>>,
    #[serde(deserialize_with = "list")]
    pub deny: Vec<P>,
}

/// The most that a script or a community adapter may ask for.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Grants {
    #[serde(deserialize_with = "some_list")]
    pub read: Option<Vec<super::pattern::Ceiling>>,
    #[serde(deserialize_with = "some_list")]
    pub write: Option<Vec<super::pattern::Ceiling>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Feature {
    NativeSteps,
    UnsandboxedHooks,
    Vendoring,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Requirements {
    pub pins: bool,
    #[serde(deserialize_with = "some")]
    pub signers: Option<BTreeMap<String, Key>>,
    #[serde(deserialize_with = "required_packs")]
    pub packs: Vec<RequiredPack>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RequiredPack {
    pub source: Place,
    #[serde(default, rename = "ref", deserialize_with = "some")]
    pub reference: Option<String>,
    #[serde(default, deserialize_with = "some")]
    pub path: Option<String>,
    /// None leaves them to the project.
    #[serde(default, deserialize_with = "some")]
    pub values: Option<BTreeMap<String, String>>,
}

impl<P> Default for Filter<P> {
    fn default() -> Self {
        Self { allow: None, deny: Vec::new() }
    }
}

impl<P> Filter<P> {
    pub fn is_open(&self) -> bool {
        self.allow.is_none() && self.deny.is_empty()
    }

    /// The key that refuses something. It takes less to be denied than to be allowed.
    pub fn objection(&self, is: impl Fn(&P) -> bool, may_be: impl Fn(&P) -> bool) -> Option<&str> {
        if self.deny.iter().any(may_be) {
            return Some("deny");
        }
        self.allow.as_ref().filter(|allowed| !allowed.iter().any(is)).map(|_| "allow")
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::NativeSteps => "native-steps",
            Self::UnsandboxedHooks => "unsandboxed-hooks",
            Self::Vendoring => "vendoring",
        })
    }
}

/// An empty key could mean nothing or anything, and often its lines have lost their indentation.
const EMPTY: &str = "a key has no value; write `[]` or `{}` if you mean none";

fn stated<'de, D: Deserializer<'de>, T: Deserialize<'de>>(value: D) -> Result<T, D::Error> {
    Option::deserialize(value)?.ok_or_else(|| de::Error::custom(EMPTY))
}

fn some<'de, D: Deserializer<'de>, T: Deserialize<'de>>(value: D) -> Result<Option<T>, D::Error> {
    stated(value).map(Some)
}

fn list<'de, D: Deserializer<'de>, T: Deserialize<'de>>(value: D) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    struct Texts(#[serde(deserialize_with = "yaml::strings")] Vec<String>);

    let Texts(texts) = stated(value)?;
    texts.into_iter().map(|text| T::deserialize(de::value::StringDeserializer::new(text))).collect()
}

fn some_list<'de, D, T>(value: D) -> Result<Option<Vec<T>>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    list(value).map(Some)
}

fn required_packs<'de, D: Deserializer<'de>>(value: D) -> Result<Vec<RequiredPack>, D::Error> {
    #[derive(Deserialize)]
    struct Packs(#[serde(deserialize_with = "crate::manifest::entries")] Vec<RequiredPack>);

    stated(value).map(|Packs(packs)| packs)
}
