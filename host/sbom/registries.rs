//! Asks about a package through the user's own npm and pip, which know their mirrors and logins.
//!
//! Neither runs any of the package's code.

use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use serde_json::Value;

use crate::digest::Digest;
use crate::package::{Ecosystem, Package};
use crate::problem::Notice;
use crate::process;
use crate::sync::Tools;

#[derive(Default)]
pub struct Release {
    /// CycloneDX's name for the algorithm, and hexadecimal digits.
    pub hashes: Vec<(&'static str, String)>,
    pub licences: Vec<String>,
}

pub fn release(tools: &Tools, package: &Package, notices: &mut Vec<Notice>) -> Option<Release> {
    let asked =
        tools.fetcher.progress.during(&format!("Asking about {package}"), || ask(tools, package));
    let tell = |error| {
        notices.push(Notice::warning(format!("{package} has no digest or licence: {error:#}")))
    };
    asked.map_err(tell).ok()
}

fn ask(tools: &Tools, package: &Package) -> Result<Release> {
    ensure!(!tools.terms.is_offline, "this run is offline");
    let version =
        package.version.as_ref().filter(|_| package.is_pinned()).context("it is not pinned")?;
    let name = &package.name;
    match package.ecosystem {
        Ecosystem::Npm => {
            let found = run(tools, "npm view --json", &format!("{name}@{version}"))?;
            let integrity =
                found["dist"]["integrity"].as_str().and_then(|it| it.strip_prefix("sha512-"));
            let bytes =
                integrity.and_then(|it| base64::engine::general_purpose::STANDARD.decode(it).ok());
            let hashes = bytes.filter(|it| it.len() == 64).map(|it| ("SHA-512", hex::encode(it)));
            Ok(Release { hashes: Vec::from_iter(hashes), licences: licences(&found, &["license"]) })
        }
        Ecosystem::Pypi => {
            let pip = "python3 -m pip install --quiet --dry-run --no-deps --ignore-installed --ignore-requires-python --break-system-packages --only-binary :all: --report -";
            let found = &run(tools, pip, &format!("{name}=={version}"))?["install"][0];
            let digest = found["download_info"]["archive_info"]["hashes"]["sha256"].as_str();
            let hashes = digest
                .and_then(|it| it.parse::<Digest>().ok())
                .map(|it| ("SHA-256", it.to_string()));
            let licences = licences(&found["metadata"], &["license_expression", "license"]);
            Ok(Release { hashes: Vec::from_iter(hashes), licences })
        }
        Ecosystem::Docker => bail!("images are not looked up"),
    }
}

/// Outside the project, whose `.npmrc` and modules would otherwise have a say.
fn run(tools: &Tools, line: &str, package: &str) -> Result<Value> {
    let (folder, mut words) = (tempfile::tempdir()?, line.split(' '));
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).args(["--", package]).current_dir(folder.path());
    let ended =
        process::capture(&mut command, "", tools.limits.network_timeout() * 4, &tools.limits)?;
    serde_json::from_str(&ended.check()?.stdout).context("the answer is not JSON")
}

/// Some packages put a licence's whole text there.
fn licences(metadata: &Value, keys: &[&str]) -> Vec<String> {
    let stated = keys.iter().find_map(|key| metadata[key].as_str()?.lines().next());
    Vec::from_iter(stated.map(str::to_owned))
}
