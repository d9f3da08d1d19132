//! File operations that either happen whole or leave their destination alone.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use cap_std::fs::{Dir, File, OpenOptions, Permissions};

pub const PARTIAL: &str = ".packbox-partial";

/// Makes a file that must not exist. It takes the permissions of the one it is to replace.
pub fn create(
    folder: &Dir,
    name: &str,
    bytes: &[u8],
    executable: bool,
    replaced: Option<Permissions>,
) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    cap_std::fs::OpenOptionsExt::mode(&mut options, if executable { 0o777 } else { 0o666 });
    let mut file = folder.open_with(name, &options)?;
    if let Some(permissions) = replaced {
        file.set_permissions(with_executable(permissions, executable))?;
    }
    file.write_all(bytes)?;
    Ok(file)
}

/// Writes a file of the state folder, durably.
pub fn put(folder: &Dir, name: &str, bytes: &[u8]) -> io::Result<()> {
    _ = folder.remove_file(PARTIAL);
    create(folder, PARTIAL, bytes, false, None)?.sync_all()?;
    folder.rename(PARTIAL, folder, name)
}

/// Renames, also from one file system to another.
pub fn transfer(from: &Dir, source: &Path, to: &Dir, destination: &Path) -> io::Result<()> {
    match from.rename(source, to, destination) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices => {
            copy(from, source, to, destination)?;
            from.remove_file(source)
        }
        renamed => renamed,
    }
}

/// A second name for the same file where that is possible, since it needs no space.
pub fn duplicate(from: &Dir, source: &Path, to: &Dir, destination: &Path) -> io::Result<()> {
    // Through a third name, someone could go on changing the backup.
    if from.metadata(source).is_ok_and(|found| cap_fs_ext::MetadataExt::nlink(&found) > 1) {
        return copy(from, source, to, destination);
    }
    from.hard_link(source, to, destination).or_else(|_| copy(from, source, to, destination))
}

fn copy(from: &Dir, source: &Path, to: &Dir, destination: &Path) -> io::Result<()> {
    let partial = destination.with_file_name(PARTIAL);
    _ = to.remove_file(&partial);
    let copied = from.copy(source, to, &partial).and_then(|_| to.rename(&partial, to, destination));
    copied.inspect_err(|_| _ = to.remove_file(&partial))
}

#[cfg(unix)]
fn with_executable(permissions: Permissions, executable: bool) -> Permissions {
    use cap_std::fs::PermissionsExt;
    let mode = permissions.mode();
    Permissions::from_mode(match (mode & 0o100 != 0, executable) {
        (false, true) => mode | (mode & 0o444) >> 2,
        (true, false) => mode & !0o111,
        _ => mode,
    })
}

#[cfg(not(unix))]
fn with_executable(permissions: Permissions, _: bool) -> Permissions {
    permissions
}
