//! Settings for linking the component.

use std::env;

/// The interpreter recurses through large futures, which outgrow the usual 1 MiB.
const STACK_BYTES: usize = 8 << 20;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(system_libc)");
    if env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family.contains("wasm")) {
        println!("cargo::rustc-link-arg=-zstack-size={STACK_BYTES}");
    }
    if env::var("CARGO_ENCODED_RUSTFLAGS").is_ok_and(|flags| flags.contains("self-contained=no")) {
        println!("cargo::rustc-cfg=system_libc");
    }
}
