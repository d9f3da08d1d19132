//! How this run may use the network.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::rc::Rc;

use anyhow::Result;
use reqwest::Url;

use crate::problem::problem;

pub const TOKEN_PREFIX: &str = "PACKBOX_TOKEN_";

pub struct Access {
    pub offline: bool,
    /// Whether git may ask for a password.
    pub interactive: bool,
    pub tokens: Tokens,
    pub router: Rc<dyn Router>,
}

#[derive(Clone, Copy)]
pub enum Fetching {
    Pack,
    Adapter,
}

/// Stands between a source and the network.
pub trait Router {
    /// The address to use for `url`, unless it must not be fetched at all.
    fn route(&self, url: &str, fetching: Fetching) -> Result<String>;
}

/// By the name of their variable. It has no `Debug`, so that it cannot reach a log.
#[derive(Default)]
pub struct Tokens(BTreeMap<String, String>);

pub(super) struct Token<'a> {
    pub user: Option<&'a str>,
    pub secret: &'a str,
}

impl Access {
    pub(super) fn route(&self, url: &str, fetching: Fetching) -> Result<String> {
        let route = self.router.route(url, fetching)?;
        if self.offline {
            let hint = "run this once without `--offline`, or commit what `packbox vendor` copies";
            return Err(problem("it has to be fetched", hint));
        }
        Ok(route)
    }
}

impl Tokens {
    pub fn among(environment: &BTreeMap<String, OsString>) -> Self {
        let tokens = environment.iter().filter(|(name, _)| name.starts_with(TOKEN_PREFIX));
        let tokens = tokens.filter_map(|(name, value)| Some((name, value.to_str()?.trim())));
        let tokens = tokens.filter(|(_, token)| !token.is_empty());
        Self(tokens.map(|(name, token)| (name.clone(), token.to_owned())).collect())
    }

    pub(super) fn get(&self, url: &Url) -> Result<Option<Token<'_>>> {
        let Some((name, text)) = variable_for(url).and_then(|it| self.0.get_key_value(&it)) else {
            return Ok(None);
        };
        anyhow::ensure!(!text.contains(char::is_control), "{name} has a control character");
        Ok(Some(match text.split_once(':') {
            Some((user, secret)) => Token { user: Some(user), secret },
            None => Token { user: None, secret: text },
        }))
    }
}

/// No two hosts share a variable, or one of them could collect the other's token.
pub(super) fn variable_for(url: &Url) -> Option<String> {
    let host = url.host_str().filter(|_| url.scheme() == "https")?;
    let is_label = |label: &str| {
        let is_plain = label.chars().all(|it| it.is_ascii_alphanumeric() || it == '-');
        is_plain && !label.is_empty() && !label.starts_with('-') && !label.ends_with('-')
    };
    let name = host.to_uppercase().replace('-', "__").replace('.', "_");
    let port = url.port().map(|port| format!("_{port}")).unwrap_or_default();
    host.split('.').all(is_label).then(|| format!("{TOKEN_PREFIX}{name}{port}"))
}

/// What to do when the server at `url` wants to know who is asking.
pub(super) fn advice_on_tokens(url: &str) -> Option<String> {
    let variable = variable_for(&Url::parse(url).ok()?)?;
    Some(format!("if it is private, put a token that can read it in {variable}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_host_has_a_variable_of_its_own() {
        let variable = |url| variable_for(&Url::parse(url).unwrap());
        assert_eq!(variable("https://git.acme.test/a").unwrap(), "PACKBOX_TOKEN_GIT_ACME_TEST");
        assert_eq!(variable("https://git-acme.test/a").unwrap(), "PACKBOX_TOKEN_GIT__ACME_TEST");
        assert_eq!(variable("https://a.test:8443").unwrap(), "PACKBOX_TOKEN_A_TEST_8443");
        for url in ["https://git_acme.test", "https://git..acme.test", "http://git.acme.test"] {
            assert_eq!(variable(url), None, "{url}");
        }
    }
}
