//! Whether the files that a run has read still hold what they did.

use std::fs::File;
use std::path::Path;
use std::time::{Duration, SystemTime};

use crate::reader::Input;

/// Some file systems keep times no finer than this, so a file that is younger can change and look the same.
const COARSEST_TIME: Duration = Duration::from_secs(2);

pub struct Inputs(Vec<Watched>);

struct Watched {
    input: Input,
    /// Its time and its size when its content was last found unchanged.
    look: Option<(SystemTime, u64)>,
}

impl Inputs {
    pub fn new(inputs: &[Input]) -> Self {
        Self(inputs.iter().map(|input| Watched { input: input.clone(), look: None }).collect())
    }

    /// The first that differs. A file that was saved again as it was does not.
    pub fn find_changed(&mut self) -> Option<&Path> {
        for watched in &mut self.0 {
            let metadata = std::fs::metadata(&watched.input.path).ok();
            let look = metadata.and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())));
            if look.is_some() && look == watched.look {
                continue;
            }
            if checksum(&watched.input.path) != watched.input.checksum {
                return Some(&watched.input.path);
            }
            let is_young = |time: SystemTime| time.elapsed().is_ok_and(|age| age < COARSEST_TIME);
            watched.look = look.filter(|&(time, _)| !is_young(time));
        }
        None
    }
}

/// Of a file's bytes or a folder's names, as `python/xcsp_ls/_tracing/files.py` computes it.
fn checksum(path: &Path) -> Option<u32> {
    let mut sum = flate2::CrcWriter::new(std::io::sink());
    if path.is_dir() {
        let entries = std::fs::read_dir(path).ok()?.flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_encoded_bytes()).collect();
        names.retain(|name| !(name.starts_with(b".") || name.starts_with(b"__pycache__") || name.ends_with(b"~")));
        names.sort();
        std::io::Write::write_all(&mut sum, &names.join(&b'/')).ok()?;
    } else if path.is_file() {
        std::io::copy(&mut File::open(path).ok()?, &mut sum).ok()?;
    } else {
        return None;
    }
    Some(sum.crc().sum())
}
