//! Flags, environment and config, resolved once for all commands.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use etcetera::BaseStrategy;

use super::options::Options;
use super::ui::Ui;
use crate::interface::items::Scope;
use crate::native::Terms;
use crate::policy::{Places, Policy};
use crate::problem::{Notice, problem};
use crate::project::{self, Project, Run};
use crate::source::Address;
use crate::sync::{Session, Stored, Tools};
use crate::user::UserFolders;

#[derive(Clone)]
pub struct Context<'a> {
    pub ui: &'a Ui,
    pub options: Options,
    /// The working folder, after `-C`.
    pub here: PathBuf,
    pub user: UserFolders,
}

/// A project that this run has to itself.
pub struct Workspace {
    pub tools: Tools,
    pub project: Project,
    pub stored: Stored,
}

impl Workspace {
    pub fn session(&self) -> Session<'_> {
        Session { tools: &self.tools, project: &self.project, stored: &self.stored }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Intent {
    Read,
    Change,
    /// Change, and take a damaged lock for what it is worth.
    RebuildLock,
}

impl<'a> Context<'a> {
    pub fn new(ui: &'a Ui, options: Options) -> Result<Self> {
        let here = std::env::current_dir().context("cannot find the working folder")?;
        let folder = options.working_folder.clone().unwrap_or_default();
        Self { ui, options, here, user: user_folders()? }.moved_to(&folder)
    }

    pub fn moved_to(self, folder: &Path) -> Result<Self> {
        let here = self.here.join(folder).canonicalize();
        Ok(Self {
            here: here.with_context(|| format!("cannot open {}", folder.display()))?,
            ..self
        })
    }

    pub fn scope(&self) -> Scope {
        match self.options {
            Options { global: true, .. } => Scope::Global,
            Options { local: true, .. } => Scope::Local,
            _ => Scope::Project,
        }
    }

    /// The project that this folder is in, or else this folder. None for the global scope.
    pub fn root(&self) -> Option<PathBuf> {
        (!self.options.global)
            .then(|| project::find_root(&self.here).unwrap_or_else(|| self.here.clone()))
    }

    pub fn tools(&self, project: Option<&Path>) -> Result<Tools> {
        self.tools_on(project, self.terms())
    }

    pub fn tools_on(&self, project: Option<&Path>, terms: Terms) -> Result<Tools> {
        Tools::new(self.user.clone(), project, self.policy(project)?, terms, self.ui.progress())
    }

    pub fn terms(&self) -> Terms {
        let variables = std::env::vars_os();
        let variables =
            variables.filter_map(|(name, value)| Some((name.into_string().ok()?, value)));
        Terms {
            allowed: self.options.allow_native.clone(),
            may_run: !self.options.dry_run && !self.options.offline,
            ban: None,
            has_terminal: self.ui.is_interactive(),
            is_offline: self.options.offline,
            environment: variables.collect(),
        }
    }

    fn policy(&self, project: Option<&Path>) -> Result<Policy> {
        let named = std::env::var_os("PACKBOX_POLICY").unwrap_or_default();
        let named = std::env::split_paths(&named).filter(|path| !path.as_os_str().is_empty());
        let places = Places { user_config: &self.user.config, named: named.collect(), project };
        Policy::read(&places, &self.user.limits()?)
    }

    /// For a command that needs no project, but may be run in one.
    pub fn tools_here(&self) -> Result<Tools> {
        self.tools(project::find_root(&self.here).as_deref())
    }

    pub fn open(&self, intent: Intent) -> Result<Workspace> {
        self.open_at(self.root().as_deref(), intent)
    }

    pub fn open_at(&self, root: Option<&Path>, intent: Intent) -> Result<Workspace> {
        let (project, mut tools) = (self.project_at(root)?, self.tools(root)?);
        self.recover(&project, intent)?;
        let stored = Stored::read(&project, intent == Intent::RebuildLock)?;
        tools.terms.may_run &= intent != Intent::Read;
        Ok(Workspace { tools, project, stored })
    }

    pub fn project_at(&self, root: Option<&Path>) -> Result<Project> {
        Project::open(
            root.unwrap_or(&self.here),
            self.scope(),
            &self.user,
            self.user.limits()?,
            &*self.ui.progress(),
        )
    }

    /// Rolls back a run that was cut short, or refuses to go on where nothing may change.
    pub fn recover(&self, project: &Project, intent: Intent) -> Result<()> {
        let Some(run) = project.interrupted_run()? else { return Ok(()) };
        let (message, backups) =
            (format!("`{}` was cut short", run.label()), Run::folder(run.number));
        if intent == Intent::Read || self.options.dry_run {
            return Err(problem(message, "run `packbox sync`, which first rolls it back"));
        }
        let edited = project.recover(run)?;
        self.ui.notice(&Notice::warning(format!("{message}, and is now rolled back")));
        for path in edited {
            let notice = Notice::warning(format!("{path} was edited since, and stays as it is"));
            self.ui.notice(&notice.hint(format!("what it held before is in {backups}")));
        }
        Ok(())
    }

    /// A source as typed here, rewritten to mean the same from the manifest's folder.
    pub fn source_for_manifest(&self, project: &Project, typed: &str) -> Result<String> {
        let Address::Local(path) = Address::parse(typed, &self.here, &self.user.home)? else {
            return Ok(typed.to_owned());
        };
        let missing = |_| {
            problem(format!("{typed} does not exist"), "a source is a path, a URL or `owner/repo`")
        };
        let real = path.canonicalize().map_err(missing)?;
        let root = project.control.path();
        let is_outside =
            !real.starts_with(root) && (self.options.global || Path::new(typed).is_absolute());
        let shared = root
            .ancestors()
            .enumerate()
            .find_map(|(up, above)| Some((up, real.strip_prefix(above).ok()?)));
        Ok(match shared {
            _ if typed.starts_with("~/") => typed.to_owned(),
            Some((up, rest)) if !is_outside => {
                let start = if up == 0 { "./".to_owned() } else { "../".repeat(up) };
                start + &rest.to_string_lossy().replace('\\', "/")
            }
            _ => real.to_string_lossy().into_owned(),
        })
    }
}

fn user_folders() -> Result<UserFolders> {
    let platform = etcetera::choose_base_strategy().context("cannot find your home folder")?;
    let home = platform.home_dir().to_owned();
    Ok(match std::env::var_os("PACKBOX_HOME").filter(|folder| !folder.is_empty()) {
        Some(folder) => {
            let folder = std::path::absolute(folder).context("PACKBOX_HOME")?;
            UserFolders { home, cache: folder.join("cache"), config: folder.clone(), data: folder }
        }
        None => UserFolders {
            home,
            config: platform.config_dir().join("packbox"),
            data: platform.data_dir().join("packbox"),
            cache: platform.cache_dir().join("packbox"),
        },
    })
}
