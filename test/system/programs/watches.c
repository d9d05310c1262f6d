/* inotify, F_NOTIFY and O_ASYNC. */
#include "show.h"
#include <dirent.h>
#include <poll.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>

static int notices, file, ends[2];
static char text[4096] __attribute__((aligned(4)));

static void tell(const char *what)
{
    int count = read(notices, text, sizeof text);
    printf("%s:", what);
    for (struct inotify_event *event = (void *)text; (char *)event < text + count; event = (void *)(event->name + event->len))
        printf(" %d/%x/%s%s", event->wd, event->mask, event->len ? event->name : "", event->cookie ? "*" : "");
    puts("");
}

#define DO(action) ((action), tell(#action))

static void inotify(void)
{
    int count;
    notices = inotify_init1(IN_NONBLOCK);
    mkdir("d", 0755);
    SHOW(inotify_add_watch(notices, "absent", IN_OPEN));
    SHOW(inotify_add_watch(notices, "d", 0));
    SHOW(inotify_add_watch(1, "d", IN_OPEN));
    SHOW(inotify_add_watch(notices, "d", IN_OPEN));
    SHOW(inotify_add_watch(notices, "d/", IN_ALL_EVENTS));
    SHOW(inotify_add_watch(notices, "d", IN_OPEN | IN_MASK_CREATE));
    SHOW(read(notices, text, sizeof text));
    file = open("d/a", O_RDWR | O_CREAT, 0644);
    SHOW(ioctl(notices, FIONREAD, &count) + count + poll(&(struct pollfd){notices, POLLIN}, 1, 0));
    SHOW(read(notices, text, 20));
    SHOW(inotify_add_watch(notices, "d/a", IN_OPEN | IN_ONLYDIR));
    DO((write(file, "1", 1), write(file, "2", 1)));
    SHOW(inotify_add_watch(notices, "d/a", IN_ALL_EVENTS));
    DO(pread(file, text, 1, 0));
    DO(ftruncate(file, 1));
    DO(chmod("d/a", 0600));
    DO(futimens(file, (struct timespec[]){{0, UTIME_OMIT}, {5, 0}}));
    DO(link("d/a", "b"));
    DO(unlink("b"));
    DO(rename("d/a", "d/a name of sixteen"));
    DO(unlink("d/a name of sixteen"));
    DO(write(file, "3", 1));
    DO(close(file));
    DO(symlink("target", "d/link"));
    DO(close(creat("d/link", 0644)));
    SHOW(inotify_add_watch(notices, "d/link", IN_ALL_EVENTS));
    DO(rename("d/link", "d/target"));
    DO(mkdir("d/inner/", 0755));
    DO(closedir(opendir("d/inner")));
    SHOW(inotify_add_watch(notices, "d/inner", IN_CREATE | IN_ONESHOT));
    DO((mkfifo("d/inner/1", 0600), mkfifo("d/inner/2", 0600), unlink("d/inner/1"), unlink("d/inner/2")));
    SHOW(inotify_add_watch(notices, "d/inner", IN_DELETE_SELF));
    DO(rmdir("d/inner"));
    DO(rename("d", "e"));
    fcntl(notices, F_SETFL, 0);
    fflush(stdout);
    if (!fork()) _exit(unlink("e/target"));
    DO(0);
    wait(0);
    DO(inotify_rm_watch(notices, 1));
    SHOW(inotify_rm_watch(notices, 1));
}

static void signals(void)
{
    sigset_t set;
    siginfo_t info;
    struct timespec soon = {10}, now = {0};
    sigemptyset(&set);
    sigaddset(&set, SIGIO);
    sigprocmask(SIG_BLOCK, &set, 0);
    int folder = open("e", O_RDONLY);
    SHOW(fcntl(creat("plain", 0644), F_NOTIFY, DN_CREATE));
    SHOW(fcntl(folder, F_NOTIFY, DN_CREATE));
    SHOW(mkdir("e/1", 0755) + sigtimedwait(&set, &info, &soon));
    SHOW(mkdir("e/2", 0755) + sigtimedwait(&set, &info, &now));
    SHOW(fcntl(folder, F_SETSIG, SIGIO) + fcntl(folder, F_NOTIFY, DN_DELETE | DN_MULTISHOT));
    SHOW(rmdir("e/1") + sigtimedwait(&set, &info, &soon));
    SHOW(info.si_code + (info.si_fd == folder));
    SHOW(rmdir("e/2") + sigtimedwait(&set, &info, &soon));

    for (int i = 0; i < 2; i++) {
        i ? pipe(ends) : socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
        SHOW(fcntl(ends[0], F_SETOWN, getpid()) + fcntl(ends[0], F_SETFL, O_ASYNC));
        SHOW(sigtimedwait(&set, &info, &now));
        SHOW(write(ends[1], "1", 1) + sigtimedwait(&set, &info, &soon));
        SHOW(write(ends[1], "2", 1) + sigtimedwait(&set, &info, &soon));
    }
}

int main(void)
{
    inotify();
    signals();
}
