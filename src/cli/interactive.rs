//! The commands that open the interface.

use std::path::{Path, PathBuf};

use super::arguments::{Arguments, Game, LimitFlags};
use super::{Done, Status};
use crate::diagnostic::Error;
use crate::examples;
use crate::files::{Input, Options};
use crate::game::Role;
use crate::session::{Session, Subject};
use crate::tui::{self, App, Theme};

fn app(session: Session, path: Option<PathBuf>, arguments: &Arguments, limits: &LimitFlags) -> App {
    let colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut app = App::new(session, path, Theme { ascii: arguments.ascii, colour });
    (app.mouse, app.limits) = (!arguments.no_mouse, limits.get());
    app
}

pub fn explore(arguments: &Arguments, options: &Options) -> Done {
    let input = arguments
        .model
        .as_deref()
        .map_or_else(|| Ok(Input::from(&examples::ALL[0])), |path| Input::read_or_bundled(path, options))?;
    let (path, remark) = (input.path.clone(), input.remark.clone());
    let session = Session::new(input.subject(&options.settings)?, arguments.system.as_deref())?;
    let mut app = app(session, path, arguments, &arguments.limits);
    remark.into_iter().for_each(|remark| app.say(remark));
    if arguments.model.is_none() {
        app.perform("example");
    }
    tui::run(&mut app)?;
    Ok(Status::Success)
}

pub fn game(game: &Game, arguments: &Arguments, options: &Options) -> Done {
    let input = Input::read_or_bundled(&game.model, options)?;
    let (path, remark) = (input.path.clone(), input.remark.clone());
    let mut subject = input.subject(&options.settings)?;
    let [left, right]: [String; 2] = match (&mut subject, game.systems.as_slice()) {
        (Subject::Finite(all), [other]) => {
            let input = Input::read(Path::new(other), options)?;
            all.push((input.name.clone(), input.lts()?.into()));
            [all[0].0.clone(), all[1].0.clone()]
        }
        (Subject::Finite(_), _) => {
            return Err(Error::new("a game on files takes two of them: `ccps-tui game A.aut B.aut`").into());
        }
        (_, [left, right]) => [left.clone(), right.clone()],
        (_, given) => {
            let pair = subject.comparisons().into_iter().next().filter(|_| given.is_empty());
            let sides = pair
                .as_deref()
                .and_then(|pair| pair.split_once('~'))
                .map(|(left, right)| [left, right.trim_start_matches('~')].map(|side| side.trim().to_owned()));
            sides.ok_or_else(|| Error::new("name two systems: `ccps-tui game MODEL M N`"))?
        }
    };
    let started = subject.game(
        [&left, &right],
        Default::default(),
        super::equivalence(game.strong),
        Role::named(&game.role).unwrap_or(Role::Attacker),
    )?;
    let mut app = app(Session::new(subject, Some(&left))?, path, arguments, &game.limits);
    app.begin(started)?;
    app.say(remark.unwrap_or_default());
    tui::run(&mut app)?;
    Ok(Status::Success)
}
