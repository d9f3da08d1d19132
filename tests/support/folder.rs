use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

pub struct Folder {
    pub path: PathBuf,
}

/// What is at each path: a file's mode and text, a link's target, or nothing for a folder.
pub type Contents = BTreeMap<String, String>;

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        fs::create_dir_all(&path).unwrap();
        Self { path }
    }

    pub fn folder(&self, path: &str) -> Self {
        Self::new(self.path.join(path))
    }

    pub fn with(self, files: &[(&str, &str)]) -> Self {
        self.write_all(files);
        self
    }

    pub fn write_all(&self, files: &[(&str, &str)]) {
        files.iter().for_each(|(path, text)| self.write(path, text));
    }

    /// A file that starts with `#!` is made executable.
    pub fn write(&self, path: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.with_parent(path), &bytes).unwrap();
        if bytes.as_ref().starts_with(b"#!") {
            self.set_mode(path, 0o755);
        }
    }

    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) {
        let text = self.read(path);
        assert!(text.contains(old), "{path} has no {old:?}:\n{text}");
        self.write(path, text.replacen(old, new, 1));
    }

    pub fn link(&self, path: &str, target: impl AsRef<Path>) {
        symlink(target, self.with_parent(path)).unwrap();
    }

    pub fn remove(&self, path: &str) {
        let path = self.path.join(path);
        if path.symlink_metadata().is_ok() {
            fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)).unwrap();
        }
    }

    pub fn set_mode(&self, path: &str, mode: u32) {
        fs::set_permissions(self.path.join(path), fs::Permissions::from_mode(mode)).unwrap();
    }

    pub fn mode(&self, path: &str) -> u32 {
        self.path.join(path).metadata().unwrap().mode() & 0o777
    }

    pub fn has(&self, path: &str) -> bool {
        self.path.join(path).symlink_metadata().is_ok()
    }

    #[track_caller]
    pub fn bytes(&self, path: &str) -> Vec<u8> {
        fs::read(self.path.join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    #[track_caller]
    pub fn json(&self, path: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(path)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, path: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path.join(path)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Everything but git's folder and Packbox's state.
    pub fn contents(&self) -> Contents {
        let paths = self
            .paths()
            .into_iter()
            .filter(|path| path != ".packbox" && !path.starts_with(".packbox/state"));
        let described = paths.map(|path| {
            let full = self.path.join(&path);
            let text = match full.read_link() {
                Ok(target) => format!("-> {}", target.display()),
                Err(_) if !full.is_file() => String::new(),
                Err(_) => {
                    let mark = if self.mode(&path) & 0o100 == 0 { "" } else { "(executable)\n" };
                    let text = String::from_utf8(self.bytes(&path));
                    mark.to_owned()
                        + &text.unwrap_or_else(|binary| format!("{:x?}", binary.as_bytes()))
                }
            };
            (path, text)
        });
        described.collect()
    }

    /// The contents without the manifest and the lock.
    pub fn tool_files(&self) -> Contents {
        self.contents().into_iter().filter(|(path, _)| !path.starts_with("packbox.")).collect()
    }

    /// Changes with any write, even of the same bytes, and in the state folder too.
    pub fn stamps(&self) -> Vec<(String, u64, i64, i64)> {
        let stamp = |path: String| {
            let found = self.path.join(&path).symlink_metadata().unwrap();
            (path, found.ino(), found.ctime(), found.ctime_nsec())
        };
        self.paths().into_iter().map(stamp).collect()
    }

    fn paths(&self) -> Vec<String> {
        let (mut paths, mut pending) = (Vec::new(), self.list("."));
        while let Some(path) = pending.pop() {
            if path == ".git" {
                continue;
            }
            if self.path.join(&path).symlink_metadata().unwrap().is_dir() {
                pending.extend(self.list(&path).iter().map(|name| format!("{path}/{name}")));
            }
            paths.push(path);
        }
        paths
    }

    fn with_parent(&self, path: &str) -> PathBuf {
        let path = self.path.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }
}
