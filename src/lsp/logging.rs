//! The log, on standard error.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use tracing_subscriber::prelude::*;

use crate::tasks::settings::LOG_LEVELS as LEVELS;

/// How many of the levels are written.
static SHOWN: AtomicU8 = AtomicU8::new(1);

/// `XCSP_LOG` counts when there is no setting.
pub fn set_level(level: Option<&str>) {
    let level =
        level.map(str::to_owned).or_else(|| std::env::var("XCSP_LOG").ok()).unwrap_or_else(|| LEVELS[0].to_owned());
    SHOWN.store(LEVELS.iter().position(|known| *known == level).map_or(0, |position| position as u8 + 1), Relaxed);
    let filter = tracing_subscriber::filter::dynamic_filter_fn(|metadata, _| {
        LEVELS[..SHOWN.load(Relaxed).into()].iter().any(|shown| metadata.level().as_str().eq_ignore_ascii_case(shown))
    });
    let layer = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_filter(filter);
    drop(tracing_subscriber::registry().with(layer).try_init());
}
