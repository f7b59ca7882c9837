//! Lists the files of the MiniZinc library, which `karc fzn --install` carries inside the command.

use std::path::PathBuf;
use std::{env, fs, io};

const LIBRARY: &str = "minizinc/lib";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={LIBRARY}");
    let mut names = Vec::new();
    for entry in fs::read_dir(LIBRARY)? {
        names.extend(entry?.file_name().into_string().ok().filter(|name| name.ends_with(".mzn")));
    }
    names.sort();
    let entries = names.iter().map(|name| {
        let path = format!("/{LIBRARY}/{name}");
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
    });
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("minizinc_library.rs"), format!("&[\n{}]", entries.collect::<String>()))
}
