//! The package that an MCP server's command downloads and runs.

use std::fmt;

use crate::interface::items::StdioServer;

/// Variables that make a launcher fetch or run something else than it is told to. One that ends
/// in `_` stands for all that start so.
const STEERING_VARIABLES: [&str; 19] = [
    "BASH_ENV",
    "BUN_",
    "DOCKER_",
    "DYLD_",
    "HOME",
    "LD_",
    "NODE_OPTIONS",
    "NODE_PATH",
    "NPM_CONFIG_",
    "PATH",
    "PIP_",
    "PIPX_",
    "PNPM_",
    "PYTHONHOME",
    "PYTHONPATH",
    "PYTHONSTARTUP",
    "UV_",
    "XDG_",
    "YARN_",
];
const ARCHIVE_ENDINGS: [&str; 5] = [".tgz", ".tar", ".gz", ".whl", ".zip"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ecosystem {
    Npm,
    Pypi,
    Docker,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Package {
    pub ecosystem: Ecosystem,
    /// For a package that is fetched by its address, that address.
    pub name: String,
    /// As it was typed: a version, a range, a tag or a digest.
    pub version: Option<String>,
    /// Whether the command does nothing but run this package from the usual registry.
    pub is_plain: bool,
}

struct Launcher {
    words: &'static [&'static str],
    ecosystem: Ecosystem,
}

const LAUNCHERS: [Launcher; 13] = {
    use Ecosystem::{Docker, Npm, Pypi};
    [
        Launcher { words: &["npx"], ecosystem: Npm },
        Launcher { words: &["pnpx"], ecosystem: Npm },
        Launcher { words: &["bunx"], ecosystem: Npm },
        Launcher { words: &["bun", "x"], ecosystem: Npm },
        Launcher { words: &["npm", "exec"], ecosystem: Npm },
        Launcher { words: &["npm", "x"], ecosystem: Npm },
        Launcher { words: &["pnpm", "dlx"], ecosystem: Npm },
        Launcher { words: &["yarn", "dlx"], ecosystem: Npm },
        Launcher { words: &["uvx"], ecosystem: Pypi },
        Launcher { words: &["uv", "tool", "run"], ecosystem: Pypi },
        Launcher { words: &["pipx", "run"], ecosystem: Pypi },
        Launcher { words: &["docker", "run"], ecosystem: Docker },
        Launcher { words: &["podman", "run"], ecosystem: Docker },
    ]
};

impl Ecosystem {
    /// Its type in a package URL, and its prefix in a policy.
    pub fn word(self) -> &'static str {
        match self {
            Self::Npm => "npm",
            Self::Pypi => "pypi",
            Self::Docker => "docker",
        }
    }

    /// The options that change nothing about what runs.
    fn is_harmless(self, option: &str) -> bool {
        let harmless: &[&str] = match self {
            Self::Npm => &["--", "-y", "--yes", "-q", "--quiet", "--silent"],
            Self::Pypi => &["--", "-q", "--quiet", "--isolated", "--no-cache", "--refresh"],
            Self::Docker => &["-i", "--interactive", "-t", "-it", "--rm", "--init", "-e", "--env"],
        };
        harmless.contains(&option)
    }

    fn names_the_package(self, option: &str) -> bool {
        matches!(
            (self, option),
            (Self::Npm, "-p" | "--package") | (Self::Pypi, "--from" | "--spec")
        )
    }

    fn takes_a_value(self, option: &str) -> bool {
        let among = |options: &str| options.split(' ').any(|it| it == option);
        match self {
            Self::Npm => {
                among("-c --call --cache --node-options --prefix --registry --userconfig -w")
            }
            Self::Pypi => {
                option.contains("index")
                    || among(
                        "-p --python -w --with --with-requirements --env-file --directory --exclude-newer",
                    )
            }
            Self::Docker => {
                !among("-i --interactive -t -it --rm --init -d --privileged --read-only -q")
            }
        }
    }
}

impl Package {
    /// Looks through `env`, `cmd /c` and `sh -c` too.
    pub fn of(server: &StdioServer) -> Option<Self> {
        let mut words = vec![server.command.clone()];
        words.extend(server.arguments.iter().cloned());
        let split = |word: &String| shlex::split(word).unwrap_or_default();
        let is_bare = steering_variables(server).next().is_none();
        Self::launched_by(&words).map(|it| Self { is_plain: it.is_plain && is_bare, ..it }).or_else(
            || {
                let words = Vec::from_iter(words.iter().flat_map(split));
                let inner =
                    (0..words.len().min(64)).find_map(|start| Self::launched_by(&words[start..]));
                inner.map(|package| Self { is_plain: false, ..package })
            },
        )
    }

    fn launched_by(words: &[String]) -> Option<Self> {
        let (program, rest) = words.split_first()?;
        let name =
            program.rsplit(['/', '\\']).next()?.trim_end_matches(".cmd").trim_end_matches(".exe");
        let Launcher { words: own, ecosystem } = LAUNCHERS.iter().find(|launcher| {
            launcher.words[0] == name
                && rest.iter().take(launcher.words.len() - 1).eq(&launcher.words[1..])
        })?;
        let (mut rest, mut is_plain) = (rest[own.len() - 1..].iter(), program == name);
        // Unlike the others, these take options of their own after the package too.
        if ["npm", "pnpm"].contains(&name) {
            let mut options =
                rest.clone().take_while(|word| *word != "--").filter(|word| word.starts_with('-'));
            is_plain &= options.all(|option| ecosystem.is_harmless(option));
        }
        loop {
            let word = rest.next()?;
            if !word.starts_with('-') {
                return Self::parse(*ecosystem, word, is_plain);
            }
            let (option, value) =
                word.split_once('=').map_or((&**word, None), |it| (it.0, Some(it.1)));
            if ecosystem.names_the_package(option) {
                // The command that follows may be any program.
                return Self::parse(
                    *ecosystem,
                    value.or_else(|| rest.next().map(|it| &**it))?,
                    false,
                );
            }
            is_plain &= ecosystem.is_harmless(option);
            if value.is_none() && ecosystem.takes_a_value(option) {
                rest.next();
            }
        }
    }

    fn parse(ecosystem: Ecosystem, typed: &str, is_plain: bool) -> Option<Self> {
        if typed.is_empty() || typed.starts_with(['.', '/', '~', '$']) {
            return None;
        }
        let end = match ecosystem {
            Ecosystem::Docker => typed
                .find('@')
                .or_else(|| typed.rfind(':').filter(|colon| !typed[*colon..].contains('/'))),
            _ if typed.contains(':') => None,
            Ecosystem::Npm => typed.match_indices('@').map(|(at, _)| at).find(|at| *at > 0),
            Ecosystem::Pypi => typed.find(['@', '=', '<', '>', '~', '!']),
        };
        let (name, version) = typed.split_at(end.unwrap_or(typed.len()));
        let version = version.trim_start_matches(['@', ':', '=']).trim();
        let name = if ecosystem == Ecosystem::Pypi { name.split('[').next()? } else { name };
        let version = (!version.is_empty()).then(|| version.to_owned());
        let package = Self { ecosystem, name: name.trim().to_owned(), version, is_plain };
        Some(Self { is_plain: is_plain && package.is_from_registry(), ..package })
    }

    /// As opposed to a repository, an archive or an alias.
    pub fn is_from_registry(&self) -> bool {
        let is_word = |word: &str| {
            word.starts_with(|it: char| it.is_ascii_alphanumeric())
                && word.chars().all(|it| it.is_ascii_alphanumeric() || "-_.".contains(it))
        };
        let is_name = match (self.ecosystem, self.name.strip_prefix('@')) {
            (Ecosystem::Docker, _) => self.name.split(['/', ':']).all(is_word),
            (Ecosystem::Npm, Some(scoped)) => {
                scoped.split_once('/').is_some_and(|(scope, name)| is_word(scope) && is_word(name))
            }
            _ => is_word(&self.name),
        };
        let is_elsewhere =
            |version: &String| version.contains(['/', '$']) || version.starts_with('.');
        let is_archive = ARCHIVE_ENDINGS.iter().any(|ending| self.to_string().ends_with(ending));
        is_name && !is_archive && !self.version.as_ref().is_some_and(is_elsewhere)
    }

    /// Whether it names one release. A tag of an image can move, but few are meant to.
    pub fn is_pinned(&self) -> bool {
        let ends_in_commit = |text: &str| {
            let last = text.rsplit(['#', '@']).next().unwrap_or_default();
            last.len() == 40 && last.bytes().all(|byte| byte.is_ascii_hexdigit())
        };
        let Some(version) = self.version.as_deref() else { return ends_in_commit(&self.name) };
        let release = version.trim_start_matches('v').split(['-', '+']).next().unwrap_or_default();
        let is_number = |part: &str| part.parse::<u64>().is_ok();
        match self.ecosystem {
            Ecosystem::Npm => release.split('.').all(is_number) && release.split('.').count() == 3,
            Ecosystem::Pypi => {
                release.starts_with(char::is_numeric) && !version.contains(['*', ','])
            }
            Ecosystem::Docker => version.contains(char::is_numeric),
        }
    }
}

pub fn steering_variables(server: &StdioServer) -> impl Iterator<Item = &(String, String)> {
    server.environment.iter().filter(|(name, _)| steers(name))
}

pub fn steers(variable: &str) -> bool {
    let name = variable.to_uppercase();
    STEERING_VARIABLES
        .iter()
        .any(|known| name == *known || (known.ends_with('_') && name.starts_with(known)))
}

/// `npm:name@version`
impl fmt::Display for Package {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.ecosystem.word(), self.name)?;
        self.version.iter().try_for_each(|version| write!(formatter, "@{version}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn describe(line: &str) -> String {
        let mut arguments = shlex::split(line).unwrap();
        let command = arguments.remove(0);
        let package = Package::of(&StdioServer { command, arguments, environment: Vec::new() });
        package.map_or("none".to_owned(), |it| {
            let marks = [(it.is_plain, " plain"), (it.is_pinned(), " pinned")];
            marks.iter().filter(|mark| mark.0).fold(it.to_string(), |all, mark| all + mark.1)
        })
    }

    #[test]
    fn each_launcher_gives_up_its_package() {
        for (line, package) in [
            ("npx -y @acme/docs@1.2.3 --port 1", "npm:@acme/docs@1.2.3 plain pinned"),
            ("npx docs@latest", "npm:docs@latest plain"),
            ("pnpm dlx docs@^1.2.3", "npm:docs@^1.2.3 plain"),
            ("bunx docs@1", "npm:docs@1 plain"),
            ("npx --registry https://a.test docs@1.0.0-rc.1", "npm:docs@1.0.0-rc.1 pinned"),
            ("npx -p docs sh", "npm:docs"),
            ("npx docs@npm:other", "npm:docs@npm:other"),
            ("npm exec docs --package=other", "npm:docs"),
            ("npm exec docs -- --port 1", "npm:docs plain"),
            ("npx docs@x.tgz", "npm:docs@x.tgz"),
            ("npx owner/repo", "npm:owner/repo"),
            ("./npx docs", "npm:docs"),
            ("cmd /c npx -y docs", "npm:docs"),
            ("sh -c 'cd x && npx docs'", "npm:docs"),
            ("uvx mcp-server-git==2025.1", "pypi:mcp-server-git@2025.1 plain pinned"),
            ("uvx --python 3.12 'fetch[all]>=1'", "pypi:fetch@>=1"),
            ("uvx --from git+https://a.test/b serve", "pypi:git+https://a.test/b"),
            ("docker run -i --rm -e A ghcr.io/a/b:1.4", "docker:ghcr.io/a/b@1.4 plain pinned"),
            ("docker run -v /:/host a.test:5000/b", "docker:a.test:5000/b"),
            ("npx ./server", "none"),
            ("node server.js", "none"),
        ] {
            assert_eq!(describe(line), package, "{line}");
        }
    }
}
