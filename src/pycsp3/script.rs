//! Runs a script to its end, as Python would, with us as its solver.

use std::io;
use std::path::Path;
use std::process::Command;

use serde_json::json;

use super::package::{self, PACKAGE};
use super::run::Invocation;

impl Invocation {
    /// Where it can, Python takes the place of this process, and so has its terminal and its signals.
    pub fn run_to_the_end(&self) -> io::Result<i32> {
        let folder = tempfile::Builder::new().prefix("xcsp-ls-").tempdir()?;
        let mut command = self.command(folder.path())?;
        #[cfg(unix)]
        return Err(std::os::unix::process::CommandExt::exec(&mut command));
        #[cfg(not(unix))]
        {
            drop(ctrlc::set_handler(|| {}));
            Ok(command.status()?.code().unwrap_or(1))
        }
    }

    /// `_startup.py` removes `folder` when Python ends.
    fn command(&self, folder: &Path) -> io::Result<Command> {
        for (name, text) in PACKAGE {
            let path = folder.join("xcsp_ls").join(name);
            std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
            std::fs::write(path, text)?;
        }
        std::fs::write(folder.join("sitecustomize.py"), package::file("_startup.py"))?;
        let earlier = std::env::var_os("PYTHONPATH").filter(|path| !path.is_empty());
        let folders = [folder.to_owned()].into_iter().chain(earlier.iter().flat_map(std::env::split_paths));
        let settings = json!({"flags": self.flags, "script": self.path.to_string_lossy(), "owner": std::process::id()});
        let mut command = Command::new(&self.python);
        command.arg("--").arg(&self.path).args(&self.arguments);
        command.env("PYTHONPATH", std::env::join_paths(folders).map_err(io::Error::other)?);
        command.env("XCSP_LS", std::env::current_exe()?).env("XCSP_LS_RUN", settings.to_string());
        Ok(command)
    }
}
