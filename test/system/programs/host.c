/* What a program has of its host. The first argument picks the part. */
#include "show.h"
#include <arpa/inet.h>
#include <pty.h>
#include <spawn.h>
#include <sys/inotify.h>
#include <sys/wait.h>

static void caught(int signal) {}

int main(int argc, char **argv)
{
    char text[64] = "";
    int status;
    setbuf(stdout, 0);
    if (!strcmp(argv[1], "exit"))
        return atoi(argv[2]);
    if (!strcmp(argv[1], "raise"))
        raise(atoi(argv[2]));
    if (!strcmp(argv[1], "pause")) {
        signal(SIGTERM, caught);
        sigset_t term, none;
        sigemptyset(&none);
        sigaddset(memcpy(&term, &none, sizeof none), SIGTERM);
        sigprocmask(SIG_BLOCK, &term, 0);
        puts("ready");
        sigsuspend(&none);
        puts("cleaned up");
    }
    if (!strcmp(argv[1], "flood")) {
        signal(SIGPIPE, SIG_IGN);
        while (write(1, "y\n", 2) > 0)
            ;
        fputs(strerrorname_np(errno), stderr);
    }
    if (!strcmp(argv[1], "start")) {
        pid_t child;
        posix_spawn(&child, "/proc/self/exe", 0, 0, (char *[]){"again", "exit", "4", 0}, environ);
        SHOW(wait(&status) == child ? WEXITSTATUS(status) : -1);
        SHOW(WEXITSTATUS(system("exit 3")));
        FILE *from = popen("echo piped", "r");
        TEXT(from ? fgets(text, sizeof text, from) : "none");
    }
    if (!strcmp(argv[1], "pty")) {
        int master, slave, count;
        struct termios settings;
        openpty(&master, &slave, 0, 0, 0);
        tcgetattr(slave, &settings);
        settings.c_lflag &= ~ECHO;
        tcsetattr(slave, TCSANOW, &settings);
        write(master, "one\rtwo\r", 8);
        if (!fork()) {
            login_tty(slave);
            system("read a; echo got $a; echo error >&2");
            return !printf("left %s", fgets(text, sizeof text, stdin));
        }
        close(slave);
        while ((count = read(master, text, sizeof text)) > 0)
            write(1, text, count);
    }
    if (!strcmp(argv[1], "watch")) {
        struct { struct inotify_event event; char name[16]; } one;
        int fd = inotify_init();
        inotify_add_watch(fd, ".", IN_CREATE | IN_DELETE);
        close(creat("own", 0644));
        system("mkdir made; rm own");
        for (int i = 0; i < 3 && read(fd, &one, sizeof one); i++)
            printf("%x %s\n", one.event.mask, one.name);
    }
    if (!strcmp(argv[1], "dial")) {
        struct sockaddr_in to = {AF_INET, htons(atoi(argv[2])), {htonl(INADDR_LOOPBACK)}};
        int fd = socket(AF_INET, SOCK_STREAM, 0);
        SHOW(connect(fd, (void *)&to, sizeof to));
        if (errno == 0 && write(fd, "ping", 4) + shutdown(fd, SHUT_WR) + recv(fd, text, 9, MSG_WAITALL))
            puts(text);
    }
    if (!strcmp(argv[1], "serve")) {
        struct sockaddr_in at = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
        socklen_t size = sizeof at;
        int fd = socket(AF_INET, SOCK_STREAM, 0);
        bind(fd, (void *)&at, size);
        listen(fd, 1);
        getsockname(fd, (void *)&at, &size);
        printf("%d\n", ntohs(at.sin_port));
        write(accept(fd, 0, 0), "served", 6);
    }
}
