//! The arguments of each command.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  ccps-tui                               choose one of the bundled models
  ccps-tui engine.yaml --system EngHat   step through a system by hand
  ccps-tui check engine.yaml             check a model
  ccps-tui examples models               write the bundled models into models/";

/// Explore CCPS, the calculus of cyber-physical systems, exactly over the real numbers.
#[derive(Debug, Parser)]
#[command(name = "ccps-tui", version, after_help = EXAMPLES, max_term_width = 110)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// The model to explore; `-` reads standard input
    pub model: Option<PathBuf>,

    /// The system to open: a name, or an expression such as 'Eng[power = 0.75]'
    #[arg(long, value_name = "M")]
    pub system: Option<String>,

    /// Replace a constant's default
    #[arg(long, value_name = "NAME=VALUE", global = true)]
    pub set: Vec<String>,

    /// Draw with ASCII characters only
    #[arg(long, global = true)]
    pub ascii: bool,

    /// Leave the mouse to the terminal
    #[arg(long, global = true)]
    pub no_mouse: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Check a model
    Check(Check),
    /// List the bundled models, or write them into a folder
    Examples {
        /// Where to write them; existing files are left alone
        dir: Option<PathBuf>,
    },
}

#[derive(Debug, Args)]
pub struct Check {
    /// The model; `-` reads standard input
    pub model: PathBuf,
}
