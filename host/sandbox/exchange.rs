//! An adapter's `importer` and `bundler` exports, which it may lack.

use anyhow::Result;

use super::{Adapter, Sandbox, View};
use crate::interface::adapter_with_bundles::AdapterWithBundlesPre;
use crate::interface::adapter_with_import::AdapterWithImportPre;
use crate::interface::bundler::{BundleFormat, Delivery, Order};
use crate::interface::importer::{Harvest, Origin, Survey};

impl Adapter {
    pub fn origins(&self, sandbox: &Sandbox) -> Result<Vec<Origin>> {
        let Ok(linked) = AdapterWithImportPre::new(self.linked.instance_pre().clone()) else {
            return Ok(Vec::new());
        };
        sandbox.call(&self.label, View::default(), |store| {
            let guest = linked.instantiate(&mut *store)?;
            guest.packbox_plugin_importer().call_origins(store).map(Ok)
        })
    }

    pub fn gather(&self, sandbox: &Sandbox, survey: &Survey) -> Result<Harvest> {
        sandbox.call(&self.label, View::default(), |store| {
            let linked = AdapterWithImportPre::new(self.linked.instance_pre().clone())?;
            let guest = linked.instantiate(&mut *store)?;
            guest.packbox_plugin_importer().call_gather(store, survey)
        })
    }

    pub fn formats(&self, sandbox: &Sandbox) -> Result<Vec<BundleFormat>> {
        let Ok(linked) = AdapterWithBundlesPre::new(self.linked.instance_pre().clone()) else {
            return Ok(Vec::new());
        };
        sandbox.call(&self.label, View::default(), |store| {
            let guest = linked.instantiate(&mut *store)?;
            guest.packbox_plugin_bundler().call_formats(store).map(Ok)
        })
    }

    pub fn bundle(&self, sandbox: &Sandbox, view: View, order: &Order) -> Result<Delivery> {
        sandbox.call(&self.label, view, |store| {
            let linked = AdapterWithBundlesPre::new(self.linked.instance_pre().clone())?;
            let guest = linked.instantiate(&mut *store)?;
            guest.packbox_plugin_bundler().call_bundle(store, order)
        })
    }
}
