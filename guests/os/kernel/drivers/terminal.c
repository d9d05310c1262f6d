/*
 * The console. Bytes go from the UART into a queue when they arrive, and from the queue through the line editor only
 * when a program asks for them. So what is typed ahead, or piped in, is echoed after the prompt that it answers.
 *
 * The terminal belongs to one process group at a time, the foreground group, which the shell chooses. Ctrl-C and Ctrl-Z
 * send signals to that group. Any other that tries to read is stopped until its turn comes. That is all of job control.
 *
 * In canonical mode, which is the usual one, a read waits for a whole line. A program that wants each key as it comes,
 * such as an editor, turns ICANON off in the settings, and usually ECHO too.
 */
#include "drivers.h"
#include "file/file.h"
#include "process/process.h"

#define QUEUE_SIZE 4096
#define CONTROL(letter) ((letter) & 0x1f)

enum { UART_RECEIVE_INTERRUPT = 0x01, UART_DTR_RTS_OUT2 = 0x0b };

static struct termios settings = {
    .input = ICRNL,
    .output = OPOST | ONLCR,
    .control = B38400 | CS8 | CREAD,
    .local = ISIG | ICANON | ECHO,
    .keys = {[VINTR] = CONTROL('C'), [VQUIT] = CONTROL('\\'), [VERASE] = 0x7f, [VKILL] = CONTROL('U'), [VMIN] = 1,
             [VSUSP] = CONTROL('Z'), [VWERASE] = CONTROL('W'), [VEOF] = CONTROL('D')},
};
static struct winsize screen = {.rows = 24, .columns = 80};
static int foreground_group = 1;

/* A ring. The counts only ever grow, so their difference is the number of bytes in it, even after they wrap round. */
static struct {
    char bytes[QUEUE_SIZE];
    uint32_t added, removed;
} queue;
static bool listening;
static struct line line;

/* While the queue is full we stop listening, and the rest of the input waits in the UART and behind it. */
static void listen_if_there_is_room(void)
{
    bool room = queue.added - queue.removed < QUEUE_SIZE;
    if (room != listening)
        UART_INTERRUPT_ENABLE = room ? UART_RECEIVE_INTERRUPT : 0;
    listening = room;
}

static void resize(struct winsize new)
{
    if (memcmp(&new, &screen, sizeof new))
        signal_group(foreground_group, SIGWINCH);
    screen = new;
}

/* A serial line cannot say how large the screen at its other end is, so the board has a register for that. */
void terminal_size_interrupt(void)
{
    uint32_t size = TERMINAL_SIZE;
    if (size)
        resize((struct winsize){.rows = size >> 16, .columns = size & 0xffff});
}

void terminal_init(void)
{
    TERMINAL_SIZE = 1;
    terminal_size_interrupt();
    UART_MODEM_CONTROL = UART_DTR_RTS_OUT2; /* OUT2 connects the UART to the interrupt controller */
    listen_if_there_is_room();
}

static void discard_input(void)
{
    queue.removed = queue.added;
    line.length = 0;
    line.finished = false;
    listen_if_there_is_room();
}

static int signal_for(uint8_t c)
{
    if (!c || !(settings.local & ISIG))
        return 0;
    /* What init started directly has no shell above it that could ever continue it. */
    if (c == settings.keys[VSUSP] && foreground_group != init_process->group)
        return SIGTSTP;
    return c == settings.keys[VINTR] ? SIGINT : c == settings.keys[VQUIT] ? SIGQUIT : 0;
}

/* Ctrl-C is acted on here, as it arrives, because the program that it is meant for may never read. */
void terminal_interrupt(void)
{
    while (queue.added - queue.removed < QUEUE_SIZE && UART_LINE_STATUS & UART_DATA_READY) {
        char c = UART_DATA;
        if (signal_for(c)) {
            discard_input();
            terminal_echo(c, &settings);
            signal_group(foreground_group, signal_for(c));
        } else {
            queue.bytes[queue.added++ % QUEUE_SIZE] = c;
        }
    }
    listen_if_there_is_room();
    file_ready(&queue);
}

/* Moves input from the queue to the line, and says whether there is now something to read. */
static bool take_input(size_t wanted)
{
    bool canonical = settings.local & ICANON;
    while (queue.removed != queue.added && !line.finished && (canonical || line.length < MIN(wanted, LINE_MAX - 1u))) {
        char c = queue.bytes[queue.removed++ % QUEUE_SIZE];
        if (c == '\r' && settings.input & ICRNL)
            c = '\n';
        if (canonical) {
            line_edit(&line, c, &settings);
        } else {
            terminal_echo(c, &settings);
            line.text[line.length++] = c;
        }
    }
    listen_if_there_is_room();
    return line.finished || (!canonical && line.length > 0);
}

/*
 * Stops a background job that reads (SIGTTIN) or changes the terminal (SIGTTOU). After ERESTART the call is made again,
 * and so this is asked again, once the job has been continued. A shell ignores SIGTTOU, to take the terminal back.
 */
static int check_foreground(int signal)
{
    bool foreground_exists = false;
    FOR_EACH_PROCESS(process)
        foreground_exists |= process->group == foreground_group && process->threads > 0;
    bool is_a_job = current->session == init_process->session && current->group != init_process->group;
    if (current->group == foreground_group || !foreground_exists || !is_a_job)
        return 0;
    if (signal_is_ignored(current, signal) || current_thread->blocked & SIGNAL_BIT(signal))
        return signal == SIGTTIN ? -EIO : 0;
    signal_group(current->group, signal);
    return -ERESTART;
}

static long terminal_read(struct file *file UNUSED, const struct request *request)
{
    /* Outside canonical mode, a VMIN of zero means "wait VTIME tenths of a second at most". */
    bool timed = !(settings.local & ICANON) && settings.keys[VMIN] == 0;
    uint64_t deadline = timed ? clock_now() + settings.keys[VTIME] * SECOND / 10 : NEVER;
    for (;;) {
        TRY(check_foreground(SIGTTIN));
        if (take_input(request->size))
            break;
        if (request->flags & MSG_DONTWAIT)
            return -EAGAIN;
        if (clock_now() >= deadline)
            return 0;
        TRY(sleep_until(&queue, deadline));
    }
    /* What the reader has no room for stays in the line, for the next read. */
    size_t size = MIN(request->size, line.length);
    memcpy(request->bytes, line.text, size);
    line.length -= size;
    memmove(line.text, line.text + size, line.length);
    line.finished &= line.length > 0;
    return size;
}

static long terminal_write(struct file *file UNUSED, const struct request *request)
{
    for (size_t i = 0; i < request->size; i++)
        terminal_show(request->bytes[i], &settings);
    return request->size;
}

static int terminal_poll(struct file *file UNUSED)
{
    bool is_raw = !(settings.local & ICANON); /* then only look, for the same reason as FIONREAD below */
    return POLLOUT | ((is_raw ? line.length > 0 || queue.added != queue.removed : take_input(1)) ? POLLIN : 0);
}

const struct file_operations terminal_operations = {terminal_read, terminal_write, terminal_poll, false};

int terminal_ioctl(uint32_t request, void *user)
{
    struct winsize size;
    if ((request >= TCSETS && request <= TCSETSF) || request == TCFLSH || request == TCSBRK || request == TIOCSPGRP)
        TRY(check_foreground(SIGTTOU));
    switch (request) {
    case TCGETS:
        return copy_to_user(user, &settings, sizeof settings);
    case TCSETSF:
        discard_input();
        /* fall through */
    case TCSETS:
    case TCSETSW:
        file_ready(&queue);
        return copy_from_user(&settings, user, sizeof settings);
    case TCFLSH:
        if ((int)user != TCOFLUSH)
            discard_input();
        return 0;
    case TCSBRK: /* waits for output to drain, and ours is never queued */
        return 0;
    case FIONREAD:
        if (!(settings.local & ICANON)) /* only count it: by the time that it is read, the mode may be another */
            return copy_to_user(user, &(int){line.length + queue.added - queue.removed}, sizeof(int));
        return copy_to_user(user, &(int){take_input(LINE_MAX) ? line.length : 0}, sizeof(int));
    case TIOCGWINSZ:
        return copy_to_user(user, &screen, sizeof screen);
    case TIOCSWINSZ:
        TRY(copy_from_user(&size, user, sizeof size));
        resize(size);
        return 0;
    case TIOCGPGRP:
        return copy_to_user(user, &foreground_group, sizeof foreground_group);
    case TIOCSPGRP:
        return copy_from_user(&foreground_group, user, sizeof foreground_group);
    default:
        return -ENOTTY;
    }
}
