#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| gzscope::internal::fuzz::archive(bytes));
