//! What the host keeps for one call of a guest.

use std::time::{Duration, Instant};

use wasmtime::component::ResourceTable;
use wasmtime::{Engine, Store, UpdateDeadline};
use wasmtime_wasi::p2::pipe::MemoryOutputPipe;
use wasmtime_wasi::random::Deterministic;
use wasmtime_wasi::{WasiCtx, WasiCtxView, WasiView};

use super::clock::Stopped;
use super::failure::Overrun;
use super::memory::Budget;
use super::shell::Machine;
use super::{Outside, View};
use crate::digest::Digest;
use crate::limits::{Limits, MIB};

pub const MOST_HANDLES: usize = 4096;

pub struct State {
    pub view: View,
    /// Only in a call of the shell.
    pub machine: Option<Machine>,
    /// Only in a hook, a check or a command.
    pub outside: Option<Outside>,
    pub deadline: Instant,
    wasi: WasiCtx,
    handles: ResourceTable,
    memory: Budget,
    log: MemoryOutputPipe,
    log_capacity: usize,
}

impl State {
    pub fn new(view: View, limits: &Limits) -> Self {
        // One byte to spare tells a log that is full from one that overflowed.
        let log_capacity = bytes(limits.guest_log_mib).saturating_add(1);
        let log = MemoryOutputPipe::new(log_capacity);
        let fixed_bytes = || Deterministic::new(Digest::of("packbox").as_ref().to_vec());
        let wasi = WasiCtx::builder()
            .stdout(log.clone())
            .stderr(log.clone())
            .wall_clock(Stopped)
            .monotonic_clock(Stopped)
            .secure_random(fixed_bytes())
            .insecure_random(fixed_bytes())
            .insecure_random_seed(0)
            .max_random_size(MIB)
            .allow_tcp(false)
            .allow_udp(false)
            .allow_ip_name_lookup(false)
            .build();
        let mut handles = ResourceTable::new();
        handles.set_max_capacity(MOST_HANDLES);
        Self {
            view,
            machine: None,
            outside: None,
            deadline: Instant::now() + Duration::from_secs(limits.guest_seconds.into()),
            wasi,
            handles,
            memory: Budget::new(bytes(limits.guest_memory_mib)),
            log,
            log_capacity,
        }
    }

    pub fn into_store(self, engine: &Engine, limits: &Limits) -> Store<Self> {
        let mut store = Store::new(engine, self);
        store.limiter(|state| &mut state.memory);
        store.set_hostcall_fuel(bytes(limits.guest_result_mib));
        store.set_max_component_handles(MOST_HANDLES);
        store.set_epoch_deadline(1);
        store.epoch_deadline_callback(|store| {
            store.data().check_allowance().map(|()| UpdateDeadline::Continue(1))
        });
        store
    }

    pub fn check_time(&self) -> wasmtime::Result<()> {
        if Instant::now() >= self.deadline { Err(Overrun::Time.into()) } else { Ok(()) }
    }

    pub fn check_allowance(&self) -> wasmtime::Result<()> {
        if self.log.contents().len() >= self.log_capacity {
            return Err(Overrun::Log.into());
        }
        self.check_time()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&self.log.contents()).into_owned()
    }
}

impl WasiView for State {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        WasiCtxView { ctx: &mut self.wasi, table: &mut self.handles }
    }
}

fn bytes(mib: u32) -> usize {
    usize::try_from(u64::from(mib) * MIB).unwrap_or(usize::MAX)
}
