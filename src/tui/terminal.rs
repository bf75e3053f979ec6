//! The real terminal: taking it over, giving it back, and the loop that sleeps until something happens.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture, Event, MouseEventKind,
};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use notify::Watcher;
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::App;
use super::jobs::{Message, THREAD_NAME};
use crate::diagnostic::Error;

/// An editor saves in several writes; the file is read once they have stopped for this long.
const QUIET: Duration = Duration::from_millis(60);

fn take_over() -> io::Result<()> {
    enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste)
}

/// Errors are ignored: the terminal may be gone already.
fn give_back() {
    let _ = execute!(io::stdout(), DisableMouseCapture, DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
    let _ = disable_raw_mode();
}

pub fn need_terminal() -> Result<(), Error> {
    io::stdout()
        .is_terminal()
        .then_some(())
        .ok_or_else(|| Error::new("this needs a terminal; `ccps-tui check MODEL` works without one"))
}

/// Runs the interface until the user leaves it.
pub fn run(app: &mut App) -> Result<(), Error> {
    need_terminal()?;
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // A job's panic is caught, and the interface goes on.
        if std::thread::current().name() != Some(THREAD_NAME) {
            give_back();
            report(panic);
        }
    }));
    let result = listen(&app.jobs.sender).and_then(|()| take_over()).and_then(|()| serve(app));
    give_back();
    app.flush().into_iter().for_each(|remark| _ = writeln!(io::stderr(), "{}", crate::text::printable(&remark)));
    result.map_err(|error| Error::new(format!("the terminal failed: {error}")))
}

fn serve(app: &mut App) -> io::Result<()> {
    // Never dropped: that would print to a terminal which may be gone.
    let mut terminal =
        std::mem::ManuallyDrop::new(Terminal::new(CrosstermBackend::new(io::BufWriter::new(io::stdout())))?);
    let mut mouse = false;
    let mut watched: (Option<PathBuf>, Option<notify::RecommendedWatcher>) = (None, None);
    app.keep_up();
    while !app.quit {
        if std::mem::take(&mut app.suspend_due) {
            give_back();
            stop()?;
            take_over()?;
            *terminal = Terminal::new(CrosstermBackend::new(io::BufWriter::new(io::stdout())))?;
            mouse = false;
        }
        if app.mouse != std::mem::replace(&mut mouse, app.mouse) {
            if mouse {
                execute!(io::stdout(), EnableMouseCapture)?
            } else {
                execute!(io::stdout(), DisableMouseCapture)?
            }
        }
        if watched.0 != app.path {
            let watcher = app.path.as_ref().map(|path| watch(path, app.jobs.sender.clone())).transpose();
            let watcher = watcher.inspect_err(|error| {
                app.complain(format!("Cannot watch the file ({error}); use :reload after saving."))
            });
            watched = (app.path.clone(), watcher.ok().flatten());
        }
        terminal.draw(|frame| app.draw(frame))?;
        terminal.backend_mut().flush()?;
        let mut next = app.jobs.next(true);
        while let Some(message) = next {
            app.receive(message);
            next = if app.quit { None } else { app.jobs.next(false) };
        }
    }
    Ok(())
}

fn listen(sender: &Sender<Message>) -> io::Result<()> {
    let keys = sender.clone();
    std::thread::Builder::new().spawn(move || {
        while let Ok(event) = event::read() {
            let idle = matches!(event, Event::Mouse(mouse) if matches!(mouse.kind, MouseEventKind::Moved | MouseEventKind::Up(_)));
            if !idle && keys.send(Message::Input(event)).is_err() {
                return;
            }
        }
        let _ = keys.send(Message::Ended);
    })?;
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
        let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
        let sender = sender.clone();
        std::thread::Builder::new().spawn(move || {
            signals.forever().try_for_each(|signal| {
                sender.send(if signal == SIGTSTP { Message::Suspend } else { Message::Ended }).ok()
            })
        })?;
    }
    Ok(())
}

/// Returns when the shell continues the program.
fn stop() -> io::Result<()> {
    #[cfg(unix)]
    signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)?;
    Ok(())
}

/// Watches the directory, because editors replace the file itself.
fn watch(path: &Path, sender: Sender<Message>) -> notify::Result<notify::RecommendedWatcher> {
    let path = path.canonicalize()?;
    let (name, (changes, changed)) = (path.file_name().map(ToOwned::to_owned), channel::<()>());
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        if event.is_ok_and(|event| {
            !event.kind.is_access() && event.paths.iter().any(|path| path.file_name() == name.as_deref())
        }) {
            let _ = changes.send(());
        }
    })?;
    watcher.watch(path.parent().unwrap_or(&path), notify::RecursiveMode::NonRecursive)?;
    std::thread::Builder::new().spawn(move || {
        while changed.recv().is_ok() {
            while changed.recv_timeout(QUIET).is_ok() {}
            let _ = sender.send(Message::FileChanged);
        }
    })?;
    Ok(watcher)
}
