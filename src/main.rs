use std::io::IsTerminal;
use std::process::ExitCode;

use color_eyre::config::{HookBuilder, Theme};

fn main() -> color_eyre::Result<ExitCode> {
    // Only for the unexpected: a user's mistake gets a diagnostic, not a report.
    let coloured = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    HookBuilder::new().theme(if coloured { Theme::dark() } else { Theme::new() }).install()?;
    Ok(ccps_tui::main())
}
