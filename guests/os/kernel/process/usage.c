/*
 * The system calls that report what processes have used, and how busy the machine is. The counts are kept where things
 * happen, in dispatch.c and memory/fault.c. A child's are added to its parent's when it is waited for.
 */
#include "fs/fs.h"
#include "process.h"

void usage_add(struct usage *total, const struct usage *more)
{
    total->cpu_time += more->cpu_time;
    total->zero_faults += more->zero_faults;
    total->file_faults += more->file_faults;
    total->copy_faults += more->copy_faults;
    total->sleeps += more->sleeps;
    total->preemptions += more->preemptions;
}

/* Time in the kernel is not told apart from time in the program. */
struct rusage to_rusage(const struct usage *usage, uint32_t peak_pages)
{
    return (struct rusage){
        .user_time = to_timeval(usage->cpu_time),
        .resident_kb = peak_pages * (PAGE_SIZE / KB),
        .minor_faults = usage->zero_faults + usage->copy_faults,
        .major_faults = usage->file_faults,
        .sleeps = usage->sleeps,
        .preemptions = usage->preemptions,
    };
}

SYSCALL(getrusage, int who, struct rusage *user)
{
    charge_cpu_time();
    struct rusage usage = who == RUSAGE_CHILDREN ? to_rusage(&current->children_usage, current->children_peak_pages)
                                                 : to_rusage(&current->usage, current->peak_pages);
    if (who == RUSAGE_THREAD)
        usage.user_time = to_timeval(current_thread->cpu_time);
    return copy_to_user(user, &usage, sizeof usage);
}

SYSCALL(times, uint32_t *user)
{
    const uint64_t tick = SECOND / CLOCK_TICKS_PER_SECOND;
    charge_cpu_time();
    uint32_t times[4] = {current->usage.cpu_time / tick, 0, current->children_usage.cpu_time / tick, 0};
    if (user)
        TRY(copy_to_user(user, times, sizeof times));
    return clock_now() / tick & INT32_MAX;
}

/* The average number of threads that want the CPU or the disk, over 1, 5 and 15 minutes, in 65536ths. */
static uint32_t loads[3];

/*
 * Every five seconds, each average keeps most of its old value and takes the rest from now, so the past fades away. An
 * idle machine may have had no interrupt for longer than that, and the loop then catches up.
 */
void sample_load(uint64_t now)
{
    static const uint32_t kept[3] = {60296, 64453, 65173}; /* 65536 * exp(-5 s / the period) */
    static uint64_t next_sample = 5 * SECOND;
    for (; next_sample <= now; next_sample += 5 * SECOND) {
        uint32_t busy = 0;
        FOR_EACH_THREAD(thread)
            busy += thread->state != SLEEPING && !thread->process->stopped;
        for (int i = 0; i < 3; i++)
            loads[i] = ((uint64_t)loads[i] * kept[i] >> 16) + busy * (65536 - kept[i]);
    }
}

struct sysinfo system_info(void)
{
    struct sysinfo info = {
        .uptime = clock_now() / SECOND,
        .loads = {loads[0], loads[1], loads[2]},
        .total_ram = total_page_count() * PAGE_SIZE,
        .free_ram = free_page_count() * PAGE_SIZE,
        .shared_ram = page_cache_count() * PAGE_SIZE,
        .buffer_ram = cache_bytes_in_use(),
        .total_swap = swap_total_count() * PAGE_SIZE,
        .free_swap = swap_free_count() * PAGE_SIZE,
        .unit = 1,
    };
    FOR_EACH_PROCESS(process)
        info.processes++;
    return info;
}

SYSCALL(sysinfo, struct sysinfo *user)
{
    struct sysinfo info = system_info();
    return copy_to_user(user, &info, sizeof info);
}

/* As a letter. A process counts as running if any of its threads is. */
char process_state(const struct process *process)
{
    FOR_EACH_THREAD_OF(thread, process) {
        if (thread->state == RUNNABLE && !process->stopped)
            return RUNNABLE;
    }
    return process->threads == 0 ? DEAD : process->stopped ? 'T' : first_thread(process)->state;
}

/* Describes the process with the lowest pid from `pid` on. It is our own call, and says more than /proc does. */
SYSCALL(process_info, int pid, struct process_info *user)
{
    const struct process *found = NULL;
    FOR_EACH_PROCESS(process) {
        if (process->pid >= pid && (!found || process->pid < found->pid))
            found = process;
    }
    if (!found)
        return -ESRCH;
    charge_cpu_time();
    struct process_info info = {
        .pid = found->pid,
        .parent = found->parent ? found->parent->pid : 0,
        .nice = found->threads ? first_thread(found)->nice : 0,
        .asid = found->space ? found->space->asid : 0,
        .state = process_state(found),
        .resident_pages = found->space ? found->space->resident_pages : 0,
        .usage = found->usage,
    };
    memcpy(info.name, found->label.name, sizeof info.name);
    return copy_to_user(user, &info, sizeof info);
}
