//! Lists the files that `adapter new` and `pack new` copy, so that the binary can embed them.

use std::io::Result;
use std::path::Path;
use std::{env, fs};

const FOLDERS: [(&str, &str); 4] = [
    ("ADAPTER", "examples/windcode"),
    ("PACK", "examples/decisions"),
    ("SDK", "packs-sdk/src"),
    ("WIT", "wit"),
];
const BUILD_OUTPUT: [&str; 3] = ["target", "Cargo.lock", "script.wasm"];

fn main() -> Result<()> {
    let mut code = String::new();
    for (name, folder) in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        code += &format!(
            "pub const {name}: Files = &[\n{}];\n",
            entries(&std::path::absolute(folder)?, "")?
        );
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("embedded.rs"), code)
}

fn entries(folder: &Path, prefix: &str) -> Result<String> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let mut code = String::new();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        code += &match () {
            () if BUILD_OUTPUT.contains(&&*name) => continue,
            () if path.is_dir() => entries(&path, &format!("{prefix}{name}/"))?,
            () => format!("({:?}, include_str!({path:?})),\n", format!("{prefix}{name}")),
        };
    }
    Ok(code)
}
