/*
 * How a parent learns that a child has ended, stopped or gone on. The child leaves the news in its `status`, sends
 * SIGCHLD and wakes the parent, whose wait collects it.
 */
#include "process.h"

/* The same news as the status, in the form that SIGCHLD and waitid give it. */
static struct signal_origin describe(const struct process *child, int status)
{
    struct signal_origin origin = {CLD_EXITED, child->pid, WEXITSTATUS(status), child->credentials.user.real};
    if (status == STATUS_CONTINUED) {
        origin.code = CLD_CONTINUED;
        origin.value = SIGCONT;
    } else if (WIFSTOPPED(status)) {
        origin.code = CLD_STOPPED;
    } else if (WTERMSIG(status)) {
        origin.code = CLD_KILLED;
        origin.value = WTERMSIG(status);
    }
    return origin;
}

/* The parent may be asleep in wait, or may have a handler for SIGCHLD, so tell it in both ways. */
void notify_parent(struct process *child, int status)
{
    struct process *parent = child->parent;
    child->status = status;
    if (child->threads == 0 || !(parent->actions[SIGCHLD - 1].flags & SA_NOCLDSTOP))
        signal_send(parent, SIGCHLD, describe(child, status));
    wake_all(parent);
}

/* A pid names one child; -1 any; 0 those in our own group; and less, those in that group. */
static bool is_wanted(const struct process *child, int pid)
{
    if (child->parent != current)
        return false;
    if (pid > 0)
        return child->pid == pid;
    return pid == -1 || child->group == (pid == 0 ? current->group : -pid);
}

/* Stops and continuations are news only to a parent that asks for them, as a shell with job control does. */
static bool has_news(const struct process *child, int options)
{
    if (child->threads == 0)
        return options & WEXITED;
    return child->status && options & (child->status == STATUS_CONTINUED ? WCONTINUED : WUNTRACED);
}

/* Leaves `found` NULL if there is no news and WNOHANG says not to wait for any. */
static int wait_for_news(int pid, int options, struct process **found)
{
    for (*found = NULL;;) {
        bool any = false;
        FOR_EACH_PROCESS(child) {
            any |= is_wanted(child, pid);
            if (is_wanted(child, pid) && has_news(child, options)) {
                *found = child;
                return 0;
            }
        }
        if (!any)
            return -ECHILD;
        if (options & WNOHANG)
            return 0;
        /* The channel is our own process, since we cannot know which child will have news first. */
        TRY(sleep_on(current));
    }
}

/* Hands over the child's usage, then forgets its news; a zombie is forgotten altogether. */
static int collect(struct process *child, int options, struct rusage *user_usage)
{
    struct usage usage = child->usage;
    usage_add(&usage, &child->children_usage);
    uint32_t peak_pages = MAX(child->peak_pages, child->children_peak_pages);
    if (!(options & WNOWAIT)) {
        child->status = 0;
        if (child->threads == 0) {
            usage_add(&current->children_usage, &usage);
            current->children_peak_pages = MAX(current->children_peak_pages, peak_pages);
            process_destroy(child);
        }
    }
    struct rusage rusage = to_rusage(&usage, peak_pages);
    return user_usage ? copy_to_user(user_usage, &rusage, sizeof rusage) : 0;
}

SYSCALL(wait4, int pid, int *user_status, int options, struct rusage *user_usage)
{
    struct process *child;
    TRY(wait_for_news(pid, options | WEXITED, &child));
    if (!child)
        return 0;
    /* Copy these first, because collecting a zombie frees it. */
    int status = child->status;
    pid = child->pid;
    TRY(collect(child, options, user_usage));
    if (user_status)
        TRY(copy_to_user(user_status, &status, sizeof status));
    return pid;
}

SYSCALL(waitpid, int pid, int *user_status, int options)
{
    return sys_wait4(pid, user_status, options, NULL);
}

SYSCALL(waitid, unsigned kind, int id, struct siginfo *user_info, int options, struct rusage *user_usage)
{
    if (kind > P_PGID || !(options & (WEXITED | WUNTRACED | WCONTINUED)))
        return -EINVAL;
    struct process *child;
    TRY(wait_for_news(kind == P_ALL ? -1 : kind == P_PID ? id : -id, options, &child));
    struct siginfo info = {0};
    if (child) {
        struct signal_origin origin = describe(child, child->status);
        info = (struct siginfo){SIGCHLD, origin.code, .source = origin.source, .uid = origin.uid,
                                .value = origin.value};
        TRY(collect(child, options, user_usage));
    }
    return user_info ? copy_to_user(user_info, &info, sizeof info) : 0;
}
