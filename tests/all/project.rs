//! Rules of the code itself.

use std::path::{Path, PathBuf};

use petgraph::graph::DiGraph;

use crate::{project, read};

/// A module imports only from those before it.
const LAYERS: [&str; 20] = [
    "limits",
    "budget",
    "text",
    "syntax",
    "model",
    "reader",
    "writer",
    "generate",
    "structure",
    "simplex",
    "reformulate",
    "engine",
    "solvers",
    "explain",
    "pycsp3",
    "tasks",
    "report",
    "ide",
    "lsp",
    "cli",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn imports_flow_one_way() {
    for (position, layer) in LAYERS.iter().enumerate() {
        let folder = Some(project(&format!("src/{layer}")))
            .filter(|folder| folder.exists())
            .unwrap_or(project(&format!("src/{layer}.rs")));
        for path in sources(&folder).into_iter().filter(|path| !path.ends_with("tests.rs")) {
            let text = std::fs::read_to_string(&path).unwrap();
            let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for used in
                text.split("crate::").skip(1).filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next())
            {
                assert!(LAYERS[..=position].contains(&used), "{} uses {used}", path.display());
            }
            assert!(*layer == "lsp" || !text.contains("tower_lsp"), "{} uses protocol types", path.display());
        }
    }
    assert_eq!(read("src/lib.rs").matches("\nmod ").count(), LAYERS.len());
}

/// Each path in `code` that starts with `crate` or `super`, with `{a, b}` spelt out.
fn paths_in(code: &str) -> Vec<Vec<&str>> {
    let is_in_path = |character: char| character.is_alphanumeric() || "_:".contains(character);
    let path = |text| str::split(text, |character| !is_in_path(character)).next().unwrap().split_terminator("::");
    let mut paths = Vec::new();
    for (start, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        let (before, rest) = code.split_at(start);
        if before.ends_with(is_in_path) {
            continue;
        }
        match rest.trim_start_matches(is_in_path).strip_prefix('{') {
            Some(group) => {
                let members = group.split(';').next().unwrap().split(',');
                paths.extend(members.map(|member| path(rest).chain(path(member.trim())).collect()));
            }
            None => paths.push(path(rest).collect()),
        }
    }
    paths
}

/// A file may use the `mod.rs` of a folder that it lies in, which holds what the folder's files share.
#[test]
fn no_files_import_each_other_in_a_circle() {
    let root = project("src");
    let files: Vec<_> =
        sources(&root).into_iter().filter(|path| !path.to_str().unwrap().ends_with("tests.rs")).collect();
    let module = |file: &PathBuf| {
        if file.ends_with("mod.rs") { file.parent().unwrap().to_owned() } else { file.with_extension("") }
    };
    let modules: Vec<_> = files.iter().map(module).collect();
    let mut imports = Vec::new();
    for (own, file) in files.iter().enumerate() {
        let text = std::fs::read_to_string(file).unwrap();
        for path in paths_in(text.split("#[cfg(test)]\nmod tests {").next().unwrap()) {
            let mut used = modules[own].clone();
            for step in path {
                match step {
                    "crate" => used = root.clone(),
                    "super" => _ = used.pop(),
                    _ if modules.contains(&used.join(step)) => used.push(step),
                    _ => break,
                }
            }
            if !modules[own].starts_with(&used) {
                imports.push((own as u32, modules.iter().position(|module| *module == used).unwrap() as u32));
            }
        }
    }
    assert!(imports.len() > files.len());
    for group in petgraph::algo::tarjan_scc(&DiGraph::<(), ()>::from_edges(imports)) {
        assert!(group.len() == 1, "{:#?}", group.iter().map(|node| &files[node.index()]).collect::<Vec<_>>());
    }
}

#[test]
fn the_layers_of_the_solvers_import_one_way() {
    let allowed: [(&str, &[&str]); 6] = [
        ("contract", &[]),
        ("search", &["contract"]),
        ("methods", &["contract", "search"]),
        ("improve", &["contract", "search", "methods"]),
        ("bounds", &["contract", "search", "methods"]),
        ("portfolio", &["contract", "search", "methods", "improve", "bounds"]),
    ];
    for (layer, below) in allowed {
        let folder = project(&format!("src/solvers/{layer}"));
        for path in sources(&folder).into_iter().filter(|path| !path.ends_with("tests.rs")) {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for rest in code.split("crate::solvers::").skip(1) {
                let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                let is_own = used == layer && layer != "methods";
                assert!(is_own || below.contains(&used), "{} uses solvers::{used}", path.display());
            }
            // `super` must not leave a layer, or one method's folder.
            let depth =
                path.strip_prefix(&folder).unwrap().components().count() - usize::from(path.ends_with("mod.rs"));
            let steps_within = depth.saturating_sub(usize::from(layer == "methods"));
            assert!(!code.contains(&"super::".repeat(steps_within + 1)), "{} reaches out by `super`", path.display());
        }
    }
}

#[test]
fn both_editors_offer_every_command() {
    let (_client, capabilities) = crate::client::Client::start(serde_json::json!({}), serde_json::Value::Null);
    let (code, neovim) = (read("editors/vscode/package.json"), read("editors/nvim/lua/xcsp/commands.lua"));
    for command in
        capabilities["executeCommandProvider"]["commands"].as_array().unwrap().iter().filter_map(|name| name.as_str())
    {
        let is_offered =
            code.contains(&format!("\"{command}\"")) && neovim.contains(&format!("'{}'", &command["xcsp.".len()..]));
        assert!(is_offered || command == "xcsp.listSolvers", "{command}");
        assert!(read("docs/editors.md").contains(&format!("`{command}`")), "{command} is not in the manual");
    }
}

#[test]
fn the_package_has_every_file_that_the_source_embeds() {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    let listing =
        cargo.args(["package", "--list", "--allow-dirty", "--offline"]).current_dir(project("")).output().unwrap();
    let packaged = String::from_utf8(listing.stdout).unwrap();
    let mut embedded = Vec::new();
    for path in sources(&project("src")) {
        let text = std::fs::read_to_string(path).unwrap();
        let names = text.split("include_str!(\"").skip(1).filter_map(|rest| rest.split('"').next());
        embedded.extend(names.map(|name| name.trim_start_matches("../").to_owned()));
    }
    embedded.retain(|name| !packaged.lines().any(|line| line.replace('\\', "/") == *name));
    assert_eq!(embedded, Vec::<String>::new());
}
