//! The layout that docs/architecture.md describes.

use crate::harness::repository;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn crates() -> Vec<PathBuf> {
    fs::read_dir(repository().join("crates")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn name_of(path: &Path) -> String {
    path.file_stem().unwrap().to_string_lossy().into_owned()
}

#[test]
fn crates_use_what_the_architecture_says() {
    let page = fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    for folder in crates() {
        let row = page.lines().find(|line| line.starts_with(&format!("| `{}` |", name_of(&folder)))).unwrap();
        let said: BTreeSet<&str> = row.split('|').nth(3).unwrap().split([',', ' ']).filter(|w| !w.is_empty()).collect();
        let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let needs = manifest.split("[dev-dependencies]").next().unwrap().lines();
        let used = needs.filter_map(|line| line.strip_prefix("fdsense-")?.split('.').next()).collect();
        assert_eq!(said, used, "{row}");
    }
}

/// A module's path in its crate, such as `["stream", "real"]`.
type Module = Vec<String>;

fn read_modules(folder: &Path, module: &Module, found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = name_of(&path);
        let is_root = ["lib", "main", "mod"].contains(&name.as_str());
        let own = if is_root { module.clone() } else { [module.clone(), vec![name]].concat() };
        if path.is_dir() {
            read_modules(&path, &own, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            found.insert(own, text.split("#[cfg(test)]").next().unwrap().to_owned());
        }
    }
}

/// Each path that the file's `use` lines name, and whether it is exported again.
fn imports(text: &str) -> Vec<(bool, Vec<String>)> {
    let code: Vec<&str> = text.lines().filter(|line| !line.starts_with("//") && !line.starts_with('#')).collect();
    let mut paths = Vec::new();
    for statement in code.join(" ").split(';') {
        let Some((visibility, tree)) = statement.split_once("use ") else { continue };
        if !["", "pub", "pub(crate)"].contains(&visibility.trim()) {
            continue;
        }
        let (stem, leaves) = tree.split_once('{').unwrap_or(("", tree));
        for leaf in leaves.split([',', '}']).filter_map(|leaf| leaf.split_whitespace().next()) {
            let path = format!("{stem}{leaf}").split("::").filter(|part| *part != "self").map(str::to_owned).collect();
            paths.push((!visibility.trim().is_empty(), path));
        }
    }
    paths
}

/// The module that defines what `path` names, seen from `from`. `None` for another crate's.
fn definer(modules: &BTreeMap<Module, String>, from: &Module, path: &[String]) -> Option<Module> {
    let mut at = from.clone();
    for (step, name) in path.iter().enumerate() {
        let child = [at.clone(), vec![name.clone()]].concat();
        match name.as_str() {
            "crate" => at.clear(),
            "super" => drop(at.pop()),
            _ if modules.contains_key(&child) => at = child,
            _ if step == 0 => return None,
            _ => {
                let again = imports(&modules[&at]).into_iter().find(|(_, path)| path.last() == Some(name));
                return again.map_or(Some(at.clone()), |(_, path)| definer(modules, &at, &path));
            }
        }
    }
    Some(at)
}

#[test]
fn no_two_files_import_each_other() {
    let mut pairs = Vec::new();
    let mut arrows_seen = 0;
    for folder in crates() {
        let mut modules = BTreeMap::new();
        read_modules(&folder.join("src"), &Module::new(), &mut modules);
        let mut arrows = BTreeSet::new();
        for (module, text) in &modules {
            let own_uses = imports(text).into_iter().filter(|(is_exported, _)| !is_exported);
            arrows.extend(own_uses.filter_map(|(_, path)| Some((module.clone(), definer(&modules, module, &path)?))));
        }
        arrows_seen += arrows.len();
        let mutual = arrows.iter().filter(|(from, to)| from < to && arrows.contains(&(to.clone(), from.clone())));
        pairs.extend(mutual.map(|(from, to)| format!("{}: {from:?} and {to:?}", name_of(&folder))));
    }
    assert!(arrows_seen > 300 && pairs.is_empty(), "{arrows_seen} arrows; {pairs:#?}");
}

#[test]
fn errors_name_keys_and_not_flags() {
    let mut modules = BTreeMap::new();
    for folder in crates() {
        read_modules(&folder.join("src"), &vec![name_of(&folder)], &mut modules);
    }
    let mut errors_seen = 0;
    for (module, text) in &modules {
        for call in text.split("bad_input!(").skip(1) {
            // The cause and the cure are its first two strings. Whole command lines stand in backticks.
            let strings = call.split('"').skip(1).step_by(2).take(2);
            let prose = Vec::from_iter(strings.flat_map(|string| string.split('`').step_by(2))).concat();
            assert!(!prose.contains("--"), "{module:?}: write [key:NAME] for the flag in: {prose}");
            errors_seen += 1;
        }
    }
    assert!(errors_seen > 200, "{errors_seen}");
}
