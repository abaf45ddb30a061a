/* Preloaded into the program, this stands for a file system that misbehaves as FILE_SYSTEM says. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int is(const char *kind) { return strcmp(getenv("FILE_SYSTEM"), kind) == 0; }

static int fail(int code) {
    errno = code;
    return -1;
}

int fsync(int file) {
    (void)file;
    if (is("full")) {
        return fail(ENOSPC);
    }
    if (is("stalled") && write(STDOUT_FILENO, "stalled\n", 8) > 0) {
        for (;;) {
            pause();
        }
    }
    return fail(EINVAL);
}

int fchmod(int file, unsigned mode) {
    (void)file, (void)mode;
    return fail(EPERM);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    (void)from_folder, (void)from, (void)to_folder, (void)to, (void)flags;
    return fail(EPERM);
}
