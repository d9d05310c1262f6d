/*
 * What every part of the kernel uses. Start here, go on to main.c, and then take the folders in this order. Each
 * opens with a header that says how its files fit together.
 *
 *   cpu/       how a program gets into the kernel, and out again
 *   process/   processes and threads, switching between them, and signals
 *   memory/    pages, address spaces and page faults
 *   drivers/   the terminal and the disk
 *   file/      descriptors, and what read and write do with them
 *   fs/        the file system, from disk blocks up to paths
 *   time/      the clock, and timers
 *   ipc/       pipes, and the other ways in which processes talk
 *
 * One rule keeps the kernel simple: it runs with interrupts off, on one CPU. So nothing changes behind a function's
 * back unless it sleeps, and there are no spinlocks. Interrupts arrive only in user mode or in the idle loop.
 *
 * When you read a function, then, ask where it can sleep. It can wherever it waits for something, wherever it takes
 * the one lock (fs/lock.c), and wherever it touches a program's memory, whose page may be on the disk.
 */
#pragma once

#include "abi.h"
#include "malta.h"

/*
 * A function that can fail returns an error number, negated. TRY(call) gives the call's result, unless that is a
 * failure: then it returns the failure at once, from the function in which TRY stands. So every TRY is a way out, and
 * what must be given back on all of them is declared with one of the SCOPED_ macros (see fs/fs.h).
 */
#define TRY(call) ({ __auto_type try_result = (call); if (try_result < 0) return try_result; try_result; })

/* A signal cut a wait short. Programs never see this: the call is made again, or fails with EINTR. */
#define ERESTART 512

/*
 * Defines a system call: SYSCALL(getpid, void) { ... } is the function sys_getpid, which handles SYS_getpid.
 * Its pointers come from the program, so they must go through memory/user.c. By custom their names begin with "user".
 * FS_SYSCALL is the same, but runs with the file system locked.
 */
#define SYSCALL(name, ...) DEFINE_SYSCALL(SYS_##name, sys_##name, #name ": " #__VA_ARGS__, false, __VA_ARGS__)
#define FS_SYSCALL(name, ...) DEFINE_SYSCALL(SYS_##name, sys_##name, #name ": " #__VA_ARGS__, true, __VA_ARGS__)

/* The linker gathers the entries into one list (kernel.ld), so no table of calls has to be kept by hand. */
#define DEFINE_SYSCALL(number, function, declaration, locks_fs, ...)                             \
    long function(__VA_ARGS__);                                                                  \
    static const struct syscall function##_entry                                                 \
        __attribute__((used, section(".syscalls"))) = {function, declaration, number, locks_fs}; \
    long function(__VA_ARGS__)

struct syscall {
    void *function;
    const char *declaration; /* its name and parameters, from which strace learns how to show it */
    uint16_t number;
    bool locks_fs;
};

/*
 * Takes an item off a list that is linked through `next`. It must be on it. The walk keeps the address of a link, not
 * of an item, so the first item needs no special case. The kernel's other loops over a `link` work in the same way.
 */
#define LIST_REMOVE(first, item)                 \
    do {                                         \
        __auto_type link_to_item = &(first);     \
        while (*link_to_item != (item))          \
            link_to_item = &(*link_to_item)->next; \
        *link_to_item = (item)->next;            \
    } while (0)

/* Puts an item at the end of such a list. */
#define LIST_APPEND(first, item)                 \
    do {                                         \
        __auto_type link_at_end = &(first);      \
        while (*link_at_end)                     \
            link_at_end = &(*link_at_end)->next; \
        (*link_at_end = (item))->next = NULL;    \
    } while (0)

/* main.c */
NORETURN void panic(const char *reason);
