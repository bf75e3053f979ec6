//! The one table of commands. Keys, the `:` prompt, the key bar, the help and `docs/keys.md` all come from it.

use super::App;
use super::app::View;
use crate::diagnostic::Error;
use crate::files::Replace;

pub type Outcome = Result<(), Error>;

pub struct Command {
    pub name: &'static str,
    /// Needed if in capitals, optional if in brackets. A key opens the prompt for a needed one.
    pub argument: &'static str,
    pub keys: &'static [&'static str],
    /// Its entry in the key bar, as keys and words.
    pub bar: Option<(&'static str, &'static str)>,
    pub help: &'static str,
    pub run: fn(&mut App, &str) -> Outcome,
}

pub struct Group {
    pub title: &'static str,
    /// Empty for every view but a replay.
    pub views: &'static [View],
    pub commands: &'static [Command],
}

const fn command(
    usage: (&'static str, &'static str),
    keys: &'static [&'static str],
    help: &'static str,
    run: fn(&mut App, &str) -> Outcome,
) -> Command {
    Command { name: usage.0, argument: usage.1, keys, bar: None, help, run }
}

impl Command {
    const fn bar(self, keys: &'static str, words: &'static str) -> Command {
        Command { bar: Some((keys, words)), ..self }
    }

    pub fn needs_argument(&self) -> bool {
        self.argument.starts_with(char::is_uppercase)
    }

    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument).trim_end().to_owned()
    }
}

pub fn flip(switch: &mut bool) -> Outcome {
    *switch = !*switch;
    Ok(())
}

#[rustfmt::skip]
pub const GROUPS: &[Group] = &[
    Group { title: "Stepping", views: &[View::Explore], commands: &[
        command(("step", ""), &["Enter", "Space"], "take the selected step", App::step).bar("⏎", "step"),
        command(("take", "STEP"), &[], "take a step by what it does, such as tick with 0.4", App::take),
        command(("tick", ""), &["t"], "step on to just after the next tick", App::next_tick).bar("t", "next tick"),
        command(("again", ""), &["."], "the same, with the noise of the tick before", App::tick_again),
        command(("run", "TICKS [SEED]"), &["R"], "run at random, up to an output or a deadlock", App::run_random),
        command(("goto", "TARGET"), &["F"], "find the shortest run from here to deadlock, an event or a condition", App::goto),
        command(("undo", ""), &["u", "Backspace"], "go back a step; a different step from there forks", App::undo).bar("u", "undo"),
        command(("redo", ""), &["r", "Ctrl-r"], "go forward again", App::redo).bar("r", "redo"),
    ]},
    Group { title: "Playing", views: &[View::Game], commands: &[
        command(("step", ""), &["Enter", "Space"], "play the selected move, or let the computer move", App::play_selected).bar("⏎", "play"),
        command(("hint", ""), &["H"], "select the best move", App::hint).bar("H", "hint"),
        command(("onward", ""), &["F"], "play on through uneventful rounds to the next real choice", App::play_on).bar("F", "play on"),
        command(("answers", ""), &["w"], "as defender, pick a whole answer by where it ends", App::choose_answer).bar("w", "whole answer"),
        command(("undo", ""), &["u", "Backspace"], "take back your last step; a different one forks", |app, _| app.take_back(false)).bar("u", "undo"),
        command(("redo", ""), &["r", "Ctrl-r"], "go forward again", |app, _| app.take_back(true)),
        command(("side", ""), &["o"], "as attacker, select on the other side", App::other_side),
        command(("verdict", ""), &["V"], "show or hide who wins from here, and in how many rounds", |app, _| flip(&mut app.playing.shows_verdict)),
        command(("candidates", ""), &["C"], "mark each move as winning or losing, or not", |app, _| flip(&mut app.playing.shows_marks)),
        command(("formula", ""), &["P"], "show or hide the formula that still tells the two apart", |app, _| flip(&mut app.playing.shows_formula)),
        command(("rewind", ""), &["B"], "go back to the move that threw a win away", App::rewind),
        command(("role", "[ROLE]"), &["x"], "swap roles, or be attacker, defender, both or watch", App::set_role),
        command(("roles", ""), &["X"], "choose a role from a list", App::choose_role),
        command(("strength", ""), &["T"], "play the strong game instead of the weak one, or back", App::other_equivalence),
        command(("rules", ""), &["i"], "the rules, and what this game is about", App::explain_game),
        command(("games", ""), &["N"], "start another game, or go back to an earlier one", App::new_game),
        command(("continue", ""), &["c"], "play on although the defender has won", App::continue_game),
        command(("take", "SIDE [STEP]"), &[], "take one step on the left or right; with none, end the answer", App::take_in_game),
        command(("move", "SIDE [STEPS]"), &[], "play a whole move, with ; between its steps", App::whole_move),
    ]},
    Group { title: "Values", views: &[View::Explore, View::Game], commands: &[
        command(("less", ""), &["Left", "h"], "lower the value; in the history, go to the branch before", |app, _| app.sideways(false)).bar("←→", "value"),
        command(("more", ""), &["Right", "l"], "raise the value; in the history, go to the next branch", |app, _| app.sideways(true)),
        command(("value", "VALUE"), &["e"], "type an exact value: 10.05, 1/3, or +1.01 for a change", App::type_value).bar("e", "type"),
        command(("aim", "STEP"), &[], "select a step by what it does; in a game, after its side", App::aim),
        command(("min", ""), &["["], "the least value with this outcome", |app, _| app.pick(|picker, _| picker.extreme(false))),
        command(("max", ""), &["]"], "the greatest value with this outcome", |app, _| app.pick(|picker, _| picker.extreme(true))),
        command(("random", ""), &["*"], "a random value with this outcome", |app, _| app.pick(|picker, dice| picker.randomise(dice))),
    ]},
    Group { title: "History", views: &[View::Explore, View::Game], commands: &[
        command(("start", ""), &["g", "Home"], "go to the start", |app, _| app.go(0)),
        command(("end", ""), &["G", "End"], "redo everything", App::redo_all),
        command(("branch", "[NUMBER]"), &["b"], "go to the end of the next branch", App::next_branch),
        command(("jump", "NODE"), &["J"], "go to a node by its name or number", App::jump),
        command(("name", "TEXT"), &["n"], "name this node; - removes the name", App::name_node),
        command(("note", "TEXT"), &["#"], "write a note on this node; - removes it", App::annotate),
        command(("fold", ""), &["f"], "fold or unfold long chains", |app, _| flip(&mut app.exploring.folded)),
    ]},
    Group { title: "Looking closer", views: &[View::Explore], commands: &[
        command(("mark", ""), &["m"], "mark this node", App::mark),
        command(("compare", "[NODE]"), &["c"], "compare this node with the marked one", App::compare),
        command(("duel", "[NODE]"), &["D"], "play the game of the marked node against this one", App::duel),
        command(("watch", "EXPRESSION"), &["w"], "show and plot an expression", App::watch),
        command(("unwatch", "[EXPRESSION]"), &["W"], "remove a watch, or the last one", App::unwatch),
        command(("unfold", ""), &["o"], "spell out the names in the Process pane, level by level", App::unfold),
        command(("plot", ""), &["p"], "plot the next variable", App::next_series),
        command(("band", ""), &["v"], "shade every value that some run can have at each tick", App::toggle_band),
        command(("class", "[weak|strong]"), &["K"], "show the state's bisimilarity class and its neighbours, or Why again", App::toggle_classes),
    ]},
    Group { title: "Checks", views: &[View::Checks], commands: &[
        command(("show", ""), &["Enter"], "open the answer's run in Explore, or its game", App::open_answer).bar("⏎", "open"),
        command(("edit", ""), &["e"], "start a new query from the selected one", App::edit_query).bar("e", "edit a copy"),
        command(("add", "QUERY"), &["n"], "ask a new query", App::ask).bar("n", "new query"),
        command(("rerun", ""), &["r"], "work on the selected query again", App::rerun).bar("r", "rerun"),
        command(("select", "NUMBER"), &[], "select a query", App::select_query),
        command(("delete", ""), &["d", "Delete"], "remove a typed query", App::delete_query),
        command(("timeout", "SECONDS"), &[], "set the time limit of each query", App::set_timeout),
    ]},
    Group { title: "Simulate", views: &[View::Simulate], commands: &[
        command(("show", "[RUN] [SYSTEM]"), &["Enter"], "open a run in Explore, replayed exactly", App::open_run).bar("⏎", "open run"),
        command(("plot", "[KIND]"), &["p"], "the next plot: trajectories, switching, histogram, comparison", App::next_figure).bar("p", "plot"),
        command(("earlier", ""), &["Left", "h"], "select the run before", |app, _| app.shift_run(false)).bar("←→", "run"),
        command(("later", ""), &["Right", "l"], "select the next run", |app, _| app.shift_run(true)),
        command(("beside", "[SYSTEM]"), &["a"], "add a system to compare, or take it out", App::toggle_rival).bar("a", "system"),
        command(("measure", "EXPRESSION"), &["m"], "add an expression whose mean is wanted, or take it out", App::toggle_measure).bar("m", "measure"),
        command(("sample", "EXPRESSION at TARGET"), &["e"], "add values to collect at an event, or take them out", App::toggle_sample),
        command(("item", ""), &["v"], "plot the next variable or measure", App::next_item),
        command(("runs", "NUMBER"), &["R"], "set the number of runs", App::set_runs).bar("R", "runs"),
        command(("ticks", "NUMBER"), &["T"], "set the length of a run", App::set_ticks).bar("T", "ticks"),
        command(("seed", "[NUMBER]"), &["r"], "run again from another seed", App::set_seed),
        command(("inputs", ""), &["i"], "let the outside send random inputs, or not", App::toggle_inputs),
        command(("fresh", ""), &[], "forget this campaign, and simulate the explored system", App::fresh_campaign),
    ]},
    Group { title: "Model", views: &[], commands: &[
        command(("system", "[SYSTEM]"), &["s"], "explore another system, such as Eng[power = 0.75]", App::switch_system),
        command(("set", "NAME VALUE"), &["="], "replace a constant's default and replay the history", App::set_constant),
        command(("unset", "[NAME]"), &[], "go back to the file's value", App::unset_constant),
        command(("check", "QUERY"), &[], "ask a query, such as Eng : never deadlock", App::ask),
        command(("play", "[M ~~ N]"), &[], "play the game on two systems; ~ for the strong one", App::new_game),
        command(("versus", "[SYSTEM]"), &[], "choose the two systems from lists", App::versus),
        command(("resume", "NUMBER"), &[], "go on with an earlier game", App::resume_game),
        command(("example", "[NAME]"), &[], "open a bundled model or puzzle", App::example),
    ]},
    Group { title: "Files", views: &[], commands: &[
        command(("save", "[FILE]"), &["Ctrl-s", "S"], "save the session: histories, games, notes and the model", |app, file| app.save(file, Replace::Nothing)),
        command(("open", "FILE"), &[], "open a session, a model or an .aut file", App::open_file),
        command(("recover", "[NAME]"), &["Ctrl-o"], "go on with work that was never saved", App::recover),
        command(("discard", ""), &[], "delete all such work", App::discard),
        command(("export", "FILE"), &[], "write what the view shows: a table as .csv, .json or .tex, or a plot as .svg", |app, file| app.export(file, Replace::Nothing)),
        command(("record", "[FILE]"), &["Ctrl-e"], "start or stop recording what you do", |app, file| app.record(file, Replace::Nothing)),
        command(("caption", "TEXT"), &["\""], "give the next thing that you record a caption; - ends the one before", App::caption),
        command(("force", "COMMAND FILE"), &[], "save, export or record over a file that exists", App::force),
        command(("reload", ""), &[], "read the file again, as happens whenever it is saved", App::reload_now),
    ]},
    Group { title: "Everywhere", views: &[], commands: &[
        command(("explore", ""), &["1"], "the Explore view", |app, _| app.switch_view(View::Explore)),
        command(("game", ""), &["2"], "the Game view", App::show_game),
        command(("checks", ""), &["3"], "the Checks view", |app, _| app.switch_view(View::Checks)),
        command(("simulate", ""), &["4"], "the Simulate view", |app, _| app.switch_view(View::Simulate)),
        command(("up", ""), &["Up", "k"], "move or scroll up", |app, _| app.vertical(false, 1)),
        command(("down", ""), &["Down", "j"], "move or scroll down", |app, _| app.vertical(true, 1)),
        command(("page-up", ""), &["PageUp"], "ten lines up", |app, _| app.vertical(false, 10)),
        command(("page-down", ""), &["PageDown"], "ten lines down", |app, _| app.vertical(true, 10)),
        command(("next-pane", ""), &["Tab"], "focus the next pane", |app, _| app.cycle_focus(true)),
        command(("previous-pane", ""), &["Shift-Tab"], "focus the pane before", |app, _| app.cycle_focus(false)),
        command(("focus", "PANE"), &[], "focus a pane by its name", App::focus_on),
        command(("zoom", ""), &["z"], "let the focused pane fill the screen, or not", App::zoom),
        command(("back", ""), &["Esc"], "close, cancel work, or leave a zoom", App::back),
        command(("prompt", ""), &[":"], "type a command; Tab completes and Up recalls", App::open_prompt).bar(":", "command"),
        command(("help", ""), &["?", "F1"], "list the keys", App::help).bar("?", "help"),
    ]},
    Group { title: "Terminal", views: &[], commands: &[
        command(("mouse", ""), &["M"], "switch the mouse off, to select text, or on", App::toggle_mouse),
        command(("repaint", ""), &["Ctrl-l"], "draw the whole screen again", |app, _| flip(&mut app.repaint_due)),
        command(("suspend", ""), &["Ctrl-z"], "return to the shell for a while", App::suspend),
        command(("quit", ""), &["q", "Ctrl-c"], "leave", App::leave).bar("q", "quit"),
    ]},
    Group { title: "Replay", views: &[View::Replay], commands: &[
        command(("pause", ""), &["Space"], "pause or go on", |app, _| app.steer(|replay| replay.paused = !replay.paused)).bar("Space", "pause"),
        command(("advance", ""), &["Right", "l"], "pause, and do the next step", App::next_cue).bar("→", "step"),
        command(("faster", ""), &["+", "="], "play twice as fast", |app, _| app.steer(|replay| replay.speed = (2.0 * replay.speed).min(64.0))).bar("+-", "speed"),
        command(("slower", ""), &["-"], "play half as fast", |app, _| app.steer(|replay| replay.speed = (replay.speed / 2.0).max(0.125))),
        command(("takeover", ""), &["Enter", "Esc"], "stop the recording and go on by yourself", App::take_over).bar("⏎", "take over"),
        command(("quit", ""), &["q", "Ctrl-c"], "leave", App::leave).bar("q", "quit"),
    ]},
];

/// The commands that work in a view.
pub fn available(view: View) -> impl Iterator<Item = &'static Command> {
    groups(view).flat_map(|group| group.commands)
}

pub fn groups(view: View) -> impl Iterator<Item = &'static Group> {
    GROUPS.iter().filter(move |group| (group.views.is_empty() && view != View::Replay) || group.views.contains(&view))
}

pub fn name_in(line: &str) -> &str {
    line.trim().trim_start_matches(':').split_whitespace().next().unwrap_or_default()
}

/// Whether a command line touches files or the terminal, or steers a replay. It is never recorded, and never replayed.
pub fn reaches_outside(line: &str) -> bool {
    let name = name_in(line);
    let groups = GROUPS.iter().filter(|group| matches!(group.title, "Files" | "Terminal" | "Replay"));
    name == "q" || groups.flat_map(|group| group.commands).any(|command| command.name == name)
}
