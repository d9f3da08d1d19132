//! What serves every project alike.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::Result;

use crate::limits::Limits;
use crate::native::Terms;
use crate::policy::{self, Feature, Gate, Policy};
use crate::progress::Progress;
use crate::sandbox::Sandbox;
use crate::source::{Access, Fetcher, Store, Tokens};
use crate::user::UserFolders;

pub struct Tools {
    pub user: UserFolders,
    pub limits: Limits,
    pub fetcher: Fetcher,
    pub sandbox: Sandbox,
    pub terms: Terms,
    pub gate: Gate,
}

impl Tools {
    /// Compiled code is not taken from inside `project`, where anyone could have committed it.
    pub fn new(
        user: UserFolders,
        project: Option<&Path>,
        policy: Policy,
        mut terms: Terms,
        progress: Arc<dyn Progress>,
    ) -> Result<Self> {
        let (limits, policy) = (user.limits()?, Rc::new(policy));
        let ban =
            policy.forbids(Feature::NativeSteps, "no pack may run anything outside the sandbox");
        policy::enforce(ban.clone().filter(|_| !terms.allowed.is_empty()))?;
        terms.ban = ban.map(|ban| ban.to_string());

        let cache = user.cache.join("components");
        let is_exposed = project.is_some_and(|project| crate::project::contains(project, &cache));
        let sandbox = Sandbox::new((!is_exposed).then_some(cache), limits, progress.clone())?;
        let access = Access {
            offline: terms.is_offline,
            interactive: terms.has_terminal,
            tokens: Tokens::among(&terms.environment),
            router: policy.clone(),
        };
        let fetcher = Fetcher::new(Store::new(&user.data), limits, access, progress);
        Ok(Self { user, limits, fetcher, sandbox, terms, gate: Gate { policy, noted: None } })
    }
}
