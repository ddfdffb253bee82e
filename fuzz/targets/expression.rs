#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| xcsp_ls::fuzzing::expression(input));
