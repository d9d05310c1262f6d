/*
 * Waiting. A thread sleeps on a channel, which is just the address of whatever it is waiting for, and whoever
 * changes that thing wakes the channel. A sleeper may wake for other reasons too, so it always checks in a loop.
 *
 * A wake-up cannot be lost between that check and the sleep, because nothing else runs in between. A kernel with
 * several CPUs needs a lock for that, as xv6's sleep() does.
 */
#include "process.h"

/*
 * Everything below comes to this. The thread takes itself out of the running, and schedule() returns only after wake()
 * has put it back: for its channel, for its deadline or, unless the sleep is deep, for a signal.
 */
void sleep_as(enum thread_state state, const void *channel, uint64_t deadline)
{
    current_thread->state = state;
    current_thread->channel = channel;
    current_thread->wake_time = deadline;
    current->usage.sleeps++;
    clock_interrupt_by(deadline);
    schedule();
}

/*
 * Fails with ERESTART, without sleeping, if there is a signal to attend to. A signal that comes during the sleep only
 * ends it. The caller's loop then finds that it must sleep again, and gets the failure from that second call.
 */
int sleep_until(const void *channel, uint64_t deadline)
{
    if (signal_is_waiting())
        return -ERESTART;
    if (!current->stopped)
        sleep_as(SLEEPING, channel, deadline);
    /* A stopped process must not go on even in the kernel, or it would take input that is meant for another. */
    while (current->stopped)
        sleep_deeply(&current->stopped);
    return 0;
}

int sleep_on(const void *channel)
{
    return sleep_until(channel, NEVER);
}

/* For a loop that should give up at the deadline. */
int sleep_or_time_out(const void *channel, uint64_t deadline)
{
    return clock_now() >= deadline ? -ETIMEDOUT : sleep_until(channel, deadline);
}

/* For short waits that cannot be abandoned halfway, such as for the disk. Signals must wait. */
void sleep_deeply(const void *channel)
{
    sleep_as(SLEEPING_DEEPLY, channel, NEVER);
}

/* It does not run yet. It only becomes one of those that the scheduler may choose. */
void wake(struct thread *thread)
{
    thread->channel = NULL;
    thread->wake_time = NEVER;
    make_runnable(thread);
}

/* All of them, because we cannot know which will be able to go on. Those that cannot will just sleep again. */
void wake_all(const void *channel)
{
    FOR_EACH_THREAD(thread) {
        if (thread->channel == channel)
            wake(thread);
    }
}
