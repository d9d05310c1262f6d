/*
 * Futexes, from which the C library builds mutexes, conditions, barriers, semaphores and pthread_join.
 *
 * A lock is a word in the program's own memory, and taking a free one needs no system call at all. The kernel is asked
 * only to wait: "put me to sleep if this word still holds what I saw". Because it checks and sleeps in one step, a
 * wake-up that comes between the program's look and its sleep is not lost: the word has changed, so the call returns.
 */
#include "ipc.h"
#include "process/process.h"

#define ANY_BITS UINT32_MAX

/* Which word. Shared memory may be at a different address in each process, so there it is a place in a file. */
struct key {
    const void *space_or_inode;
    uint32_t position;
};

/* It lives on the stack of the thread that waits. They are woken in the order in which they came. */
static struct waiter {
    struct waiter *next;
    struct thread *thread;
    struct key key;
    uint32_t bits;
    bool woken;
} *waiters;

static struct key key_for(const uint32_t *user_word)
{
    uint32_t address = (uint32_t)user_word;
    const struct area *area = area_find(current->space, address);
    return area && area->shared ? (struct key){area->inode, area_offset(area, address)}
                                : (struct key){current->space, address};
}

/*
 * Fails with EAGAIN if somebody has changed the word since the program looked, which tells the program to look again.
 */
static int check_word(const uint32_t *user_word, uint32_t expected)
{
    uint32_t value;
    TRY(copy_from_user(&value, user_word, sizeof value));
    return value == expected ? 0 : -EAGAIN;
}

/* From the reading of the word to the sleep, no other thread runs. That is the one step on which every mutex relies. */
static int wait(const uint32_t *user_word, uint32_t expected, uint32_t bits, uint64_t deadline)
{
    TRY(check_word(user_word, expected)); /* this may sleep, but only before it reads the word */
    struct waiter waiter = {.thread = current_thread, .key = key_for(user_word), .bits = bits};
    LIST_APPEND(waiters, &waiter);
    int error = 0;
    while (!waiter.woken && !error)
        error = sleep_or_time_out(&waiter, deadline);
    LIST_REMOVE(waiters, &waiter);
    /* Making the call again would start its delay afresh. */
    return error == -ERESTART && deadline != NEVER ? -EINTR : error;
}

/* Wakes up to `to_wake` of those who wait on one word, and makes up to `to_move` more wait on another instead. */
static int wake_waiters(const uint32_t *user_word, uint32_t bits, int to_wake, int to_move, const uint32_t *user_other)
{
    struct key key = key_for(user_word);
    int count = 0;
    for (struct waiter *waiter = waiters; waiter; waiter = waiter->next) {
        if (waiter->woken || !(waiter->bits & bits) || memcmp(&waiter->key, &key, sizeof key))
            continue;
        if (count < to_wake) {
            waiter->woken = true;
            wake_all(waiter);
        } else if (count - to_wake < to_move) {
            waiter->key = key_for(user_other);
        } else {
            break;
        }
        count++;
    }
    return count;
}

/* What the last three arguments mean depends on the operation. */
SYSCALL(futex, uint32_t *user_word, int operation, int value, void *timeout, uint32_t *user_other, uint32_t extra)
{
    int clock = operation & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    operation &= ~(FUTEX_PRIVATE | FUTEX_CLOCK_REALTIME);
    bool has_bits = operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET;
    if ((uint32_t)user_word % sizeof *user_word || (has_bits && !extra))
        return -EINVAL;
    uint64_t deadline;
    switch (operation) {
    case FUTEX_WAIT:
    case FUTEX_WAIT_BITSET:
        TRY(deadline_from_user(timeout, clock, has_bits ? TIMER_ABSTIME : 0, &deadline));
        return wait(user_word, value, has_bits ? extra : ANY_BITS, deadline);
    case FUTEX_WAKE:
    case FUTEX_WAKE_BITSET:
        return wake_waiters(user_word, has_bits ? extra : ANY_BITS, value, 0, NULL);
    case FUTEX_CMP_REQUEUE:
        TRY(check_word(user_word, extra));
        /* fall through */
    case FUTEX_REQUEUE:
        return wake_waiters(user_word, ANY_BITS, MAX(value, 0), (int)timeout, user_other);
    default:
        return -ENOSYS;
    }
}

SYSCALL(set_tid_address, int *user_id)
{
    current_thread->user_id_to_clear = user_id;
    return current_thread->id;
}

/* The C library keeps a list of the robust mutexes that each thread holds. We look at it only when the thread ends. */
SYSCALL(set_robust_list, struct robust_list *user)
{
    current_thread->user_robust_list = user;
    return 0;
}

static void store_and_wake(uint32_t *user_word, uint32_t value)
{
    if (copy_to_user(user_word, &value, sizeof value) == 0)
        wake_waiters(user_word, ANY_BITS, 1, 0, NULL);
}

static void mark_abandoned(uint32_t address)
{
    uint32_t word;
    /* Make the page writable first, so that nothing can sleep between reading the word and writing it. */
    if (address % sizeof word || space_transfer(current->space, TO_USER, address, NULL, sizeof word) < 0)
        return;
    copy_from_user(&word, (void *)address, sizeof word);
    if ((int)(word & ~(FUTEX_WAITERS | FUTEX_OWNER_DIED)) == current_thread->id)
        store_and_wake((uint32_t *)address, (word & FUTEX_WAITERS) | FUTEX_OWNER_DIED);
}

/*
 * A thread is leaving its program, and cannot itself tell those who wait for it. So the kernel marks the robust mutexes
 * that it held, and clears the word that pthread_join waits on.
 */
void futex_leave(void)
{
    struct thread *thread = current_thread;
    struct robust_list list;
    if (thread->user_robust_list && copy_from_user(&list, thread->user_robust_list, sizeof list) == 0) {
        uint32_t link = list.first, next;
        /* The ring is the program's, and may be broken, so give up after a while. */
        for (int count = 0; count < 2048 && link != (uint32_t)thread->user_robust_list; count++, link = next) {
            if (copy_from_user(&next, (void *)link, sizeof next) < 0)
                break;
            mark_abandoned(link + list.offset);
        }
        if (list.being_changed)
            mark_abandoned(list.being_changed + list.offset);
    }
    if (thread->user_id_to_clear && (current->threads > 1 || current->space->users > 1))
        store_and_wake((uint32_t *)thread->user_id_to_clear, 0);
    thread->user_robust_list = NULL;
    thread->user_id_to_clear = NULL;
}
