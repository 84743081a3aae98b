//! Threads for columns. The host owns them, so that none is left when it forks or unloads us.

use std::mem::MaybeUninit;
use std::thread::{self, JoinHandle};

use exprc::{Error, ErrorKind};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::arguments::usage;
use crate::error::{attempt, exprc_error, free};

/// More is taken for a mistake, such as a negative number.
const MAX_THREADS: usize = 4096;

/// Threads that share the rows of a table. The child of a `fork` must neither use nor free it.
pub struct exprc_pool {
    pub(crate) threads: ThreadPool,
    /// After `threads`, whose drop tells them to end.
    _workers: Workers,
}

/// Waits for its threads when it is dropped, which rayon does not.
struct Workers(Vec<JoinHandle<()>>);

impl Drop for Workers {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|worker| drop(worker.join()));
    }
}

/// Starts this many threads, up to 4096, or for 0 one for each core.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_pool_new(
    threads: usize,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> Option<Box<exprc_pool>> {
    attempt(error, || {
        if threads > MAX_THREADS {
            let message = format!("a pool has at most {MAX_THREADS} threads, not {threads}");
            return Err(usage(message));
        }
        let mut workers = Workers(Vec::new());
        let builder = ThreadPoolBuilder::new().num_threads(threads);
        let builder = builder.spawn_handler(|worker| {
            let named = thread::Builder::new().name("exprc".into());
            workers.0.push(named.spawn(|| worker.run())?);
            Ok(())
        });
        let failed =
            |cause| Error::new(ErrorKind::System, format!("cannot start threads: {cause}"));
        Ok(Box::new(exprc_pool {
            threads: builder.build().map_err(failed)?,
            _workers: workers,
        }))
    })
}

/// Frees a pool. Its threads have ended when this returns.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_pool_free(pool: Option<Box<exprc_pool>>) {
    free(pool);
}
