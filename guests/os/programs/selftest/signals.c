/* Sending, catching, blocking and ignoring signals. */
#include "selftest.h"

static volatile int caught;

static void count_signal(int signal UNUSED)
{
    caught++;
}

static void alarm_every(int microseconds)
{
    EQUAL(syscall(SYS_setitimer, ITIMER_REAL, &(struct itimerval){{0, microseconds}, {0, microseconds}}, NULL), 0);
}

TEST(signal_can_be_caught_blocked_or_ignored)
{
    struct sigset set = {.bits = SIGNAL_BIT(SIGUSR1)};
    signal(SIGUSR1, count_signal);
    kill(getpid(), SIGUSR1);
    EQUAL(caught, 1);
    sigprocmask(SIG_BLOCK, &set, NULL);
    kill(getpid(), SIGUSR1);
    kill(getpid(), SIGUSR1);
    EQUAL(caught, 1);
    sigprocmask(SIG_UNBLOCK, &set, NULL);
    EQUAL(caught, 2);
    signal(SIGUSR1, SIG_IGN);
    kill(getpid(), SIGUSR1);
    EQUAL(caught, 2);
    FAILS(sigaction(SIGKILL, &(struct sigaction){.handler = SIG_IGN}, NULL), EINVAL);
    FAILS(kill(getpid(), 1000), EINVAL);
}

static void spoil_registers(int signal UNUSED)
{
    __asm__ volatile(".irp n, 2,3,4,5,6,7,8,9,10,11,12,13,14,15,24,25; li $\\n, -1; .endr; mthi $2; mtlo $2"
                     : : : "$2", "$3", "$4", "$5", "$6", "$7", "$8", "$9", "$10", "$11", "$12", "$13", "$14",
                           "$15", "$24", "$25", "hi", "lo");
    caught++;
}

TEST(signal_leaves_a_computation_undisturbed)
{
    signal(SIGALRM, spoil_registers);
    alarm_every(2000);
    uint64_t sum = 0, n = 0;
    while (caught < 10)
        sum += ++n;
    alarm_every(0);
    CHECK(sum == n * (n + 1) / 2);
}

TEST(signal_interrupts_or_restarts_a_call)
{
    int ends[2];
    char byte;
    pipe(ends);
    signal(SIGALRM, count_signal);
    alarm_every(5000);
    FAILS(read(ends[0], &byte, 1), EINTR);
    FAILS(sleep_milliseconds(100000), EINTR);
    FAILS(pause(), EINTR);

    sigaction(SIGALRM, &(struct sigaction){.handler = count_signal, .flags = SA_RESTART}, NULL);
    int writer = IN_CHILD(sleep_milliseconds(30), write(ends[1], "x", 1));
    EQUAL(read(ends[0], &byte, 1), 1);
    EQUAL(status_of(writer), 0);
}

static void repair_page(int signal UNUSED, struct siginfo *info)
{
    EQUAL(info->code, SEGV_ACCERR);
    caught = info->source;
    mprotect((void *)ROUND_DOWN(info->source, PAGE_SIZE), PAGE_SIZE, PROT_READ | PROT_WRITE);
}

TEST(signal_handler_can_repair_a_fault)
{
    volatile char *page = new_pages(1, MAP_PRIVATE);
    mprotect((void *)page, PAGE_SIZE, PROT_READ);
    sigaction(SIGSEGV, &(struct sigaction){.handler = (void *)repair_page, .flags = SA_SIGINFO}, NULL);
    page[5] = 'x';
    EQUAL(caught, page + 5);
    EQUAL(page[5], 'x');
}

static void fault_without_a_stack(void)
{
    __asm__ volatile("li $29, 0; sw $0, 0($29)");
}

TEST(signal_with_no_stack_needs_an_alternate_one)
{
    sigaction(SIGSEGV, &(struct sigaction){.handler = exit, .flags = SA_ONSTACK}, NULL);
    EQUAL(STATUS_OF(fault_without_a_stack()), SIGSEGV);
    struct signal_stack stack = {(uint32_t)new_pages(2, MAP_PRIVATE), 2 * PAGE_SIZE, 0};
    EQUAL(syscall(SYS_sigaltstack, &stack, NULL), 0);
    EQUAL(STATUS_OF(fault_without_a_stack()), STATUS_EXITED(SIGSEGV));
}

TEST(signal_stops_and_continues_a_process)
{
    int status, child = IN_CHILD(kill(getpid(), SIGSTOP), write_file("ran", ""), pause());
    EQUAL(waitpid(child, &status, WUNTRACED), child);
    EQUAL(status, STATUS_STOPPED(SIGSTOP));
    sleep_milliseconds(5);
    FAILS(access("ran", F_OK), ENOENT);
    kill(child, SIGCONT);
    EQUAL(waitpid(child, &status, WCONTINUED), child);
    EQUAL(status, STATUS_CONTINUED);
    while (access("ran", F_OK) < 0)
        sched_yield();
    kill(child, SIGSTOP);
    kill(child, SIGKILL);
    EQUAL(status_of(child), SIGKILL);
}

TEST(signal_reaches_a_whole_group_but_spares_init)
{
    int a = IN_CHILD(pause()), b = IN_CHILD(pause());
    EQUAL(setpgid(a, a) | setpgid(b, a), 0);
    EQUAL(kill(-a, SIGHUP), 0);
    EQUAL(status_of(a) & status_of(b), SIGHUP);
    EQUAL(kill(1, SIGKILL), 0);
    sleep_milliseconds(1);
    CHECK(about_process(1).state != 'Z');
}

TEST(signal_that_stops_cancels_one_that_continues)
{
    struct sigset set = {.bits = SIGNAL_BIT(SIGCONT) | SIGNAL_BIT(SIGTSTP)};
    EQUAL(syscall(SYS_rt_sigprocmask, SIG_BLOCK, &set, NULL), 0);
    EQUAL(kill(getpid(), SIGCONT) | kill(getpid(), SIGTSTP), 0);
    EQUAL(syscall(SYS_rt_sigpending, &set), 0);
    EQUAL(set.bits, SIGNAL_BIT(SIGTSTP));
}
