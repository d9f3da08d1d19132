//! The patterns that a policy is written in.

use globset::{GlobBuilder, GlobMatcher};
use serde::Deserialize;
use wildmatch::WildMatch;

use crate::source::Locator;

const GLOB_MARKS: [char; 4] = ['*', '?', '[', '{'];

/// A host, repository or folder, and all below it.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Place {
    pub typed: String,
    open_scheme: Option<String>,
    glob: GlobMatcher,
}

/// Text in which `*` stands for anything.
#[derive(Deserialize)]
#[serde(from = "String")]
pub struct Word {
    pub typed: String,
    pattern: WildMatch,
}

/// An address; or else a package or a command line.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub enum Server {
    Remote(Place),
    Local(Word),
}

/// A glob that bounds the globs of a grant.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Ceiling(GlobMatcher);

impl Place {
    pub fn holds(&self, locator: &Locator) -> bool {
        let is_as_safe = locator.open_scheme.is_none() || locator.open_scheme == self.open_scheme;
        is_as_safe && !locator.is_ambiguous && self.may_hold(locator)
    }

    pub fn may_hold(&self, Locator { name, is_ambiguous, .. }: &Locator) -> bool {
        let above = name.match_indices('/').map(|(end, _)| &name[..end]);
        *is_ambiguous || above.chain([&**name]).any(|place| self.glob.is_match(place))
    }

    /// Not one below it.
    pub fn is(&self, locator: &Locator) -> bool {
        self.holds(locator) && self.glob.is_match(&locator.name)
    }
}

impl TryFrom<String> for Place {
    type Error = String;

    fn try_from(typed: String) -> Result<Self, String> {
        let first = typed.split('/').next().unwrap_or_default();
        let has_port =
            first.rsplit_once(':').is_some_and(|it| it.1 == "*" || it.1.parse::<u16>().is_ok());
        let url = match first {
            _ if typed.trim().is_empty()
                || typed.contains(char::is_whitespace) && !typed.starts_with(['.', '/']) =>
            {
                return Err(format!("`{typed}` is no address or path"));
            }
            ".." | "~" => return Err(format!("write `{typed}` as an absolute path")),
            _ if typed.starts_with("builtin:") => format!("https://{typed}"),
            _ if typed.contains("://") || typed.starts_with('/') => typed.clone(),
            _ if first.contains(':') && (!has_port || first.contains('@')) => typed.clone(),
            _ if first.contains(['.', ':', '*']) || first == "localhost" => {
                format!("https://{typed}")
            }
            _ => format!("https://github.com/{typed}"),
        };
        let Locator { name, open_scheme, .. } = Locator::of_url(&url);
        let name = if first == "." { typed.trim_end_matches('/') } else { &name };
        let glob = GlobBuilder::new(name).literal_separator(true).case_insensitive(true).build();
        let glob = glob.map_err(|error| error.to_string())?.compile_matcher();
        Ok(Self { typed, open_scheme, glob })
    }
}

impl Word {
    pub fn matches(&self, text: &str) -> bool {
        self.pattern.matches(text)
    }
}

impl From<String> for Word {
    fn from(typed: String) -> Self {
        Self { pattern: WildMatch::new_case_insensitive(&typed), typed }
    }
}

impl TryFrom<String> for Server {
    type Error = String;

    fn try_from(typed: String) -> Result<Self, String> {
        match typed.split_whitespace().next().is_some_and(|first| first.contains("://")) {
            true => typed.try_into().map(Self::Remote),
            false => Ok(Self::Local(typed.into())),
        }
    }
}

impl Ceiling {
    /// Whether every path that `glob` matches is sure to match this one too.
    pub fn covers(&self, glob: &str) -> bool {
        let own = self.0.glob().glob();
        let folder = own.strip_suffix("**").filter(|it| it.is_empty() || it.ends_with('/'));
        own == glob
            || folder.is_some_and(|folder| glob.starts_with(folder))
            || (!glob.contains(GLOB_MARKS) && self.0.is_match(glob))
    }
}

impl TryFrom<String> for Ceiling {
    type Error = globset::Error;

    fn try_from(typed: String) -> Result<Self, globset::Error> {
        let glob =
            GlobBuilder::new(typed.trim_start_matches("./")).literal_separator(true).build()?;
        Ok(Self(glob.compile_matcher()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(pattern: &str, url: &str) -> bool {
        Place::try_from(pattern.to_owned()).unwrap().holds(&Locator::of_url(url))
    }

    #[test]
    fn a_place_may_be_written_as_a_source_is() {
        for pattern in [
            "acme",
            "acme/*",
            "github.com",
            "*.com/ACME/",
            "https://github.com/acme/packs.git",
            "git@github.com:acme/**",
            "*",
        ] {
            assert!(holds(pattern, "https://github.com/acme/packs.git"), "{pattern}");
        }
        assert!(holds("a.test:8443/b", "https://a.test:8443/b/c.zip"));
        assert!(holds("/opt/packs", "file:///opt/packs/a.git"));
    }

    #[test]
    fn a_lookalike_is_not_held() {
        for url in [
            "https://github.com/acme-evil/packs",
            "https://github.com.evil.test/acme/packs",
            "https://evil.test/github.com/acme/packs",
            "https://github.com:8443/acme/packs",
            "https://github.com/acme/../evil/packs",
            "ssh://github.com@evil.test/acme/packs",
            "http://github.com/acme/packs",
        ] {
            assert!(!holds("github.com/acme", url), "{url}");
        }
        assert!(holds("http://github.com/acme", "http://github.com/acme/packs"));
    }

    #[test]
    fn a_ceiling_covers_only_what_is_sure_to_lie_under_it() {
        let covers = |own: &str, glob| Ceiling::try_from(own.to_owned()).unwrap().covers(glob);
        assert!(
            covers("docs/**", "docs/*/a.md") && covers("*.md", "A.md") && covers("**", "{a,b}")
        );
        assert!(
            !covers("docs/**", "docs*/a") && !covers("*", "**") && !covers("docs/*", "docs/**")
        );
    }
}
