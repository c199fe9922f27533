//! The search tree as one page that needs no other file.

use super::Tree;

pub(super) fn render(trees: &[Tree]) -> String {
    let data = serde_json::to_string(trees).expect("strings and numbers are JSON");
    // With no `<`, no name can end the script element. The page shows them only as text.
    let data = data.replace('<', "\\u003c");
    include_str!("page.html")
        .replacen("/* style */", include_str!("page.css"), 1)
        .replacen("/* script */", include_str!("page.js"), 1)
        .replacen("/* data */", &data, 1)
}
