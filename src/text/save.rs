//! Writing a file whole or not at all.

use std::io::{self, Write};
use std::path::Path;

/// A run that is killed, or a disk that fills up, leaves what was there.
pub fn write_whole(path: &Path, content: &[u8]) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or(path.to_owned());
    let existing = std::fs::metadata(&path).ok();
    // A device or a pipe is written to; replacing it would destroy it.
    if existing.as_ref().is_some_and(|target| !target.is_file()) {
        return std::fs::write(path, content);
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(
        existing.map_or(std::os::unix::fs::PermissionsExt::from_mode(0o666), |target| target.permissions()),
    );
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    // Its own errors name the draft.
    let mut draft = builder.tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
    draft.as_file_mut().write_all(content)?;
    // Some file systems report a full disk only now.
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
