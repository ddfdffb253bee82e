use super::*;
use crate::model::VariableId;
use crate::solvers::Status;
use crate::text::Source;

const MODEL: &str =
    "<instance format='XCSP3' type='COP'><variables><array id='s' size='[2]'> 0..20 </array></variables>
<constraints><intension> le(add(s[0],3),s[1]) </intension></constraints>
<objectives><minimize> s[1] </minimize></objectives></instance>";

/// As the first version of the format has it.
const STORED: &str = r#"{"version":1,"variables":["s[0]","s[1]"],"terms":{"pins":[["s[0]","5"]],"wishes":[]},
"statements":[],"shown":2,"compared":1,"answers":[
{"number":1,"source":"solve","terms":{"pins":[],"wishes":[]},"values":"0 3","objective":3,"bound":3,"is_optimal":true,
 "levels":[],"solver":"mac","seconds":0.5},
{"number":2,"source":"nearest","terms":{"pins":[["s[0]","5"]],"wishes":[]},"values":"5 8","objective":8,"bound":3,
 "is_optimal":false,"solver":"lcg","seconds":0.25,
 "levels":[{"aim":"changes","value":2,"is_proved":true},{"aim":{"objective":0},"value":8,"is_proved":true}]}]}"#;

fn read(text: &str) -> Reading {
    Reading::new(Source::new(text), None)
}

fn store_with(content: &str) -> (tempfile::TempDir, Store, PathBuf) {
    let root = tempfile::tempdir().unwrap();
    let store = Store::new(root.path(), "/plans/a.xml");
    let path = store.path_of(&read(MODEL));
    fs::create_dir_all(&store.folder).unwrap();
    fs::write(&path, content).unwrap();
    (root, store, path)
}

#[test]
fn the_first_format_opens_whole_whatever_the_comments_and_is_written_as_it_was() {
    let (_root, mut store, path) = store_with(STORED);
    assert!(
        path.ends_with("3b5200000f4a6abd04ee3d7113080216/fe9dd41168f8d531469a79bebce6c0aa.json"),
        "{}",
        path.display()
    );
    let reading = read(&MODEL.replace("\n", "\r\n  <!-- a note -->\n"));
    let results = store.recall(&reading).unwrap();
    assert_eq!((&results.pins[..], &results.solution().unwrap().values[..]), (&[(VariableId(0), 5)][..], &[5, 8][..]));
    assert_eq!(results.answers[0].ranked.outcome.status, Status::Optimal);
    store.save(&reading, &results).unwrap();
    let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(json(&fs::read_to_string(path).unwrap()), json(STORED));
}

#[test]
fn another_model_gets_only_the_pins_and_a_hint() {
    let (_root, mut store, _) = store_with(STORED);
    let other = read(&MODEL.replace(",3)", ",4)"));
    assert!(store.recall(&other).is_none());
    let results = store.recall_latest(&other).unwrap();
    assert_eq!((results.pins.len(), results.solution()), (1, None));
    assert_eq!(results.point_of_departure(&other).unwrap().values, [Some(5), Some(8)]);
}

#[test]
fn a_file_that_is_damaged_wrong_or_too_new_is_set_aside_whole() {
    for (content, fault) in [
        (STORED[..200].to_owned(), "is damaged"),
        (STORED.replace("\"version\":1", "\"version\":2"), "newer version"),
        (STORED.replace("0 3", "1 3"), "does not fit"),
        (STORED.replace("\"objective\":3,\"bound\":3", "\"objective\":3,\"bound\":4"), "does not fit"),
        (STORED.replace("5 8", "4 8"), "does not fit"),
        (STORED.replace("\"wishes\":[]", "\"wishes\":[[7,1]]"), "does not fit"),
    ] {
        let (root, mut store, _) = store_with(&content);
        assert!(store.recall(&read(MODEL)).is_none());
        store.save(&read(MODEL), &Results::default()).unwrap();
        assert!(store.complaints.len() == 1 && store.complaints[0].contains(fault), "{:?}", store.complaints);
        assert_eq!(fs::read_to_string(&files_in(&root.path().join("set-aside"))[0].2).unwrap(), content);
    }
    let (root, mut store, _) = store_with("{\"version\":9}");
    store.save(&read(MODEL), &Results::default()).unwrap();
    assert_eq!(files_in(&root.path().join("set-aside")).len(), 1);
}

#[test]
fn a_document_keeps_only_so_many_models() {
    let (_root, mut store, _) = store_with(STORED);
    for gap in 4..MOST_FILES_OF_A_DOCUMENT + 10 {
        store.save(&read(&MODEL.replace(",3)", &format!(",{gap})"))), &Results::default()).unwrap();
    }
    assert_eq!(files_in(&store.folder).len(), MOST_FILES_OF_A_DOCUMENT);
}
