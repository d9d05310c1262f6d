/*
 * Resource limits. Each is checked where its resource is handed out: memory in memory/syscalls.c, the stack in
 * memory/fault.c, descriptors in file/descriptors.c, and the rest by the functions here. Children inherit them.
 */
#include "process.h"

void limits_init(struct process *first)
{
    for (int resource = 0; resource < RLIMIT_COUNT; resource++)
        first->limits[resource] = (struct rlimit){RLIM_INFINITY, RLIM_INFINITY};
    first->limits[RLIMIT_STACK].soft = 8 * MB;
    first->limits[RLIMIT_CORE].soft = 0;
    first->limits[RLIMIT_NOFILE] = (struct rlimit){MAX_FILES, 4096}; /* programs expect to be able to name this many */
    first->limits[RLIMIT_NPROC] = (struct rlimit){MAX_PROCESSES, MAX_PROCESSES};
}

/* The soft limit sends a warning, and then another each second. The hard limit kills. */
void check_cpu_limit(struct process *process)
{
    struct rlimit *limit = &process->limits[RLIMIT_CPU];
    if (process->usage.cpu_time >= limit->hard * SECOND) {
        signal_send(process, SIGKILL, FROM_KERNEL);
    } else if (process->usage.cpu_time >= limit->soft * SECOND) {
        limit->soft++;
        signal_send(process, SIGXCPU, FROM_KERNEL);
    }
}

/* This is what stops a fork bomb. It counts the threads of all the user's processes, and zombies too. */
int check_process_limit(void)
{
    uint32_t count = 0, user = current->credentials.user.real;
    FOR_EACH_PROCESS(process)
        count += process->credentials.user.real == user ? MAX(process->threads, 1) : 0;
    return user != 0 && !is_root() && count >= current->limits[RLIMIT_NPROC].soft ? -EAGAIN : 0;
}

/* How much of a write at this offset is allowed. */
long check_file_limit(uint64_t offset, size_t size)
{
    uint32_t limit = current->limits[RLIMIT_FSIZE].soft;
    if (limit == RLIM_INFINITY)
        return size;
    if (offset < limit)
        return MIN(size, limit - offset);
    signal_post(current, current_thread, SIGXFSZ, FROM_KERNEL);
    return -EFBIG;
}

/* The soft limit is the one that is enforced, and the hard one is its ceiling. Only root can raise a ceiling again. */
static int set_limit(struct process *process, unsigned resource, uint64_t soft, uint64_t hard)
{
    struct rlimit new = {MIN(soft, RLIM_INFINITY), MIN(hard, RLIM_INFINITY)};
    if (resource >= RLIMIT_COUNT || soft > hard)
        return -EINVAL;
    if (new.hard > process->limits[resource].hard && !is_root())
        return -EPERM;
    process->limits[resource] = new;
    return 0;
}

SYSCALL(getrlimit, unsigned resource, struct rlimit *user)
{
    return resource < RLIMIT_COUNT ? copy_to_user(user, &current->limits[resource], sizeof *user) : -EINVAL;
}

SYSCALL(setrlimit, unsigned resource, const struct rlimit *user)
{
    struct rlimit new;
    TRY(copy_from_user(&new, user, sizeof new));
    return set_limit(current, resource, new.soft, new.hard);
}

static uint64_t widen(uint32_t limit)
{
    return limit == RLIM_INFINITY ? UINT64_MAX : limit;
}

/* Both at once, for any process, and with 64 bits. */
SYSCALL(prlimit64, int pid, unsigned resource, const uint64_t *user_new, uint64_t *user_old)
{
    uint64_t new[2];
    if (user_new)
        TRY(copy_from_user(new, user_new, sizeof new));
    struct process *process = pid ? process_find(pid) : current;
    if (!process)
        return -ESRCH;
    if (resource >= RLIMIT_COUNT)
        return -EINVAL;
    if (!may_control(process))
        return -EPERM;
    uint64_t old[2] = {widen(process->limits[resource].soft), widen(process->limits[resource].hard)};
    if (user_new)
        TRY(set_limit(process, resource, new[0], new[1]));
    return user_old ? copy_to_user(user_old, old, sizeof old) : 0;
}
