//! Runs components with no authority but what they were granted.

mod adapter;
mod cache;
mod clock;
mod dialect;
mod exchange;
mod failure;
mod inspect;
mod memory;
mod script;
mod shell;
mod state;
mod view;
mod workspace;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Context, Result};
use wasmtime::component::{Component, HasSelf, Linker};
use wasmtime::{Config, Engine, Store, WasmFeatures};

pub use adapter::Adapter;
pub use dialect::Dialect;
pub use inspect::{check_header, custom_section};
pub use script::Script;
pub use shell::{Ran, ShellJob, ShellSource};
pub use view::View;
pub use workspace::{Launcher, Outside};

use crate::digest::Digest;
use crate::interface::{self, files};
use crate::limits::Limits;
use crate::progress::Progress;
use cache::Cache;
use inspect::World;
use state::State;

/// How often a running guest's deadline is looked at.
const TICK: Duration = Duration::from_millis(50);

pub struct Sandbox {
    engine: Engine,
    linker: Linker<State>,
    cache: Option<Cache>,
    limits: Limits,
    progress: Arc<dyn Progress>,
    /// Loaded for the first script that needs it.
    shell: OnceLock<shell::Linked>,
}

impl Sandbox {
    pub fn new(
        cache: Option<PathBuf>,
        limits: Limits,
        progress: Arc<dyn Progress>,
    ) -> Result<Self> {
        let (engine, linker) = engine_and_linker().map_err(failure::of_host)?;
        let ticking = engine.weak();
        std::thread::Builder::new().spawn(move || {
            while ticking.upgrade().map(|engine| engine.increment_epoch()).is_some() {
                std::thread::sleep(TICK);
            }
        })?;
        let cache = cache.and_then(|folder| Cache::open(folder, &engine));
        Ok(Self { engine, linker, cache, limits, progress, shell: OnceLock::new() })
    }

    fn compile(&self, name: &str, bytes: &[u8], world: World) -> Result<Component> {
        inspect::check_header(bytes)?;
        let component = self.cached(name, Digest::of(bytes), || {
            Component::from_binary(&self.engine, bytes).map_err(failure::of_compiling)
        })?;
        inspect::check_interface(&component, world)?;
        Ok(component)
    }

    fn cached(
        &self,
        name: &str,
        digest: Digest,
        compile: impl FnOnce() -> Result<Component>,
    ) -> Result<Component> {
        if let Some(found) = self.cache.as_ref().and_then(|cache| cache.load(digest, &self.engine))
        {
            return Ok(found);
        }
        let component = self.progress.during(&format!("Compiling {name}, once"), compile)?;
        if let Some(cache) = &self.cache {
            cache.save(digest, &component);
        }
        Ok(component)
    }

    /// Gives `work` a fresh store. The limits hold from before the guest is instantiated.
    fn call<T>(
        &self,
        name: &str,
        view: View,
        work: impl FnOnce(&mut Store<State>) -> wasmtime::Result<Result<T, String>>,
    ) -> Result<T> {
        let mut store = State::new(view, &self.limits).into_store(&self.engine, &self.limits);
        let result = work(&mut store);
        // A guest may have taken a cut-off sleep or a full log in its stride.
        let result = store.data().check_allowance().and(result);
        let log = store.data().log();
        for line in log.lines() {
            tracing::info!("{name}: {line}");
        }
        let result = match result {
            Ok(answer) => answer.map_err(|message| failure::reported(&message)),
            Err(error) => Err(failure::of_running(&error, &log, &self.limits)),
        };
        result.with_context(|| format!("{name} failed"))
    }
}

fn engine_and_linker() -> wasmtime::Result<(Engine, Linker<State>)> {
    let mut config = Config::new();
    config.epoch_interruption(true).wasm_backtrace_max_frames(None);
    config.wasm_features(WasmFeatures::all(), false).wasm_features(features(), true);
    let engine = Engine::new(&config)?;

    let mut linker = Linker::new(&engine);
    wasmtime_wasi::p2::add_to_linker_sync(&mut linker)?;
    clock::limit_sleep(&mut linker)?;
    files::add_to_linker::<_, HasSelf<State>>(&mut linker, |state| state)?;
    interface::workspace::add_to_linker::<_, HasSelf<State>>(&mut linker, |state| state)?;
    Ok((engine, linker))
}

/// What the compilers for Rust, Python and JavaScript emit: no threads, GC or async.
fn features() -> WasmFeatures {
    (WasmFeatures::WASM2 - WasmFeatures::GC_TYPES)
        | WasmFeatures::COMPONENT_MODEL
        | WasmFeatures::EXTENDED_CONST
        | WasmFeatures::MULTI_MEMORY
        | WasmFeatures::TAIL_CALL
}
