/*
 * Waiting for any of several files. A thread can sleep on only one channel, so all who poll share one. Whenever any
 * file becomes ready, they all wake up and look again. That is simple, and cheap while there are few of them.
 */
#include "file.h"
#include "process/process.h"

static uint32_t changes; /* how often any file has become ready; its address is the shared channel */

/* Wakes those who wait on this channel, and those who poll. */
void file_ready(const void *channel)
{
    wake_all(channel);
    changes++;
    wake_all(&changes);
}

/* What could be done to the descriptor now without waiting. A disk file always counts as ready, slow as it may be. */
static int events_of(int fd)
{
    struct file *file = file_of(fd);
    return !file ? POLLNVAL : file->operations->poll ? file->operations->poll(file) : POLLIN | POLLOUT;
}

/*
 * Returns whether there is any point in looking again. `seen` is what `changes` was before the caller began to look.
 * Looking can sleep for a page of the program's, and a wake-up that came meanwhile would be lost without this count.
 */
static int wait_for_change(uint32_t seen, uint64_t deadline)
{
    if (clock_now() >= deadline)
        return false;
    if (changes == seen && sleep_until(&changes, deadline) < 0)
        return -EINTR;
    return true;
}

static long poll_until(struct pollfd *user, size_t count, uint64_t deadline)
{
    if (count > MAX_FILES)
        return -EINVAL;
    int ready = 0;
    uint32_t seen;
    do {
        seen = changes;
        for (size_t i = 0; i < count; i++) {
            struct pollfd entry;
            TRY(copy_from_user(&entry, user + i, sizeof entry));
            entry.revents = entry.fd < 0 ? 0 : events_of(entry.fd) & (entry.events | POLLERR | POLLHUP | POLLNVAL);
            ready += entry.revents != 0;
            TRY(copy_to_user(user + i, &entry, sizeof entry));
        }
    } while (!ready && TRY(wait_for_change(seen, deadline)));
    return ready;
}

SYSCALL(poll, struct pollfd *user, size_t count, int milliseconds)
{
    return poll_until(user, count, milliseconds < 0 ? NEVER : clock_now() + milliseconds * MILLISECOND);
}

/*
 * The mask changes and the wait begins in one step, for the same reason as in sigsuspend (process/signal-syscalls.c).
 */
SYSCALL(ppoll, struct pollfd *user, size_t count, const struct timespec *user_timeout, const struct sigset *user_mask)
{
    TRY(signal_block_while_waiting(user_mask));
    return poll_until(user, count, user_timeout ? clock_now() + TRY(timespec_from_user(user_timeout)) : NEVER);
}

/* select takes three bitmaps of descriptors: those to be read, those to be written, and those with urgent data. */
static long select_until(int count, uint8_t *const user_sets[3], uint64_t deadline)
{
    static const int events[3] = {POLLIN | POLLHUP, POLLOUT | POLLERR, 0};
    uint8_t wanted[3][MAX_FILES / 8] = {0}, found[3][MAX_FILES / 8] = {0};
    if (count < 0)
        return -EINVAL;
    count = MIN(count, MAX_FILES);
    size_t size = ROUND_UP(count, 32) / 8;
    for (int set = 0; set < 3; set++)
        TRY(copy_from_user(wanted[set], user_sets[set], user_sets[set] ? size : 0));

    int ready = 0;
    uint32_t seen;
    do {
        seen = changes;
        for (int set = 0; set < 3; set++) {
            for (int fd = 0; fd < count; fd++) {
                int state = wanted[set][fd / 8] >> fd % 8 & 1 ? events_of(fd) : 0;
                if (state & POLLNVAL)
                    return -EBADF;
                if (state & events[set]) {
                    found[set][fd / 8] |= 1 << fd % 8;
                    ready++;
                }
            }
        }
    } while (!ready && TRY(wait_for_change(seen, deadline)));

    for (int set = 0; set < 3; set++)
        TRY(copy_to_user(user_sets[set], found[set], user_sets[set] ? size : 0));
    return ready;
}

SYSCALL(_newselect, int count, void *reading, void *writing, void *urgent, const struct timeval *user_timeout)
{
    struct timeval timeout;
    if (user_timeout)
        TRY(copy_from_user(&timeout, user_timeout, sizeof timeout));
    uint64_t deadline = user_timeout ? clock_now() + TRY(from_timeval(timeout)) : NEVER;
    return select_until(count, (uint8_t *[]){reading, writing, urgent}, deadline);
}

SYSCALL(pselect6, int count, void *reading, void *writing, void *urgent, struct timespec *user_timeout,
        const struct sigset *const *user_mask_pointer)
{
    const struct sigset *user_mask = NULL;
    if (user_mask_pointer)
        TRY(copy_from_user(&user_mask, user_mask_pointer, sizeof user_mask));
    TRY(signal_block_while_waiting(user_mask));
    uint64_t deadline = user_timeout ? clock_now() + TRY(timespec_from_user(user_timeout)) : NEVER;
    long result = select_until(count, (uint8_t *[]){reading, writing, urgent}, deadline);
    struct timespec left = to_timespec(deadline - MIN(deadline, clock_now())); /* glibc's select passes this on */
    if (user_timeout)
        copy_to_user(user_timeout, &left, sizeof left);
    return result;
}
