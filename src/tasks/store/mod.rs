//! Keeps each model's answers, pins and wishes on disk, outside the user's project. `docs/solutions.md` has the format.

mod record;
#[cfg(test)]
mod tests;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use etcetera::BaseStrategy;
use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Results;
use crate::reader::{Reading, Trace};
use crate::text::write_whole;
use record::Record;

const VERSION: u32 = 1;
const LARGEST_FILE: u64 = 64 << 20;
const MOST_BYTES: u64 = 256 << 20;
const MOST_FILES: usize = 2000;
const MOST_FILES_OF_A_DOCUMENT: usize = 60;
const RUN_PREFIX: &str = "run-";

/// The files of one document.
pub struct Store {
    root: PathBuf,
    folder: PathBuf,
    /// For the user: what was set aside.
    pub complaints: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

/// What a pycsp3 model has generated, so that its results come back without running it.
#[derive(Serialize, Deserialize)]
struct Run {
    arguments: Vec<String>,
    trace: String,
}

fn digest<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let mut hasher = Sha256::new();
    for word in words {
        hasher.update(word);
        hasher.update(" ");
    }
    hasher.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).join("")
}

/// Of the text, and not of our form of it, so that it means the same in every release. Comments and layout are left out.
fn fingerprint(reading: &Reading) -> String {
    let (text, mut kept, mut start) = (reading.source().text(), String::new(), 0);
    for comment in &reading.tree.comments {
        kept += text.get(start..comment.start()).unwrap_or("");
        start = comment.end();
    }
    digest((kept + &text[start..]).split_ascii_whitespace())
}

/// The newest first, each with its size.
fn files_in(folder: &Path) -> Vec<(SystemTime, u64, PathBuf)> {
    let describe = |entry: fs::DirEntry| {
        let metadata = entry.metadata().ok()?;
        entry.path().extension().filter(|ending| *ending == "json")?;
        Some((metadata.modified().ok()?, metadata.len(), entry.path()))
    };
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(describe).sorted().rev().collect()
}

impl Store {
    pub fn usual_root() -> Option<PathBuf> {
        let strategy = etcetera::choose_base_strategy().ok()?;
        Some(strategy.state_dir().unwrap_or_else(|| strategy.data_dir()).join("xcsp-ls"))
    }

    pub fn new(root: &Path, document: &str) -> Self {
        Self { root: root.to_owned(), folder: root.join("results").join(digest([document])), complaints: Vec::new() }
    }

    fn path_of(&self, reading: &Reading) -> PathBuf {
        self.folder.join(fingerprint(reading) + ".json")
    }

    fn path_of_run(&self, text: &str) -> PathBuf {
        self.folder.join(format!("{RUN_PREFIX}{}.json", digest([text])))
    }

    pub fn save(&mut self, reading: &Reading, results: &Results) -> io::Result<()> {
        self.write(&self.path_of(reading), Record::new(reading, results))
    }

    pub fn save_run(&mut self, reading: &Reading, arguments: &[String]) -> io::Result<()> {
        let Some(origins) = &reading.origins else { return Ok(()) };
        let run = Run { arguments: arguments.to_vec(), trace: origins.trace.to_string() };
        self.write(&self.path_of_run(origins.source().text()), run)
    }

    /// Those of this very model. Each solution has been checked.
    pub fn recall(&mut self, reading: &Reading) -> Option<Results> {
        if !self.folder.is_dir() {
            return None;
        }
        let path = self.path_of(reading);
        let results = self.read::<Record>(&path)?.into_results(reading);
        if results.is_none() {
            self.set_aside(&path, "does not fit its model");
        }
        results
    }

    /// The pins, the wishes and a hint from the model that the document last had.
    pub fn recall_latest(&mut self, reading: &Reading) -> Option<Results> {
        let is_run =
            |path: &PathBuf| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(RUN_PREFIX));
        let path = files_in(&self.folder).into_iter().map(|file| file.2).find(|path| !is_run(path))?;
        let carried = self.read::<Record>(&path)?.into_carried();
        let has_terms = !(carried.pins.is_empty() && carried.wishes.is_empty());
        let results = Results::carrying(Arc::new(carried), reading);
        Some(Results { is_outdated: has_terms, ..results })
    }

    /// With its arguments. The files that it has read may have changed since.
    pub fn recall_run(&mut self, text: &str, model: &Path) -> Option<(Reading, Vec<String>)> {
        let path = self.path_of_run(text);
        let Run { arguments, trace } = self.read(&path)?;
        let reading = Trace::parse(&trace).ok().map(|trace| trace.with_model_path(model).read());
        let reading = reading.filter(|reading| reading.format.is_some());
        if reading.is_none() {
            self.set_aside(&path, "is damaged");
        }
        Some((reading?, arguments))
    }

    fn read<T: DeserializeOwned>(&mut self, path: &Path) -> Option<T> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }

        let is_small = fs::metadata(path).ok().filter(fs::Metadata::is_file)?.len() <= LARGEST_FILE;
        let bytes = if is_small { fs::read(path).ok()? } else { Vec::new() };
        let fault = match (serde_json::from_slice::<Header>(&bytes), serde_json::from_slice(&bytes)) {
            (Ok(Header { version: VERSION }), Ok(content)) => return Some(content),
            (Ok(Header { version }), _) if version > VERSION => "is from a newer version of xcsp-ls",
            _ => "is damaged",
        };
        self.set_aside(path, fault);
        None
    }

    fn set_aside(&mut self, path: &Path, fault: &str) {
        let (folder, name) = (self.root.join("set-aside"), path.file_stem().unwrap_or_default().to_string_lossy());
        let mut places = (1..).map(|number| folder.join(format!("{name}-{number}.json")));
        let place = places.find(|place| !place.exists()).unwrap_or_default();
        self.complaints.push(match fs::create_dir_all(&folder).and_then(|()| fs::rename(path, &place)) {
            Ok(()) => format!("A file of kept results {fault}, and was set aside as {}", place.display()),
            Err(error) => format!("{} {fault}, and could not be set aside: {error}", path.display()),
        });
    }

    fn write<T: Serialize + DeserializeOwned>(&mut self, path: &Path, content: T) -> io::Result<()> {
        let bytes = serde_json::to_vec(&Versioned { version: VERSION, content })?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(io::Error::other(format!("they take more than {} MiB", LARGEST_FILE >> 20)));
        }
        let is_new = self.read::<T>(path).is_none();
        if is_new && path.exists() {
            return Err(io::Error::other(format!("{} is in the way", path.display())));
        }
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(&self.folder)?;
        write_whole(path, &bytes)?;
        if is_new {
            self.make_room();
        }
        Ok(())
    }

    /// The files that were written longest ago go.
    fn make_room(&self) {
        for (.., path) in files_in(&self.folder).into_iter().skip(MOST_FILES_OF_A_DOCUMENT) {
            _ = fs::remove_file(path);
        }
        let folders = fs::read_dir(self.root.join("results")).into_iter().flatten().flatten();
        let all = folders.flat_map(|folder| files_in(&folder.path())).sorted().rev();
        let mut total = 0;
        for (count, (_, size, path)) in all.enumerate() {
            total += size;
            if count >= MOST_FILES || total > MOST_BYTES {
                // A folder goes with its last file.
                _ = fs::remove_file(&path).and_then(|()| fs::remove_dir(path.parent().unwrap_or(&path)));
            }
        }
    }
}
