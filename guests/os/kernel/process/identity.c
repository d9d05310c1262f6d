/*
 * The system calls with which a process asks who and where it is. Processes are gathered in groups, such as the
 * stages of one pipeline, so that a signal can reach them all. Groups are gathered in sessions, which share a terminal.
 */
#include "process.h"

SYSCALL(getpid, void)
{
    return current->pid;
}

SYSCALL(getppid, void)
{
    return current->parent ? current->parent->pid : 0;
}

SYSCALL(gettid, void)
{
    return current_thread->id;
}

/* Of all that prctl can do, only a thread's name. The first thread's is the one that ps shows for the process. */
SYSCALL(prctl, int option, void *user)
{
    char name[sizeof current->label.name] = {0}, *own = current_thread->name;
    if (option == PR_GET_NAME)
        return copy_to_user(user, *own ? own : current->label.name, sizeof name);
    if (option != PR_SET_NAME)
        return -EINVAL;
    TRY(space_transfer(current->space, FROM_USER, (uint32_t)user, name, sizeof name - 1));
    memcpy(current_thread->id == current->pid ? current->label.name : own, name, sizeof name);
    return 0;
}

/* The thread pointer is how a thread finds its own variables, such as errno. */
SYSCALL(set_thread_area, uint32_t pointer)
{
    set_thread_pointer(current_thread->thread_pointer = pointer);
    return 0;
}

SYSCALL(getpgid, int pid)
{
    struct process *process = pid ? process_find(pid) : current;
    return process ? process->group : -ESRCH;
}

SYSCALL(getpgrp, void)
{
    return current->group;
}

/*
 * A process starts a group, under its own pid, or joins one. A parent may do it for its child: a shell has both try,
 * because it cannot know which of them will run first.
 */
SYSCALL(setpgid, int pid, int group)
{
    struct process *process = pid ? process_find(pid) : current;
    if (!process || (process != current && process->parent != current))
        return -ESRCH;
    if (group < 0)
        return -EINVAL;
    if (process->session != current->session || (process->session == process->pid && process != init_process))
        return -EPERM;
    if (group && group != process->pid && !group_exists(group))
        return -EPERM;
    process->group = group ? group : process->pid;
    return 0;
}

SYSCALL(getsid, int pid)
{
    struct process *process = pid ? process_find(pid) : current;
    return process ? process->session : -ESRCH;
}

/* How a daemon gets away from the terminal. It forks first, since a group must not end up in two sessions. */
SYSCALL(setsid, void)
{
    if (group_exists(current->pid))
        return -EPERM;
    return current->session = current->group = current->pid;
}

/* glibc reads the release as the version of Linux whose system calls it may use. */
SYSCALL(uname, struct utsname *user)
{
    static const struct utsname names = {"mipsbox", "mipsbox", "5.10.0", "mini OS", "mips", "(none)"};
    return copy_to_user(user, &names, sizeof names);
}
