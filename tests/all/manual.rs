//! The manual's examples run, and its tables are complete.

use crate::{project, read, run};

fn pages() -> Vec<String> {
    let docs = std::fs::read_dir(project("docs"))
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    docs.filter(|path| path.ends_with(".md")).chain(["README.md".to_owned()]).collect()
}

/// Times differ from run to run.
fn timeless(text: &str) -> String {
    let words = text.split_whitespace().map(|word| if word.starts_with("0.") && word.len() <= 5 { "#" } else { word });
    words.collect::<Vec<_>>().join(" ")
}

/// In a `console` block each `$ xcsp-ls …` runs, and prints the lines under it. `…` stands for lines left out, and a
/// file in `out/` is temporary.
#[test]
fn the_examples_print_what_the_manual_shows() {
    let (folder, mut count) = (tempfile::tempdir().unwrap(), 0);
    for page in pages() {
        for block in read(&page).split("```console").skip(1).filter_map(|rest| rest.split("```").next()) {
            for example in block.split("\n$ xcsp-ls ").skip(1) {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                let place =
                    |word: &str| word.trim_matches('\'').replace("out/", &format!("{}/", folder.path().display()));
                let words: Vec<_> = command.split_whitespace().map(place).chain(["--threads=1".to_owned()]).collect();
                let done = run(&words.iter().map(String::as_str).collect::<Vec<_>>(), "");
                let printed = timeless(&done.output);
                assert!(
                    done.status == 0 && shown.split('…').all(|part| printed.contains(&timeless(part))),
                    "{page}: {command}\n{}{}",
                    done.output,
                    done.errors
                );
                count += 1;
            }
        }
    }
    assert!(count >= 10);
}

#[test]
fn the_source_files_that_contributors_are_sent_to_exist() {
    let text = read("CONTRIBUTING.md") + &read("docs/architecture.md");
    let named = text.split('`').filter(|name| name.ends_with(".rs") && name.contains('/') && !name.contains(' '));
    let missing: Vec<_> =
        named.filter(|name| !project(name).exists() && !project(&format!("src/{name}")).exists()).collect();
    assert_eq!(missing, Vec::<&str>::new());
}

#[test]
fn every_code_setting_and_solver_key_is_documented() {
    let codes = read("src/text/diagnostic.rs");
    for code in codes.split("\ncodes! {").nth(1).unwrap().split('}').next().unwrap().split('"').skip(1).step_by(2) {
        assert!(read("docs/diagnostics.md").contains(&format!("`{code}`")), "{code}");
    }
    let manifest: serde_json::Value = serde_json::from_str(&read("editors/vscode/package.json")).unwrap();
    for setting in manifest["contributes"]["configuration"][0]["properties"].as_object().unwrap().keys() {
        assert!(read("docs/settings.md").contains(&format!("`{setting}`")), "{setting}");
    }
    for solver in run(&["solvers", "--json"], "").json()["solvers"].as_array().unwrap() {
        for name in
            solver["settings"].as_array().unwrap().iter().map(|setting| &setting["key"]).chain([&solver["name"]])
        {
            assert!(read("docs/solvers.md").contains(&format!("`{}`", name.as_str().unwrap())), "{name}");
        }
    }
}
