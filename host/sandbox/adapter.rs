//! A component of the `adapter` world.

use anyhow::Result;
use wasmtime::Store;

use super::inspect::{self, World};
use super::state::State;
use super::{Sandbox, View, failure};
use crate::interface::adapter::{self, AdapterPre};
use crate::interface::renderer::{Rendering, Request, Target};

pub struct Adapter {
    /// How messages name it.
    pub label: String,
    pub(super) linked: AdapterPre<State>,
}

impl Adapter {
    pub fn load(sandbox: &Sandbox, label: String, bytes: &[u8]) -> Result<Self> {
        let component = sandbox.compile(&label, bytes, World::Adapter)?;
        let linked = sandbox.linker.instantiate_pre(&component).and_then(AdapterPre::new);
        Ok(Self { label, linked: linked.map_err(|error| failure::of_linking(&error))? })
    }

    pub fn imports(&self) -> Vec<String> {
        inspect::imports(self.linked.instance_pre().component())
    }

    /// The version of the plugin interface that it was built against.
    pub fn interface_version(&self) -> Option<String> {
        inspect::version_of(self.linked.instance_pre().component(), World::Adapter)
    }

    pub fn describe(&self, sandbox: &Sandbox) -> Result<Vec<Target>> {
        sandbox.call(&self.label, View::default(), |store| {
            let guest = self.instantiate(store)?;
            guest.packbox_plugin_renderer().call_describe(store).map(Ok)
        })
    }

    pub fn render(&self, sandbox: &Sandbox, view: View, request: &Request) -> Result<Rendering> {
        sandbox.call(&self.label, view, |store| {
            let guest = self.instantiate(store)?;
            guest.packbox_plugin_renderer().call_render(store, request)
        })
    }

    fn instantiate(&self, store: &mut Store<State>) -> wasmtime::Result<adapter::Adapter> {
        let instance = self.linked.instance_pre().instantiate(&mut *store)?;
        adapter::Adapter::new(store, &instance).map_err(|error| error.context(failure::Misfit))
    }
}
