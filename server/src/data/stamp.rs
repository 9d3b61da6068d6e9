//! Telling whether a file has changed, without reading it.

use std::fs::Metadata;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

/// The coarsest step of a file system's clock, which is FAT's.
const CLOCK_STEP: Duration = Duration::from_secs(2);

/// A file as it was at some moment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub path: PathBuf,
    /// Absent if there was no such file.
    identity: Option<Identity>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Identity {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The device, the inode and its time of change, which no program can set back.
    #[cfg(unix)]
    inode: (u64, u64, i64, i64),
}

impl Stamp {
    pub(super) fn of(path: PathBuf) -> Self {
        let identity = path.metadata().ok().map(Identity::from);
        Stamp { path, identity }
    }

    /// Whether the file is still as it was.
    pub fn is_current(&self) -> bool {
        self.path.metadata().ok().map(Identity::from) == self.identity
    }

    /// Whether any further write must change the stamp. One in the same step of the clock may not.
    pub(super) fn is_settled(&self) -> bool {
        let modified = self.identity.as_ref().and_then(|file| file.modified);
        modified.is_some_and(|modified| {
            let apart = modified.elapsed().unwrap_or_else(|ahead| ahead.duration());
            apart > CLOCK_STEP
        })
    }
}

impl From<Metadata> for Identity {
    fn from(file: Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        Identity {
            bytes: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            inode: (file.dev(), file.ino(), file.ctime(), file.ctime_nsec()),
        }
    }
}
