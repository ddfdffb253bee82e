//! The copy of the Python module that the program carries, so that a model needs only pycsp3.

macro_rules! module_files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../python/xcsp_ls/", $name)))),*] };
}

/// Each with its path in the package.
pub const PACKAGE: &[(&str, &str)] = module_files!(
    "__init__.py",
    "_answering.py",
    "_current.py",
    "_keys.py",
    "_launch.py",
    "_options.py",
    "_program.py",
    "_record.py",
    "_results.py",
    "_run.py",
    "_slips/__init__.py",
    "_slips/candidate.py",
    "_slips/code.py",
    "_slips/data.py",
    "_slips/numbers.py",
    "_slips/operators.py",
    "_slips/proposal.py",
    "_slips/shelter.py",
    "_slips/trials.py",
    "_startup.py",
    "_tracing/__init__.py",
    "_tracing/coding.py",
    "_tracing/files.py",
    "_tracing/hooks.py",
    "_tracing/labels.py",
    "_tracing/messages.py",
    "_tracing/source.py",
    "_tracing/stack.py",
    "_tracing/trace.py"
);

pub fn file(name: &str) -> &'static str {
    PACKAGE.iter().find(|file| file.0 == name).map_or("", |file| file.1)
}

#[cfg(test)]
mod tests {
    use std::path::{Path, PathBuf};

    fn modules_in(folder: &Path) -> Vec<PathBuf> {
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let files = paths.flat_map(|path| if path.is_dir() { modules_in(&path) } else { vec![path] });
        files.filter(|path| path.extension().is_some_and(|ending| ending == "py")).collect()
    }

    #[test]
    fn the_copy_has_every_file_of_the_module() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("python/xcsp_ls");
        let mut found = modules_in(&folder);
        found.sort_unstable();
        assert_eq!(found, super::PACKAGE.iter().map(|file| folder.join(file.0)).collect::<Vec<_>>());
    }
}
