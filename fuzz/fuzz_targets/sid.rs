#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| sid_fuzz::analyse(text, sid_syntax::Format::Sid));
