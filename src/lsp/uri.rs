//! URIs go back to the client exactly as they came.
//!
//! The protocol's types hold a `Url`, which respells some (`file://`, `file://wsl%24/…`) and refuses others. Inside
//! the server such a URI goes by an alias that `Url` leaves alone.

use std::path::PathBuf;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use tower_lsp::lsp_types::Url;

const ALIAS_SCHEME: &str = "xcsp-verbatim:";

/// For a message that comes in.
pub fn disguise_all(message: &mut Value) {
    replace_all(message, &alias);
}

/// For a message that goes out, as JSON text.
pub fn restore_all(body: Vec<u8>) -> serde_json::Result<Vec<u8>> {
    if memchr::memmem::find(&body, ALIAS_SCHEME.as_bytes()).is_none() {
        return Ok(body);
    }
    let mut message = serde_json::from_slice(&body)?;
    replace_all(&mut message, &original);
    serde_json::to_vec(&message)
}

/// As the client spelt it.
pub fn spelling(uri: &Url) -> String {
    original(uri.as_str())
}

/// `None` for what is no file, such as a new buffer or a notebook's cell.
pub fn file_path(uri: &Url) -> Option<PathBuf> {
    let uri = Url::parse(&spelling(uri)).ok().filter(|uri| uri.scheme() == "file")?;
    uri.to_file_path().ok().filter(|path| path.file_name().is_some())
}

pub fn mean_the_same(first: &Url, second: &Url) -> bool {
    let normalised = |uri| Url::parse(&spelling(uri)).ok();
    normalised(first).is_some_and(|first| Some(first) == normalised(second))
}

fn alias(uri: &str) -> String {
    let is_left_alone = Url::parse(uri).is_ok_and(|parsed| parsed.as_str() == uri);
    if is_left_alone && !uri.starts_with(ALIAS_SCHEME) {
        return uri.to_owned();
    }
    format!("{ALIAS_SCHEME}{}", utf8_percent_encode(uri, NON_ALPHANUMERIC))
}

fn original(uri: &str) -> String {
    match uri.strip_prefix(ALIAS_SCHEME) {
        Some(encoded) => percent_decode_str(encoded).decode_utf8_lossy().into_owned(),
        None => uri.to_owned(),
    }
}

/// A URI is the value of a `uri`, or a key in the `changes` of an edit.
fn replace_all(value: &mut Value, replace: &impl Fn(&str) -> String) {
    match value {
        Value::Array(items) => {
            for item in items {
                replace_all(item, replace);
            }
        }
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri", Value::String(uri)) => *uri = replace(uri),
                    ("changes", Value::Object(edits)) => {
                        *edits = std::mem::take(edits).into_iter().map(|(uri, edits)| (replace(&uri), edits)).collect();
                    }
                    (_, other) => replace_all(other, replace),
                }
            }
        }
        _ => {}
    }
}
