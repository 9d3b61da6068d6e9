//! Finding the models under a folder, as Git would keep them.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// What lies under a folder, by name.
#[derive(Default)]
pub struct Contents {
    /// Each model, or a folder that could not be listed.
    pub kept: Vec<(PathBuf, Option<io::Error>)>,
    /// Models that are hidden or that `.gitignore` excludes, and that Git does not track.
    pub ignored: Vec<PathBuf>,
}

pub fn search(folder: &Path) -> Contents {
    let real = fs::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
    // In a repository, ignore files above its root must not count. Outside one, all do.
    let root = real.ancestors().position(is_repository);
    let above = real.ancestors().take(root.map_or(usize::MAX, |up| up + 1));
    let mut walk = Walk::default();
    walk.rules.extend(above.skip(1).map(rules_of));
    walk.rules.reverse();
    walk.repositories.extend(root.map(|_| folder.to_owned()));
    walk.enter(folder, &real, false);

    let mut tracked = None;
    let mut contents = Contents::default();
    for (path, find) in walk.found {
        match find {
            Find::Model => contents.kept.push((path, None)),
            Find::Unlisted(error) => contents.kept.push((path, Some(error))),
            Find::Excluded => {
                let tracked = tracked.get_or_insert_with(|| Tracked::in_all(&walk.repositories));
                match tracked.may_hold(&path) {
                    true => contents.kept.push((path, None)),
                    false => contents.ignored.push(path),
                }
            }
        }
    }
    contents
}

enum Find {
    Model,
    /// A model that counts only if it is tracked.
    Excluded,
    Unlisted(io::Error),
}

#[derive(Default)]
struct Walk {
    /// Those of each folder on the way here, outermost first.
    rules: Vec<Gitignore>,
    /// The folders in which to ask Git.
    repositories: Vec<PathBuf>,
    found: Vec<(PathBuf, Find)>,
}

impl Walk {
    /// Excluded folders are entered too: they may hold tracked models, and the rest are counted.
    fn enter(&mut self, folder: &Path, real: &Path, is_excluded: bool) {
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut entries = match entries {
            Ok(entries) => entries,
            Err(_) if is_excluded => return,
            Err(error) => return self.found.push((folder.to_owned(), Find::Unlisted(error))),
        };
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        let is_root = !is_excluded && is_repository(real);
        if is_root && !self.repositories.iter().any(|known| known == folder) {
            self.repositories.push(folder.to_owned());
        }
        let outer_rules = is_root.then(|| std::mem::take(&mut self.rules));
        self.rules.push(match is_excluded {
            true => Gitignore::empty(),
            false => rules_of(real),
        });
        for entry in entries.iter().filter(|entry| entry.file_name() != ".git") {
            let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
            if !is_folder && !is_model(&entry.path()) {
                continue;
            }
            let (path, real) = (entry.path(), real.join(entry.file_name()));
            match (is_folder, is_excluded || self.excludes(&real, is_folder)) {
                (true, is_excluded) => self.enter(&path, &real, is_excluded),
                (false, true) => self.found.push((path, Find::Excluded)),
                (false, false) => self.found.push((path, Find::Model)),
            }
        }
        self.rules.pop();
        if let Some(rules) = outer_rules {
            self.rules = rules;
        }
    }

    /// The innermost rule that matches decides. With none, a hidden name is excluded.
    fn excludes(&self, real: &Path, is_folder: bool) -> bool {
        let inside_out = self.rules.iter().rev();
        let mut matches = inside_out.map(|rules| rules.matched(real, is_folder));
        let name = real.file_name().unwrap_or_default().as_encoded_bytes();
        let decisive = matches.find(|found| !found.is_none());
        decisive.map_or(name.starts_with(b"."), |found| found.is_ignore())
    }
}

fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

/// A broken link counts, so that it is reported. A pipe does not: reading it could wait for ever.
fn is_model(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ending.eq_ignore_ascii_case("saw") && path.metadata().map_or(true, |found| found.is_file())
}

fn rules_of(folder: &Path) -> Gitignore {
    let mut rules = GitignoreBuilder::new(folder);
    let files = [".git/info/exclude", ".gitignore"].map(|name| folder.join(name));
    for file in files.iter().filter(|file| file.is_file()) {
        let bytes = fs::read(file).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        for line in text.trim_start_matches('\u{feff}').lines() {
            // Git too passes over a malformed pattern.
            let _ = rules.add_line(None, &with_plain_braces(line));
        }
    }
    rules.build().unwrap_or_else(|_| Gitignore::empty())
}

/// To Git a brace is a character like any other, but the matcher reads `{a,b}` as a choice.
fn with_plain_braces(pattern: &str) -> String {
    let (mut plain, mut in_class) = (String::new(), false);
    let mut characters = pattern.chars();
    while let Some(c) = characters.next() {
        match c {
            '[' | ']' => in_class = c == '[',
            '{' | '}' if !in_class => plain.push('\\'),
            _ => {}
        }
        plain.push(c);
        if c == '\\' {
            plain.extend(characters.next());
        }
    }
    plain
}

/// The models that Git tracks.
#[derive(Default)]
struct Tracked {
    paths: HashSet<PathBuf>,
    /// Where Git could not be asked, as when it is not installed. Any model there may be tracked.
    unknown_under: Vec<PathBuf>,
}

impl Tracked {
    fn in_all(folders: &[PathBuf]) -> Self {
        let mut tracked = Tracked::default();
        for folder in folders {
            let Some(listing) = git_listing(folder) else {
                tracked.unknown_under.push(folder.clone());
                continue;
            };
            let names = listing.split(|&byte| byte == 0);
            let paths = names.map(|name| folder.join(&*String::from_utf8_lossy(name)));
            tracked.paths.extend(paths.map(|path| comparable(&path)));
        }
        tracked
    }

    fn may_hold(&self, path: &Path) -> bool {
        let mut unknown = self.unknown_under.iter();
        self.paths.contains(&comparable(path)) || unknown.any(|folder| path.starts_with(folder))
    }
}

/// A file system may change the case of a tracked name. Erring here only checks one model more.
fn comparable(path: &Path) -> PathBuf {
    path.to_string_lossy().to_lowercase().into()
}

fn git_listing(folder: &Path) -> Option<Vec<u8>> {
    let mut git = Command::new("git");
    // A repository's own settings could otherwise name a program to run.
    git.args(["-c", "core.fsmonitor=false", "-C"]).arg(folder);
    git.args(["ls-files", "-z", "--recurse-submodules"]);
    // In a hook these point at the repository that is being committed to.
    for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        git.env_remove(variable);
    }
    let output = git.stdin(Stdio::null()).output().ok()?;
    output.status.success().then_some(output.stdout)
}
