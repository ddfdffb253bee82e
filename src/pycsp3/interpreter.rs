//! Which Python runs a model.

use std::path::{Path, PathBuf};

const NAMES: &[&str] = if cfg!(windows) { &["python", "python3", "py"] } else { &["python3", "python"] };

/// The program that `name` means, or else the likeliest Python. Only absolute folders are searched, so that nothing is
/// found for lying in the current one.
pub fn find_python(name: Option<&Path>) -> Result<PathBuf, String> {
    let active = ["VIRTUAL_ENV", "CONDA_PREFIX"].into_iter().filter_map(std::env::var_os).map(PathBuf::from);
    let mut environments: Vec<_> = active.flat_map(|root| [root.join("bin"), root.join("Scripts"), root]).collect();
    environments.extend(std::env::current_exe().ok().and_then(|program| Some(program.parent()?.to_owned())));
    let on_path: Vec<_> = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    let Some(name) = name else {
        let names: Vec<_> = NAMES.iter().map(Path::new).collect();
        let (lacking, likely): (Vec<_>, Vec<_>) = environments.into_iter().partition(|folder| lacks_pycsp3(folder));
        return search(&[likely, on_path, lacking].concat(), &names).ok_or("No Python is on the PATH".to_owned());
    };
    if name.is_absolute() {
        which::which(name).map_err(|_| format!("{} is no program", name.display()))
    } else if name.components().count() > 1 {
        Err(format!("{} is not an absolute path", name.display()))
    } else {
        search(&[on_path, environments].concat(), &[name]).ok_or(format!("{} is not on the PATH", name.display()))
    }
}

/// The `python` in Windows' folder of aliases mostly just opens the Store, so it comes last.
fn search(folders: &[PathBuf], names: &[&Path]) -> Option<PathBuf> {
    let absolute = folders.iter().filter(|folder| folder.is_absolute());
    let (aliases, real): (Vec<_>, Vec<_>) = absolute.partition(|folder| folder.ends_with("WindowsApps"));
    let mut places = real.into_iter().chain(aliases).flat_map(|folder| names.iter().map(|name| folder.join(name)));
    places.find_map(|place| which::which(place).ok())
}

/// Whether `programs` belongs to an environment that has packages, and not pycsp3 among them.
fn lacks_pycsp3(programs: &Path) -> bool {
    let mut libraries = Vec::new();
    for root in programs.ancestors().take(2) {
        libraries.push(root.join("Lib"));
        let versions = std::fs::read_dir(root.join("lib")).into_iter().flatten().flatten();
        libraries.extend(versions.map(|version| version.path()));
    }
    let folders =
        libraries.iter().flat_map(|library| ["site-packages", "dist-packages"].map(|name| library.join(name)));
    let packages: Vec<_> = folders.filter(|folder| folder.is_dir()).collect();
    !packages.is_empty() && !packages.iter().any(|folder| folder.join("pycsp3").is_dir())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_alias_of_the_store_is_the_last_resort() {
        let root = tempfile::tempdir().unwrap();
        let folders = ["WindowsApps", "Launcher"].map(|name| root.path().join(name));
        for (folder, name) in folders.iter().zip(["python", "py"]) {
            std::fs::create_dir(folder).unwrap();
            std::os::unix::fs::symlink("/bin/sh", folder.join(name)).unwrap();
        }
        let names = ["python", "py"].map(Path::new);
        assert_eq!(search(&folders, &names), Some(folders[1].join("py")));
        assert_eq!(search(&folders[..1], &names), Some(folders[0].join("python")));
    }
}
