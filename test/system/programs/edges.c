/* The edges of calls: their refusals, and the flags that few programs use. For an unprivileged user. */
#include "expect.h"
#include <arpa/inet.h>
#include <limits.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <mqueue.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/msg.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>

static char text[1 << 17];

static char *pages(int count)
{
    return mmap(0, count * 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

/* The number that follows a label in a file. */
static long field(const char *path, const char *label)
{
    int fd = open(path, O_RDONLY), length = read(fd, text, sizeof text - 1);
    close(fd);
    text[length < 0 ? 0 : length] = 0;
    return strstr(text, label) ? atol(strstr(text, label) + strlen(label)) : -2;
}

static void files(void)
{
    int file = memfd_create("locked", 0);
    struct flock late = {F_WRLCK, SEEK_SET, 20, 5}, early = {F_RDLCK, SEEK_SET, 10, 5}, all = {F_WRLCK};
    EXPECT(fcntl(file, F_SETLK, &late) + fcntl(file, F_SETLK, &early), 0);
    IN_CHILD(EXPECT(fcntl(file, F_GETLK, &all) + all.l_start, 10));

    struct iovec two = {"ab", 2};
    EXPECT(pwritev2(file, &two, 1, 0, RWF_APPEND) + pwritev2(file, &two, 1, 0, RWF_APPEND), 4);
    EXPECT(lseek(file, 0, SEEK_END), 4);
    EXPECT(preadv2(file, &(struct iovec){text, 2}, 1, 0, 1 << 30), -EOPNOTSUPP);
    EXPECT(sync_file_range(file, -1, 1, 0), -EINVAL);
    EXPECT(sync_file_range(file, 1, 2, SYNC_FILE_RANGE_WRITE), 0);
    EXPECT(posix_fadvise(file, 1, 2, POSIX_FADV_RANDOM) + posix_fadvise(file, 1, -2, POSIX_FADV_RANDOM), EINVAL);
    EXPECT(syscall(SYS_execveat, AT_FDCWD, "/proc/self/exe", 0, 0, AT_SYMLINK_NOFOLLOW), -ELOOP);
    EXPECT(readahead(open("/proc/self", O_RDONLY), 0, 1), -EINVAL);
    EXPECT(statx(file, "", AT_EMPTY_PATH, STATX__RESERVED, (void *)text), -EINVAL);
    EXPECT(mknod("node", S_IFMT, 0), -EINVAL);
    dup2(file, 77);
    EXPECT(field("/proc/self/fdinfo/77", "pos:"), 4);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){123, 123});
    EXPECT(field("/proc/self/limits", "Max open files"), 123);

    int inner = eventfd(0, 0);
    for (int depth = 1; depth <= 6; depth++) {
        int outer = epoll_create1(0);
        EXPECT(epoll_ctl(outer, EPOLL_CTL_ADD, inner, &(struct epoll_event){EPOLLIN}), depth <= 5 ? 0 : -ELOOP);
        inner = outer;
    }
}

static void pipes(void)
{
    int ends[2];
    struct iovec whole = {aligned_alloc(4096, sizeof text), sizeof text};
    pipe(ends);
    EXPECT(vmsplice(ends[1], &whole, 1, 0), 65536);
    EXPECT(vmsplice(ends[1], &whole, 1, SPLICE_F_NONBLOCK), -EAGAIN);
    EXPECT(vmsplice(memfd_create("", 0), &whole, 1, 0), -EBADF);
    EXPECT(tee(ends[0], ends[1], 1, 0), -EINVAL);
    EXPECT(splice(ends[0], 0, eventfd(0, 0), 0, 8, 0), -EINVAL);
    EXPECT(fcntl(ends[0], F_SETPIPE_SZ, (1u << 31) + 1), -EINVAL);

    EXPECT(pipe2(ends, O_DIRECT), 0);
    EXPECT(write(ends[1], "one", 3) + write(ends[1], "three", 5) + write(ends[1], text, 5000), 5008);
    EXPECT(read(ends[0], text, 9), 3);
    EXPECT(read(ends[0], text, 2), 2);
    EXPECT(read(ends[0], text, 9000), 4096);
    EXPECT(read(ends[0], text, 9000), 904);
}

static void memory(void)
{
    char *three = pages(3), there;
    memset(three, 7, 3 * 4096);
    EXPECT(madvise(three, 4096, MADV_WIPEONFORK) + madvise(three + 4096, 4096, MADV_DONTFORK), 0);
    EXPECT(mlock(three + 8192, 1), 0);
    EXPECT(field("/proc/self/status", "VmLck:"), 4);
    IN_CHILD(EXPECT(three[0] + three[8192], 7); EXPECT(mincore(three + 4096, 1, &there), -ENOMEM);
             EXPECT(field("/proc/self/status", "VmLck:"), 0));
    EXPECT(three[0] + three[4096], 14);
    EXPECT(madvise(three + 8192, 4096, MADV_DONTNEED), -EINVAL);
    EXPECT(msync(three + 8192, 4096, MS_INVALIDATE), -EBUSY);
    setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){8192, 8192});
    EXPECT(mlock(three, 8192), -ENOMEM);
    EXPECT(munlockall() + mlock(three, 8192), 0);
    EXPECT(field("/proc/self/smaps", "Size:") > 0, 1);

    EXPECT(mmap(0, 0, PROT_READ, MAP_SHARED, 99, 0), -EBADF);
    EXPECT(mmap(0, 1, PROT_READ, MAP_SHARED_VALIDATE | 0x200, memfd_create("", 0), 0), -EOPNOTSUPP);
    munmap(three, 4096);
    EXPECT(syscall(SYS_futex, three, FUTEX_WAKE, 1), -EFAULT);
    EXPECT(syscall(SYS_futex, three, FUTEX_WAKE_PRIVATE, 1), 0);
    EXPECT(syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0), -EPERM);
}

static sem_t noticed;
static void notice(union sigval value) { sem_post(value.sival_ptr); }

static void ipc(void)
{
    struct shmid_ds segment;
    struct seminfo semaphores;
    struct msginfo messages;
    int memory = shmget(IPC_PRIVATE, 5000, 0600), set = semget(IPC_PRIVATE, 2, 0600), queue = msgget(IPC_PRIVATE, 0400);
    EXPECT(shmctl(memory, SHM_LOCK, 0) + shmctl(memory, IPC_STAT, &segment), 0);
    EXPECT(segment.shm_perm.mode, SHM_LOCKED | 0600);
    int found = 0;
    for (int index = shmctl(0, SHM_INFO, (void *)text); index >= 0; index--)
        found += shmctl(index, SHM_STAT, &segment) == memory && segment.shm_segsz == 5000;
    EXPECT(found, 1);
    EXPECT(semctl(set, 1, SETVAL, 3) + semctl(set, 1, GETPID), getpid());
    EXPECT(semctl(set, 0, GETPID), 0);
    EXPECT(semctl(0, 0, SEM_INFO, &semaphores) >= 0 && semaphores.semaem >= 2, 1);
    EXPECT(msgctl(0, IPC_INFO, (void *)&messages) >= 0 ? messages.msgmax : 0, 8192);
    EXPECT(msgsnd(queue, &(long){1}, 0, 0), -EACCES);
    EXPECT(shmctl(memory, IPC_RMID, 0) + semctl(set, 0, IPC_RMID) + msgctl(queue, IPC_RMID, 0), 0);

    mqd_t letters = mq_open("/edges", O_RDWR | O_CREAT, 0400, 0);
    struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = notice, .sigev_value.sival_ptr = &noticed};
    EXPECT(mq_open("/edges", O_WRONLY), -EACCES);
    mq_unlink("/edges");
    sem_init(&noticed, 0, 0);
    EXPECT(mq_notify(letters, &event) || mq_send(letters, "x", 1, 0) || sem_wait(&noticed), 0);
    event.sigev_notify = SIGEV_NONE;
    EXPECT(mq_notify(letters, &event), 0);
    EXPECT(mq_notify(letters, &event), -EBUSY);
    EXPECT(close(dup(letters)) + mq_notify(letters, &event), 0);
}

static void sockets(void)
{
    struct sockaddr_in at = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    int udp = socket(AF_INET, SOCK_DGRAM, 0), ends[2];
    bind(udp, (void *)&at, sizeof at);
    getsockname(udp, (void *)&at, &(socklen_t){sizeof at});
    connect(udp, (void *)&at, sizeof at);
    EXPECT(send(udp, "one", 3, MSG_MORE) + send(udp, "two", 3, 0), 6);
    EXPECT(recv(udp, text, 9, MSG_ERRQUEUE), -EAGAIN);
    EXPECT(recv(udp, text, 9, 0), 6);
    EXPECT(recvmsg(udp, &(struct msghdr){.msg_iov = (void *)text, .msg_iovlen = 1025}, 0), -EMSGSIZE);
    EXPECT(recvmmsg(udp, (void *)pages(1), 1, 0, &(struct timespec){-1}), -EINVAL);
    EXPECT(getsockopt(udp, 500, 1, text, &(socklen_t){4}), -EOPNOTSUPP);

    int listener = socket(AF_INET, SOCK_STREAM, 0), client = socket(AF_INET, SOCK_STREAM, 0);
    listen(listener, 1);
    getsockname(listener, (void *)&at, &(socklen_t){sizeof at});
    connect(client, (void *)&at, sizeof at);
    int server = accept(listener, 0, 0);
    setsockopt(server, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger));
    EXPECT(write(server, "last", 4) + close(server), 4);
    EXPECT(getpeername(client, (void *)&at, &(socklen_t){sizeof at}), -ENOTCONN);
    EXPECT(read(client, text, 9), 4);
    EXPECT(read(client, text, 9), -ECONNRESET);

    EXPECT(socket(AF_INET, SOCK_RAW, 0), -EPROTONOSUPPORT);
    EXPECT(socketpair(AF_INET, 75, 0, ends), -EINVAL);
    EXPECT(socketpair(AF_INET, SOCK_STREAM, 0, ends), -EOPNOTSUPP);
}

static void processes(void)
{
    struct rusage usage;
    uint32_t attributes[12];
    pid_t child = fork();
    while (!child) pause();
    EXPECT(sched_setscheduler(child, SCHED_IDLE, &(struct sched_param){0}), 0);
    EXPECT(sched_getscheduler(0), SCHED_OTHER);
    EXPECT(setpgid(child, child) + setpriority(PRIO_PGRP, child, 19), 0);
    EXPECT(syscall(SYS_sched_getattr, child, attributes, sizeof attributes, 0) + attributes[1], SCHED_IDLE);
    EXPECT(getpriority(PRIO_PROCESS, child), 19);
    EXPECT(getpriority(PRIO_PGRP, -1), -ESRCH);
    EXPECT(sched_getparam(0, 0), -EINVAL);
    EXPECT(syscall(SYS_rt_sigqueueinfo, child, SIGUSR1, &(siginfo_t){.si_code = SI_USER}), -EPERM);
    EXPECT(waitid(P_PIDFD, syscall(SYS_pidfd_open, child, O_NONBLOCK), (void *)text, WEXITED), -EAGAIN);
    EXPECT(waitpid(INT_MIN, 0, 0), -ESRCH);
    EXPECT(syscall(SYS_kcmp, getpid(), child, 0, 1, 1), 0);
    kill(child, SIGKILL);
    IN_CHILD(memset(text, 1, sizeof text));
    EXPECT(getrusage(RUSAGE_CHILDREN, &usage) == 0 && usage.ru_maxrss >= 128, 1);

    personality(ADDR_NO_RANDOMIZE);
    EXPECT(personality(-1), ADDR_NO_RANDOMIZE);
    EXPECT(prctl(PR_GET_NO_NEW_PRIVS, 1, 0, 0, 0), -EINVAL);
    EXPECT(unshare(CLONE_NEWNS), -EPERM);
    EXPECT(clock_getres(-1, 0), -EINVAL);
    EXPECT(clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, &(struct timespec){0}, 0), EOPNOTSUPP);
    EXPECT(syscall(SYS_timer_create, CLOCK_REALTIME, &(struct sigevent){.sigev_signo = SIGALRM, .sigev_notify = 6}, text), -EINVAL);
    setrlimit(RLIMIT_SIGPENDING, &(struct rlimit){0, 0});
    EXPECT(sigqueue(getpid(), SIGRTMIN, (union sigval){0}), -EAGAIN);
}

int main(void)
{
    IN_CHILD(files());
    IN_CHILD(pipes());
    IN_CHILD(memory());
    IN_CHILD(ipc());
    IN_CHILD(sockets());
    IN_CHILD(processes());
    return verdict();
}
