//! Shares the functions of a large program among the processor's cores.
//!
//! The threads are started for one step of the compiler and joined at its end. A pool would outlive
//! the compilation, and would hang in the child of a host that forks. What a step gives never
//! depends on how many threads there were, or on which of them took which function.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::{Mutex, OnceLock};
use std::thread;

/// The work, in values of IR, that repays starting a thread and warming its caches and its heap.
const LEAST_SHARE: usize = 250;
/// Cranelift needs a mebibyte for a large function.
const STACK_BYTES: usize = 2 << 20;

/// How many threads may compile, the caller's included. By default, one for each core.
#[derive(Clone, Debug, Default)]
pub(crate) struct Threads {
    /// Counting the cores reads several files, which a small program should not wait for.
    most: OnceLock<usize>,
}

impl Threads {
    /// 0 gives the default.
    pub fn at_most(count: usize) -> Self {
        let most = match count {
            0 => OnceLock::new(),
            _ => count.into(),
        };
        Self { most }
    }

    /// Calls `work` on each item, and gives the results in the items' order.
    ///
    /// `sizes` are those of the items. The largest should come first, so that no thread is left to
    /// finish a large one alone. The iterator is advanced by one thread at a time, and so is the
    /// place for whatever must be done in order. Each thread has a scratch value of its own.
    pub fn map<T, Scratch, R: Send>(
        &self,
        sizes: &[usize],
        items: impl Iterator<Item = T> + Send,
        scratch: fn() -> Scratch,
        work: impl Fn(&mut Scratch, T) -> R + Sync,
    ) -> Vec<R> {
        let queue = Mutex::new(items.enumerate());
        let results = Mutex::new(Vec::with_capacity(sizes.len()));
        run_on(self.worth_using(sizes), &|| {
            // A poisoned lock means that another thread has panicked, which `run_on` passes on.
            let next = || queue.lock().ok()?.next();
            let (mut scratch, mut done) = (scratch(), Vec::new());
            while let Some((index, item)) = next() {
                done.push((index, work(&mut scratch, item)));
            }
            if let Ok(mut results) = results.lock() {
                results.append(&mut done);
            }
        });
        let mut results = results.into_inner().expect("no thread has panicked");
        results.sort_unstable_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    fn worth_using(&self, sizes: &[usize]) -> usize {
        let largest = sizes.iter().copied().max().unwrap_or(0);
        let rest = sizes.iter().sum::<usize>() - largest;
        // However many there are, the step takes as long as its largest item.
        let wanted = 1 + (rest / LEAST_SHARE).min(rest.div_ceil(largest.max(1)));
        // The C library reserves address space for each thread's heap, and never gives it back.
        if wanted == 1 || exprc_runtime::resident::is_address_space_limited() {
            return 1;
        }
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        wanted.min(*self.most.get_or_init(cores))
    }
}

/// Runs `work` on `count` threads, of which this is one, or on as many as the system will start.
fn run_on(count: usize, work: &(dyn Fn() + Sync)) {
    if count == 1 {
        return work();
    }
    thread::scope(|scope| {
        let start = |_| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            builder.spawn_scoped(scope, work).ok()
        };
        let others: Vec<_> = (1..count).map_while(start).collect();
        work();
        for other in others {
            other.join().unwrap_or_else(|panic| resume_unwind(panic));
        }
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    fn four() -> Threads {
        Threads::at_most(4)
    }

    #[test]
    fn threads_are_used_only_where_they_shorten_the_step() {
        assert_eq!(four().worth_using(&[]), 1);
        assert_eq!(four().worth_using(&[10_000]), 1);
        assert_eq!(four().worth_using(&[10_000, LEAST_SHARE - 1]), 1);
        assert_eq!(four().worth_using(&[10_000, 3000, 3000, 3000]), 2);
        assert_eq!(four().worth_using(&[3000; 100]), 4);
    }

    #[test]
    fn results_come_in_the_order_of_the_items() {
        let together = Barrier::new(4);
        let square = |(): &mut (), number: usize| {
            together.wait();
            number * number
        };
        let squares = four().map(&[3000; 8], 0..8, || (), square);
        assert_eq!(squares, [0, 1, 4, 9, 16, 25, 36, 49]);
    }

    #[test]
    fn a_panic_on_another_thread_reaches_the_caller_with_its_words() {
        let (together, caller) = (Barrier::new(2), thread::current().id());
        let work = |(): &mut (), _| {
            together.wait();
            assert!(thread::current().id() == caller, "far away");
        };
        let outcome = exprc_runtime::host::catch(|| four().map(&[3000; 2], 0..2, || (), work));
        assert_eq!(outcome, Err("far away".to_owned()));
    }
}
