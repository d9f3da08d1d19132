//! One spelling for each place, so that a policy can name it whichever way it is reached.

use std::fmt;
use std::path::Path;

use super::{Address, Source};
use crate::path::RelPath;
use crate::project::real_path;

const DEFAULT_PORTS: [&str; 4] = [":22", ":80", ":443", ":9418"];
/// Escapes that real addresses need. Any other could disguise a name.
const PLAIN_ESCAPES: [&str; 4] = ["20", "2b", "2f", "40"];

#[derive(Clone, Debug, PartialEq)]
pub struct Locator {
    /// `host/path`, `./inside/the/project` or `/anywhere/else`.
    pub name: String,
    /// `http` or `git`, over which anyone on the way can answer for the host.
    pub open_scheme: Option<String>,
    /// Whether a client or a server could take it for another place than `name`.
    pub is_ambiguous: bool,
}

impl Locator {
    pub fn of(source: &Source, project: &Path) -> Self {
        match (&source.address, &source.path) {
            (Address::BuiltIn(name), _) => {
                Self { name: format!("builtin:{name}"), open_scheme: None, is_ambiguous: false }
            }
            (Address::Local(root), Some(inside)) => Self::of_path(&root.join(inside), project),
            (Address::Local(root), None) => Self::of_path(root, project),
            (Address::Git(path), _) if Path::new(path).is_absolute() => {
                Self::of_path(Path::new(path), project)
            }
            (Address::Git(url) | Address::Download(url), _) => Self::of_url(url),
        }
    }

    fn of_path(path: &Path, project: &Path) -> Self {
        let real = real_path(path).unwrap_or_else(|| path.to_owned());
        let name = match RelPath::inside(project, &real) {
            Some(inside) => format!("./{inside}"),
            None => real.to_string_lossy().replace('\\', "/"),
        };
        let is_ambiguous = name.split('/').any(|part| part == "..");
        Self { name, open_scheme: None, is_ambiguous }
    }

    /// Also takes git's `user@host:path`.
    pub fn of_url(url: &str) -> Self {
        let (scheme, (authority, path)) = match url.split_once("://") {
            Some((scheme, rest)) => (scheme, rest.split_once('/').unwrap_or((rest, ""))),
            None if url.starts_with('/') => ("file", ("", url)),
            None => ("ssh", url.split_once(':').unwrap_or((url, ""))),
        };
        let scheme = scheme.to_lowercase();
        let host = authority.rsplit('@').next().unwrap_or_default().to_lowercase();
        let host = DEFAULT_PORTS.iter().find_map(|port| host.strip_suffix(port)).unwrap_or(&host);
        let is_web = scheme.starts_with("http");
        let path = path.split(|it| is_web && matches!(it, '?' | '#')).next().unwrap_or_default();
        let names = path.split('/').filter(|name| !name.is_empty());
        let name = names.fold(host.trim_end_matches('.').to_owned(), |all, it| all + "/" + it);
        let is_in_host = |it: char| it.is_ascii_alphanumeric() || "-._:@[]".contains(it);
        Self {
            name: name.strip_suffix(".git").unwrap_or(&name).to_owned(),
            is_ambiguous: !authority.chars().all(is_in_host) || may_lead_elsewhere(path),
            open_scheme: matches!(&*scheme, "http" | "git" | "ws").then_some(scheme),
        }
    }
}

impl Source {
    /// Whether it comes with the project or with Packbox, and so needs no pin, signature or copy.
    pub fn is_at_hand(&self, project: &Path) -> bool {
        match self.address {
            Address::Local(_) => Locator::of(self, project).name.starts_with("./"),
            Address::BuiltIn(_) => true,
            Address::Git(_) | Address::Download(_) => false,
        }
    }
}

fn may_lead_elsewhere(path: &str) -> bool {
    let path = path.to_lowercase();
    let is_plain = |escape: &str| PLAIN_ESCAPES.iter().any(|plain| escape.starts_with(plain));
    path.contains('\\')
        || path.contains(char::is_control)
        || !path.split('%').skip(1).all(is_plain)
        || path.replace("%2f", "/").split(['/', ';']).any(|name| matches!(name, "." | ".."))
}

impl fmt::Display for Locator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.open_scheme.iter().try_for_each(|scheme| write!(formatter, "{scheme}://"))?;
        formatter.write_str(&self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_a_repository_has_one_name() {
        for url in [
            "https://GitHub.com/acme/packs.git",
            "https://github.com.:443//acme/packs/?x=1",
            "git@github.com:acme/packs.git",
            "ssh://git@github.com:22/acme/packs",
        ] {
            let Locator { name, is_ambiguous, .. } = Locator::of_url(url);
            assert_eq!((&*name, is_ambiguous), ("github.com/acme/packs", false), "{url}");
        }
    }

    #[test]
    fn a_disguise_is_noticed() {
        for url in [
            "https://github.com/acme/../evil/x",
            "https://github.com/acme/%2e%2e/evil/x",
            "https://github.com/acme/..%2Fevil/x",
            "https://github.com/%65vil/x",
            "https://evil.test\\@github.com/acme/x",
            "https://evil.test#@github.com/acme/x",
            "https://${HOST}.acme.test/x",
        ] {
            assert!(Locator::of_url(url).is_ambiguous, "{url}");
        }
    }
}
