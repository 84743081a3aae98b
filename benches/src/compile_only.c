// Preloaded into `exprc run`, this ends the process when compilation does: at the moment when the
// code is made executable. It needs no help from exprc, so it times any version alike.
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

int mprotect(void *start, size_t length, int access) {
    // Beforehand, exprc tries a single byte to learn whether the system allows this at all.
    if (access & PROT_EXEC && length > 1) _exit(0);
    return syscall(SYS_mprotect, start, length, access);
}
