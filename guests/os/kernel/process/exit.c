/*
 * The end of a thread and of a process.
 *
 * No thread is ever torn down from outside, since it may be asleep in the middle of something. It is marked as doomed
 * and woken, and ends itself on its way out of the kernel. The last thread to go gives back what the process owned.
 * What is left is a zombie: just the status, kept until the parent waits for it.
 */
#include "file/file.h"
#include "fs/fs.h"
#include "ipc/ipc.h"
#include "process.h"

/* Tells every thread of the process, but `spared`, to end. Even a stopped process must run a little in order to die. */
void doom_threads(struct process *process, const struct thread *spared)
{
    FOR_EACH_THREAD_OF(thread, process) {
        if (thread != spared)
            thread->doomed = true;
        if (thread->state == SLEEPING)
            wake(thread);
    }
    process->stopped = false;
    wake_all(&process->stopped);
}

/* If several things end a process at once, the first decides its status. */
void process_doom(struct process *process, int status)
{
    if (!process->exiting)
        process->exit_status = status;
    process->exiting = true;
    doom_threads(process, NULL);
}

/* Closing the files is what gives the readers of our pipes their end of file, and frees our locks. */
static void give_everything_back(void)
{
    for (int fd = 0; fd < MAX_FILES; fd++)
        sys_close(fd);
    semaphores_undo();
    struct inode *directory = current->directory;
    struct space *space = current->space;
    current->directory = NULL; /* first, because letting go may sleep, and /proc could look at us meanwhile */
    current->space = NULL;
    inode_release(directory);
    leave_space(space);
    timers_remove();
    memset(current->interval_timers, 0, sizeof current->interval_timers);
    trace_leave();
}

/*
 * A zombie can be freed only by its parent's wait, so every process needs a parent that will wait. init always does. It
 * adopts our children, and it adopts us if our parent has said that it will not wait.
 */
static void become_a_zombie(void)
{
    signal_discard(current, ~0ull);
    FOR_EACH_PROCESS(child) {
        if (child->parent != current)
            continue;
        child->parent = init_process;
        wake_all(init_process); /* the child may be a zombie already */
        /* The shell that could have continued a stopped job has gone. */
        if (child->stopped && child->group != current->group) {
            signal_send(child, SIGHUP, FROM_KERNEL);
            signal_send(child, SIGCONT, FROM_KERNEL);
        }
    }
    notify_parent(current, current->exit_status);
    const struct action *on_child = &current->parent->actions[SIGCHLD - 1];
    if (on_child->handler == SIG_IGN || on_child->flags & SA_NOCLDWAIT) {
        current->parent = init_process;
        wake_all(init_process);
    }
}

/* The status counts only if this is the last thread, and nothing has decided it yet. */
NORETURN void thread_exit(int status)
{
    current_thread->blocked = ~UNBLOCKABLE; /* so that signals for the process go to a thread that will see them */
    futex_leave();
    if (current->threads == 1) {
        if (current == init_process)
            panic("init has exited");
        process_doom(current, status);
        trace_report(TRACE_EXIT, current->exit_status, NULL, "");
        give_everything_back();
    }
    /* Nothing below may sleep: once the thread is off the list, nobody would ever wake it. */
    fpu_release(current_thread);
    thread_destroy(current_thread);
    if (current->threads == 0)
        become_a_zombie();
    wake_all(&current->threads); /* execve waits to be alone */
    schedule();                  /* a thread that is not on the list is never chosen, so this does not return */
    __builtin_unreachable();
}

NORETURN void process_exit(int status)
{
    process_doom(current, status);
    thread_exit(status);
}

/* This ends one thread. The C library's exit() calls exit_group, which ends them all. */
SYSCALL(exit, int code)
{
    thread_exit(STATUS_EXITED(code));
}

SYSCALL(exit_group, int code)
{
    process_exit(STATUS_EXITED(code));
}
