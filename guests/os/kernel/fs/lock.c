/*
 * The kernel's one lock. One thread at a time is inside the file system, so it may sleep for the disk without anything
 * changing under it. Address spaces are made of files' pages, so the same lock guards them.
 *
 * The holder may lock again, as it does when a system call's argument lies in a page that must be read from a file.
 * It must never wait for another program while it holds the lock, since that program may need it to go on.
 */
#include "fs.h"
#include "process/process.h"

static struct thread *holder;
static int depth, waiting;

void fs_lock(void)
{
    /* No atomic instruction is needed, since nothing else runs between the test and the assignment. */
    while (holder && holder != current_thread) {
        waiting++;
        sleep_deeply(&holder);
        waiting--;
    }
    holder = current_thread;
    depth++;
}

void fs_unlock(void)
{
    if (--depth > 0)
        return;
    holder = NULL;
    if (waiting) /* usually nobody is, and wake_all looks at every thread */
        wake_all(&holder);
}
