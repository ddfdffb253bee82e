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
