/* What a program with no sandbox shares with the host's own. */
#include "expect.h"
#include <dirent.h>
#include <sys/fsuid.h>
#include <sys/socket.h>
#include <sys/stat.h>

static char text[1 << 20];

/* Starts a line of the shell's with a socket under some descriptors. Returns the other end. */
static int start(const char *line, int first, int last)
{
    int ends[2];
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    if (!fork()) {
        close(ends[0]);
        for (int fd = first; fd <= last; fd++) dup2(ends[1], fd);
        execl("/bin/sh", "sh", "-c", line, (char *)0);
    }
    close(ends[1]);
    return ends[0];
}

static void sockets(void)
{
    /* A program that is merely left with a socket takes nothing from it. */
    int ends[2];
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    EXPECT(write(ends[0], "one", 3) + system("true") + write(ends[0], "two", 3), 6);
    EXPECT(recv(ends[1], text, 6, MSG_WAITALL), 6);
    EXPECT(recv(ends[0], text, 1, MSG_DONTWAIT), -EAGAIN);
    sprintf(text, "echo hello >&%d", ends[0]);
    EXPECT(system(text) + recv(ends[1], text, 6, MSG_WAITALL), 6);
    close(ends[0]);
    EXPECT(read(ends[1], text, 1), 0);
    close(ends[1]);

    /* It may have one socket as both its input and its output. */
    int other = start("wc -c; head -c 900000 /dev/zero", 0, 1);
    EXPECT(write(other, text, 800000) + shutdown(other, SHUT_WR), 800000);
    EXPECT(recv(other, text, sizeof text, MSG_WAITALL), 900007);
    EXPECT(atoi(text), 800000);
    EXPECT(wait(&status) > 0 ? status : -1, 0);

    close(start("exec yes 2>/dev/null", 1, 1));
    EXPECT(wait(&status) > 0 && status != 0, 1);
}

/* Root has others to become; anybody else is judged by the host alone. */
static void permissions(void)
{
    int isRoot = getuid() == 0;
    chmod(".", 0755);
    close(creat("closed", 0));
    mkdir("shut", 0);
    int shut = open("shut", O_PATH);
    if (isRoot) {
        EXPECT(setfsuid(1234) + setfsuid(-1), 1234);
        EXPECT(open("closed", O_RDONLY), -EACCES);
        EXPECT(seteuid(1234) + access("closed", R_OK), 0);
        EXPECT(syscall(SYS_faccessat2, AT_FDCWD, "closed", R_OK, AT_EACCESS), -EACCES);
        EXPECT(seteuid(0) + setuid(1234), 0);
    }
    EXPECT(access("closed", R_OK), -EACCES);
    EXPECT(fchdir(shut), -EACCES);
}

static void processes(void)
{
    int found = 0;
    DIR *proc = opendir("/proc");
    for (struct dirent *entry; (entry = readdir(proc));)
        found += atoi(entry->d_name) == getpid() || atoi(entry->d_name) == getppid();
    EXPECT(found, 2);
}

/* Its path would be longer than PATH_MAX. */
static void deep_folder(int depth)
{
    char name[201] = {[0 ... 199] = 'd'};
    EXPECT(mkdir(name, 0755) + chdir(name), 0);
    if (depth > 0) deep_folder(depth - 1);
    EXPECT(readdir(opendir(".")) != 0, 1);
    EXPECT(chdir("..") + rmdir(name), 0);
}

int main(void)
{
    IN_CHILD(sockets());
    IN_CHILD(processes());
    IN_CHILD(deep_folder(25));
    IN_CHILD(permissions());
    rmdir("shut");
    EXPECT(getsid(getppid()), getsid(0));
    EXPECT(sigqueue(getppid(), 0, (union sigval){0}), 0);
    return verdict();
}
