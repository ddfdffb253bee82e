//! The frame of a page that holds its script and its data. `editors/view` has the scripts' source.

use std::hash::{BuildHasher, RandomState};

use serde::Serialize;

const COMMON_STYLE: &str = include_str!("../../editors/view/src/common.css");

/// Nothing but the script that carries this page's random nonce may run, and nothing may be fetched.
pub fn html(title: &'static str, style: &str, script: &str, data: &impl Serialize) -> String {
    let nonce = format!("{:016x}{:016x}", RandomState::new().hash_one(0), RandomState::new().hash_one(1));
    let data = serde_json::to_string(data).unwrap_or_default().replace('<', "\\u003c");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'nonce-{nonce}'; script-src 'nonce-{nonce}'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"><title>{title}</title>\n\
         <style nonce=\"{nonce}\">{COMMON_STYLE}{style}</style></head><body>\n\
         <script nonce=\"{nonce}\" type=\"application/json\" id=\"data\">{data}</script>\n\
         <script nonce=\"{nonce}\">{script}</script>\n</body></html>\n"
    )
}
