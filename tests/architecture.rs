//! Keeps the structure that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};

/// Each crate, with those of ours that it may depend on.
const CRATES: &[(&str, &[&str])] = &[
    ("sos-kernel", &[]),
    ("sos-syntax", &["sos-kernel"]),
    ("sos-runtime", &["sos-kernel", "sos-syntax"]),
    ("sos-macros", &["sos-kernel", "sos-syntax", "sos-runtime"]),
    ("sos-cli", &["sos-runtime"]),
];

/// The modules of `sos-runtime`, from the bottom. One imports only from the layers below its own.
const LAYERS: &[&[&str]] = &[
    &["outcome"],
    &["options"],
    &["theory"],
    &["store", "model", "saturation", "fingerprint"],
    &["evaluate"],
    &["rewrite", "presolve"],
    &["step"],
    &["laws", "rules"],
    &["machine"],
    &["search", "incremental", "lookup", "proof"],
    &["analysis"],
    &["api"],
    &["tests"],
];

type Name = Vec<String>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The modules of a crate, each with the paths that its file names.
struct Crate(BTreeMap<Name, Vec<Name>>);

impl Crate {
    fn read(name: &str) -> Crate {
        let (source, mut modules) = (root().join(name).join("src"), BTreeMap::new());
        for file in files(&source) {
            let relative = file.strip_prefix(&source).unwrap().with_extension("");
            let mut module: Name = relative.iter().map(|it| it.to_str().unwrap().into()).collect();
            module.retain(|part| !["mod", "lib", "main"].contains(&&**part));
            let text = fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]").next().unwrap();
            modules.insert(module, paths(code.parse().unwrap(), &[]));
        }
        Crate(modules)
    }

    /// The module that defines what `path` means in `from`, through any re-exports.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<Name> {
        let mut module = from.to_vec();
        for (place, part) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(part)].concat();
            match &**part {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if place == 0 => return None,
                _ if module == from => break,
                _ => {
                    let mut own = self.0[&module].iter().filter(|it| it.last() == Some(part));
                    return own.find_map(|it| self.resolve(&module, it)).or(Some(module));
                }
            }
        }
        Some(module)
    }

    /// Each pair of sibling modules of which the first, or something in it, uses the second.
    fn imports(&self) -> BTreeSet<(Name, Name)> {
        let mut imports = BTreeSet::new();
        for (from, paths) in &self.0 {
            for to in paths.iter().filter_map(|path| self.resolve(from, path)) {
                if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    imports.insert((from[..=fork].to_vec(), to[..=fork].to_vec()));
                }
            }
        }
        imports
    }
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect()
}

/// The paths of more than one part, with the braces of a `use` multiplied out.
fn paths(tokens: TokenStream, prefix: &[String]) -> Vec<Name> {
    let (mut found, mut path, mut colons) = (Vec::new(), Name::new(), 0);
    for token in tokens {
        match token {
            TokenTree::Punct(punct) if punct.as_char() == ':' => {
                colons += 1;
                continue;
            }
            TokenTree::Ident(part) if colons == 2 => path.push(part.to_string()),
            TokenTree::Group(group) if colons == 2 => {
                found.extend(paths(group.stream(), &std::mem::take(&mut path)));
            }
            other => {
                found.push(std::mem::take(&mut path));
                match other {
                    TokenTree::Ident(part) => path = [prefix, &[part.to_string()]].concat(),
                    TokenTree::Group(group) => found.extend(paths(group.stream(), &[])),
                    _ => {}
                }
            }
        }
        colons = 0;
    }
    found.push(path);
    found.retain(|path| path.len() > 1);
    found
}

/// The imports that lie on a cycle, or between two.
fn cycles(mut imports: BTreeSet<(Name, Name)>) -> Vec<String> {
    loop {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = imports.iter().cloned().unzip();
        let before = imports.len();
        imports.retain(|(from, to)| used.contains(from) && users.contains(to));
        if imports.len() == before {
            let show = |(from, to): &(Name, Name)| from.join("::") + " -> " + &to.join("::");
            return imports.iter().map(show).collect();
        }
    }
}

#[test]
fn a_cycle_is_seen_through_braces_and_re_exports() {
    let module = |name: &str, code: &str| {
        (name.split_terminator('/').map(String::from).collect(), paths(code.parse().unwrap(), &[]))
    };
    let example = Crate(BTreeMap::from([
        module("", "pub use b::B;"),
        module("a", "use crate::{B, c::{self, C}};"),
        module("b", ""),
        module("b/inner", "fn f() { super::super::a::g() }"),
        module("c", ""),
    ]));
    assert_eq!(cycles(example.imports()), ["a -> b", "b -> a"]);
}

#[test]
fn crates_depend_one_way() {
    for (name, allowed) in CRATES {
        let manifest = fs::read_to_string(root().join(name).join("Cargo.toml")).unwrap();
        let sections = manifest.split("\n[").filter(|it| !it.starts_with("dev-dependencies"));
        let ours = sections.flat_map(str::lines).filter(|line| line.starts_with("sos-"));
        for dependency in ours.filter_map(|line| line.split(['.', ' ']).next()) {
            assert!(allowed.contains(&dependency), "{name} depends on {dependency}");
        }
    }
}

#[test]
fn no_modules_import_each_other() {
    let of = |name| cycles(Crate::read(name).imports()).into_iter().map(move |it| (name, it));
    let found: Vec<_> = CRATES.iter().flat_map(|&(name, _)| of(name)).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn the_runtime_imports_only_from_lower_layers() {
    let layer = |name: &Name| LAYERS.iter().position(|layer| layer.contains(&&*name[0]));
    let imports = Crate::read("sos-runtime").imports();
    assert!(imports.contains(&(vec!["rules".into()], vec!["step".into()])));
    for (from, to) in imports.iter().filter(|(from, _)| from.len() == 1) {
        assert!(layer(to).is_some() && layer(to) < layer(from), "{from:?} imports {to:?}");
    }
}
