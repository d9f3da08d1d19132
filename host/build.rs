//! Lists the built-in packs, and the files that `adapter new` and `pack new` copy, for embedding.

use std::io::Result;
use std::path::{Path, PathBuf};
use std::{env, fs};

const FOLDERS: [(&str, &str); 4] = [
    ("ADAPTER", "examples/windcode"),
    ("PACK", "examples/decisions"),
    ("SDK", "packs-sdk/src"),
    ("WIT", "wit"),
];
const BUILD_OUTPUT: [&str; 3] = ["target", "Cargo.lock", "script.wasm"];
/// In a built-in pack, the crate that its component is built from.
const SCRIPT_SOURCES: &str = "script";

fn main() -> Result<()> {
    let mut code = String::new();
    for (name, folder) in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        code += &format!(
            "pub const {name}: Files = &[\n{}];\n",
            entries(&std::path::absolute(folder)?, "", "include_str")?
        );
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("embedded.rs"), code)?;
    fs::write(out.join("packs.rs"), packs()?)
}

/// There is one for each component.
fn packs() -> Result<String> {
    println!("cargo::rerun-if-changed=components/packs");
    let mut code = String::new();
    for component in listing(&std::path::absolute("components/packs")?)? {
        let name = component.file_stem().unwrap_or_default().to_string_lossy();
        println!("cargo::rerun-if-changed=packs/{name}");
        let files = entries(&std::path::absolute(format!("packs/{name}"))?, "", "include_bytes")?;
        code +=
            &format!("({name:?}, &[{files}(\"script.wasm\", include_bytes!({component:?}))]),\n");
    }
    Ok(format!("&[{code}]"))
}

fn listing(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn entries(folder: &Path, prefix: &str, include: &str) -> Result<String> {
    let mut code = String::new();
    for path in listing(folder)? {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        code += &match () {
            () if BUILD_OUTPUT.contains(&&*name) || name == SCRIPT_SOURCES => continue,
            () if path.is_dir() => entries(&path, &format!("{prefix}{name}/"), include)?,
            () => format!("({:?}, {include}!({path:?})),\n", format!("{prefix}{name}")),
        };
    }
    Ok(code)
}
