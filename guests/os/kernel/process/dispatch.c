/*
 * Passing the CPU from thread to thread. This is the mechanism: it keeps the accounts, sets the timer and switches.
 * Who runs next is policy, and is left to the scheduler, which is one of the files in policies/.
 */
#include "process.h"

#define NICE_MIN (-20)
#define NICE_MAX 19

uint64_t idle_time;
uint32_t context_switches;

static bool reschedule_requested;
static uint64_t charged_until;

/* Adds the time since the last call to the running thread. Whoever is about to look at CPU times calls this first. */
void charge_cpu_time(void)
{
    uint64_t now = clock_now(), used = now - charged_until;
    charged_until = now;
    current->usage.cpu_time += used;
    current_thread->cpu_time += used;
    scheduler_charge(current_thread, used);
}

void make_runnable(struct thread *thread)
{
    thread->state = RUNNABLE;
    scheduler_wake(thread);
    request_reschedule(); /* it may deserve the CPU more than whoever has it */
}

/* The program's own registers are in its frame already, and the FPU's are switched only when they are next used. */
static void switch_to(struct context *saved, struct thread *next)
{
    current_thread = next;
    current = next->process;
    user_frame = next->frame; /* where vectors.S will save its registers at its next exception */
    if (current->space) /* one that is exiting has none, and will never run in user mode again */
        space_select(current->space);
    set_thread_pointer(next->thread_pointer);
    fpu_switch(next);
    context_switches++;
    /* This returns only when somebody switches back to us, perhaps much later. */
    switch_context(saved, &next->context);
}

/*
 * Gives the CPU to whoever deserves it, and returns when that is the calling thread again. A caller that is still
 * RUNNABLE is only offering to take turns. One that has changed its state is not chosen until somebody wakes it.
 */
void schedule(void)
{
    thread_check_stack(current_thread);
    charge_cpu_time();
    struct thread *next;
    uint64_t slice;
    /* There is no idle thread. With nothing to run we wait here, on the stack of whoever ran last. */
    while (!(next = scheduler_choose(&slice))) {
        wait_for_interrupt();
        uint64_t now = clock_now();
        idle_time += now - charged_until;
        charged_until = now;
    }
    if (next->state != RUNNABLE)
        panic("the scheduler chose a thread that cannot run");
    reschedule_requested = false;
    /* This is what takes the CPU back from a program that never makes a system call. */
    clock_interrupt_by(charged_until + MIN(slice, SECOND));
    if (next != current_thread) {
        if (current_thread->state == RUNNABLE)
            current->usage.preemptions++;
        switch_to(&current_thread->context, next);
    }
}

/* At boot there is no thread to switch from, so the boot stack's registers are saved where nobody will look. */
NORETURN void dispatch_first(struct thread *first)
{
    struct context abandoned;
    make_runnable(first);
    switch_to(&abandoned, first);
    __builtin_unreachable();
}

/* The kernel is never preempted. The switch waits until the thread is about to go back to its program. */
void request_reschedule(void)
{
    reschedule_requested = true;
}

void preempt_if_due(void)
{
    if (reschedule_requested)
        schedule();
}

SYSCALL(sched_yield, void)
{
    scheduler_yield(current_thread);
    schedule();
    return 0;
}

/* The result is 20 - nice, so that it is never negative. As on Linux, each thread has a niceness of its own. */
SYSCALL(getpriority, int which, int id)
{
    struct thread *thread = id ? thread_find(id) : current_thread;
    if (which != PRIO_PROCESS)
        return -EINVAL;
    return thread ? 20 - thread->nice : -ESRCH;
}

/* Anybody may be nicer, but only root may be less nice. */
SYSCALL(setpriority, int which, int id, int nice)
{
    TRY(sys_getpriority(which, id));
    struct thread *thread = id ? thread_find(id) : current_thread;
    if (!may_control(thread->process))
        return -EPERM;
    if (nice < thread->nice && !is_root())
        return -EACCES;
    charge_cpu_time(); /* the time that is already used is paid for at the old rate */
    thread->nice = MAX(NICE_MIN, MIN(nice, NICE_MAX));
    return 0;
}

/* There is one CPU and one class of thread, which Linux calls SCHED_OTHER, with priority 0. */
SYSCALL(sched_getscheduler, void) { return 0; }
SYSCALL(sched_getparam, int id UNUSED, int *user) { return copy_to_user(user, &(int){0}, sizeof(int)); }
SYSCALL(sched_get_priority_min, void) { return 0; }
SYSCALL(sched_get_priority_max, void) { return 0; }
SYSCALL(sched_setscheduler, int id UNUSED, int class) { return class == 0 ? 0 : -EPERM; }
SYSCALL(getcpu, int *user_cpu) { return user_cpu ? copy_to_user(user_cpu, &(int){0}, sizeof(int)) : 0; }

SYSCALL(sched_getaffinity, int id UNUSED, size_t size, uint32_t *user_cpus)
{
    TRY(size < sizeof *user_cpus ? -EINVAL : copy_to_user(user_cpus, &(uint32_t){1}, sizeof *user_cpus));
    return sizeof *user_cpus;
}

SYSCALL(sched_setaffinity, int id UNUSED, size_t size, const uint8_t *user_cpus)
{
    uint8_t cpus = 0;
    TRY(copy_from_user(&cpus, user_cpus, MIN(size, 1u)));
    return cpus & 1 ? 0 : -EINVAL;
}
