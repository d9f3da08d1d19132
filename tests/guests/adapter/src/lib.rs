//! An adapter that takes the steps in the body of each rule.

use std::hint::black_box;

use packs_sdk::bundle::{BundleFormat, Bundler, Order};
use packs_sdk::import::{Document, Find, Ground, Harvest, Importer, Origin, Survey};
use packs_sdk::{Adapter, Content, Kind, Layout, Output, Request, Result, Scope, Target};
use packs_sdk::{Handler, Hook, Item, Value, serde_json};
use puppet_steps::{Step, strings};

/// Of a fixed width, so that a test can write another description over it in the built file.
static DESCRIPTION: [u8; 256] =
    padded(br#"{"name":"puppet","title":"Puppet","read":["puppet/**"],"write":["puppet/**"]}"#);

const fn padded<const WIDTH: usize>(text: &[u8]) -> [u8; WIDTH] {
    let mut bytes = [b' '; WIDTH];
    bytes.split_at_mut(text.len()).0.copy_from_slice(text);
    bytes
}

struct Puppet;

impl Adapter for Puppet {
    fn targets() -> Vec<Target> {
        let described: Value = serde_json::from_slice(black_box(&DESCRIPTION)).unwrap_or_default();
        let [name, title] = ["name", "title"].map(|key| described[key].as_str().unwrap_or(""));
        let [read, write] = ["read", "write"].map(|key| strings(&described[key]));
        let layout = Layout::new(Scope::Project).read(read).write(write);
        vec![Target::new(name, title).kinds([Kind::Rule]).layout(layout)]
    }

    fn render(request: &Request, output: &mut Output) -> Result<()> {
        for item in &request.items {
            if let Content::Rule(rule) = &item.content {
                Step::list(&rule.body)?
                    .iter()
                    .try_for_each(|step| step.take(&request.files, output))?;
            }
        }
        Ok(())
    }
}

/// Each text file is a rule, unless it starts with an order.
impl Importer for Puppet {
    fn origins() -> Vec<Origin> {
        vec![
            Origin::new("puppet", "Puppet", Ground::Project)
                .files(["puppet/*.txt", "private/*.txt"]),
        ]
    }

    fn gather(survey: &Survey, harvest: &mut Harvest) -> Result<()> {
        for document in &survey.documents {
            harvest.take(match document.body.split_once(' ') {
                Some(("take", path)) => Find::new([], Document::new(path, "").whole()),
                Some(("run", line)) => {
                    let hook = Hook::new("Stop", Handler::Command(line.into()));
                    Find::new([Item::hook(hook)], document.whole())
                }
                _ => Find::new([Item::rule(&document.path, &document.body)], document.whole()),
            });
        }
        Ok(())
    }
}

impl Bundler for Puppet {
    fn formats() -> Vec<BundleFormat> {
        vec![BundleFormat::new("puppet-box", "a box", "puppet")]
    }

    fn bundle(order: &Order, output: &mut Output) -> Result<()> {
        Self::render(&order.request, output)
    }
}

packs_sdk::export_adapter!(Puppet);
packs_sdk::export_importer!(Puppet);
packs_sdk::export_bundler!(Puppet);
