/*
 * Signals. Sending one only makes a note, and wakes the receiver if it is asleep. The receiver acts on the note
 * itself, the next time that it leaves the kernel, when it holds nothing and is in the middle of nothing.
 *
 * What a signal does is the same for a whole process, but each thread chooses which signals it blocks.
 */
#include "process.h"

/*
 * With no handler, a signal is ignored if it is in the first set, stops its process if it is in the second, or kills
 * it.
 */
#define HARMLESS (SIGNAL_BIT(SIGCHLD) | SIGNAL_BIT(SIGWINCH) | SIGNAL_BIT(SIGURG) | SIGNAL_BIT(SIGCONT))
#define STOPPING (SIGNAL_BIT(SIGSTOP) | SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU))

static struct action *action_for(struct process *process, int signal)
{
    return &process->actions[signal - 1];
}

/* The system could not do without init, so it gets only the signals that it asks for. */
bool signal_is_ignored(const struct process *process, int signal)
{
    signal_handler *handler = process->actions[signal - 1].handler;
    return handler == SIG_IGN || (handler == SIG_DFL && (SIGNAL_BIT(signal) & HARMLESS || process == init_process));
}

static bool stops(struct process *process, int signal)
{
    return SIGNAL_BIT(signal) & STOPPING && action_for(process, signal)->handler == SIG_DFL;
}

/*
 * This is how a signal gets a thread out of a read that might never end: it finds the signal when it tries to sleep
 * again.
 */
static void wake_sleepers(struct process *process)
{
    FOR_EACH_THREAD_OF(thread, process) {
        if (thread->state == SLEEPING)
            wake(thread);
    }
}

/* Its threads notice when they next try to leave the kernel, or wake from a sleep. */
static void stop(struct process *process, int signal)
{
    if (process->stopped || process->exiting)
        return;
    process->stopped = true;
    notify_parent(process, STATUS_STOPPED(signal));
}

static void resume_stopped(struct process *process)
{
    signal_discard(process, STOPPING);
    if (!process->stopped)
        return;
    process->stopped = false;
    wake_all(&process->stopped);
    wake_sleepers(process); /* one that waits for the terminal must see whether it is still in the foreground */
    notify_parent(process, STATUS_CONTINUED);
}

/* The oldest thread that does not block the signal, so the main one if possible. */
static struct thread *willing_thread(struct process *process, int signal)
{
    FOR_EACH_THREAD_OF(thread, process) {
        if (!(thread->blocked & SIGNAL_BIT(signal)))
            return thread;
    }
    return NULL;
}

/* Sends a signal to one thread of a process or, given NULL, to whichever will take it. */
int signal_post(struct process *process, struct thread *thread, int signal, struct signal_origin origin)
{
    if (signal == 0 || process->threads == 0)
        return 0;
    /* Stopping and continuing cancel each other, so that the one that was sent last decides. */
    if (signal == SIGCONT)
        resume_stopped(process);
    else if (SIGNAL_BIT(signal) & STOPPING)
        signal_discard(process, SIGNAL_BIT(SIGCONT));
    if (!thread)
        thread = willing_thread(process, signal);

    /* A blocked signal is kept even if it is ignored, because its handler may have changed by the time it is taken. */
    bool blocked = !thread || thread->blocked & SIGNAL_BIT(signal);
    if (!blocked && signal_is_ignored(process, signal))
        return 0;
    /* What needs no code of the program's own is done here and now. */
    if (signal == SIGKILL) {
        process_doom(process, SIGKILL);
    } else if (!blocked && stops(process, signal)) {
        stop(process, signal);
    } else {
        TRY(pending_add(thread ? &thread->pending : &process->pending, signal, origin));
        wake_sleepers(process); /* even one that blocks the signal may be waiting for it, in sigwait */
    }
    return 0;
}

int signal_send(struct process *process, int signal, struct signal_origin origin)
{
    return signal_post(process, NULL, signal, origin);
}

void signal_group(int group, int signal)
{
    FOR_EACH_PROCESS(process) {
        if (process->group == group)
            signal_send(process, signal, FROM_KERNEL);
    }
}

/* The current instruction cannot be carried out. Blocking or ignoring the signal would only make it fail for ever. */
void signal_fault(int signal, int code, uint32_t address)
{
    if (current_thread->blocked & SIGNAL_BIT(signal) || action_for(current, signal)->handler == SIG_IGN)
        action_for(current, signal)->handler = SIG_DFL;
    current_thread->blocked &= ~SIGNAL_BIT(signal);
    current_thread->fault = (struct queued_signal){.signal = signal, .origin = {.code = code, .source = address}};
}

/* The signal that this thread should act on next, or zero. One that is ignored by now is dropped. */
static int next_signal(void)
{
    struct thread *thread = current_thread;
    if (thread->doomed)
        return SIGKILL;
    if (thread->fault.signal)
        return thread->fault.signal;
    int signal;
    while ((signal = signal_first((thread->pending.bits | current->pending.bits) & ~thread->blocked))) {
        /* Make it our own, or another thread might also give up a system call for its sake. */
        if (!(thread->pending.bits & SIGNAL_BIT(signal)))
            pending_move(&current->pending, &thread->pending, signal);
        if (!signal_is_ignored(current, signal))
            break;
        pending_discard(&thread->pending, SIGNAL_BIT(signal));
    }
    return signal;
}

bool signal_is_waiting(void)
{
    return next_signal();
}

/* Whether the system call that the next signal has interrupted should be made again afterwards. */
bool signal_restarts_calls(void)
{
    int signal = next_signal();
    const struct action *action = signal ? action_for(current, signal) : NULL;
    return !action || action->handler == SIG_DFL || action->flags & SA_RESTART;
}

static void report_fault(const struct siginfo *info)
{
    print("%s[%d]: ", current->label.name, current->pid);
    if (info->signal == SIGSEGV || info->signal == SIGBUS)
        print("%s at address %08x", info->signal == SIGSEGV ? "segmentation fault" : "bus error", info->source);
    else if (info->signal == SIGFPE)
        print(info->code == FPE_INTDIV ? "division by zero" : "arithmetic exception");
    else
        print(info->signal == SIGILL ? "illegal instruction" : "breakpoint or trap");
    const struct frame *frame = current_thread->frame;
    print(" (pc %08x, ra %08x, sp %08x)\n", frame->epc, frame->registers[REG_RA], frame->registers[REG_SP]);
}

static void run_handler(const struct siginfo *info)
{
    struct thread *thread = current_thread;
    struct action *action = action_for(current, info->signal);
    uint64_t mask_afterwards = thread->wait_changed_mask ? thread->blocked_before_wait : thread->blocked;
    thread->wait_changed_mask = false;
    if (signal_enter_handler(info, mask_afterwards) < 0) {
        action_for(current, SIGSEGV)->handler = SIG_DFL; /* there is no stack to handle this on either */
        signal_fault(SIGSEGV, SEGV_MAPERR, thread->frame->registers[REG_SP]);
        return;
    }
    /* The signal is blocked while its handler runs, so that the handler is not interrupted by itself. */
    thread->blocked |= action->mask | (action->flags & SA_NODEFER ? 0 : SIGNAL_BIT(info->signal));
    if (action->flags & SA_RESETHAND)
        action->handler = SIG_DFL;
}

/* A fault has no entry in a queue, so that it can be reported even when there is no memory left. */
static void act_on(int signal)
{
    struct queued_signal fault = current_thread->fault;
    struct siginfo info = {.signal = signal, .code = fault.origin.code, .source = fault.origin.source};
    if (!fault.signal)
        info = pending_take(&current_thread->pending, signal);
    current_thread->fault.signal = 0;
    trace_report(TRACE_SIGNAL, signal, NULL, "");

    if (action_for(current, signal)->handler != SIG_DFL) {
        run_handler(&info);
    } else if (stops(current, signal)) {
        stop(current, signal);
    } else {
        if (fault.signal)
            report_fault(&info);
        process_exit(signal);
    }
}

/*
 * On the way back to the program. Entering a handler changes only the frame, so with several signals waiting, each
 * handler looks as if it had interrupted the one before.
 */
void signal_deliver(void)
{
    struct thread *thread = current_thread;
    for (;;) {
        int signal = next_signal();
        if (thread->doomed) {
            thread_exit(SIGKILL);
        } else if (current->stopped) {
            sleep_deeply(&current->stopped);
        } else if (signal) {
            act_on(signal);
        } else if (thread->wait_changed_mask) {
            thread->blocked = thread->blocked_before_wait;
            thread->wait_changed_mask = false;
        } else {
            return;
        }
    }
}
