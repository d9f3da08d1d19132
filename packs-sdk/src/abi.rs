//! The generated bindings and the macros that export a guest through them.
//! Public only for those macros: nothing here is part of the stable interface.

#![allow(unsafe_code, reason = "the component ABI passes values through raw memory")]
#![allow(missing_docs, clippy::undocumented_unsafe_blocks, reason = "generated code")]

use std::marker::PhantomData;

// With `pub_export_macro`, a world's exports are declared only where its macro
// is called, so a component carries just the world that it exports.
pub mod adapter {
    wit_bindgen::generate!({
        path: "../wit",
        world: "adapter",
        pub_export_macro: true,
    });
}

pub mod script {
    wit_bindgen::generate!({
        path: "../wit",
        world: "script",
        pub_export_macro: true,
        with: {
            "packbox:plugin/edits@1.0.0": crate::abi::adapter::packbox::plugin::edits,
            "packbox:plugin/files@1.0.0": crate::abi::adapter::packbox::plugin::files,
            "packbox:plugin/items@1.0.0": crate::abi::adapter::packbox::plugin::items,
        },
    });
}

// Each of these is only what an `adapter-with-` world adds to `adapter`. The linker joins them.
pub mod hooks {
    wit_bindgen::generate!({
        path: "../wit",
        inline: "package packbox:sdk; world hooks { export packbox:plugin/hook-dialect@1.0.0; }",
        world: "packbox:sdk/hooks",
        pub_export_macro: true,
        with: {
            "packbox:plugin/hook-dialect@1.0.0": generate,
            "packbox:plugin/items@1.0.0": crate::abi::adapter::packbox::plugin::items,
        },
    });
}

pub mod import {
    wit_bindgen::generate!({
        path: "../wit",
        inline: "package packbox:sdk; world imports { export packbox:plugin/importer@1.0.0; }",
        world: "packbox:sdk/imports",
        pub_export_macro: true,
        with: {
            "packbox:plugin/importer@1.0.0": generate,
            "packbox:plugin/items@1.0.0": crate::abi::adapter::packbox::plugin::items,
        },
    });
}

pub mod bundle {
    wit_bindgen::generate!({
        path: "../wit",
        inline: "package packbox:sdk; world bundles { export packbox:plugin/bundler@1.0.0; }",
        world: "packbox:sdk/bundles",
        pub_export_macro: true,
        with: {
            "packbox:plugin/bundler@1.0.0": generate,
            "packbox:plugin/edits@1.0.0": crate::abi::adapter::packbox::plugin::edits,
            "packbox:plugin/items@1.0.0": crate::abi::adapter::packbox::plugin::items,
        },
    });
}

/// Implements a world's generated trait for the author's type `T`.
pub struct Exported<T>(PhantomData<T>);

/// Makes a type that implements [`Adapter`](crate::Adapter) the component's adapter.
#[macro_export]
macro_rules! export_adapter {
    ($adapter:ty) => {
        $crate::export_world!(adapter, <$adapter as $crate::Adapter>::render, $adapter);
    };
}

/// Lets the component's adapter translate hooks, with a type that implements
/// [`HookDialect`](crate::hooks::HookDialect).
#[macro_export]
macro_rules! export_hook_dialect {
    ($dialect:ty) => {
        $crate::export_world!(
            hooks,
            <$dialect as $crate::hooks::HookDialect>::read_event,
            $dialect
        );
    };
}

/// Lets the component's adapter import, with a type that implements
/// [`Importer`](crate::import::Importer).
#[macro_export]
macro_rules! export_importer {
    ($importer:ty) => {
        $crate::export_world!(import, <$importer as $crate::import::Importer>::gather, $importer);
    };
}

/// Lets the component's adapter make bundles, with a type that implements
/// [`Bundler`](crate::bundle::Bundler).
#[macro_export]
macro_rules! export_bundler {
    ($bundler:ty) => {
        $crate::export_world!(bundle, <$bundler as $crate::bundle::Bundler>::bundle, $bundler);
    };
}

/// Makes a type that implements [`Script`](crate::Script) the component's script.
#[macro_export]
macro_rules! export_script {
    ($script:ty) => {
        $crate::export_world!(script, <$script as $crate::Script>::configure, $script);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! export_world {
    ($world:ident, $entry:expr, $guest:ty) => {
        const _: () = {
            // Native linkers reject the exports' names. Naming the entry point
            // still checks the trait there, and keeps the type from looking unused.
            let _ = $entry;

            #[cfg(target_arch = "wasm32")]
            #[allow(unsafe_code, reason = "the component ABI needs unmangled exports")]
            const _: () = {
                // `packbox sbom` reads the crate's licence from here. The linker joins such lines.
                const LICENCE: &[u8] = concat!(env!("CARGO_PKG_LICENSE"), "\n").as_bytes();
                #[unsafe(link_section = "licenses")]
                static SECTION: [u8; LICENCE.len()] = *LICENCE.first_chunk().unwrap();

                type PackboxGuest = $crate::abi::Exported<$guest>;
        $crate::abi::$world::export!(PackboxGuest with_types_in $crate::abi::$world);
            };
        };
    };
}
