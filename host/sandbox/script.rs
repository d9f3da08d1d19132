//! A component of the `script` world, with the files that it may see.

use anyhow::Result;
use wasmtime::Store;

use super::inspect::World;
use super::state::State;
use super::{Outside, Sandbox, View, failure};
use crate::interface::actions::{Configuration, Context, Event, Finding, Guest, Outcome, Verdict};
use crate::interface::script::{self, ScriptPre};

pub struct Script<'a> {
    /// How messages name it.
    pub label: String,
    sandbox: &'a Sandbox,
    view: View,
    linked: ScriptPre<State>,
}

impl<'a> Script<'a> {
    pub fn load(sandbox: &'a Sandbox, label: String, bytes: &[u8], view: View) -> Result<Self> {
        let component = sandbox.compile(&label, bytes, World::Script)?;
        let linked = sandbox.linker.instantiate_pre(&component).and_then(ScriptPre::new);
        Ok(Self {
            label,
            sandbox,
            view,
            linked: linked.map_err(|error| failure::of_linking(&error))?,
        })
    }

    pub fn configure(&self, context: &Context) -> Result<Configuration> {
        self.call(None, |guest, store| guest.call_configure(store, context))
    }

    pub fn resolve(&self, context: &Context, key: &str) -> Result<Option<String>> {
        self.call(None, |guest, store| guest.call_resolve(store, context, key))
    }

    pub fn check(&self, outside: Outside, context: &Context) -> Result<Vec<Finding>> {
        self.call(Some(outside), |guest, store| guest.call_check(store, context))
    }

    pub fn hook(
        &self,
        outside: Outside,
        context: &Context,
        name: &str,
        event: &Event,
    ) -> Result<Verdict> {
        self.call(Some(outside), |guest, store| guest.call_hook(store, context, name, event))
    }

    pub fn command(
        &self,
        outside: Outside,
        context: &Context,
        name: &str,
        arguments: &[String],
    ) -> Result<Outcome> {
        self.call(Some(outside), |guest, store| guest.call_command(store, context, name, arguments))
    }

    fn call<T>(
        &self,
        outside: Option<Outside>,
        work: impl FnOnce(&Guest, &mut Store<State>) -> wasmtime::Result<Result<T, String>>,
    ) -> Result<T> {
        self.sandbox.call(&self.label, self.view.clone(), |store| {
            store.data_mut().outside = outside;
            let instance = self.linked.instance_pre().instantiate(&mut *store)?;
            let guest = script::Script::new(&mut *store, &instance)
                .map_err(|error| error.context(failure::Misfit))?;
            work(guest.packbox_plugin_actions(), store)
        })
    }
}
