/* Calls that QEMU lacks or leaves to the host's settings, for an unprivileged user. */
#include "expect.h"
#include <linux/capability.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/uio.h>
#include <sys/xattr.h>

static void seals(void)
{
    int file = memfd_create("sealed", MFD_ALLOW_SEALING);
    EXPECT(fcntl(memfd_create("plain", 0), F_ADD_SEALS, F_SEAL_GROW), -EPERM);
    EXPECT(write(file, "abc", 3), 3);
    EXPECT(fcntl(file, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_SHRINK), 0);
    EXPECT(write(file, "d", 1), -EPERM);
    EXPECT(ftruncate(file, 1), -EPERM);
    EXPECT(pwrite(file, "A", 1, 0), 1);
    void *mapped = mmap(0, 3, PROT_WRITE, MAP_SHARED, file, 0);
    EXPECT(fcntl(file, F_ADD_SEALS, F_SEAL_WRITE), -EBUSY);
    munmap(mapped, 3);
    EXPECT(fcntl(file, F_ADD_SEALS, F_SEAL_WRITE), 0);
    EXPECT(pwrite(file, "A", 1, 0), -EPERM);
    EXPECT(mmap(0, 3, PROT_WRITE, MAP_SHARED, file, 0), -EPERM);
    EXPECT(fcntl(file, F_GET_SEALS), F_SEAL_GROW | F_SEAL_SHRINK | F_SEAL_WRITE);
}

static void settings(void)
{
    struct __user_cap_header_struct header = {0};
    struct __user_cap_data_struct sets[2] = {{1}};
    EXPECT(syscall(SYS_capget, &header, 0), 0);
    EXPECT(header.version, _LINUX_CAPABILITY_VERSION_3);
    EXPECT(syscall(SYS_capget, &header, sets) + sets[0].effective, 0);
    EXPECT(prctl(PR_SET_NO_NEW_PRIVS, 0, 0, 0, 0), -EINVAL);
    EXPECT(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) + prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0), 1);
    EXPECT(sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){0}), -EINVAL);
    EXPECT(sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}), 0);
    EXPECT(sched_getscheduler(0), SCHED_BATCH);
    EXPECT(syscall(SYS_ioprio_set, 1, 0, 3 << 13), 0);
    EXPECT(syscall(SYS_ioprio_get, 1, 0), 3 << 13);
    EXPECT(mlockall(0), -EINVAL);
    EXPECT(getxattr("/dev/absent", "user.a", 0, 0), -ENOENT);
    EXPECT(flistxattr(99, 0, 0), -EBADF);
}

static void others(void)
{
    static char secret[4] = "old", copy[4];
    int ends[2];
    char folder[32];
    pipe(ends);
    pid_t child = fork();
    while (!child) pause();
    EXPECT(process_vm_writev(child, &(struct iovec){"ne", 2}, 1, &(struct iovec){secret, 4}, 1, 0), 2);
    EXPECT(process_vm_readv(child, &(struct iovec){copy, 4}, 1, &(struct iovec){secret, 4}, 1, 0), 4);
    EXPECT(strcmp(copy, "ned") || strcmp(secret, "old"), 0);
    close(ends[1]);
    EXPECT(write(syscall(SYS_pidfd_getfd, syscall(SYS_pidfd_open, child, 0), ends[1], 0), "x", 1), 1);
    sprintf(folder, "/proc/%d", child);
    EXPECT(syscall(SYS_pidfd_send_signal, open(folder, O_RDONLY), SIGKILL, 0, 0), 0);
    EXPECT(wait(&status) == child ? status : 0, SIGKILL);

    if (!fork())
        for (setrlimit(RLIMIT_CPU, &(struct rlimit){0, 5});;)
            ;
    EXPECT(wait(&status) > 0 ? WTERMSIG(status) : 0, SIGXCPU);
}

int main(void)
{
    seals();
    settings();
    others();
    return verdict();
}
