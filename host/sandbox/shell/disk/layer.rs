//! What a script has written, held in memory and within the limits.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::limits::{Limits, MIB, exceeded};
use crate::sandbox::shell::place::Place;

pub enum Node {
    File { bytes: Vec<u8>, executable: bool },
    Folder,
}

pub struct Layer {
    nodes: BTreeMap<Place, Node>,
    size: u64,
    limits: Limits,
}

impl Layer {
    pub fn new(limits: Limits) -> Self {
        Self { nodes: BTreeMap::new(), size: 0, limits }
    }

    pub fn get(&self, place: &Place) -> Option<&Node> {
        self.nodes.get(place)
    }

    /// All that lies in `folder`, by the rest of its path. A folder comes before its content.
    pub fn below(&self, folder: &Place) -> impl Iterator<Item = (&str, &Node)> + use<'_> {
        let start = folder.at(folder.prefix());
        self.nodes.range(start.clone()..).map_while(move |(place, node)| {
            let rest = place.path.strip_prefix(&start.path)?;
            (place.area == start.area).then_some((rest, node))
        })
    }

    pub fn insert(&mut self, place: &Place, node: Node) -> Result<()> {
        self.remove(place);
        if let Node::File { bytes, .. } = &node {
            self.limits.file().check(place, bytes.len() as u64)?;
        }
        self.size += size(place, &node);
        self.nodes.insert(place.clone(), node);

        let Limits { guest_result_mib, guest_edits, .. } = self.limits;
        if self.size > u64::from(guest_result_mib) * MIB {
            return Err(exceeded(
                format!("it wrote more than {guest_result_mib} MiB"),
                "guest-result-mib",
            ));
        }
        if self.nodes.len() as u64 > guest_edits.into() {
            return Err(exceeded(format!("it made more than {guest_edits} files"), "guest-edits"));
        }
        Ok(())
    }

    pub fn remove(&mut self, place: &Place) -> Option<Node> {
        self.nodes.remove(place).inspect(|node| self.size -= size(place, node))
    }
}

fn size(place: &Place, node: &Node) -> u64 {
    match node {
        Node::File { bytes, .. } => (place.path.len() + bytes.len()) as u64,
        Node::Folder => place.path.len() as u64,
    }
}
