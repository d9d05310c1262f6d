/* The system's own tests. Each runs in a new process, in an empty directory. */
#pragma once

#include "libc.h"

struct test {
    const char *name;
    void (*run)(void);
};

/* Defines a test. The linker gathers them all in one table. */
#define TEST(name)                                                                                            \
    static void name(void);                                                                                   \
    static const struct test name##_test __attribute__((used, no_reorder, section("tests"))) = {#name, name}; \
    static void name(void)

/* Each ends the process with status 1 if it does not hold, and says why. FAILS expects -1, with that errno. */
#define CHECK(condition) check_true(!!(condition), #condition, __FILE_NAME__, __LINE__)
#define EQUAL(actual, expected) \
    check_equal((long)(actual), (long)(expected), #actual, #expected, __FILE_NAME__, __LINE__)
#define FAILS(call, error) check_fails((long)(call), error, #call, #error, __FILE_NAME__, __LINE__)

/*
 * IN_CHILD runs the statements in a child process, and gives its pid. STATUS_OF also waits, and gives its status: 256
 * times what it passed to exit, or else the number of the signal that killed it.
 */
#define IN_CHILD(...) ({ int child_pid = fork(); if (child_pid == 0) { __VA_ARGS__; exit(0); } child_pid; })
#define STATUS_OF(...) status_of(IN_CHILD(__VA_ARGS__))

void check_true(bool holds, const char *text, const char *file, int line);
void check_equal(long actual, long expected, const char *text, const char *expected_text, const char *file, int line);
void check_fails(long result, int error, const char *text, const char *error_name, const char *file, int line);
int status_of(int pid);
void *new_pages(int count, int flags);
void write_file(const char *path, const char *text);
bool file_holds(const char *path, const char *text);
uint32_t free_blocks(void);
uint32_t free_pages(void);
