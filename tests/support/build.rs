//! Joins the Rust blocks of the README and of the pages that teach, for `tests/pages.rs`.

use std::path::PathBuf;
use std::{env, fs};

const PAGES: [(&str, &str); 3] = [
    ("README.md", "readme.rs"),
    ("docs/tutorial.md", "tutorial.rs"),
    ("docs/embedding.md", "embedding.rs"),
];

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    for (page, name) in PAGES {
        println!("cargo::rerun-if-changed={page}");
        let text = fs::read_to_string(page).expect("the page exists").replace('\r', "");
        let blocks = text.split("```").filter_map(|block| block.strip_prefix("rust\n"));
        let code: String = blocks.collect();
        assert!(code.contains("#[test]"), "{page} has no test");
        fs::write(out.join(name), code).expect("the directory is writable");
    }
}
