//! Rules of the code itself.

use std::path::{Path, PathBuf};

use crate::{project, read};

/// A module imports only from those before it.
const LAYERS: [&str; 15] = [
    "limits",
    "budget",
    "text",
    "syntax",
    "model",
    "reader",
    "writer",
    "generate",
    "structure",
    "engine",
    "solvers",
    "explain",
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
