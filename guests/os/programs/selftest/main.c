/* selftest [PREFIX]: runs the tests whose names begin that way, and reports in the Test Anything Protocol. */
#include "selftest.h"

#define DIRECTORY "/selftest.tmp"

extern const struct test __start_tests[], __stop_tests[];

void check_true(bool holds, const char *text, const char *file, int line)
{
    if (holds)
        return;
    dprintf(STDERR, "# %s:%d: %s is false\n", file, line, text);
    exit(1);
}

/* A number is also shown as a character if the test expects one, and -1 is explained by errno. */
static NORETURN void fail(long actual, const char *text, const char *wish, const char *expected, const char *file,
                          int line)
{
    int error = errno;
    dprintf(STDERR, "# %s:%d: %s gave %ld", file, line, text, actual);
    if (actual == -1)
        dprintf(STDERR, " with errno %d (%s)", error, strerror(error));
    else if (*expected == '\'' && actual >= ' ' && actual <= '~')
        dprintf(STDERR, " ('%c')", (int)actual);
    dprintf(STDERR, ", but should %s %s\n", wish, expected);
    exit(1);
}

void check_equal(long actual, long expected, const char *text, const char *expected_text, const char *file, int line)
{
    if (actual == expected)
        return;
    char wanted[160];
    snprintf(wanted, sizeof wanted, isdigit(*expected_text) ? "%s" : "%s, which is %ld", expected_text, expected);
    fail(actual, text, "give", wanted, file, line);
}

void check_fails(long result, int error, const char *text, const char *error_name, const char *file, int line)
{
    if (result != -1 || errno != error)
        fail(result, text, "fail with", error_name, file, line);
}

int status_of(int pid)
{
    int status;
    EQUAL(waitpid(pid, &status, 0), pid);
    return status;
}

void *new_pages(int count, int flags)
{
    void *pages = mmap(NULL, count * PAGE_SIZE, PROT_READ | PROT_WRITE, MAP_ANONYMOUS | flags, -1, 0);
    CHECK(pages != MAP_FAILED);
    return pages;
}

void write_file(const char *path, const char *text)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0777);
    EQUAL(write(fd, text, strlen(text)), strlen(text));
    close(fd);
}

bool file_holds(const char *path, const char *text)
{
    char found[512];
    int fd = open(path, O_RDONLY, 0);
    long size = read(fd, found, sizeof found);
    close(fd);
    return size == (long)strlen(text) && !memcmp(found, text, size);
}

uint32_t free_blocks(void)
{
    struct statfs disk;
    EQUAL(statfs(".", &disk), 0);
    return disk.free_blocks;
}

uint32_t free_pages(void)
{
    struct sysinfo info;
    EQUAL(sysinfo(&info), 0);
    return info.free_ram / PAGE_SIZE;
}

static void remove_directory(void)
{
    EQUAL(STATUS_OF(exit(execve("/bin/rm", (char *[]){"rm", "-rf", DIRECTORY, NULL}, environ))), 0);
}

static bool passes(const struct test *test)
{
    EQUAL(mkdir(DIRECTORY, 0777), 0);
    int status = STATUS_OF(EQUAL(chdir(DIRECTORY), 0), test->run());
    if (WTERMSIG(status))
        printf("# %s\n", strsignal(WTERMSIG(status)));
    remove_directory();
    return status == 0;
}

/* A test's subject is the first word of its name. */
static void list_subjects(const char *prefix)
{
    printf("# No test has a name that begins with \"%s\". Try one of these:", prefix);
    for (const struct test *test = __start_tests; test < __stop_tests; test++) {
        size_t length = strcspn(test->name, "_");
        const struct test *first = __start_tests;
        while (strncmp(first->name, test->name, length + 1))
            first++;
        if (first == test)
            printf(" %.*s", (int)length, test->name);
    }
    printf("\n");
}

int main(int argc, char **argv)
{
    const char *prefix = argc > 1 ? argv[1] : "";
    int count = 0, failures = 0;
    remove_directory();
    if (!strcmp(program_name, "selftest")) /* the labs' cases use this harness too */
        printf("# Some tests crash on purpose, and the kernel will say so.\n");
    for (const struct test *test = __start_tests; test < __stop_tests; test++) {
        if (strncmp(test->name, prefix, strlen(prefix)))
            continue;
        bool passed = passes(test);
        failures += !passed;
        printf("%s %d - %s\n", passed ? "ok" : "not ok", ++count, test->name);
    }
    if (count == 0)
        list_subjects(prefix);
    printf("1..%d\n# %d passed, %d failed\n", count, count - failures, failures);
    return failures > 0 || count == 0;
}
