//! The plugin interface as Rust types, generated from `wit/`.

pub mod adapter {
    wasmtime::component::bindgen!({
        world: "adapter",
        additional_derives: [PartialEq, serde::Serialize],
        imports: { default: trappable },
    });
}

pub mod script {
    wasmtime::component::bindgen!({
        world: "script",
        with: {
            "packbox:plugin/edits": super::edits,
            "packbox:plugin/files": super::files,
            "packbox:plugin/items": super::items,
        },
        imports: { default: trappable },
    });
}

pub mod adapter_with_hooks {
    wasmtime::component::bindgen!({
        world: "adapter-with-hooks",
        with: {
            "packbox:plugin/edits": super::edits,
            "packbox:plugin/files": super::files,
            "packbox:plugin/items": super::items,
        },
        imports: { default: trappable },
    });
}

pub mod adapter_with_import {
    wasmtime::component::bindgen!({
        world: "adapter-with-import",
        with: {
            "packbox:plugin/edits": super::edits,
            "packbox:plugin/files": super::files,
            "packbox:plugin/items": super::items,
        },
        imports: { default: trappable },
    });
}

pub mod adapter_with_bundles {
    wasmtime::component::bindgen!({
        world: "adapter-with-bundles",
        with: {
            "packbox:plugin/edits": super::edits,
            "packbox:plugin/files": super::files,
            "packbox:plugin/items": super::items,
        },
        imports: { default: trappable },
    });
}

pub use adapter::exports::packbox::plugin::renderer;
pub use adapter::packbox::plugin::{edits, files, items};
pub use adapter_with_bundles::exports::packbox::plugin::bundler;
pub use adapter_with_hooks::exports::packbox::plugin::hook_dialect;
pub use adapter_with_import::exports::packbox::plugin::importer;
pub use script::exports::packbox::plugin::actions;
pub use script::packbox::plugin::workspace;

/// The version of `wit/`.
pub const VERSION: &str = "1.0.0";
