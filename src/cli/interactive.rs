//! The commands that open the interface.

use super::arguments::Arguments;
use super::{Done, Status};
use crate::examples;
use crate::files::{Input, Options};
use crate::session::Session;
use crate::tui::{self, App, Theme};

pub fn explore(arguments: &Arguments, options: &Options) -> Done {
    let input = arguments
        .model
        .as_deref()
        .map_or_else(|| Ok(Input::from(&examples::ALL[0])), |path| Input::read_or_bundled(path, options))?;
    let (path, remark) = (input.path.clone(), input.remark.clone());
    let session = Session::new(input.subject(&arguments.set)?, arguments.system.as_deref())?;
    let colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut app = App::new(session, path, Theme { ascii: arguments.ascii, colour });
    app.mouse = !arguments.no_mouse;
    app.limits = arguments.limits.get();
    remark.into_iter().for_each(|remark| app.say(remark));
    if arguments.model.is_none() {
        app.perform("example");
    }
    tui::run(&mut app)?;
    Ok(Status::Success)
}
