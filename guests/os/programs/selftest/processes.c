/* fork, execve, wait, the scheduler and pipes. */
#include "selftest.h"

static NORETURN void spin(void)
{
    for (;;)
        continue;
}

TEST(process_fork_and_wait)
{
    int parent = getpid();
    EQUAL(STATUS_OF(EQUAL(getppid(), parent), exit(42)), STATUS_EXITED(42));
    FAILS(waitpid(-1, NULL, 0), ECHILD);
    int child = IN_CHILD(pause());
    EQUAL(waitpid(child, NULL, WNOHANG), 0);
    kill(child, SIGTERM);
    EQUAL(status_of(child), SIGTERM);
    FAILS(kill(child, 0), ESRCH);
}

TEST(process_orphans_go_to_init)
{
    int ends[2], parent;
    pipe(ends);
    EQUAL(STATUS_OF(IN_CHILD({
        while ((parent = getppid()) != 1)
            sched_yield();
        write(ends[1], &parent, sizeof parent);
    })), 0);
    EQUAL(read(ends[0], &parent, sizeof parent), sizeof parent);
}

TEST(process_execve_passes_arguments_and_closes_files)
{
    EQUAL(dup2(open("kept", O_WRONLY | O_CREAT, 0666), 7), 7);
    EQUAL(fcntl(7, F_DUPFD_CLOEXEC, 8), 8);
    char *argv[] = {"sh", "-c", "echo \"$0|$1|$X\" >&7; echo no 2>/dev/null >&8", "a b", "", NULL};
    EQUAL(STATUS_OF(execve("/bin/sh", argv, (char *[]){"X=y", NULL})), STATUS_EXITED(1));
    CHECK(file_holds("kept", "a b||y\n"));
}

TEST(process_execve_can_fail_and_return)
{
    char *argv[] = {"x", NULL, NULL};
    write_file("text", "neither an executable nor a script with an interpreter\n");
    FAILS(execve("missing", argv, NULL), ENOENT);
    FAILS(execve("text", argv, NULL), ENOEXEC);
    FAILS(execve(".", argv, NULL), EACCES);
    chmod("text", 0644);
    FAILS(execve("text", argv, NULL), EACCES);
    argv[1] = memset(new_pages(70, MAP_PRIVATE), 'x', 69 * PAGE_SIZE);
    FAILS(execve("/bin/echo", argv, NULL), E2BIG);
}

TEST(process_table_can_fill_up)
{
    int ends[2], count = 0;
    char byte;
    pipe(ends);
    while (IN_CHILD(close(ends[1]), read(ends[0], &byte, 1)) > 0)
        count++;
    CHECK(errno == EAGAIN || errno == ENOMEM);
    close(ends[1]);
    CHECK(count > 20);
    while (count--)
        CHECK(waitpid(-1, NULL, 0) > 0);
    EQUAL(STATUS_OF(exit(0)), 0);
}

TEST(process_leaves_no_memory_behind)
{
    uint32_t before = 0;
    for (int i = 0; i < 30; i++) {
        EQUAL(STATUS_OF(execve("/bin/sh", (char *[]){"sh", "-c", "echo | cat > out", NULL}, environ)), 0);
        if (i == 9)
            before = free_pages();
    }
    CHECK(free_pages() + 2 >= before);
}

static uint64_t cpu_time_once_past(int pid, uint64_t time)
{
    while (about_process(pid).usage.cpu_time <= time)
        sleep_milliseconds(2);
    return about_process(pid).usage.cpu_time;
}

/* At niceness 10, time costs nine times as much. By the nice one's next turn, the other has had its share. */
TEST(process_is_preempted_by_niceness)
{
    int keen = IN_CHILD(spin()), nice = IN_CHILD(spin());
    EQUAL(setpriority(PRIO_PROCESS, nice, 10), 0);
    uint64_t start = cpu_time_once_past(nice, 0), later = cpu_time_once_past(nice, start + 5000000);
    cpu_time_once_past(nice, later);
    kill(keen, SIGKILL);
    kill(nice, SIGKILL);
    CHECK(about_process(keen).usage.cpu_time > 8 * (later - start));
    EQUAL(status_of(keen) & status_of(nice), SIGKILL);
}

TEST(process_sleeps_for_long_enough)
{
    uint32_t start = milliseconds_since_boot();
    EQUAL(sleep_milliseconds(50), 0);
    CHECK(milliseconds_since_boot() - start >= 50);
    FAILS(syscall(SYS_nanosleep, &(struct timespec){0, 1000000000}, NULL), EINVAL);
}

TEST(process_unknown_calls_get_enosys)
{
    FAILS(syscall(SYS_LIMIT - 1), ENOSYS);
    FAILS(syscall(SYS_LIMIT), ENOSYS);
    FAILS(syscall(0), ENOSYS);
    EQUAL(syscall(SYS_syscall, SYS_getpid), getpid());
}

TEST(pipe_carries_more_than_it_holds)
{
    static uint8_t sent[200 * KB], part[3001];
    int ends[2];
    for (size_t i = 0; i < sizeof sent; i++)
        sent[i] = i % 251;
    pipe(ends);
    int writer = IN_CHILD(EQUAL(write(ends[1], sent, sizeof sent), sizeof sent));
    close(ends[1]);
    size_t done = 0;
    for (long count; (count = read(ends[0], part, sizeof part)) > 0; done += count)
        EQUAL(memcmp(part, sent + done, count), 0);
    EQUAL(done, sizeof sent);
    EQUAL(status_of(writer), 0);
}

TEST(pipe_with_no_reader_is_broken)
{
    int ends[2];
    pipe(ends);
    close(ends[0]);
    EQUAL(STATUS_OF(write(ends[1], "x", 1)), SIGPIPE);
    signal(SIGPIPE, SIG_IGN);
    FAILS(write(ends[1], "x", 1), EPIPE);
}

TEST(pipe_can_be_polled)
{
    int ends[2];
    char byte;
    EQUAL(syscall(SYS_pipe2, ends, O_NONBLOCK), 0);
    FAILS(read(ends[0], &byte, 1), EAGAIN);
    FAILS(lseek(ends[0], 0, SEEK_SET), ESPIPE);
    struct pollfd entry = {ends[0], POLLIN, 0};
    EQUAL(syscall(SYS_poll, &entry, 1, 1), 0);
    int writer = IN_CHILD(sleep_milliseconds(5), write(ends[1], "x", 1));
    EQUAL(syscall(SYS_poll, &entry, 1, -1), 1);
    EQUAL(entry.revents, POLLIN);
    EQUAL(status_of(writer), 0);
}

TEST(pipe_that_fills_while_poll_waits_for_the_disk_is_noticed)
{
    int ends[2], parent = getpid();
    EQUAL(syscall(SYS_pipe2, ends, 0), 0);
    /* The second entry ends in a page that must be read from the disk, after poll has found the pipe empty. */
    uint8_t *second = (uint8_t *)new_pages(2, MAP_PRIVATE) + PAGE_SIZE;
    int protection = PROT_READ | PROT_WRITE, unread = open("/boot/kernel", O_RDONLY, 0);
    EQUAL(mmap(second, PAGE_SIZE, protection, MAP_PRIVATE | MAP_FIXED, unread, 8 * PAGE_SIZE), second);
    struct pollfd *entries = (struct pollfd *)(second - sizeof *entries - sizeof entries->fd);
    int writer = IN_CHILD(while (about_process(parent).state == 'R') sched_yield(); write(ends[1], "x", 1); pause());
    sched_yield();
    entries[0] = (struct pollfd){ends[0], POLLIN, 0};
    entries[1].fd = -1;
    uint32_t start = milliseconds_since_boot();
    EQUAL(syscall(SYS_poll, entries, 2, 20000), 1);
    kill(writer, SIGKILL);
    CHECK(milliseconds_since_boot() - start < 20000);
}

TEST(process_can_join_only_a_group_that_exists)
{
    int leader = IN_CHILD(pause()), member = IN_CHILD(pause());
    FAILS(setpgid(member, leader), EPERM);
    EQUAL(setpgid(leader, leader) | setpgid(member, leader), 0);
    kill(-leader, SIGKILL);
    EQUAL(status_of(leader) & status_of(member), SIGKILL);
}

TEST(process_cannot_start_a_session_while_its_old_group_lives)
{
    int old_group = syscall(SYS_getpgrp);
    EQUAL(setpgid(0, 0), 0);
    int member = IN_CHILD(pause());
    EQUAL(setpgid(0, old_group), 0);
    FAILS(syscall(SYS_setsid), EPERM);
    kill(member, SIGKILL);
    EQUAL(status_of(member), SIGKILL);
    EQUAL(syscall(SYS_setsid), getpid());
}
