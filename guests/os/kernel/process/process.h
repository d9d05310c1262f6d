/*
 * Processes and threads: their life from fork to wait, their turns on the CPU, and their signals.
 *
 * A process is what a program owns: its memory, its open files, its user. A thread is what runs: a set of registers
 * and a kernel stack. Every process starts with one thread, and ends when its last one does.
 *
 *   taking turns   table.c makes threads, dispatch.c switches between them, and sleep.c lets them wait
 *   a life         fork.c, exec.c with elf.c, exit.c and wait.c
 *   signals        signal.c first, and then the other signal-*.c
 *   the rest       identity.c, users.c, limits.c, usage.c and trace.c can be read in any order
 */
#pragma once

#include "cpu/cpu.h"
#include "memory/vm.h"
#include "time/clock.h"

#define MAX_PROCESSES 120 /* during execve a process has two address spaces, and there are 255 ASIDs */
#define MAX_THREADS 512
#define MAX_FILES 256
#define MAX_GROUPS 16

/* The parts of a siginfo that vary. */
struct signal_origin {
    int code;
    uint32_t source;
    int value, uid;
};
#define FROM_KERNEL ((struct signal_origin){.code = SI_KERNEL})

/* Signals that have been sent but not yet acted on. The queue says where each came from. */
struct pending_signals {
    uint64_t bits;
    struct queued_signal {
        struct queued_signal *next;
        int signal;
        struct signal_origin origin;
    } *queue;
};

/*
 * The letters are those that ps shows. The running thread is RUNNABLE too. A signal can end a sleep, but not a deep
 * one.
 */
enum thread_state { RUNNABLE = 'R', SLEEPING = 'S', SLEEPING_DEEPLY = 'D', DEAD = 'Z' };

struct thread {
    struct thread *next;
    struct process *process;
    int id;   /* from the same numbers as pids; the first thread's is its process's */
    int slot; /* below MAX_THREADS, and no other living thread's: a scheduler can keep its notes in an array */

    enum thread_state state;
    const void *channel; /* what it sleeps on */
    uint64_t wake_time;
    int nice;
    uint64_t cpu_time;
    char name[16]; /* empty unless it has one of its own */
    bool doomed; /* it must exit, and never return to user mode */

    struct context context;
    struct frame *frame;
    bool frame_replaced; /* by execve or sigreturn, so the system call has no result to store */
    struct fpu_state fpu;
    uint32_t thread_pointer;
    int *user_id_to_clear; /* see ipc/futex.c for these two */
    struct robust_list *user_robust_list;

    struct pending_signals pending;
    uint64_t blocked;
    uint64_t blocked_before_wait; /* what sigsuspend is to put back, if `wait_changed_mask` */
    bool wait_changed_mask;
    struct queued_signal fault; /* the signal that the last instruction raised, if it is not zero */
    struct signal_stack signal_stack;
};

/* The real id is who ran the program, the effective one is whose rights it has, and the saved one it may go back to. */
struct ids {
    uint32_t real, effective, saved;
};

struct credentials {
    struct ids user, group;
    uint32_t other_groups[MAX_GROUPS], other_group_count;
};

/* It is allocated as one page. */
struct process {
    struct process *next, *parent;
    int pid, group, session;
    int threads;  /* zero for a zombie: it has ended, and its parent has yet to wait for it */
    bool stopped; /* by a signal: its threads may not go on */
    bool exiting;
    int exit_status;
    int status; /* what wait has yet to report: a death, a stop or a continuation */
    bool *vfork_is_over; /* the flag that its parent is waiting for, if it is */
    struct process *tracer;

    struct space *space;
    struct inode *directory;
    uint16_t umask;
    struct file *files[MAX_FILES];
    bool close_on_exec[MAX_FILES];
    struct credentials credentials;
    struct rlimit limits[RLIMIT_COUNT];
    struct usage usage, children_usage;
    uint32_t peak_pages, children_peak_pages; /* the most that it, or any child, has had in memory at once */

    struct action { signal_handler *handler; uint32_t flags; uint64_t mask; } actions[SIGNAL_MAX]; /* n is at n - 1 */
    struct pending_signals pending; /* those that every thread was blocking when they came */
    struct timer interval_timers[ITIMER_COUNT], *timers;

    uint64_t start_time;
    struct label { char name[16], program[256], arguments[256]; size_t arguments_size; } label; /* for /proc */
};
_Static_assert(sizeof(struct process) <= PAGE_SIZE, "a process is one page");

/* `current` is the process of the thread that is running. */
extern struct process *current, *init_process, *process_list;
extern struct thread *current_thread, *thread_list;

#define FOR_EACH_PROCESS(p) for (struct process *p = process_list; p; p = p->next)
#define FOR_EACH_THREAD(t) for (struct thread *t = thread_list; t; t = t->next)
#define FOR_EACH_THREAD_OF(t, owner) FOR_EACH_THREAD(t) if (t->process == (owner))

/* table.c */
extern int last_id;
void table_init(uint32_t ram_size);
struct process *process_create(void);
void process_destroy(struct process *process);
struct process *process_find(int pid);
bool group_exists(int group);
struct thread *thread_create(struct process *process, void (*start)(void));
void thread_destroy(struct thread *thread);
struct thread *thread_find(int id);
struct thread *first_thread(const struct process *process);
void thread_check_stack(const struct thread *thread);

/* dispatch.c */
extern uint64_t idle_time;
extern uint32_t context_switches;
NORETURN void dispatch_first(struct thread *first);
void schedule(void);
void request_reschedule(void);
void preempt_if_due(void);
void charge_cpu_time(void);
void make_runnable(struct thread *thread);

/* The scheduler: one file in policies/, which the Makefile chooses. Times are in nanoseconds. */
void scheduler_admit(struct thread *thread);                 /* it is new; current_thread, if any, made it */
void scheduler_wake(struct thread *thread);                  /* it has become runnable, perhaps for the first time */
void scheduler_charge(struct thread *thread, uint64_t time); /* it has had this much more of the CPU */
void scheduler_yield(struct thread *thread);                 /* it offers to let others go first */
struct thread *scheduler_choose(uint64_t *slice); /* which runnable thread is next, if any, and when to ask again */

/* sleep.c */
void sleep_as(enum thread_state state, const void *channel, uint64_t deadline);
int sleep_until(const void *channel, uint64_t deadline);
int sleep_on(const void *channel);
int sleep_or_time_out(const void *channel, uint64_t deadline);
void sleep_deeply(const void *channel);
void wake(struct thread *thread);
void wake_all(const void *channel);

/* fork.c */
void leave_space(struct space *space);

/* exit.c */
void doom_threads(struct process *process, const struct thread *spared);
void process_doom(struct process *process, int status);
NORETURN void process_exit(int status);
NORETURN void thread_exit(int status);

/* wait.c */
void notify_parent(struct process *child, int status);

/* exec.c */
int exec_from_kernel(const char *path, const char *argument);

/* elf.c */
struct image {
    uint32_t entry, segment_table, segment_count;
    bool wide_fpu;
};
int elf_load(struct space *space, struct inode *inode, const char *path, struct image *image);

/* users.c */
bool is_root(void);
bool is_in_group(uint32_t gid);
bool may_control(const struct process *process);
int check_permission(uint32_t uid, uint32_t gid, int mode, int wanted);

/* limits.c */
void limits_init(struct process *first);
void check_cpu_limit(struct process *process);
int check_process_limit(void);
long check_file_limit(uint64_t offset, size_t size);

/* signal.c */
#define UNBLOCKABLE (SIGNAL_BIT(SIGKILL) | SIGNAL_BIT(SIGSTOP))
bool signal_is_ignored(const struct process *process, int signal);
int signal_post(struct process *process, struct thread *thread, int signal, struct signal_origin origin);
int signal_send(struct process *process, int signal, struct signal_origin origin);
void signal_group(int group, int signal);
void signal_fault(int signal, int code, uint32_t address);
bool signal_is_waiting(void);
bool signal_restarts_calls(void);
void signal_deliver(void);

/* signal-queue.c */
int signal_first(uint64_t set);
int pending_add(struct pending_signals *pending, int signal, struct signal_origin origin);
struct siginfo pending_take(struct pending_signals *pending, int signal);
void pending_move(struct pending_signals *from, struct pending_signals *to, int signal);
void pending_discard(struct pending_signals *pending, uint64_t set);
void signal_discard(struct process *process, uint64_t set);

/* signal-frame.c */
void signal_frame_init(void);
int signal_map_return_page(struct space *space);
int signal_enter_handler(const struct siginfo *info, uint64_t mask_afterwards);
struct signal_stack signal_stack_now(void);

/* signal-syscalls.c */
int signal_block_while_waiting(const struct sigset *user_mask);

/* trace.c */
void trace_report(int kind, int value, const uint32_t *arguments, const char *declaration);
void trace_leave(void);

/* usage.c */
struct rusage to_rusage(const struct usage *usage, uint32_t peak_pages);
void usage_add(struct usage *total, const struct usage *more);
char process_state(const struct process *process);
struct sysinfo system_info(void);
void sample_load(uint64_t now);
