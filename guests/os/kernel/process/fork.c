/*
 * Making a new process, or a new thread, in the image of the current one. Either way the new thread gets a copy of
 * the caller's registers, so it too seems to return from this system call. Only the result tells them apart.
 */
#include "file/file.h"
#include "fs/fs.h"
#include "process.h"

#define PAGES_TO_START 32

/* What threads share. Linux lets a caller choose among these, but we have only processes and whole threads. */
#define THREAD_FLAGS (CLONE_THREAD | CLONE_SIGHAND | CLONE_FILES | CLONE_FS)
#define OTHER_FLAGS                                                                                             \
    (CLONE_SIGNAL | CLONE_VM | CLONE_VFORK | CLONE_SYSVSEM | CLONE_SETTLS | CLONE_PARENT_SETTID | CLONE_DETACHED | \
     CLONE_CHILD_SETTID | CLONE_CHILD_CLEARTID)

static struct thread *copy_thread(struct process *process)
{
    /* Its first act will be to leave the kernel, through the frame that we are about to fill in. */
    struct thread *thread = thread_create(process, leave_kernel);
    if (!thread)
        return NULL;
    *thread->frame = *current_thread->frame;
    thread->frame->registers[REG_V0] = thread->frame->registers[REG_A3] = 0; /* for it, the call returns zero */
    /* Our floating-point registers may be in the FPU and nowhere else. This brings the saved copy up to date. */
    fpu_release(current_thread);
    thread->fpu = current_thread->fpu;
    thread->thread_pointer = current_thread->thread_pointer;
    thread->nice = current_thread->nice;
    thread->blocked = current_thread->blocked;
    /* If our process is being ended, the new thread came too late to be told. It must not survive the others. */
    thread->doomed = process == current && current_thread->doomed;
    return thread;
}

/* A child inherits no timers, pending signals or locks. */
static void inherit(struct process *child)
{
    child->parent = current;
    child->group = current->group;
    child->session = current->session;
    child->tracer = current->tracer;
    child->credentials = current->credentials;
    child->label = current->label;
    memcpy(child->limits, current->limits, sizeof child->limits);
    memcpy(child->actions, current->actions, sizeof child->actions);

    child->directory = inode_hold(current->directory);
    child->umask = current->umask;
    /* The open files are shared, not copied, so a child that writes moves its parent's offset too. */
    for (int fd = 0; fd < MAX_FILES; fd++) {
        if (current->files[fd]) {
            child->files[fd] = file_hold(current->files[fd]);
            child->close_on_exec[fd] = current->close_on_exec[fd];
        }
    }
}

/* Makes the child process, and leaves its one thread in `result`. */
static int copy_process(bool share_memory, struct thread **result)
{
    fs_lock();
    /* Both will soon copy some pages. It is kinder to refuse now than to kill one of them then. */
    make_room(PAGES_TO_START);
    struct space *space = NULL;
    if (free_page_count() >= PAGES_TO_START)
        space = share_memory ? current->space : space_copy(current->space);
    fs_unlock();
    if (!space)
        return -ENOMEM;
    if (share_memory)
        space->users++;

    struct process *child = process_create();
    if (!child || !(*result = copy_thread(child))) {
        if (child)
            process_destroy(child);
        space_release(space);
        return -EAGAIN;
    }
    child->space = space;
    inherit(child);
    (*result)->signal_stack = current_thread->signal_stack;
    return 0;
}

/* The current process has finished with this space. If it was only borrowed, the parent may now go on. */
void leave_space(struct space *space)
{
    if (current->vfork_is_over) {
        *current->vfork_is_over = true;
        wake_all(current->vfork_is_over);
        current->vfork_is_over = NULL;
    }
    space_release(space);
}

/*
 * The general form of fork. pthread_create asks for CLONE_THREAD and a new stack. vfork asks for CLONE_VM and
 * CLONE_VFORK: the child borrows its parent's memory, and the parent waits until it calls execve or exits.
 */
SYSCALL(clone, uint32_t flags, void *stack, int *user_parent_id, void *thread_pointer, int *user_child_id)
{
    bool is_thread = (flags & (THREAD_FLAGS | CLONE_VM | CLONE_VFORK)) == (THREAD_FLAGS | CLONE_VM);
    if (flags & ~(OTHER_FLAGS | (is_thread ? THREAD_FLAGS : 0)))
        return -EINVAL;
    TRY(check_process_limit());
    struct thread *thread;
    if (!is_thread)
        TRY(copy_process(flags & CLONE_VM, &thread));
    else if (!(thread = copy_thread(current)))
        return -EAGAIN;

    int id = thread->id;
    if (stack)
        thread->frame->registers[REG_SP] = (uint32_t)stack;
    if (flags & CLONE_SETTLS)
        thread->thread_pointer = (uint32_t)thread_pointer;
    if (flags & CLONE_CHILD_CLEARTID)
        thread->user_id_to_clear = user_child_id;
    if (flags & CLONE_CHILD_SETTID)
        copy_to_space(thread->process->space, (uint32_t)user_child_id, &id, sizeof id);
    if (flags & CLONE_PARENT_SETTID)
        copy_to_user(user_parent_id, &id, sizeof id);

    /*
     * The child of vfork runs on our user stack, so we must not. The flag can be a local, since we stay here until it
     * is set.
     */
    bool may_return = !(flags & CLONE_VFORK);
    if (!may_return)
        thread->process->vfork_is_over = &may_return;
    /* Only now, when all that may sleep is done. Once it can run it can exit, and `thread` may point to nothing. */
    make_runnable(thread);
    while (!may_return)
        sleep_deeply(&may_return);
    return id;
}

SYSCALL(fork, void)
{
    return sys_clone(SIGCHLD, NULL, NULL, NULL, NULL);
}
