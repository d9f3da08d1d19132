//! Checks what a file is, and what it imports and exports, before any of it runs.

use anyhow::{Result, bail};
use wasmtime::component::Component;

use crate::interface::VERSION;
use crate::problem::problem;

const PLUGIN: &str = "packbox:plugin/";
const PLUGIN_IMPORTS: [&str; 4] = ["edits", "files", "items", "workspace"];

/// Standard libraries import these whether or not a program uses them. None is given anything.
const WASI_IMPORTS: [&str; 6] =
    ["wasi:cli/", "wasi:clocks/", "wasi:filesystem/", "wasi:io/", "wasi:random/", "wasi:sockets/"];

#[derive(Clone, Copy, PartialEq)]
pub enum World {
    Adapter,
    Script,
}

impl World {
    fn export(self) -> &'static str {
        match self {
            Self::Adapter => "packbox:plugin/renderer",
            Self::Script => "packbox:plugin/actions",
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Adapter => "an adapter",
            Self::Script => "a pack script",
        }
    }
}

pub fn check_header(bytes: &[u8]) -> Result<()> {
    let (what, hint) = match bytes.trim_ascii_start() {
        [0, b'a', b's', b'm', 1, 0, 0, 0, ..] => {
            ("a core module", "build it for the target wasm32-wasip2")
        }
        [0, b'a', b's', b'm', ..] => return Ok(()),
        [b'<', ..] => ("a web page", "use the address of the raw file"),
        text if text.starts_with(b"version https://git-lfs") => {
            ("a Git LFS pointer", "commit the file itself, or publish it at an HTTPS address")
        }
        [] => ("empty", "build or download it again"),
        _ => ("some other kind of file", "name the .wasm file that the build made"),
    };
    Err(problem(format!("it is {what}, not a WebAssembly component"), hint))
}

pub fn check_interface(component: &Component, world: World) -> Result<()> {
    let Some(version) = version_of(component, world) else {
        let other = if world == World::Adapter { World::Script } else { World::Adapter };
        if version_of(component, other).is_some() {
            bail!("it is {}, not {}", other.noun(), world.noun());
        }
        bail!("it is not {}: it does not export {}", world.noun(), world.export());
    };
    check_version(&version)?;
    for import in imports(component) {
        let name = import.split('@').next().unwrap_or_default();
        let is_offered = match name.strip_prefix(PLUGIN) {
            Some(interface) => PLUGIN_IMPORTS.contains(&interface),
            None => WASI_IMPORTS.iter().any(|package| name.starts_with(package)),
        };
        if !is_offered {
            bail!("it imports {import}, which the sandbox does not offer");
        }
    }
    Ok(())
}

fn check_version(found: &str) -> Result<()> {
    let numbers = |version: &str| {
        let mut numbers = version.split('.').map(|number| number.parse::<u64>().unwrap_or(0));
        (numbers.next(), numbers.next())
    };
    let (theirs, ours) = (numbers(found), numbers(VERSION));
    let hint = match () {
        () if theirs > ours => "upgrade Packbox".to_owned(),
        () if theirs.0 < ours.0 => format!("upgrade the component to one built for {VERSION}"),
        () => return Ok(()),
    };
    let message =
        format!("it was built for plugin interface {found}, and this Packbox has {VERSION}");
    Err(problem(message, hint))
}

pub fn version_of(component: &Component, world: World) -> Option<String> {
    let shape = component.component_type();
    let mut exports =
        shape.exports(component.engine()).filter_map(|(name, _)| name.split_once('@'));
    exports.find(|(name, _)| *name == world.export()).map(|(_, version)| version.to_owned())
}

pub fn imports(component: &Component) -> Vec<String> {
    let shape = component.component_type();
    shape.imports(component.engine()).map(|(name, _)| name.to_owned()).collect()
}

/// The first line of the first custom section with this name, in the component or a module of it.
pub fn custom_section(bytes: &[u8], name: &str) -> Option<String> {
    wasmparser::Parser::new(0).parse_all(bytes).map_while(Result::ok).find_map(|payload| {
        let wasmparser::Payload::CustomSection(section) = payload else { return None };
        let text =
            str::from_utf8(section.data()).ok()?.lines().next().filter(|text| !text.is_empty())?;
        (section.name() == name).then(|| text.to_owned())
    })
}
