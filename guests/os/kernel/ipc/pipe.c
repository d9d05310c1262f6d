/*
 * Pipes: a ring of bytes between those who write and those who read. A reader sleeps while it is empty, and a writer
 * while it is full. When the last writer closes, readers get the end of the file; when the last reader closes, writers
 * get SIGPIPE. A FIFO is a pipe that is found through a name in the file system.
 */
#include "fs/fs.h"
#include "ipc.h"
#include "process/process.h"

/* In a pipe of packets, each has its size in front. */
typedef uint32_t packet_header;

/* Unsigned subtraction is right even after the totals have wrapped. Keeping totals also tells full from empty. */
size_t pipe_bytes_waiting(const struct pipe *pipe)
{
    return pipe->written - pipe->read;
}

static size_t room(const struct pipe *pipe)
{
    return PIPE_SIZE - pipe_bytes_waiting(pipe);
}

static uint8_t **page_at(struct pipe *pipe, uint32_t position)
{
    return &pipe->pages[position / PAGE_SIZE % PIPE_PAGES];
}

static void copy(struct pipe *pipe, uint32_t position, void *bytes, size_t size, bool into_pipe)
{
    for (size_t done = 0, part; done < size; done += part, position += part) {
        part = MIN(size - done, PAGE_SIZE - position % PAGE_SIZE);
        uint8_t *inside = *page_at(pipe, position) + position % PAGE_SIZE, *outside = (uint8_t *)bytes + done;
        memcpy(into_pipe ? inside : outside, into_pipe ? outside : inside, part);
    }
}

static bool more_may_come(const struct pipe *pipe)
{
    return pipe->writers > 0 && !pipe->shut;
}

static bool is_broken(const struct pipe *pipe)
{
    return pipe->readers == 0 || pipe->shut;
}

/*
 * A loop and not an `if`: every reader is woken when bytes come, and another may have taken them before we run. Readers
 * and writers sleep on the same channel, so each side wakes the other after it has changed the pipe.
 */
long pipe_read(struct file *file, const struct request *request)
{
    struct pipe *pipe = file->in;
    while (pipe_bytes_waiting(pipe) == 0) {
        /* Zero means the end of the file. This is why a reader must close its own copy of the writing end. */
        if (!more_may_come(pipe))
            return 0;
        TRY(request->flags & MSG_DONTWAIT ? -EAGAIN : sleep_on(pipe));
    }
    /* Only sockets have packets. For a pipe `header` is zero, and all the bytes that are waiting are available. */
    packet_header available = pipe_bytes_waiting(pipe);
    size_t header = file->operations->has_packets ? sizeof available : 0;
    copy(pipe, pipe->read, &available, header, false);
    size_t size = MIN(request->size, available);
    copy(pipe, pipe->read + header, request->bytes, size, false);
    if (!(request->flags & MSG_PEEK))
        pipe->read += header ? header + available : size; /* the part of a packet that did not fit is lost */
    file_ready(pipe);
    return size;
}

/* It waits until all of the request fits. That is why a write of up to a page is never mixed with another. */
long pipe_write(struct file *file, const struct request *request)
{
    struct pipe *pipe = file->out;
    size_t header = file->operations->has_packets ? sizeof(packet_header) : 0, total = header + request->size;
    while (room(pipe) < total && !is_broken(pipe))
        TRY(request->flags & MSG_DONTWAIT ? -EAGAIN : sleep_on(pipe));
    if (is_broken(pipe)) {
        /* The signal is what ends `yes` in `yes | head`, though `yes` never checks for errors. */
        if (!(request->flags & MSG_NOSIGNAL) && !header)
            signal_post(current, current_thread, SIGPIPE, FROM_KERNEL);
        return -EPIPE;
    }
    /* Get all the pages first, so that a failure leaves nothing half written. */
    for (size_t done = 0; done < total + PAGE_SIZE; done += PAGE_SIZE) {
        uint8_t **page = page_at(pipe, pipe->written + MIN(done, total - 1));
        if (!*page && !(*page = page_allocate()))
            return -ENOMEM;
    }
    copy(pipe, pipe->written, &(packet_header){request->size}, header, true);
    copy(pipe, pipe->written + header, request->bytes, request->size, true);
    pipe->written += total;
    file_ready(pipe);
    return request->size;
}

int pipe_poll(struct file *file)
{
    int events = 0;
    if (file->in && pipe_bytes_waiting(file->in))
        events |= POLLIN;
    if (file->in && !file->in->writers && file->in->writers_ever) /* a FIFO may not have had a writer yet */
        events |= POLLHUP;
    if (file->out)
        events |= (room(file->out) >= PAGE_SIZE ? POLLOUT : 0) | (file->out->readers ? 0 : POLLERR);
    return events;
}

static const struct file_operations pipe_operations = {.read = pipe_read, .write = pipe_write, .poll = pipe_poll};

/* Either may be NULL. */
static void attach(struct pipe *pipe, struct file *reader, struct file *writer)
{
    if (reader) {
        reader->in = pipe;
        pipe->readers++;
        pipe->readers_ever++;
    }
    if (writer) {
        writer->out = pipe;
        pipe->writers++;
        pipe->writers_ever++;
    }
    file_ready(pipe);
}

/* Makes a pipe from one open file to another. It accepts file_create's NULL. */
int pipe_join(struct file *reader, struct file *writer)
{
    struct pipe *pipe = reader && writer ? object_allocate(sizeof *pipe) : NULL;
    if (!pipe)
        return -ENOMEM;
    attach(pipe, reader, writer);
    return 0;
}

/* Whoever sleeps at the other end is woken, since it may be waiting for something that can now never happen. */
static void detach(struct pipe *pipe, int *count)
{
    --*count;
    file_ready(pipe);
    if (pipe->readers || pipe->writers)
        return;
    if (pipe->fifo)
        pipe->fifo->pipe = NULL;
    for (int i = 0; i < PIPE_PAGES && pipe->pages[i]; i++)
        page_release(pipe->pages[i]);
    while (pipe->passed_count > 0)
        file_release(pipe->passed[--pipe->passed_count]);
    object_free(pipe, sizeof *pipe);
}

void pipes_detach(struct file *file)
{
    if (file->in)
        detach(file->in, &file->in->readers);
    if (file->out)
        detach(file->out, &file->out->writers);
}

/* The other side may come and go again before we run, so wait for the count of those who have ever come to change. */
static int wait_for_other_side(struct pipe *pipe, const uint32_t *ever)
{
    for (uint32_t before = *ever; *ever == before;)
        TRY(sleep_on(pipe));
    return 0;
}

/*
 * The pipe exists only while the FIFO is open, and no byte of it touches the disk. The first to open it waits for the
 * other side, or a reader would get the end of the file at once.
 */
int fifo_open(struct inode *inode, int flags)
{
    if ((flags & (O_ACCMODE | O_NONBLOCK)) == (O_WRONLY | O_NONBLOCK) && !(inode->pipe && inode->pipe->readers))
        return -ENXIO;
    struct file *file __attribute__((cleanup(file_release_at))) = file_create(&pipe_operations, inode, flags);
    if (!file || (!inode->pipe && !(inode->pipe = object_allocate(sizeof *inode->pipe))))
        return -ENOMEM;
    struct pipe *pipe = inode->pipe;
    pipe->fifo = inode;
    attach(pipe, file_is_readable(file) ? file : NULL, file_is_writable(file) ? file : NULL);
    if (!(flags & O_NONBLOCK) && !(pipe->readers && pipe->writers))
        TRY(wait_for_other_side(pipe, pipe->readers ? &pipe->writers_ever : &pipe->readers_ever));
    return descriptor_add(file_hold(file), flags & O_CLOEXEC);
}

static int open_ends(int fds[2], int flags)
{
    SCOPED_INODE(inode);
    TRY(memory_inode_create(S_IFIFO | 0600, &inode));
    struct file *reader = file_create(&pipe_operations, inode, flags | O_RDONLY);
    struct file *writer = file_create(&pipe_operations, inode, flags | O_WRONLY);
    if (pipe_join(reader, writer) == 0)
        return descriptor_add_pair(reader, writer, flags & O_CLOEXEC, fds);
    file_release(reader);
    file_release(writer);
    return -ENOMEM;
}

SYSCALL(pipe2, int *user_fds, int flags)
{
    int fds[2];
    TRY(flags & ~(O_CLOEXEC | O_NONBLOCK) ? -EINVAL : open_ends(fds, flags));
    return descriptors_to_user(user_fds, fds);
}

/* On MIPS this call returns both descriptors in registers. */
SYSCALL(pipe, void)
{
    int fds[2];
    TRY(open_ends(fds, 0));
    current_thread->frame->registers[REG_V1] = fds[1];
    return fds[0];
}
