/*
 * Timers that send a signal. Every process has the three of alarm and setitimer, and may make more with timer_create.
 * A timer follows either the clock or the CPU time of its process. The timer interrupt looks at them all.
 */
#include "process/process.h"

#define MOST_TIMERS 64

static uint64_t timer_now(const struct process *process, const struct timer *timer)
{
    return timer->counts_cpu_time ? process->usage.cpu_time : clock_now();
}

static void expire(struct process *process, struct timer *timer, uint64_t now)
{
    /* Keep to the rhythm. Beats that have been missed altogether are counted, not made up for. */
    uint64_t missed = timer->interval ? (now - timer->expiry) / timer->interval : 0;
    timer->expiry = timer->interval ? timer->expiry + (missed + 1) * timer->interval : 0;

    const struct sigevent *event = &timer->event;
    struct signal_origin origin = {SI_TIMER, timer->id, event->value, missed};
    struct thread *thread = event->notify == SIGEV_THREAD_ID ? thread_find(event->thread) : NULL;
    if (event->notify == SIGEV_SIGNAL || (thread && thread->process == process))
        signal_post(process, thread, event->signal, timer->id < 0 ? FROM_KERNEL : origin);
}

/*
 * A timer on CPU time needs no interrupt of its own. It advances only while its process runs, and every turn ends in
 * one.
 */
static void check(struct process *process, struct timer *timer)
{
    if (timer->expiry && timer->expiry <= timer_now(process, timer))
        expire(process, timer, timer_now(process, timer));
    /* However short its interval, leave the programs some time between interrupts. */
    if (timer->expiry && !timer->counts_cpu_time)
        clock_interrupt_by(MAX(timer->expiry, clock_now() + 50 * MICROSECOND));
}

void timers_check(struct process *process)
{
    for (int which = 0; which < ITIMER_COUNT; which++)
        check(process, &process->interval_timers[which]);
    for (struct timer *timer = process->timers; timer; timer = timer->next)
        check(process, timer);
}

/* A timer that is running never says zero, which would mean that it is off. */
static uint64_t time_left(const struct timer *timer)
{
    uint64_t now = timer_now(current, timer);
    return !timer->expiry ? 0 : timer->expiry > now + MICROSECOND ? timer->expiry - now : MICROSECOND;
}

static void set_timer(struct timer *timer, uint64_t delay, uint64_t interval)
{
    charge_cpu_time();
    timer->expiry = delay ? timer_now(current, timer) + delay : 0;
    timer->interval = interval;
    check(current, timer);
}

static struct timer *interval_timer(int which)
{
    static const uint8_t signals[ITIMER_COUNT] = {SIGALRM, SIGVTALRM, SIGPROF};
    struct timer *timer = &current->interval_timers[which];
    timer->id = -1;
    timer->counts_cpu_time = which != ITIMER_REAL;
    timer->event.signal = signals[which];
    return timer;
}

SYSCALL(alarm, unsigned seconds)
{
    uint64_t left = time_left(interval_timer(ITIMER_REAL));
    set_timer(interval_timer(ITIMER_REAL), MIN(seconds, (uint32_t)INT32_MAX) * SECOND, 0);
    return left ? MAX((left + SECOND / 2) / SECOND, 1u) : 0;
}

SYSCALL(getitimer, unsigned which, struct itimerval *user)
{
    if (which >= ITIMER_COUNT)
        return -EINVAL;
    const struct timer *timer = interval_timer(which);
    struct itimerval value = {to_timeval(timer->interval), to_timeval(time_left(timer))};
    return copy_to_user(user, &value, sizeof value);
}

SYSCALL(setitimer, unsigned which, const struct itimerval *user, struct itimerval *user_old)
{
    struct itimerval value;
    if (which >= ITIMER_COUNT)
        return -EINVAL;
    TRY(copy_from_user(&value, user, sizeof value));
    if (user_old)
        TRY(sys_getitimer(which, user_old));
    set_timer(interval_timer(which), TRY(from_timeval(value.remaining)), TRY(from_timeval(value.interval)));
    return 0;
}

static struct timer *find_timer(int id)
{
    struct timer *timer = current->timers;
    while (timer && timer->id != id)
        timer = timer->next;
    return timer;
}

SYSCALL(timer_create, int clock, const struct sigevent *user_event, int *user_id)
{
    struct sigevent event = {.signal = SIGALRM};
    if (user_event)
        TRY(copy_from_user(&event, user_event, sizeof event));
    TRY(read_clock(clock));
    if (event.notify != SIGEV_NONE && (event.signal < 1 || event.signal > SIGNAL_MAX))
        return -EINVAL;
    int id = 0;
    while (find_timer(id))
        id++;
    struct timer *timer = id < MOST_TIMERS ? object_allocate(sizeof *timer) : NULL;
    if (!timer)
        return -EAGAIN;
    event.value = user_event ? event.value : id;
    *timer = (struct timer){current->timers, id, clock, .counts_cpu_time = is_cpu_clock(clock), .event = event};
    current->timers = timer;
    return copy_to_user(user_id, &id, sizeof id);
}

SYSCALL(timer_gettime, int id, struct itimerspec *user)
{
    const struct timer *timer = find_timer(id);
    if (!timer)
        return -EINVAL;
    struct itimerspec value = {to_timespec(timer->interval), to_timespec(time_left(timer))};
    return copy_to_user(user, &value, sizeof value);
}

SYSCALL(timer_settime, int id, int flags, const struct itimerspec *user, struct itimerspec *user_old)
{
    uint64_t interval = TRY(timespec_from_user(&user->interval)), delay = TRY(timespec_from_user(&user->remaining));
    if (user_old)
        TRY(sys_timer_gettime(id, user_old));
    struct timer *timer = find_timer(id); /* only now: another thread could have deleted it while we were copying */
    if (!timer)
        return -EINVAL;
    if (delay && flags & TIMER_ABSTIME)
        delay = MAX((int64_t)delay - TRY(read_clock(timer->clock)), 1);
    set_timer(timer, delay, interval);
    return 0;
}

/* A timer's signal is being taken, and stands for this many more. */
void timer_note_overrun(int id, int overrun)
{
    if (find_timer(id))
        find_timer(id)->overrun = overrun;
}

SYSCALL(timer_getoverrun, int id)
{
    return find_timer(id) ? find_timer(id)->overrun : -EINVAL;
}

SYSCALL(timer_delete, int id)
{
    struct timer *timer = find_timer(id);
    if (!timer)
        return -EINVAL;
    LIST_REMOVE(current->timers, timer);
    object_free(timer, sizeof *timer);
    return 0;
}

/* Those of timer_create, which do not outlast their program. */
void timers_remove(void)
{
    while (current->timers)
        sys_timer_delete(current->timers->id);
}
