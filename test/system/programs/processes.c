/* Processes, and what they wait for. It uses only what QEMU can do without binfmt_misc, and a sandbox allows. */
#include "show.h"
#include <arpa/inet.h>
#include <mqueue.h>
#include <poll.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <sys/un.h>
#include <sys/wait.h>

static int status, ends[2];
static char text[64];

#define CHILD(body) ({ fflush(stdout); pid_t id_ = fork(); if (!id_) { body; fflush(stdout); _exit(0); } id_; })
#define REAP(id) (waitpid(id, &status, 0) > 0 ? status : -1)

static void family(void)
{
    static int copied = 1;
    int *shared = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pid_t parent = getpid(), child = CHILD(copied = 2; *shared = getppid() == parent; _exit(3));
    SHOW(REAP(child));
    SHOW(copied * 10 + *shared);
    SHOW(wait(0));

    sem_init((sem_t *)shared, 1, 0);
    child = CHILD(setpgid(0, 0); sem_post((sem_t *)shared); for (;;) pause());
    SHOW(sem_wait((sem_t *)shared));
    SHOW(waitpid(child, &status, WNOHANG));
    SHOW(kill(child, SIGSTOP));
    SHOW(waitpid(-child, &status, WUNTRACED) == child && WIFSTOPPED(status));
    SHOW(kill(child, SIGCONT));
    SHOW(waitpid(child, &status, WCONTINUED) == child && WIFCONTINUED(status));
    SHOW(kill(-child, SIGTERM));
    siginfo_t info;
    SHOW(waitid(P_PID, child, &info, WEXITED | WNOWAIT) + info.si_code * 100 + info.si_status);
    SHOW(REAP(child));
    SHOW(kill(child, 0));
    SHOW(execl("absent", "absent", NULL));
    close(creat("plain", 0644));
    SHOW(execl("plain", "plain", NULL));
}

static void waiting(void)
{
    struct epoll_event event = {EPOLLIN | EPOLLET, {.u64 = 0x1122334455}}, got;
    int poller = epoll_create1(0), counter = eventfd(0, EFD_NONBLOCK), timer = timerfd_create(CLOCK_MONOTONIC, 0);
    uint64_t count;
    pipe(ends);
    SHOW(epoll_ctl(poller, EPOLL_CTL_ADD, ends[0], &event));
    SHOW(epoll_ctl(poller, EPOLL_CTL_ADD, ends[0], &event));
    SHOW(epoll_ctl(poller, EPOLL_CTL_MOD, counter, &event));
    SHOW(epoll_ctl(poller, EPOLL_CTL_ADD, open("plain", O_RDONLY), &event));
    pid_t child = CHILD(usleep(1000); write(ends[1], "x", 1));
    SHOW(epoll_wait(poller, &got, 1, -1) + got.data.u64);
    SHOW(epoll_wait(poller, &got, 1, 0));
    REAP(child);
    close(ends[1]);
    SHOW(epoll_wait(poller, &got, 1, 0) * got.events);
    SHOW(read(counter, &count, 8));
    timerfd_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 1000000}, 0);
    SHOW(read(timer, &count, 8) + count);
    /* Some of these expire between the read's look at the timer and its going to sleep. */
    int expiries = 0;
    for (int i = 0; i < 2000; i++) {
        timerfd_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 500 + i % 200 * 500}, 0);
        if (read(timer, &count, 8) == 8) expiries += count;
    }
    SHOW(expiries);

    sigset_t set;
    struct signalfd_siginfo record;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    sigprocmask(SIG_BLOCK, &set, 0);
    int signals = signalfd(-1, &set, 0);
    child = CHILD(kill(getppid(), SIGUSR1));
    SHOW(read(signals, &record, sizeof record) + (record.ssi_pid == child));
    REAP(child);

    mkfifo("fifo", 0600);
    SHOW(open("fifo", O_WRONLY | O_NONBLOCK));
    child = CHILD(write(open("fifo", O_WRONLY), "fifo", 4));
    SHOW(read(open("fifo", O_RDONLY), text, 9));
    REAP(child);
}

static void files(void)
{
    struct stat about;
    int file = open("locked", O_RDWR | O_CREAT, 0600);
    struct flock lock = {F_WRLCK, SEEK_SET, 10, 5}, asked = {F_RDLCK};
    fcntl(file, F_SETLK, &lock);
    REAP(CHILD(SHOW(fcntl(file, F_SETLK, &lock)); SHOW(fcntl(file, F_GETLK, &asked) + asked.l_start * asked.l_len)));
    flock(file, LOCK_EX);
    SHOW(flock(open("locked", O_RDONLY), LOCK_SH | LOCK_NB));

    write(file, "old", 3);
    char *mapped = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    rename("plain", "locked");
    REAP(CHILD(mapped[0] = 'O'));
    madvise(mapped, 4096, MADV_DONTNEED);
    SHOW(fchmod(file, 0400) + stat("locked", &about) + about.st_mode);
    sprintf(text, "/proc/self/fd/%d", file);
    fchmod(file, 0600);
    SHOW(read(open(text, O_RDONLY), text, 9) + text[0] + mapped[0]);
    futimens(file, (struct timespec[]){{-100, 0}, {1700000000, 999999999}});
    SHOW(fstat(file, &about) + about.st_atime + about.st_mtim.tv_nsec);
    symlink("/dev/null", "null");
    SHOW(read(open("null", O_RDONLY), text, 1));
    static volatile char data[8192] __attribute__((aligned(4096))) = {42};
    data[0]++;
    SHOW(madvise((void *)data, 4096, MADV_DONTNEED) + (data[0] & ~1));
}

static void sockets(void)
{
    struct { struct cmsghdr header; int fd; } control = {{CMSG_LEN(4), SOL_SOCKET, SCM_RIGHTS}, 1};
    struct msghdr message = {.msg_iov = &(struct iovec){text, 2}, 1, &control, sizeof control};
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
    SHOW(sendmsg(ends[0], &message, 0));
    SHOW(recvmsg(ends[1], &message, 0) + (control.fd > 2));
    send(ends[0], "long", 4, 0);
    SHOW(recv(ends[1], text, 2, MSG_TRUNC));
    SHOW(recv(ends[1], text, 2, MSG_DONTWAIT));

    struct sockaddr_in ip = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    struct sockaddr_un path = {AF_UNIX, "socket"};
    struct sockaddr *addresses[] = {(void *)&ip, (void *)&path};
    for (int i = 0; i < 2; i++) {
        socklen_t size = i ? sizeof path : sizeof ip, room = size;
        int family = addresses[i]->sa_family, listener = socket(family, SOCK_STREAM, 0), client = socket(family, SOCK_STREAM, 0);
        static char large[1 << 20];
        SHOW(bind(listener, addresses[i], size));
        SHOW(getsockname(listener, addresses[i], &room) + room);
        SHOW(listen(listener, 1));
        SHOW(bind(socket(family, SOCK_STREAM, 0), addresses[i], size));
        pid_t child = CHILD(connect(client, addresses[i], size); write(client, large, sizeof large); shutdown(client, SHUT_WR));
        int accepted = accept(listener, 0, 0);
        SHOW(recv(accepted, large, sizeof large, MSG_WAITALL));
        SHOW(read(accepted, text, 1));
        SHOW(REAP(child));
        close(listener);
        SHOW(connect(socket(family, SOCK_STREAM, 0), addresses[i], size));
    }
    int udp = socket(AF_INET, SOCK_DGRAM, 0);
    socklen_t size = sizeof ip;
    ip.sin_port = 0;
    bind(udp, addresses[0], size);
    getsockname(udp, addresses[0], &size);
    SHOW(sendto(socket(AF_INET, SOCK_DGRAM, 0), "udp", 3, 0, addresses[0], size));
    SHOW(recv(udp, text, 9, 0));
}

static void ipc(void)
{
    int segment = shmget(IPC_PRIVATE, 5000, 0600), set = semget(IPC_PRIVATE, 2, 0600), queue = msgget(IPC_PRIVATE, 0600);
    struct { long type; char text[8]; } letter = {2, "two"};
    struct shmid_ds about;
    int *shared = shmat(segment, 0, 0);
    pid_t child = CHILD(*shared = 9; semop(set, &(struct sembuf){1, 2}, 1); msgsnd(queue, &letter, 4, 0));
    SHOW(semop(set, &(struct sembuf){1, -1}, 1) + *shared);
    SHOW(semctl(set, 1, GETVAL));
    SHOW(semop(set, &(struct sembuf){0, -1, IPC_NOWAIT}, 1));
    SHOW(msgrcv(queue, &letter, 8, -3, 0) + letter.type);
    SHOW(msgrcv(queue, &letter, 8, 0, IPC_NOWAIT));
    REAP(child);
    SHOW(shmctl(segment, IPC_STAT, &about) + about.shm_segsz + about.shm_nattch);
    SHOW(shmctl(segment, IPC_RMID, 0) + semctl(set, 0, IPC_RMID) + msgctl(queue, IPC_RMID, 0) + shmdt(shared));
    SHOW(semctl(set, 0, GETVAL));

    char name[32];
    unsigned priority;
    sprintf(name, "/mipsbox-test-%d", getpid());
    mqd_t letters = mq_open(name, O_RDWR | O_CREAT, 0600, &(struct mq_attr){0, 2, 8});
    sem_t *named = sem_open(name, O_CREAT, 0600, 0);
    child = CHILD(mq_send(letters, "low", 3, 1); mq_send(letters, "high", 4, 5); sem_post(sem_open(name, 0)));
    SHOW(sem_wait(named));
    SHOW(mq_receive(letters, text, 8, &priority) + priority);
    SHOW(mq_unlink(name) + sem_unlink(name) + REAP(child));
}

int main(void)
{
    family();
    waiting();
    files();
    sockets();
    ipc();
}
