//! Times whole `saw` processes, and prints Markdown tables.
//!
//! ```sh
//! cargo bench -p saw --bench paper                     # every table
//! cargo bench -p saw --bench paper -- ladder simd      # some of them
//! cargo bench -p saw --bench paper -- paper --original ../SAW/saw --config ../SAW/config.txt
//! cargo bench -p saw --bench paper -- loops --models tests/models/linear
//! cargo bench -p saw --bench paper -- versus --saw dist/saw/saw --other ../earlier/saw
//! ```
#![allow(clippy::print_stdout)]

mod loops;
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

    /// The saw to time, in place of the one that cargo has built
    #[arg(long, value_name = "BINARY")]
    saw: Option<PathBuf>,

    /// Another saw, for the table `versus`
    #[arg(long, value_name = "BINARY")]
    other: Option<PathBuf>,

    /// Models or folders of them for `loops` and `versus`, in place of their usual ones
    #[arg(long, value_name = "PATH", num_args = 1..)]
    models: Vec<PathBuf>,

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
    /// The field and linear models: verdicts, and how tight their bounds are
    Loops,
    /// The six benchmarks and the ladder, side by side with --other
    Versus,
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
    if let Some(program) = &args.saw {
        measure::choose_program(program);
    }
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
            Table::Loops => loops::verdicts_and_bounds(&args.models),
            Table::Versus => match &args.other {
                Some(other) => loops::versus(other, &args.models),
                None => println!("\nThe table `versus` needs `--other`."),
            },
            Table::Cells => tables::cells(),
            Table::Window => tables::window(),
            Table::Threads => tables::threads(),
            Table::Simd => tables::simd(),
            Table::Sweep => tables::sweep(),
        }
    }
}
