//! An adapter's `hook-dialect` export.

use anyhow::{Context, Result};
use wasmtime::Store;

use super::state::State;
use super::{Adapter, Sandbox, View};
use crate::interface::adapter_with_hooks::AdapterWithHooksPre;
use crate::interface::hook_dialect::{Answer, Call, Guest, Reply};

pub struct Dialect<'a> {
    sandbox: &'a Sandbox,
    label: &'a str,
    linked: AdapterWithHooksPre<State>,
}

impl<'a> Dialect<'a> {
    pub fn of(sandbox: &'a Sandbox, adapter: &'a Adapter) -> Result<Self> {
        let label = &adapter.label;
        let linked = AdapterWithHooksPre::new(adapter.linked.instance_pre().clone()).ok();
        Ok(Self {
            sandbox,
            label,
            linked: linked.with_context(|| format!("{label} does not translate hooks"))?,
        })
    }

    pub fn read_event(&self, call: &Call) -> Result<Vec<String>> {
        self.call(|guest, store| guest.call_read_event(store, call))
    }

    pub fn write_reply(&self, call: &Call, answer: &Answer) -> Result<Reply> {
        self.call(|guest, store| guest.call_write_reply(store, call, answer))
    }

    fn call<T>(
        &self,
        work: impl FnOnce(&Guest, &mut Store<State>) -> wasmtime::Result<Result<T, String>>,
    ) -> Result<T> {
        self.sandbox.call(self.label, View::default(), |store| {
            let guest = self.linked.instantiate(&mut *store)?;
            work(guest.packbox_plugin_hook_dialect(), store)
        })
    }
}
