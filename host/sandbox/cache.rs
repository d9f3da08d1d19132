//! Compiled components. They are native code, so they come only from a folder private to this user.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use wasmtime::Engine;
use wasmtime::component::Component;

use crate::digest::Digest;
use crate::user;

pub struct Cache {
    folder: PathBuf,
    /// Tells compilers, settings and processors apart.
    engine_key: u64,
}

impl Cache {
    /// None if the folder cannot be trusted. Components are then compiled on every run.
    pub fn open(folder: PathBuf, engine: &Engine) -> Option<Self> {
        if user::make_private_folder(&folder).is_err() || !is_private(&folder) {
            tracing::info!("not using {}: it is not private to this user", folder.display());
            return None;
        }
        let mut hasher = DefaultHasher::new();
        engine.precompile_compatibility_hash().hash(&mut hasher);
        Some(Self { folder, engine_key: hasher.finish() })
    }

    #[expect(unsafe_code, reason = "wasmtime cannot check compiled code")]
    pub fn load(&self, digest: Digest, engine: &Engine) -> Option<Component> {
        let stored = std::fs::read(self.path(digest)).ok()?;
        let (checksum, code) = stored.split_first_chunk::<32>()?;
        if checksum_of(digest, code).as_ref() != checksum {
            return None;
        }
        // SAFETY: only this user can write the folder, and the checksum shows that these are
        // the undamaged bytes that `save` got from `Component::serialize`.
        unsafe { Component::deserialize(engine, code) }.ok()
    }

    /// A failure costs only time.
    pub fn save(&self, digest: Digest, component: &Component) {
        let saved = component.serialize().map_err(super::failure::of_host).and_then(|code| {
            let checksum = checksum_of(digest, &code);
            user::write_private(&self.path(digest), &[checksum.as_ref(), &code].concat())
        });
        if let Err(error) = saved {
            tracing::info!("not caching a component: {error:#}");
        }
    }

    fn path(&self, digest: Digest) -> PathBuf {
        self.folder.join(format!("{digest}-{:016x}", self.engine_key))
    }
}

fn checksum_of(component: Digest, code: &[u8]) -> Digest {
    Digest::of_parts([component.as_ref(), code])
}

#[cfg(unix)]
fn is_private(folder: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let user = rustix::process::geteuid().as_raw();
    folder.metadata().is_ok_and(|found| found.mode() & 0o022 == 0 && found.uid() == user)
}

/// Folders under the profile inherit its access list.
#[cfg(not(unix))]
fn is_private(_: &Path) -> bool {
    true
}
