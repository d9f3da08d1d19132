//! What the text of a `source` means.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::packed;
use crate::digest::Digest;
use crate::path::RelPath;
use crate::problem::problem;

const GIT_SCHEMES: [&str; 5] = ["https", "http", "ssh", "git", "file"];
const FORGES: [&str; 4] = ["github.com", "gitlab.com", "codeberg.org", "bitbucket.org"];
const SECRET_PARAMETERS: [&str; 6] = ["token", "key", "sig", "signature", "secret", "password"];

#[derive(Clone, Debug, PartialEq)]
pub enum Address {
    /// A folder or file on this machine.
    Local(PathBuf),
    Git(String),
    /// One file on a web server.
    Download(String),
    BuiltIn(&'static str),
}

#[derive(Clone, Debug)]
pub struct Source {
    pub typed: String,
    pub address: Address,
    pub reference: Option<String>,
    pub path: Option<RelPath>,
}

impl Source {
    /// Relative paths start at `base`, and `~` at `home`.
    pub fn parse(
        typed: &str,
        reference: Option<&str>,
        path: Option<&str>,
        base: &Path,
        home: &Path,
    ) -> Result<Self> {
        let mut address = Address::parse(typed, base, home)?;
        let is_whole = reference.is_none() && path.is_none();
        ensure!(
            is_whole || !matches!(address, Address::BuiltIn(_)),
            "a built-in pack has no `ref` or `path`"
        );
        if let Some(reference) = reference {
            check_reference(reference)?;
            address = match address {
                Address::Local(folder) => Address::Git(folder.to_string_lossy().into_owned()),
                other @ (Address::Git(_) | Address::BuiltIn(_)) => other,
                Address::Download(_) => bail!("`ref` is for git sources, and this is a download"),
            };
        }
        Ok(Self {
            typed: typed.to_owned(),
            address,
            reference: reference.map(str::to_owned),
            path: path.map(RelPath::typed).transpose()?.flatten(),
        })
    }

    /// Ties a pin in the lock to the entry of the manifest that asked for it.
    pub fn request(&self) -> String {
        let path = self.path.as_ref().map_or("", RelPath::as_str);
        Digest::of_parts([&self.typed, self.reference.as_deref().unwrap_or(""), path]).short()
    }

    /// The store's key for one revision. It has the place in it, so that a lock cannot pass off
    /// what was fetched from one source as another's.
    pub fn at(&self, revision: &str) -> String {
        format!("{revision} {}", self.address.place().display())
    }

    /// Its `ref`, if that is a commit's full id.
    pub fn fixed_commit(&self) -> Option<&str> {
        let is_id =
            |it: &&str| matches!(it.len(), 40 | 64) && it.bytes().all(|it| it.is_ascii_hexdigit());
        self.reference.as_deref().filter(is_id)
    }

    /// Whether both lead to the same folder of the same place, at whatever revision.
    pub fn is_same_place(&self, other: &Self) -> bool {
        self.path == other.path && self.address.place() == other.address.place()
    }

    /// The last name in the source, for content that does not name itself.
    pub fn last_name(&self) -> String {
        let whole = match (&self.path, &self.address) {
            (Some(path), _) => path.to_string(),
            (None, Address::BuiltIn(name)) => return (*name).to_owned(),
            (None, Address::Local(path)) => {
                path.canonicalize().as_ref().unwrap_or(path).to_string_lossy().into_owned()
            }
            (None, Address::Git(url) | Address::Download(url)) => without_query(url).to_owned(),
        };
        let mut names = whole.rsplit(['/', '\\', ':']);
        let name = names.find(|name| !matches!(*name, "" | ".git")).unwrap_or_default();
        let is_file = match &self.address {
            Address::Local(path) => self.path.is_some() || !path.is_dir(),
            Address::Git(_) | Address::BuiltIn(_) => self.path.is_some(),
            Address::Download(_) => true,
        };
        let name = match packed::stem(name).filter(|_| is_file) {
            Some("SKILL") => names.next().unwrap_or(name),
            stem => stem.unwrap_or(name),
        };
        name.trim_end_matches(".git").trim_end_matches(".wasm").to_owned()
    }
}

impl Address {
    pub fn parse(typed: &str, base: &Path, home: &Path) -> Result<Self> {
        ensure!(!typed.trim().is_empty(), "the source is empty");
        ensure!(!typed.starts_with('-'), "a source cannot start with `-`");
        ensure!(!typed.contains(char::is_control), "the source has a control character");
        if let Some((scheme, rest)) = typed.split_once("://") {
            return Self::from_url(typed, scheme, rest);
        }
        if let Some(name) = typed.strip_prefix("builtin:") {
            return super::built_in::find(name).map(Self::BuiltIn);
        }
        if let Some(rest) = typed.strip_prefix("~/") {
            return Ok(Self::Local(home.join(rest)));
        }
        let local = base.join(typed.replace('\\', "/"));
        if local.exists() {
            return Ok(Self::Local(local));
        }
        Ok(match typed.split_once(':') {
            // One letter before the colon is a Windows drive, and `::` names a helper program.
            Some((host, path)) if host.len() > 1 && !host.contains('/') => {
                ensure!(!path.starts_with(':'), "git's remote helpers are not supported");
                Self::Git(typed.to_owned())
            }
            _ if is_owner_and_repository(typed) => {
                Self::Git(format!("https://github.com/{}.git", typed.trim_end_matches(".git")))
            }
            _ => Self::Local(local),
        })
    }

    fn place(&self) -> PathBuf {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        match self {
            Self::Local(path) => real(path),
            Self::BuiltIn(name) => format!("builtin:{name}").into(),
            Self::Git(url) if Path::new(url).is_absolute() => real(Path::new(url)),
            Self::Git(url) | Self::Download(url) => {
                url.trim_end_matches('/').trim_end_matches(".git").into()
            }
        }
    }

    fn from_url(url: &str, scheme: &str, rest: &str) -> Result<Self> {
        let query = rest.split_once('?').map_or("", |(_, query)| query).to_lowercase();
        let mut names = query.split('&').filter_map(|pair| Some(pair.split_once('=')?.0));
        if names.any(|name| SECRET_PARAMETERS.iter().any(|ending| name.ends_with(ending))) {
            let hint =
                "it would be written to packbox.yaml; put it in PACKBOX_TOKEN_<HOST> instead";
            return Err(problem("the address holds a token", hint));
        }
        if !GIT_SCHEMES.contains(&scheme) {
            let hint = format!("use one of {}", GIT_SCHEMES.join(", "));
            return Err(problem(format!("`{scheme}://` is not supported"), hint));
        }
        let host = rest.split('/').next().unwrap_or_default();
        ensure!(!host.starts_with('-') && !host.contains("@-"), "a host cannot start with `-`");
        if let Some((user, _)) = host.rsplit_once('@')
            && (user.contains(':') || scheme.starts_with("http"))
        {
            return Err(problem(
                "the URL holds credentials, which would be committed with packbox.yaml",
                "leave them out, and use a git credential helper or PACKBOX_TOKEN_<HOST>",
            ));
        }
        // People do call a repository `owner/review.skill`.
        let is_repository = FORGES.contains(&host) && rest.matches('/').count() == 2;
        let name = file_name(url);
        let is_file = name.ends_with(".wasm") || (packed::stem(name).is_some() && !is_repository);
        let is_download = scheme.starts_with("http") && is_file;
        Ok(if is_download { Self::Download(url.to_owned()) } else { Self::Git(url.to_owned()) })
    }
}

pub(super) fn file_name(url: &str) -> &str {
    without_query(url).rsplit('/').next().unwrap_or_default()
}

fn without_query(url: &str) -> &str {
    url.split(['?', '#']).next().unwrap_or(url)
}

fn is_owner_and_repository(typed: &str) -> bool {
    let is_name = |name: &str, marks: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
    };
    let Some((owner, repository)) = typed.split_once('/') else { return false };
    is_name(owner, "-_") && is_name(repository, "-_.") && !repository.ends_with(".wasm")
}

/// Refuses what git would read as an option or as a mapping of refs.
fn check_reference(reference: &str) -> Result<()> {
    let is_odd = |c: char| c.is_control() || c.is_whitespace() || ":*?[\\^~".contains(c);
    let is_plain = !reference.is_empty() && !reference.starts_with(['-', '+']);
    ensure!(is_plain && !reference.contains(is_odd), "`{reference}` is no branch, tag or commit");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(typed: &str) -> Result<Address> {
        Address::parse(typed, Path::new("/nowhere"), Path::new("/home"))
    }

    #[test]
    fn each_form_has_one_meaning() {
        let git = |url: &str| Address::Git(url.into());
        for (typed, address) in [
            ("acme/packs", git("https://github.com/acme/packs.git")),
            ("git@example.com:a/b.git", git("git@example.com:a/b.git")),
            ("ssh://git@example.com/b", git("ssh://git@example.com/b")),
            ("https://a.test/b.wasm?v=1", Address::Download("https://a.test/b.wasm?v=1".into())),
            ("https://a.test/b.tgz", Address::Download("https://a.test/b.tgz".into())),
            ("https://github.com/a/b.skill", git("https://github.com/a/b.skill")),
            ("./acme/packs", Address::Local("/nowhere/acme/packs".into())),
            ("tools/a.wasm", Address::Local("/nowhere/tools/a.wasm".into())),
            ("~/packs", Address::Local("/home/packs".into())),
        ] {
            assert_eq!(parse(typed).unwrap(), address);
        }
    }

    #[test]
    fn options_helpers_and_credentials_are_refused() {
        for typed in ["--upload-pack=x", "ext::sh", "ftp://a/b", "https://token@a.test/b", ""] {
            assert!(parse(typed).is_err(), "{typed}");
        }
    }
}
