//! The process's memory: what it may have, and giving back what compiling has left behind.

/// Returns the free part of the heap, and does what [`shed_code`] does.
///
/// This acts on the whole process, so it is for the `exprc` command and never for a host.
pub fn shed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: it touches only memory that is free.
        unsafe { libc::malloc_trim(0) };
    }
    shed_code();
}

/// Returns the pages of this executable that were read from its file. They come back from the
/// system's cache when they are next needed. This too is only for the command.
pub fn shed_code() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
        for pages in unwritten_pages(&maps, (shed as *const ()).addr()) {
            let start = std::ptr::without_provenance_mut(pages.start);
            // SAFETY: these pages are as the file has them, so any access finds the same bytes.
            unsafe { libc::madvise(start, pages.len(), libc::MADV_DONTNEED) };
        }
    }
}

/// Whether the process may have only so much address space, as under `ulimit -v`.
pub fn is_address_space_limited() -> bool {
    let mut limit = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: it only fills in `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    limit.rlim_cur != libc::RLIM_INFINITY
}

/// The code and the constants of the file that is mapped at `address`, by the system's list of
/// `maps`. Later read-only parts are left out, because the loader has written addresses into them.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn unwritten_pages(maps: &str, address: usize) -> Vec<std::ops::Range<usize>> {
    let number = |text| usize::from_str_radix(text, 16).ok();
    let mappings = maps.lines().filter_map(|line| {
        let mut words = line.split_ascii_whitespace();
        let (start, end) = words.next()?.split_once('-')?;
        let (access, offset) = (words.next()?, number(words.next()?)?);
        let (device, inode) = (words.next()?, words.next()?);
        let is_clean = access == "r-xp" || access == "r--p" && offset == 0;
        (is_clean && inode != "0").then_some((number(start)?..number(end)?, (device, inode)))
    });
    let own = mappings.clone().find(|(pages, _)| pages.contains(&address));
    let file = own.map(|(_, file)| file);
    let of_file = mappings.filter(|mapping| Some(mapping.1) == file);
    of_file.map(|(pages, _)| pages).collect()
}

#[cfg(all(test, target_os = "linux", target_env = "gnu"))]
mod tests {
    use super::*;

    const MAPS: &str = "\
1000-2000 r--p 00000000 fe:00 7 /bin/exprc
2000-5000 r-xp 00001000 fe:00 7 /bin/exprc
5000-6000 r--p 00004000 fe:00 7 /bin/exprc
6000-7000 rw-p 00005000 fe:00 7 /bin/exprc
8000-9000 r-xp 00000000 00:00 0
a000-b000 r-xp 00001000 fe:00 9 /lib/libc.so.6
";

    #[test]
    fn only_pages_that_the_file_can_restore_are_given_back() {
        let pages = unwritten_pages(MAPS, 0x3000);
        assert_eq!(pages, [0x1000..0x2000, 0x2000..0x5000]);
        // An executable that unpacked itself has its code in no file.
        assert!(unwritten_pages(MAPS, 0x8800).is_empty());
    }
}
