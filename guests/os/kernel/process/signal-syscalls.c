/*
 * The system calls that send, catch, block and wait for signals. The subtle one is sigsuspend: it unblocks signals and
 * goes to sleep in one step, so that a signal cannot slip in between the two and leave the program waiting for ever.
 */
#include "process.h"

static struct signal_origin from_us(int code)
{
    return (struct signal_origin){.code = code, .source = current->pid, .uid = current->credentials.user.real};
}

static int send_to(struct process *process, struct thread *thread, unsigned signal, struct signal_origin origin)
{
    if (signal > SIGNAL_MAX)
        return -EINVAL;
    if (!process)
        return -ESRCH;
    /* A shell must be able to continue its jobs, whoever they have become. */
    if (!may_control(process) && !(signal == SIGCONT && process->session == current->session))
        return -EPERM;
    return signal_post(process, thread, signal, origin);
}

/* A pid names one process; -1 all the others; 0 our own group; and less, that group. Signal 0 only checks. */
SYSCALL(kill, int pid, unsigned signal)
{
    if (pid > 0 || signal > SIGNAL_MAX)
        return send_to(process_find(pid), NULL, signal, from_us(SI_USER));
    int result = -ESRCH; /* it succeeds if any of them could be sent the signal */
    FOR_EACH_PROCESS(process) {
        bool wanted = pid == -1 ? process != current && process != init_process
                                : process->group == (pid == 0 ? current->group : -pid);
        if (!wanted)
            continue;
        if (send_to(process, NULL, signal, from_us(SI_USER)) == 0)
            result = 0;
        else if (result != 0)
            result = -EPERM;
    }
    return result;
}

static int send_to_thread(int pid, int id, unsigned signal, struct signal_origin origin)
{
    struct thread *thread = thread_find(id);
    return send_to(thread && (!pid || thread->process->pid == pid) ? thread->process : NULL, thread, signal, origin);
}

SYSCALL(tkill, int id, unsigned signal) { return send_to_thread(0, id, signal, from_us(SI_TKILL)); }
SYSCALL(tgkill, int pid, int id, unsigned signal) { return send_to_thread(pid, id, signal, from_us(SI_TKILL)); }

/* sigqueue: a signal with a value, for a process or, if there is an id, for one of its threads. */
SYSCALL(rt_tgsigqueueinfo, int pid, int id, unsigned signal, const struct siginfo *user)
{
    struct siginfo info;
    TRY(copy_from_user(&info, user, sizeof info));
    struct signal_origin origin = {info.code, info.source, info.value, info.uid};
    return id ? send_to_thread(pid, id, signal, origin) : send_to(process_find(pid), NULL, signal, origin);
}

SYSCALL(rt_sigqueueinfo, int pid, unsigned signal, const struct siginfo *user)
{
    return sys_rt_tgsigqueueinfo(pid, 0, signal, user);
}

/* SIGKILL and SIGSTOP cannot be caught, ignored or blocked, so that there is always a way to end or stop a program. */
SYSCALL(rt_sigaction, int signal, const struct sigaction *user_new, struct sigaction *user_old)
{
    if (signal < 1 || signal > SIGNAL_MAX || (user_new && SIGNAL_BIT(signal) & UNBLOCKABLE))
        return -EINVAL;
    struct action *action = &current->actions[signal - 1];
    struct sigaction old = {action->flags, action->handler, {.bits = action->mask}}, new;
    if (user_new) {
        TRY(copy_from_user(&new, user_new, sizeof new));
        *action = (struct action){new.handler, new.flags, new.mask.bits & ~UNBLOCKABLE};
        if (signal_is_ignored(current, signal))
            signal_discard(current, SIGNAL_BIT(signal));
    }
    return user_old ? copy_to_user(user_old, &old, sizeof old) : 0;
}

/* A waiting signal that this unblocks needs nothing more: it is found on the way out of this very call. */
SYSCALL(rt_sigprocmask, int how, const struct sigset *user_set, struct sigset *user_old)
{
    struct sigset old = {.bits = current_thread->blocked}, set;
    if (user_set) {
        TRY(copy_from_user(&set, user_set, sizeof set));
        if (how < SIG_BLOCK || how > SIG_SETMASK)
            return -EINVAL;
        if (how != SIG_SETMASK)
            set.bits = how == SIG_BLOCK ? old.bits | set.bits : old.bits & ~set.bits;
        current_thread->blocked = set.bits & ~UNBLOCKABLE;
    }
    return user_old ? copy_to_user(user_old, &old, sizeof old) : 0;
}

static uint64_t pending_for_us(void)
{
    return current_thread->pending.bits | current->pending.bits;
}

SYSCALL(rt_sigpending, struct sigset *user)
{
    return copy_to_user(user, &(struct sigset){.bits = pending_for_us()}, sizeof *user);
}

SYSCALL(sigaltstack, const struct signal_stack *user_new, struct signal_stack *user_old)
{
    struct signal_stack old = signal_stack_now(), new;
    if (user_new) {
        TRY(copy_from_user(&new, user_new, sizeof new));
        if (old.flags == SS_ONSTACK)
            return -EPERM;
        if (new.flags != SS_DISABLE && new.size < MINSIGSTKSZ)
            return -ENOMEM;
        current_thread->signal_stack = new.flags == SS_DISABLE ? (struct signal_stack){0} : new;
    }
    return user_old ? copy_to_user(user_old, &old, sizeof old) : 0;
}

/* Nobody wakes the channel NULL, so only a signal ends this. */
SYSCALL(pause, void)
{
    while (sleep_on(NULL) == 0)
        continue;
    return -EINTR;
}

/* Changes the mask until this system call is over, and any handler that ends it has begun. */
int signal_block_while_waiting(const struct sigset *user_mask)
{
    uint64_t before = current_thread->blocked;
    TRY(sys_rt_sigprocmask(SIG_SETMASK, user_mask, NULL));
    current_thread->blocked_before_wait = before;
    current_thread->wait_changed_mask = true;
    return 0;
}

SYSCALL(rt_sigsuspend, const struct sigset *user_mask)
{
    TRY(signal_block_while_waiting(user_mask));
    return sys_pause();
}

/*
 * sigwait: takes a signal as a result, and runs no handler. The caller keeps those signals blocked, so that they wait.
 */
SYSCALL(rt_sigtimedwait, const struct sigset *user_set, struct siginfo *user_info, const struct timespec *user_timeout)
{
    struct sigset set;
    TRY(copy_from_user(&set, user_set, sizeof set));
    uint64_t deadline = user_timeout ? clock_now() + TRY(timespec_from_user(user_timeout)) : NEVER;
    int signal;
    while (!(signal = signal_first(pending_for_us() & set.bits & ~UNBLOCKABLE))) {
        if (clock_now() >= deadline)
            return -EAGAIN;
        if (sleep_until(NULL, deadline) < 0)
            return -EINTR;
    }
    bool is_ours = current_thread->pending.bits & SIGNAL_BIT(signal);
    struct siginfo info = pending_take(is_ours ? &current_thread->pending : &current->pending, signal);
    if (user_info)
        TRY(copy_to_user(user_info, &info, sizeof info));
    return signal;
}
