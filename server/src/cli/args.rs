//! The commands, and their examples for `--help`.

use std::path::PathBuf;

use clap::{ColorChoice, Parser, Subcommand, ValueHint};

use super::{bounds, check, rewrite, simulate, sweep, tune};

const EXAMPLES: &str = "\
Examples:
  saw check cart.saw                  Verify a model
  saw check models/ --format sarif    Verify a folder, for code scanning
  saw bounds cart.saw                 How close does it come to its limits?
  saw tune cart.saw kp 1 8            Which gain leaves the most to spare?
  saw sweep cart.saw                  How many misses does it tolerate?
  saw model.txt                       Print the original tool's figures, and write output.svg";

const CHECK_EXAMPLES: &str = "\
Examples:
  saw check cart.saw --plot cart.svg    Verify, and draw the result
  saw check cart.saw --misses 3,5       What if 3 in 5 periods miss?
  saw check cart.saw --set kp=2.5       What if a constant differs?
  saw check . --format github           Annotate a pull request
  saw check - --format json < cart.saw  Read standard input

Exit codes:
  0  all safe                     1  something unsafe
  2  an invalid model or call     3  something unknown
  With several files, 2 outranks 1, which outranks 3.";

const FMT_EXAMPLES: &str = "\
Examples:
  saw fmt models/        Format every *.saw file under a folder
  saw fmt --check .      Change nothing; exit with 1 if a file would change
  saw fmt - < cart.saw   Print the formatted text";

const CONVERT_EXAMPLES: &str = "\
Example:
  saw convert model.txt > model.saw";

const BOUNDS_EXAMPLES: &str = "\
Examples:
  saw bounds cart.saw --plot envelope.svg
  saw bounds cart.saw --misses 3,5 --format json";

const TUNE_EXAMPLES: &str = "\
Examples:
  saw tune cart.saw kp 1 8 --steps 8
  saw tune cart.saw kd -1e-3 2 --set kp=4 --plot kd.svg";

const SWEEP_EXAMPLES: &str = "\
Examples:
  saw sweep cart.saw
  saw sweep cart.saw --max-window 20 --format json";

const SIMULATE_EXAMPLES: &str = "\
Examples:
  saw simulate cart.saw --start 1,-0.5 --miss-at 0,1,5-6 > run.csv
  saw simulate cart.saw --start x1=1 --pattern 11000 --plot run.svg
  saw simulate cart.saw --disturbance wind=0.1,2.5:-0.1
  saw simulate cart.saw --worst --plot worst.svg
  saw simulate cart.saw --counterexample --plot failure.svg";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  saw completions bash > ~/.local/share/bash-completion/completions/saw
  saw completions fish > ~/.config/fish/completions/saw.fish";

/// Proves that a control loop stays safe although it misses deadlines, or shows how it fails
#[derive(Parser)]
#[command(name = "saw", bin_name = "saw", version, after_help = EXAMPLES)]
#[command(override_usage = "saw <COMMAND>\n       saw <FILE>")]
pub struct Cli {
    #[command(subcommand)]
    pub command: CliCommand,

    /// When to use colour; auto follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    #[arg(display_order = 100)]
    pub color: ColorChoice,
}

// Only the options of the command that is called are set up.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum CliCommand {
    /// Verify models
    #[command(after_help = CHECK_EXAMPLES)]
    Check(check::CheckArgs),

    /// Find how far each value can go, whatever the safe set says
    #[command(after_help = BOUNDS_EXAMPLES)]
    Bounds(bounds::BoundsArgs),

    /// Find the verdict and the least margin at several values of a constant
    #[command(after_help = TUNE_EXAMPLES)]
    Tune(tune::TuneArgs),

    /// Find how many misses a model tolerates in each length of window
    #[command(after_help = SWEEP_EXAMPLES)]
    Sweep(sweep::SweepArgs),

    /// Follow one run, as CSV or a plot
    #[command(after_help = SIMULATE_EXAMPLES)]
    Simulate(simulate::SimulateArgs),

    /// Format models in place, keeping their comments
    #[command(after_help = FMT_EXAMPLES)]
    Fmt(rewrite::FmtArgs),

    /// Print a classic model in the extended language
    #[command(after_help = CONVERT_EXAMPLES)]
    Convert {
        /// The model, or - for standard input
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },

    /// Serve an editor over the Language Server Protocol
    Lsp {
        /// Use standard input and output, which is also the default
        #[arg(long)]
        stdio: bool,

        /// End when the editor's process does
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process: Option<u32>,
    },

    /// Print a completion script for a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
