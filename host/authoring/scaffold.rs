//! New projects. They are the examples under another name, with a copy of the SDK.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::item::slug;
use crate::path::RelPath;
use crate::problem::problem;
use crate::source::TreeFile;

type Files = &'static [(&'static str, &'static str)];

mod embedded {
    use super::Files;
    include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
}

pub struct Template {
    name: &'static str,
    files: Files,
}

pub const ADAPTER: Template = Template { name: "windcode", files: embedded::ADAPTER };
pub const PACK: Template = Template { name: "decisions", files: embedded::PACK };

const SDK_FOLDER: &str = "sdk/packs-sdk";
const SDK_MANIFEST: &str = include_str!("../../packs-sdk/Cargo.toml");

impl Template {
    pub fn fill_in(&self, name: &str) -> Result<BTreeMap<RelPath, TreeFile>> {
        if slug(name) != name || !name.starts_with(|c: char| c.is_ascii_lowercase()) {
            let hint = "a name starts with a letter, and has only a-z, 0-9 and `-`";
            return Err(problem(format!("`{name}` cannot be a name"), hint));
        }
        if SDK_FOLDER.rsplit('/').next() == Some(name) {
            return Err(problem(format!("`{name}` is the SDK's own name"), "choose another"));
        }
        let rename = |text: &str| {
            // One pass, since the new name may contain the old one.
            let pieces = text
                .split(self.name)
                .map(|piece| piece.replace(&capitalised(self.name), &capitalised(name)));
            let text = pieces.collect::<Vec<_>>().join(name).replace("../../packs-sdk", SDK_FOLDER);
            text.replace(&format!("{name}.wasm"), &format!("{}.wasm", name.replace('-', "_")))
        };
        let own = self.files.iter().map(|(path, text)| (rename(path), rename(text)));
        let under = |folder: String, files: Files| {
            files.iter().map(move |(path, text)| (format!("{folder}/{path}"), (*text).to_owned()))
        };
        let files = own
            .chain(under(format!("{SDK_FOLDER}/src"), embedded::SDK))
            .chain(under("sdk/wit".to_owned(), embedded::WIT))
            .chain([(format!("{SDK_FOLDER}/Cargo.toml"), standalone_sdk_manifest())]);
        files
            .map(|(path, text)| Ok((RelPath::new(path)?, TreeFile::in_memory(text, false))))
            .collect()
    }
}

/// The SDK's manifest, with what it inherits from the workspace written out.
fn standalone_sdk_manifest() -> String {
    let inherited = [
        ("rust-version", concat!('"', env!("CARGO_PKG_RUST_VERSION"), '"')),
        ("version", concat!('"', env!("CARGO_PKG_VERSION"), '"')),
        ("license", concat!('"', env!("CARGO_PKG_LICENSE"), '"')),
        ("edition", r#""2024""#),
        ("serde_json", r#"{ version = "1", features = ["preserve_order"] }"#),
    ];
    let without_lints = SDK_MANIFEST.replace("\n[lints]\nworkspace = true\n", "");
    inherited.iter().fold(without_lints, |text, (key, value)| {
        text.replace(&format!("{key}.workspace = true"), &format!("{key} = {value}"))
    })
}

fn capitalised(name: &str) -> String {
    let (first, rest) = name.split_at_checked(1).unwrap_or_default();
    first.to_uppercase() + rest
}
