//! Unsaved work in the platform's state folder. Each running program has a file of its own, and holds a lock beside it.

use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::session::Stored;

/// Names the folder in place of the platform's.
const FOLDER_VARIABLE: &str = "CCPS_TUI_STATE";

pub fn state_folder() -> Option<PathBuf> {
    let platform = || {
        directories::ProjectDirs::from("", "", "ccps-tui")
            .map(|dirs| dirs.state_dir().unwrap_or(dirs.data_local_dir()).to_owned())
    };
    std::env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty()).map(PathBuf::from).or_else(platform)
}

const WON: &str = "puzzles-won";

/// The names of the puzzles that have been won.
pub fn puzzles_won(folder: &Path) -> Vec<String> {
    fs::read_to_string(folder.join(WON)).unwrap_or_default().lines().map(str::to_owned).collect()
}

/// It only adds a line, so two windows lose nothing of each other's.
pub fn note_win(folder: &Path, puzzle: &str) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    io::Write::write_all(
        &mut File::options().append(true).create(true).open(folder.join(WON))?,
        format!("{puzzle}\n").as_bytes(),
    )
}

/// What the files of one model or session start with: its name, and a hash of where it is.
pub fn key(name: &str, path: Option<&Path>) -> String {
    let place = path.and_then(|path| path.canonicalize().ok());
    let stem: String = Path::new(name)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .filter(|c| c.is_alphanumeric() || *c == '-')
        .take(40)
        .collect();
    format!("{stem}.{:08x}", BuildHasherDefault::<DefaultHasher>::default().hash_one(place) as u32)
}

/// A file that this program may write. The system frees the lock however the program ends.
#[derive(Debug)]
pub struct Slot {
    pub path: PathBuf,
    _lock: File,
}

impl Slot {
    pub fn new(folder: &Path, key: &str) -> io::Result<Slot> {
        fs::create_dir_all(folder)?;
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros();
        Slot::claim(folder.join(format!("{key}.{now:x}-{}.yaml", std::process::id())))
    }

    /// Fails while another running program has the file.
    pub fn claim(path: PathBuf) -> io::Result<Slot> {
        let lock = File::options().append(true).create(true).open(path.with_extension("lock"))?;
        lock.try_lock()?;
        Ok(Slot { path, _lock: lock })
    }

    /// For work that is saved elsewhere now, or that the user does not want.
    pub fn clear(&self) {
        let _ = fs::remove_file(&self.path);
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        let _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

/// Work that a program left behind.
#[derive(Debug, Clone)]
pub struct Leftover {
    pub path: PathBuf,
    pub key: String,
    pub age: Duration,
}

impl Leftover {
    pub fn model(&self) -> &str {
        self.key.split('.').next().unwrap_or_default()
    }

    /// Enough to tell it from the others. A large file is not read for this.
    pub fn about(&self) -> String {
        let small = self.path.metadata().is_ok_and(|metadata| metadata.len() < 100_000);
        let stored = small.then(|| Stored::parse("", &fs::read_to_string(&self.path).ok()?).ok()).flatten();
        stored.map_or_else(|| self.when(), |stored| format!("{}: {}", self.when(), stored.gist()))
    }

    pub fn when(&self) -> String {
        let units = [(86_400, "day"), (3_600, "hour"), (60, "minute")];
        let unit = units.into_iter().find(|(seconds, _)| self.age.as_secs() >= *seconds);
        unit.map_or("a moment ago".to_owned(), |(seconds, name)| {
            format!("{} ago", crate::text::counted(self.age.as_secs() / seconds, name))
        })
    }
}

/// The newest first.
pub fn leftovers(folder: &Path) -> Vec<Leftover> {
    let leftover = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let key = name.strip_suffix(".yaml")?.rsplit_once('.')?.0.to_owned();
        let in_use = File::open(entry.path().with_extension("lock")).is_ok_and(|lock| lock.try_lock_shared().is_err());
        let age = entry.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default();
        (!in_use).then(|| Leftover { path: entry.path(), key, age })
    };
    let mut all: Vec<Leftover> = fs::read_dir(folder).into_iter().flatten().flatten().filter_map(leftover).collect();
    all.sort_by_key(|leftover| leftover.age);
    all
}
