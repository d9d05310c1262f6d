/*
 * The lists of all processes and all threads. Each thread has a stack of its own in the kernel, because it may go to
 * sleep halfway through a system call, and must find its local variables as it left them.
 */
#include "process.h"

#define KERNEL_STACK_SIZE (8 * KB)
#define STACK_GUARD 0x57ac6a2d
#define ID_LIMIT 32768

/*
 * The stack grows down from the frame, towards the thread. If it goes too far, the guard is the first thing to change.
 */
struct kernel_stack {
    struct thread thread;
    uint32_t guard;
    uint8_t bytes[KERNEL_STACK_SIZE - sizeof(struct thread) - sizeof(uint32_t) - sizeof(struct frame)];
    struct frame frame;
};

struct process *current, *init_process, *process_list;
struct thread *current_thread, *thread_list;
int last_id;

/* A stack is two pages in a row, which page.c cannot promise. So they are all set aside at boot. */
static struct kernel_stack *stacks;
static bool slot_in_use[MAX_THREADS];
static int slot_count, process_count;

void table_init(uint32_t ram_size)
{
    /* Stacks take a sixteenth of memory, within limits. Every process must be able to have one. */
    slot_count = MAX(MAX_PROCESSES, MIN((int)(ram_size / (128 * KB)), MAX_THREADS));
    stacks = boot_allocate(slot_count * sizeof *stacks);
}

struct process *process_find(int pid)
{
    FOR_EACH_PROCESS(process) {
        if (process->pid == pid)
            return process;
    }
    return NULL;
}

struct thread *thread_find(int id)
{
    FOR_EACH_THREAD(thread) {
        if (thread->id == id)
            return thread;
    }
    return NULL;
}

/* NULL for a zombie. */
struct thread *first_thread(const struct process *process)
{
    FOR_EACH_THREAD_OF(thread, process)
        return thread;
    return NULL;
}

/* A group has the number of the process that started it, and may outlive that process. */
bool group_exists(int group)
{
    FOR_EACH_PROCESS(process) {
        if (process->group == group)
            return true;
    }
    return false;
}

/* Numbers go round, and are not reused at once, so that a late `kill` is unlikely to hit a stranger. */
static int unused_id(void)
{
    do
        last_id = last_id % (ID_LIMIT - 1) + 1;
    while (process_find(last_id) || thread_find(last_id) || group_exists(last_id));
    return last_id;
}

/* Makes an empty process, with no thread yet. NULL if there is no room. */
struct process *process_create(void)
{
    struct process *process = process_count < MAX_PROCESSES ? page_allocate_zeroed() : NULL;
    if (!process)
        return NULL;
    process_count++;
    process->pid = unused_id();
    process->start_time = clock_now();
    LIST_APPEND(process_list, process);
    return process;
}

void process_destroy(struct process *process)
{
    LIST_REMOVE(process_list, process);
    process_count--;
    page_release(process);
}

/* Makes a thread that will call `start` in the kernel once it is made runnable. NULL if there is no room. */
struct thread *thread_create(struct process *process, void (*start)(void))
{
    int slot = 0;
    while (slot < slot_count && slot_in_use[slot])
        slot++;
    if (slot == slot_count)
        return NULL;
    slot_in_use[slot] = true;
    struct kernel_stack *stack = &stacks[slot];
    stack->guard = STACK_GUARD;
    stack->thread = (struct thread){
        .process = process,
        .id = process->threads++ ? unused_id() : process->pid,
        .slot = slot,
        .state = SLEEPING_DEEPLY,
        .wake_time = NEVER,
        .frame = &stack->frame,
        /* It looks as if it had called switch_context from the first instruction of `start`. */
        .context = {.sp = (uint32_t)&stack->frame - ARGUMENT_SLOTS, .ra = (uint32_t)start},
    };
    LIST_APPEND(thread_list, &stack->thread);
    scheduler_admit(&stack->thread);
    return &stack->thread;
}

/* A thread may do this to itself, while it stands on its stack: nobody can take that until it has switched away. */
void thread_destroy(struct thread *thread)
{
    LIST_REMOVE(thread_list, thread);
    pending_discard(&thread->pending, ~0ull);
    thread->state = DEAD;
    thread->process->threads--;
    slot_in_use[thread->slot] = false;
}

/* No page protects a kernel stack, so at least notice soon if one has overflowed. */
void thread_check_stack(const struct thread *thread)
{
    if (stacks[thread->slot].guard != STACK_GUARD)
        panic("a kernel stack has overflowed");
}
