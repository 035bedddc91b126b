#![no_main]

use sid_syntax::Format;

libfuzzer_sys::fuzz_target!(|text: &str| {
    sid_fuzz::format(text, Format::Sid);
    sid_fuzz::format(text, Format::Defs);
});
