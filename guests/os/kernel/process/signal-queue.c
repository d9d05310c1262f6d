/*
 * Signals that are waiting to be acted on. An ordinary signal is a flag: sent twice before it is taken, it arrives
 * once. The real-time signals, from SIGRTMIN up, are queued, and each arrives with its own value.
 */
#include "process.h"

#define MOST_QUEUED 1024

/* The lowest signal in the set, or zero. */
int signal_first(uint64_t set)
{
    for (int signal = 1; set; signal++, set >>= 1) {
        if (set & 1)
            return signal;
    }
    return 0;
}

int pending_add(struct pending_signals *pending, int signal, struct signal_origin origin)
{
    int count = 0;
    for (struct queued_signal *queued = pending->queue; queued; queued = queued->next, count++) {
        /* A timer has one signal on its way at most, which counts the times that it has expired since. */
        if (origin.code == SI_TIMER && queued->origin.code == SI_TIMER && queued->origin.source == origin.source) {
            queued->origin.uid += 1 + origin.uid;
            return 0;
        }
    }
    if (signal < SIGRTMIN && pending->bits & SIGNAL_BIT(signal))
        return 0;
    struct queued_signal *queued = count < MOST_QUEUED ? object_allocate(sizeof *queued) : NULL;
    if (!queued && signal >= SIGRTMIN)
        return -EAGAIN;
    pending->bits |= SIGNAL_BIT(signal); /* even with no memory for its origin, an ordinary signal must get through */
    if (queued) {
        *queued = (struct queued_signal){NULL, signal, origin};
        LIST_APPEND(pending->queue, queued);
    }
    return 0;
}

static struct queued_signal *find(const struct pending_signals *pending, int signal)
{
    struct queued_signal *queued = pending->queue;
    while (queued && queued->signal != signal)
        queued = queued->next;
    return queued;
}

/* The bit is cleared only with the last of its kind in the queue. */
static struct signal_origin remove_first(struct pending_signals *pending, int signal)
{
    struct queued_signal *queued = find(pending, signal);
    struct signal_origin origin = queued ? queued->origin : FROM_KERNEL;
    if (queued) {
        LIST_REMOVE(pending->queue, queued);
        object_free(queued, sizeof *queued);
    }
    if (!find(pending, signal))
        pending->bits &= ~SIGNAL_BIT(signal);
    return origin;
}

struct siginfo pending_take(struct pending_signals *pending, int signal)
{
    struct signal_origin origin = remove_first(pending, signal);
    if (origin.code == SI_TIMER)
        timer_note_overrun(origin.source, origin.uid);
    return (struct siginfo){signal, origin.code, .source = origin.source, .uid = origin.uid, .value = origin.value};
}

void pending_move(struct pending_signals *from, struct pending_signals *to, int signal)
{
    pending_add(to, signal, remove_first(from, signal));
}

void pending_discard(struct pending_signals *pending, uint64_t set)
{
    while (pending->bits & set)
        remove_first(pending, signal_first(pending->bits & set));
}

/* For the process and all its threads. */
void signal_discard(struct process *process, uint64_t set)
{
    pending_discard(&process->pending, set);
    FOR_EACH_THREAD_OF(thread, process)
        pending_discard(&thread->pending, set);
}
