#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| xcsp_ls::fuzzing::kept_results(input));
