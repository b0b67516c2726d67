#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exprls_fuzz::run("aime", bytes));
