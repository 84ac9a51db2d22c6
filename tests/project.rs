//! The project keeps its shape: layers, dependencies, links, and the generated reference page.

#[path = "project/imports.rs"]
mod imports;

use std::fs;
use std::path::{Path, PathBuf};

use arborlab::params::Param;
use arborlab::{Recipe, Registry};

/// A module imports only from the rows before its own, or from its own without a cycle.
const LAYERS: [&[&str]; 8] = [
    &["error", "files", "format", "geom", "rng", "system", "wire"],
    &["job", "mesh", "params", "texture", "tree"],
    &["cloud", "look", "lsystem", "physics", "picture", "skeleton", "tube", "voxel"],
    &["generators", "metrics"],
    &["recipe"],
    &["content", "export", "fit", "garden", "link", "scene", "study"],
    &["chart", "render"],
    &["app", "cli"],
];

fn files_in(path: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files_in(entry.unwrap().path(), extension)).collect(),
        Err(_) => Some(path.as_ref().to_owned())
            .filter(|path| path.extension() == Some(extension.as_ref()))
            .into_iter()
            .collect(),
    }
}

/// A file's code, less its comments and its tests.
fn code_of(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap().replace('\r', "");
    let is_test = path.iter().any(|part| part == "tests" || part == "tests.rs");
    let code = if is_test { "" } else { text.split("#[cfg(test)]\nmod tests {").next().unwrap() };
    code.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The first name of each path that starts with `crate::`.
fn imports(code: &str) -> Vec<String> {
    let first_name =
        |path: &str| path.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(first_name).collect()
}

#[test]
fn imports_follow_the_layers() {
    let row = |module: &str| LAYERS.iter().position(|row| row.contains(&module));
    let root = fs::read_to_string("src/lib.rs").unwrap();
    // A name such as `crate::Plant` belongs to the module that the root takes it from.
    let home = |name: String| {
        let words = |line: &str| line.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
        let line = root.lines().filter_map(|line| line.strip_prefix("pub use ")).find(|line| words(line));
        line.map_or(name.clone(), |line| line.split(':').next().unwrap().to_owned())
    };
    let mut edges = Vec::new();
    for path in files_in("src", "rs") {
        let module = Path::new(path.iter().nth(1).unwrap()).file_stem().unwrap().to_str().unwrap().to_owned();
        if module != "lib" && module != "main" {
            let own = row(&module).unwrap_or_else(|| panic!("`{module}` is in no layer"));
            for used in imports(&code_of(&path)).into_iter().map(home).filter(|used| *used != module) {
                assert!(row(&used) <= Some(own), "{} imports `{used}`, from a later layer", path.display());
                edges.push((module.clone(), used));
            }
        }
    }
    assert!(edges.contains(&("recipe".into(), "generators".into())));
    while let Some(free) = edges.iter().position(|(_, used)| edges.iter().all(|(user, _)| user != used)) {
        edges.swap_remove(free);
    }
    edges.sort();
    edges.dedup();
    assert!(edges.is_empty(), "these imports lead into a cycle: {edges:?}");
}

#[test]
fn only_the_system_module_reaches_the_system() {
    const WAYS_OUT: [&str; 21] = [
        "std::fs",
        "std::thread",
        "time::Instant",
        "Duration, Instant",
        "SystemTime",
        "ThreadPool",
        "rayon::spawn",
        "rayon::current_num_threads",
        "env::current_dir",
        "env::temp_dir",
        "path::absolute",
        "sysinfo::",
        "tempfile::",
        "dirs::",
        ".exists()",
        ".is_file()",
        ".is_dir()",
        ".canonicalize()",
        ".metadata()",
        ".read_dir()",
        ".read_link()",
    ];
    let mut found = Vec::new();
    for path in files_in("src", "rs").into_iter().filter(|path| !path.starts_with("src/system")) {
        let code = code_of(&path);
        let ways = WAYS_OUT.iter().filter(|way| code.contains(*way));
        found.extend(ways.map(|way| format!("{}: {way}", path.display())));
    }
    assert!(found.is_empty(), "these belong in src/system: {found:#?}");
}

/// `imports::between_siblings` says exactly what counts as an import.
#[test]
fn no_files_of_one_folder_import_each_other_in_a_circle() {
    let module = |path: PathBuf| {
        let bare = path.with_extension("");
        let parts = bare.iter().skip(1).map(|part| part.to_str().unwrap().to_owned());
        (parts.filter(|part| part != "mod" && part != "lib").collect(), code_of(&path))
    };
    let edges = imports::between_siblings(&files_in("src", "rs").into_iter().map(module).collect());
    assert!(edges.iter().any(|(user, used)| *user == ["render", "renderer"] && *used == ["render", "gpu"]));
    let circles = imports::on_circles(&edges);
    assert!(circles.is_empty(), "these imports lie on a circle: {circles:#?}");
}

#[test]
fn a_circle_is_found_through_groups_paths_re_exports_and_folders() {
    let files = [
        ("", "mod a;"),
        ("a", "pub use one::{First as Renamed};"),
        ("a one", "use super::{two::{self, Second}, Own};"),
        ("a two", "fn f() { crate::a::three::inner::g() }"),
        ("a three", ""),
        ("a three inner", "use super::super::Renamed;"),
        ("a four", "use super::one::First;"),
    ];
    let modules =
        files.map(|(name, code)| (name.split_whitespace().map(String::from).collect(), code.into()));
    let circles = imports::on_circles(&imports::between_siblings(&modules.into()));
    assert_eq!(circles, ["a::one -> a::two", "a::three -> a::one", "a::two -> a::three"]);
}

#[test]
fn each_dependency_is_used() {
    let manifest: toml::Table = fs::read_to_string("Cargo.toml").unwrap().parse().unwrap();
    for (section, folders) in
        [("dependencies", &["src"][..]), ("dev-dependencies", &["src", "tests", "benches"])]
    {
        let files = folders.iter().flat_map(|folder| files_in(folder, "rs"));
        let code: String = files.map(|path| fs::read_to_string(path).unwrap()).collect();
        for name in manifest[section].as_table().unwrap().keys() {
            assert!(code.contains(&format!("{}::", name.replace('-', "_"))), "`{name}` is not used");
        }
    }
}

#[test]
fn links_in_the_docs_lead_to_files() {
    for page in ["README.md", "docs", "results"].into_iter().flat_map(|path| files_in(path, "md")) {
        let text = fs::read_to_string(&page).unwrap();
        // Code stands between backticks, and grammars are full of brackets.
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            let is_there = link.starts_with("http") || page.parent().unwrap().join(link).exists();
            assert!(is_there, "{} links to {link}", page.display());
        }
    }
}

fn table<'a>(title: &str, summary: &str, params: impl Iterator<Item = &'a Param>) -> String {
    let row = |param: &Param| {
        let cells = [&param.default.to_string(), &param.allowed(), &param.unit, &param.help];
        format!("| `{}` | {} |\n", param.name, cells.map(|cell| cell.replace('|', "\\|")).join(" | "))
    };
    let rows: String = params.map(row).collect();
    format!(
        "\n## {title}\n\n{summary}\n\n| Key | Default | Takes | Unit | Meaning |\n|---|---|---|---|---|\n{rows}"
    )
}

#[test]
fn the_parameter_reference_is_that_of_the_schemas() {
    let registry = Registry::default();
    let mut page = String::from(
        "# Parameters\n\nSet one with `--set KEY=VALUE`, under `[parameters]` in a recipe, or with its slider. \
         A grammar adds its own:\n`arborlab params rose` lists them.\n\n\
         <!-- Made from the schemas by `UPDATE_DOCS=1 cargo test --test project`. -->\n",
    );
    for generator in registry.iter() {
        page += &table(generator.name(), generator.summary(), generator.schema(None).unwrap().iter());
    }
    let own = registry.get("colonization").unwrap().schema(None).unwrap().len();
    let shared = Recipe::new("colonization").schema(&registry).unwrap();
    page += &table("Every plant", "These go with any generator.", shared[own..].iter());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write("docs/parameters.md", &page).unwrap();
    }
    let saved = fs::read_to_string("docs/parameters.md").unwrap().replace('\r', "");
    assert!(
        saved == page,
        "docs/parameters.md is out of date; run `UPDATE_DOCS=1 cargo test --test project`"
    );
}
