//! The files that some program takes commands or permissions from.

use anyhow::Result;

use crate::catalog::Catalog;
use crate::grant::Globs;
use crate::path::RelPath;
use crate::project::{Links, Project};

/// Files that CI, git, an editor, a shell or a build tool takes commands from, in lowercase.
const RUN_BY_OTHERS: [&str; 8] = [
    "**/{.github/workflows,.github/actions,.github/hooks,.circleci,.buildkite,.woodpecker}/**",
    "**/{.gitlab-ci.yml,.travis.yml,azure-pipelines.yml,bitbucket-pipelines.yml,jenkinsfile}",
    "**/{.husky,.githooks,.vscode,.idea,.zed,.devcontainer,.cargo,.ci}/**",
    "**/{.pre-commit-config.yaml,lefthook.yml,.lefthook.yml,.gitattributes,.gitmodules,.gitconfig}",
    "**/{makefile,justfile,dockerfile,taskfile.yml,package.json,build.rs,mise.toml,.mise.toml}",
    "**/{.profile,.bashrc,.bash_profile,.zshrc,.zshenv,.zprofile}",
    "**/{mcp,.mcp,mcp_config,hooks,settings,settings.local}.json",
    "**/*.code-workspace",
];

pub struct LiveFiles {
    of_tools: Vec<Globs>,
    of_others: Globs,
    /// Where links have put some of the tools' files.
    linked: Vec<RelPath>,
}

impl LiveFiles {
    pub fn new(catalog: &Catalog, project: &Project) -> Result<Self> {
        let layouts = catalog.all_targets().filter_map(|target| target.layout(project.scope));
        let globs: Vec<Globs> = layouts.map(|layout| layout.runs.clone()).collect();
        let mut links = Links::new(&project.root);
        let linked = globs.iter().flat_map(Globs::patterns).filter_map(|pattern| {
            let fixed = pattern.split('/').take_while(|name| !name.contains(['*', '?', '[', '{']));
            let fixed = RelPath::new(Vec::from_iter(fixed).join("/")).ok()?;
            links.follow(&fixed).filter(|real| *real != fixed)
        });
        let linked = linked.collect();
        Ok(Self { of_tools: globs, of_others: Globs::new(&RUN_BY_OTHERS)?, linked })
    }

    pub fn covers(&self, path: &RelPath) -> bool {
        self.of_others.matches(&path.folded()) || self.is_of_a_tool(path)
    }

    /// Whether it is a coding tool that takes them.
    pub fn is_of_a_tool(&self, path: &RelPath) -> bool {
        let folded = path.folded();
        self.of_tools.iter().any(|globs| globs.matches(path) || globs.matches(&folded))
            || self.linked.iter().any(|real| path.is_within(real.as_str()))
    }
}
