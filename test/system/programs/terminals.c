/* Pseudo-terminals and job control. Linux moves bytes between the ends in its own time, so each read waits for its count. */
#include "show.h"
#include <poll.h>
#include <pty.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <utmp.h>

static int master, slave, status;
static char text[8192];
static struct termios usual;

static void show_bytes(const char *label, int count)
{
    printf("%s \"", label);
    for (int i = 0; i < count; i++) printf(text[i] < ' ' || text[i] > '~' ? "\\%o" : "%c", text[i] & 0xff);
    puts("\"");
}

/* What the master can read, up to a # that the slave prints. */
static void show_screen(void)
{
    int count = 0;
    write(slave, "#", 1);
    while (read(master, text + count, 1) == 1 && text[count] != '#') count++;
    show_bytes("  screen", count);
}

static void set(int input, int output, int local)
{
    struct termios settings = usual;
    settings.c_iflag ^= input;
    settings.c_oflag ^= output;
    settings.c_lflag ^= local;
    settings.c_cc[VEOL] = ';';
    tcsetattr(slave, TCSAFLUSH, &settings);
}

/* The keys must make one line, which ends with the last of them. */
static void type(const char *keys, int input, int local)
{
    set(input, 0, local);
    write(master, keys, strlen(keys));
    show_bytes("line", read(slave, text, sizeof text));
    show_screen();
}

static void opening(void)
{
    struct stat about, named;
    master = posix_openpt(O_RDWR | O_NOCTTY);
    SHOW(open(ptsname(master), O_RDWR | O_NOCTTY));
    SHOW(grantpt(master) + unlockpt(master));
    SHOW(poll(&(struct pollfd){master, POLLIN}, 1, 0));
    slave = open(ptsname(master), O_RDWR | O_NOCTTY);
    SHOW(isatty(master) + isatty(slave));
    SHOW(strcmp(ttyname(slave), ptsname(master)));
    SHOW(fstat(slave, &about) + stat(ptsname(master), &named) + S_ISCHR(about.st_mode) + (about.st_rdev == named.st_rdev));
    SHOW(lseek(slave, 0, SEEK_SET));
    SHOW(tcgetpgrp(slave));
    SHOW(tcgetpgrp(master));
    SHOW(ioctl(slave, TIOCGPTN, &status));
    SHOW(tcflush(slave, 9));
    tcgetattr(slave, &usual);
    printf("%x %x %x %x\n", usual.c_iflag, usual.c_oflag, usual.c_cflag, usual.c_lflag);
}

static void editing(void)
{
    type("one twX\177o\r", 0, 0);
    type("gone\025a/b-c  \027\001\177x\tz\177\177\n", 0, 0);
    type("gone\025ab\177;", 0, ECHOE);
    type("a\026\003b\022\004", 0, 0);
    type("secret\n", 0, ECHO | ECHONL);
    type("\303\251\177\303\251\r\n", IUTF8 | IGNCR, 0);
    type("\301\026\027\003\n", ISTRIP, IEXTEN | ISIG);
    type("\004", 0, 0);
    type("\r", 0, ICANON);
    type("\n", 0, ICANON);

    set(0, TAB3 | OCRNL, 0);
    write(slave, "\na\tb\r\n", 6);
    show_screen();
    set(0, OPOST, ECHO);
    write(slave, "a\n", 2);
    show_screen();
    memset(text, 'x', 5000);
    write(master, text, 5000);
    write(master, "\n", 1);
    SHOW(read(slave, text, sizeof text));

    struct termios raw = usual;
    cfmakeraw(&raw);
    for (raw.c_cc[VMIN] = raw.c_cc[VTIME] = 0; raw.c_cc[VTIME] < 2; raw.c_cc[VTIME]++)
        SHOW(tcsetattr(slave, TCSANOW, &raw) + read(slave, text, 1));
    set(0, 0, 0);
    SHOW(tcflow(slave, TCOOFF) + poll(&(struct pollfd){slave, POLLOUT}, 1, 0));
    SHOW(tcflow(slave, TCOON) + poll(&(struct pollfd){slave, POLLOUT}, 1, 0));
    SHOW(ioctl(master, TIOCPKT, &(int){1}) + tcflush(slave, TCIFLUSH));
    show_bytes("packet", read(master, text, 9));
    write(slave, "p", 1);
    show_bytes("packet", read(master, text, 9));
    ioctl(master, TIOCPKT, &(int){0});
}

#define CHILD(body) ({ fflush(stdout); pid_t id_ = fork(); if (!id_) { body; fflush(stdout); _exit(0); } id_; })
#define NEWS(id) (waitpid(id, &status, WUNTRACED) > 0 ? status : -1)

/* What a shell does. */
static void jobs(void)
{
    sigset_t resized;
    SHOW(ioctl(slave, TIOCSCTTY, 0));
    setsid();
    SHOW(open("/dev/tty", O_RDWR));
    SHOW(isatty(open(ptsname(master), O_RDWR)) + isatty(open("/dev/tty", O_RDWR)));
    SHOW((tcgetpgrp(slave) == getpid()) + (tcgetpgrp(master) == getpid()));
    SHOW(tcsetpgrp(slave, getppid()));
    sigemptyset(&resized);
    sigaddset(&resized, SIGWINCH);
    sigprocmask(SIG_BLOCK, &resized, 0);
    SHOW(ioctl(master, TIOCSWINSZ, &(struct winsize){30, 100}) + sigwaitinfo(&resized, 0));
    struct winsize size;
    SHOW(ioctl(slave, TIOCGWINSZ, &size) + size.ws_row * size.ws_col);

    pid_t job = CHILD(setpgid(0, 0); signal(SIGTTIN, SIG_IGN); SHOW(read(slave, text, 1)); fflush(stdout); tcflush(slave, TCIFLUSH));
    SHOW(NEWS(job));
    kill(job, SIGKILL);
    NEWS(job);
    job = CHILD(setpgid(0, 0); for (;;) read(slave, text, 1));
    SHOW(NEWS(job));
    tcsetpgrp(slave, job);
    kill(job, SIGCONT);
    write(master, "\032", 1);
    SHOW(NEWS(job));
    kill(job, SIGCONT);
    write(master, "\003", 1);
    SHOW(NEWS(job));
    SHOW(read(slave, text, 1));
}

static void hanging_up(void)
{
    struct pollfd watched = {master, POLLIN};
    tcflush(master, TCIFLUSH);
    write(slave, "last", 4);
    close(slave);
    SHOW(read(master, text, 9));
    SHOW(read(master, text, 9));
    SHOW(poll(&watched, 1, 0) * watched.revents);

    openpty(&master, &slave, 0, 0, 0);
    pid_t child = CHILD(close(master); setsid(); ioctl(slave, TIOCSCTTY, 0); write(slave, "!", 1); for (;;) pause());
    read(master, text, 1);
    close(master);
    SHOW(NEWS(child));
    SHOW(read(slave, text, 1));
    SHOW(write(slave, text, 1));
    SHOW(tcgetattr(slave, &usual));
}

int main(void)
{
    opening();
    editing();
    SHOW(NEWS(CHILD(jobs())));
    hanging_up();
}
