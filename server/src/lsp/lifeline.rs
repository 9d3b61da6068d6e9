//! Reasons for the server to end while its input is still open.

use std::sync::Arc;
use std::time::Duration;

use process_alive::{Pid, State};
use tokio::sync::Notify;

const PROCESS_POLL: Duration = Duration::from_millis(500);

/// Once it is cut, the server ends in good order, and so removes its temporary files.
#[derive(Clone, Default)]
pub struct Lifeline(Arc<Notify>);

impl Lifeline {
    pub async fn is_cut(&self) {
        self.0.notified().await;
    }

    /// Cuts it when the editor's process ends. One that cannot be seen even now is not watched: the
    /// server then runs in a container, or on another machine.
    pub fn tie_to_process(&self, id: u32) {
        let state = move || process_alive::state(Pid::from(id));
        if id == 0 || i32::try_from(id).is_err() || state() != State::Alive {
            return;
        }
        let lifeline = self.clone();
        tokio::spawn(async move {
            while state() != State::Dead {
                tokio::time::sleep(PROCESS_POLL).await;
            }
            lifeline.0.notify_one();
        });
    }

    /// Cuts it at a signal that asks the process to end. A second one ends the process at once.
    #[cfg(unix)]
    pub fn tie_to_signals(&self) -> std::io::Result<()> {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
        let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM])?;
        let lifeline = self.clone();
        std::thread::Builder::new().spawn(move || {
            let mut signals = signals.forever();
            signals.next();
            lifeline.0.notify_one();
            signals.try_for_each(signal_hook::low_level::emulate_default_handler)
        })?;
        Ok(())
    }
}
