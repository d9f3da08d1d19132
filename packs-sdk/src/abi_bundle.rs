//! Serves the `bundler` export from a [`Bundler`].

use crate::abi::Exported;
use crate::abi::bundle::exports::packbox::plugin::bundler as wit;
use crate::abi_edits::{lower_edit, lower_note};
use crate::abi_items::{lift_file, lift_item, lift_object};
use crate::bundle::{BundleFormat, Bundler, Order};
use crate::{Files, Output, Request, Result};

impl<B: Bundler> wit::Guest for Exported<B> {
    fn formats() -> Vec<wit::BundleFormat> {
        let lower = |BundleFormat { name, title, target, zip_ending }| wit::BundleFormat {
            name,
            title,
            target,
            zip_ending,
            extras: String::new(),
        };
        B::formats().into_iter().map(lower).collect()
    }

    fn bundle(order: wit::Order) -> Result<wit::Delivery, String> {
        let mut output = Output::new();
        B::bundle(&lift_order(order)?, &mut output)?;
        Ok(wit::Delivery {
            edits: output.edits.into_iter().map(lower_edit).collect(),
            notes: output.notes.into_iter().map(lower_note).collect(),
            extras: String::new(),
        })
    }
}

fn lift_order(order: wit::Order) -> Result<Order> {
    let items: Result<Vec<_>> = order.items.into_iter().map(lift_item).collect();
    Ok(Order {
        format: order.format,
        name: order.name,
        version: order.version,
        description: order.description,
        details: lift_object(&order.details)?,
        request: Request { files: Files::host(), ..Request::new(order.target) }.with_items(items?),
        files: order.files.into_iter().map(lift_file).collect(),
    })
}
