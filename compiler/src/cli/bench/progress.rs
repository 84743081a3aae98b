//! A sign of life while a measurement takes long.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::report::remark;

const FIRST_NOTICE: Duration = Duration::from_secs(1);

/// Does `work`, and meanwhile tells on standard error of the `activity`, at doubling intervals.
pub fn during<T>(activity: &str, work: impl FnOnce() -> T) -> T {
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let tell = move || {
            let (mut waited, mut pause) = (Duration::ZERO, FIRST_NOTICE);
            while waiting.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                waited += pause;
                pause = waited;
                remark(&format!("{activity}: {waited:?} so far"));
            }
        };
        // The measurement is as good without the thread.
        let _ = std::thread::Builder::new().spawn_scoped(scope, tell);
        let _done = done;
        work()
    })
}
