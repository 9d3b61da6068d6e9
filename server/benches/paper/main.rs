//! Times whole `saw` processes, and prints Markdown tables.
//!
//! ```sh
//! cargo bench -p saw --bench paper                     # every table
//! cargo bench -p saw --bench paper -- ladder simd      # some of them
//! cargo bench -p saw --bench paper -- paper --original ../SAW/saw --config ../SAW/config.txt
//! ```
#![allow(clippy::print_stdout)]

mod measure;
mod original;
mod tables;

use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum};

#[derive(Parser)]
struct Args {
    /// The tables to print; all of them by default
    tables: Vec<Table>,

    /// The original tool, to time side by side. Paths are from the workspace's root
    #[arg(long, value_name = "BINARY")]
    original: Option<PathBuf>,

    /// Its config.txt, or the folder that holds it; by default the one beside the binary
    #[arg(long, value_name = "PATH", requires = "original")]
    config: Option<PathBuf>,

    /// Set by `cargo bench`, and not by `cargo test`
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// The six benchmarks against the original tool
    Paper,
    /// Plants of two to nine states
    Ladder,
    /// Growth with the number of cells
    Cells,
    /// Growth with the window K
    Window,
    /// One thread against two
    Threads,
    /// Vector instructions against scalar ones
    Simd,
    /// The table of tolerated misses
    Sweep,
}

fn main() {
    let args = Args::parse();
    if !args.bench {
        return;
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    std::env::set_current_dir(root).expect("the workspace exists");
    let config = args.config.as_deref();
    let original = args.original.map(|path| original::Tool::new(&path, config));

    let chosen = match &args.tables[..] {
        [] => Table::value_variants(),
        some => some,
    };
    println!("{}", measure::METHOD);
    for table in chosen {
        match table {
            Table::Paper => tables::paper(original.as_ref()),
            Table::Ladder => tables::ladder(),
            Table::Cells => tables::cells(),
            Table::Window => tables::window(),
            Table::Threads => tables::threads(),
            Table::Simd => tables::simd(),
            Table::Sweep => tables::sweep(),
        }
    }
}
