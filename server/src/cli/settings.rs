//! The options that several commands share, and what they do to a model and a verification.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{ValueEnum, ValueHint, value_parser};
use saw_grammar::internal::{ControlLoop, Override};
use saw_grammar::{Check, MissConstraint, limits};
use saw_verifier::{Method, Options};

use super::Stop;
use crate::plot::Theme;
use crate::wording::{count, exact};
use crate::{escape, replay};

// How a model is verified. A doc comment on options that are flattened into a command would
// replace that command's own in `--help`.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Verification")]
pub struct VerifierArgs {
    /// `paper` is the published method: the model's grid, blocks of K periods, sampling instants
    #[arg(long, default_value = "auto")]
    pub method: MethodName,

    /// Replace a scalar `const`; repeat it for each
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<Assignment>,

    /// Require safety at sampling instants only
    #[arg(long)]
    at_samples: bool,

    /// Cells along each state, in place of the model's: one number, or one per state
    #[arg(long, value_name = "N", value_delimiter = ',', action = clap::ArgAction::Set)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(limits::CELLS_PER_STATE)))]
    grid: Vec<u32>,

    /// Use only the uniform grid of the model or of --grid
    #[arg(long)]
    no_refine: bool,

    /// The allowed work, as a multiple of the default
    #[arg(long, value_name = "FACTOR", value_parser = effort, allow_hyphen_values = true)]
    effort: Option<f64>,

    /// Give up on a model after this long, with the verdict `unknown`
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true)]
    pub timeout: Option<Duration>,

    /// Threads to use, one per core by default; results do not depend on it
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// Use no wide vector instructions; results do not depend on it
    #[arg(long)]
    no_simd: bool,
}

/// One `--set`, and how it was written.
#[derive(Clone)]
struct Assignment {
    constant: Override,
    text: String,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum MethodName {
    #[default]
    Auto,
    Paper,
}

// A miss constraint in place of the model's.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Verification")]
pub struct Misses {
    /// At most M misses in any K periods, in place of the model's constraints
    #[arg(long, value_name = "M,K", value_parser = misses_in_window, allow_hyphen_values = true)]
    misses: Option<(u32, u32)>,
}

// Where a picture goes.
#[derive(clap::Args)]
pub struct Picture {
    /// Draw the result
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(svg_path))]
    pub plot: Option<PathBuf>,

    /// The plot's colours; auto follows the viewer
    #[arg(long, default_value = "auto", requires = "plot")]
    pub theme: Theme,
}

impl VerifierArgs {
    /// The defaults, with the published method.
    pub fn paper() -> Self {
        VerifierArgs {
            method: MethodName::Paper,
            ..VerifierArgs::default()
        }
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Paper => Method::Paper,
        };
        options.refine = !self.no_refine;
        options.effort = self.effort.unwrap_or(options.effort);
        options.simd = !self.no_simd;
        options
    }

    /// When these settings require a model to be safe.
    pub fn checked(&self, model: &ControlLoop) -> Check {
        match self.method {
            MethodName::Auto => model.check,
            MethodName::Paper => Check::AtSamples,
        }
    }

    pub fn overrides(&self) -> Vec<Override> {
        self.set.iter().map(|set| set.constant.clone()).collect()
    }

    /// Puts the other overrides into a model, or says why they do not fit it.
    pub fn edit(&self, model: &mut ControlLoop, misses: &Misses) -> Result<(), String> {
        let states = model.states.len();
        match self.grid[..] {
            [] => {}
            [cells] => model.grid = Some(vec![cells; states]),
            _ if self.grid.len() == states => model.grid = Some(self.grid.clone()),
            _ => {
                let (given, states) = (self.grid.len(), count(states, "state"));
                return Err(format!(
                    "`--grid` has {given} numbers, and the model has {states}"
                ));
            }
        }
        if self.at_samples {
            model.check = Check::AtSamples;
        }
        if let Some((misses, window)) = misses.misses {
            model.constraints = vec![MissConstraint::AtMost { misses, window }];
        }
        Ok(())
    }

    /// These settings as the arguments of a replay.
    pub fn replay_context(&self, misses: &Misses) -> replay::Context {
        let flag = |given: bool, name: &str| given.then(|| name.to_owned());
        let grid: Vec<_> = self.grid.iter().map(u32::to_string).collect();
        let overrides = [
            misses.misses.map(|(m, k)| format!("--misses {m},{k}")),
            flag(self.at_samples, "--at-samples"),
        ];
        let search = [
            flag(!grid.is_empty(), &format!("--grid {}", grid.join(","))),
            flag(self.no_refine, "--no-refine"),
            self.effort.map(|by| format!("--effort {}", exact(by))),
        ];
        let constants = self
            .set
            .iter()
            .map(|set| escape::shell(set.text.as_bytes()));
        let constants = constants.map(|text| format!("--set {text}"));
        replay::Context {
            overrides: constants.chain(overrides.into_iter().flatten()).collect(),
            search: search.into_iter().flatten().collect(),
        }
    }

    /// Sizes the verifier's pool of threads. Left alone, it starts when it is first needed.
    pub fn start_threads(&self) -> Result<(), Stop> {
        let pool = rayon::ThreadPoolBuilder::new();
        let pool = match self.threads {
            None => return Ok(()),
            Some(1) => pool.num_threads(1).use_current_thread(),
            Some(threads) => pool.num_threads(threads.into()),
        };
        let started = pool.build_global();
        started.map_err(|error| format!("cannot start the threads: {error}").into())
    }
}

impl Picture {
    /// Draws and saves the picture, if one is wanted.
    pub fn save(&self, draw: impl FnOnce(Theme) -> String) -> Result<(), Stop> {
        let Some(path) = &self.plot else {
            return Ok(());
        };
        std::fs::write(path, draw(self.theme)).map_err(|error| {
            let name = escape::line(&path.to_string_lossy());
            format!("cannot write {name}: {error}").into()
        })
    }
}

/// The ending is required so that `--plot model.saw` cannot overwrite a model.
fn svg_path(path: PathBuf) -> Result<PathBuf, &'static str> {
    match path.extension() {
        Some(ending) if ending.eq_ignore_ascii_case("svg") => Ok(path),
        _ => Err("plots are SVG, so the name must end in .svg"),
    }
}

fn assignment(text: &str) -> Result<Assignment, String> {
    Ok(Assignment {
        constant: text.parse()?,
        text: text.to_owned(),
    })
}

fn effort(text: &str) -> Result<f64, &'static str> {
    let factor = text.parse().ok();
    let factor = factor.filter(|&factor: &f64| factor > 0.0 && factor <= 1e6);
    factor.ok_or("expected a number above 0 and up to 1000000")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok();
    let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or("expected a number of seconds, such as 30 or 0.5")
}

fn misses_in_window(text: &str) -> Result<(u32, u32), String> {
    let parse = |part: &str| part.trim().parse::<u32>().ok();
    let pair = text.split_once(',');
    match pair.and_then(|(misses, window)| parse(misses).zip(parse(window))) {
        None => Err("expected two whole numbers, such as 2,5".to_owned()),
        Some((_, window)) if !(1..=limits::WINDOW).contains(&window) => {
            Err(format!("K must be from 1 to {}", limits::WINDOW))
        }
        Some((misses, window)) if misses > window => Err("M must not be above K".to_owned()),
        Some(pair) => Ok(pair),
    }
}
