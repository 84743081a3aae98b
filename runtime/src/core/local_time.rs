//! The C library's calendar. It alone reads every form of `TZ` just as `date` does.

use std::mem::MaybeUninit;

use super::Runtime;

unsafe extern "C" {
    fn tzset();
}

/// Made once for each runtime: `localtime_r` need not notice that the zone has changed.
struct ZoneIsRead;

impl Default for ZoneIsRead {
    fn default() -> Self {
        // SAFETY: it reads the environment, and whoever changes that must keep other threads out.
        unsafe { tzset() };
        Self
    }
}

impl Runtime {
    /// The local date and time, that many seconds after 1970 began.
    pub(crate) fn local_time(&self, seconds: libc::time_t) -> Option<libc::tm> {
        self.cache::<ZoneIsRead>();
        let mut fields = MaybeUninit::zeroed();
        // SAFETY: as for `tzset`. Both pointers are valid, and zeros are a valid `tm`.
        unsafe {
            let failed = libc::localtime_r(&seconds, fields.as_mut_ptr()).is_null();
            (!failed).then(|| fields.assume_init())
        }
    }
}
