/* These programs have the right answers written in them. Each passes on the host's own Linux too. */
#include "show.h"
#include <sys/wait.h>

static int failures, status;

/* An error is its number, negated. */
#define EXPECT(expression, wanted)                                                      \
    do {                                                                                \
        long value_ = (long)(expression);                                               \
        if (value_ == -1) value_ = -errno;                                              \
        if (value_ != (wanted)) failures++, printf("%s = %ld\n", #expression, value_);  \
    } while (0)

/* Runs some statements in a child, whose failures count as one. */
#define IN_CHILD(...)                                                                   \
    do {                                                                                \
        fflush(stdout);                                                                 \
        pid_t child_ = fork();                                                          \
        if (!child_) {                                                                  \
            failures = 0;                                                               \
            __VA_ARGS__;                                                                \
            exit(failures != 0);                                                        \
        }                                                                               \
        EXPECT(waitpid(child_, &status, 0) == child_ ? status : -1, 0);                 \
    } while (0)

static int verdict(void)
{
    return !failures && puts("all are right") > 0 ? 0 : 1;
}
