/*
 * The system calls that tell the time and let it pass. Programs give times in several shapes, and on several clocks.
 * Here they all become what the rest of the kernel uses: nanoseconds since boot.
 */
#include "process/process.h"

struct timeval to_timeval(uint64_t time)
{
    return (struct timeval){time / SECOND, time % SECOND / MICROSECOND};
}

struct timespec to_timespec(uint64_t time)
{
    return (struct timespec){time / SECOND, time % SECOND};
}

static int64_t from_parts(int64_t seconds, int64_t nanoseconds)
{
    if (seconds < 0 || nanoseconds < 0 || nanoseconds >= (int64_t)SECOND)
        return -EINVAL;
    return MIN(seconds, UINT32_MAX) * SECOND + nanoseconds;
}

int64_t from_timeval(struct timeval value)
{
    return from_parts(value.seconds, value.microseconds * (int64_t)MICROSECOND);
}

int64_t timespec_from_user(const struct timespec *user)
{
    struct timespec value;
    TRY(copy_from_user(&value, user, sizeof value));
    return from_parts(value.seconds, value.nanoseconds);
}

static int timespec_to_user(struct timespec *user, uint64_t time)
{
    struct timespec value = to_timespec(time);
    return copy_to_user(user, &value, sizeof value);
}

static int timespec64_to_user(struct timespec64 *user, uint64_t time)
{
    return copy_to_user(user, &(struct timespec64){time / SECOND, time % SECOND, 0}, sizeof *user);
}

/* A negative clock is the CPU time of some process or thread. Its number is above three bits that say which. */
#define CLOCK_OWNER(clock) (~(clock) >> 3)
#define CLOCK_IS_OF_THREAD(clock) ((clock) & 4)

bool is_cpu_clock(int clock)
{
    return clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID;
}

static int64_t read_cpu_clock(int owner, bool of_thread)
{
    charge_cpu_time();
    const struct thread *thread = owner ? thread_find(owner) : current_thread;
    return !thread ? -EINVAL : (int64_t)(of_thread ? thread->cpu_time : thread->process->usage.cpu_time);
}

int64_t read_clock(int clock)
{
    switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
        return clock_since_1970();
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_BOOTTIME:
        return clock_now();
    case CLOCK_PROCESS_CPUTIME_ID:
    case CLOCK_THREAD_CPUTIME_ID:
        return read_cpu_clock(0, clock == CLOCK_THREAD_CPUTIME_ID);
    default:
        return clock < 0 ? read_cpu_clock(CLOCK_OWNER(clock), CLOCK_IS_OF_THREAD(clock)) : -EINVAL;
    }
}

/* The time is a delay or, with TIMER_ABSTIME, a reading of that clock. With no time, there is no deadline. */
int deadline_from_user(const struct timespec *user, int clock, int flags, uint64_t *deadline)
{
    *deadline = NEVER;
    if (!user)
        return 0;
    uint64_t time = TRY(timespec_from_user(user)), start = flags & TIMER_ABSTIME ? TRY(read_clock(clock)) : 0;
    *deadline = clock_now() + time - MIN(time, start);
    return 0;
}

SYSCALL(clock_gettime, int clock, struct timespec *user)
{
    return timespec_to_user(user, TRY(read_clock(clock)));
}

/* Seconds in 32 bits run out in 2038, so most calls on time have a twin with 64. */
SYSCALL(clock_gettime64, int clock, struct timespec64 *user)
{
    return timespec64_to_user(user, TRY(read_clock(clock)));
}

#define RESOLUTION 7 /* one count, rounded up to whole nanoseconds */

SYSCALL(clock_getres, int clock, struct timespec *user)
{
    TRY(read_clock(clock));
    return user ? timespec_to_user(user, RESOLUTION) : 0;
}

SYSCALL(clock_getres_time64, int clock, struct timespec64 *user)
{
    TRY(read_clock(clock));
    return user ? timespec64_to_user(user, RESOLUTION) : 0;
}

SYSCALL(gettimeofday, struct timeval *user)
{
    struct timeval now = to_timeval(clock_since_1970());
    return user ? copy_to_user(user, &now, sizeof now) : 0;
}

SYSCALL(time, int32_t *user)
{
    int32_t now = clock_since_1970() / SECOND;
    if (user)
        TRY(copy_to_user(user, &now, sizeof now));
    return now;
}

/*
 * Returns the time that was left when a signal ended the sleep, or zero. Making the call again would start the whole
 * delay afresh, so a sleep is never restarted: the program is told what is left instead.
 */
static int64_t sleep_on_clock(int clock, int flags, uint64_t time)
{
    uint64_t clock_time = TRY(read_clock(clock));
    uint64_t deadline = clock_now() + (flags & TIMER_ABSTIME ? time - MIN(time, clock_time) : time);
    while (clock_now() < deadline && sleep_until(NULL, deadline) == 0)
        continue;
    return deadline - MIN(clock_now(), deadline);
}

SYSCALL(clock_nanosleep, int clock, int flags, const struct timespec *user, struct timespec *user_left)
{
    uint64_t left = TRY(sleep_on_clock(clock, flags, TRY(timespec_from_user(user))));
    if (left && user_left && !(flags & TIMER_ABSTIME))
        TRY(timespec_to_user(user_left, left));
    return left ? -EINTR : 0;
}

SYSCALL(clock_nanosleep_time64, int clock, int flags, const struct timespec64 *user, struct timespec64 *user_left)
{
    struct timespec64 time;
    TRY(copy_from_user(&time, user, sizeof time));
    uint64_t left = TRY(sleep_on_clock(clock, flags, TRY(from_parts(time.seconds, time.nanoseconds))));
    if (left && user_left && !(flags & TIMER_ABSTIME))
        TRY(timespec64_to_user(user_left, left));
    return left ? -EINTR : 0;
}

SYSCALL(nanosleep, const struct timespec *user, struct timespec *user_left)
{
    return sys_clock_nanosleep(CLOCK_MONOTONIC, 0, user, user_left);
}
