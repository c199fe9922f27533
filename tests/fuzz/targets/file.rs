//! Decoding, checking and briefly solving a file. Problems and unifiers must print as text that
//! reads back the same.

#![no_main]

#[path = "../../support/round_trip.rs"]
mod round_trip;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = sos_runtime::File::decode(bytes).map(|text| round_trip::load_and_print(&text));
});
