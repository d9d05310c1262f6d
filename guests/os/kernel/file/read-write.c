/*
 * read, write, lseek and their relatives, for any kind of file. The bytes travel a page at a time through a buffer of
 * the kernel's, so the code of each kind of file never meets a program's pointer, and can sleep when it likes.
 */
#include "file.h"
#include "fs/fs.h"
#include "process/process.h"

#define MAX_VECTORS 1024

/*
 * Files are of two sorts. Those that can make a reader wait, such as pipes, have no positions. The rest are arrays of
 * bytes.
 */
static bool can_seek(const struct file *file)
{
    return !file->operations->poll;
}

/* Moves past any buffers that are used up, and says whether there is another. */
static int any_left(struct buffers *buffers)
{
    for (; buffers->first.size == 0 && buffers->count > 0; buffers->count--)
        TRY(copy_from_user(&buffers->first, buffers->user_others++, sizeof buffers->first));
    return buffers->first.size > 0;
}

/* Copies between `bytes` and the program's buffers, like space_transfer(), and uses those buffers up. */
static long move(enum direction direction, struct buffers *buffers, uint8_t *bytes, size_t size)
{
    size_t done = 0;
    while (done < size && TRY(any_left(buffers))) {
        struct iovec *next = &buffers->first;
        size_t wanted = MIN(size - done, next->size);
        uint8_t *ours = bytes ? bytes + done : NULL;
        long count = space_transfer(current->space, direction, (uint32_t)next->base, ours, wanted);
        if (count < 0)
            return done ? (long)done : count;
        *next = (struct iovec){(uint8_t *)next->base + count, next->size - count};
        done += count;
    }
    return done;
}

/* What is taken from a pipe cannot be put back, so first see how much the program has room for. */
static long read_part(struct file *file, struct buffers *buffers, struct request *request)
{
    struct buffers trial = *buffers;
    request->size = TRY(move(TO_USER, &trial, NULL, PAGE_SIZE));
    return move(TO_USER, buffers, request->bytes, TRY(file->operations->read(file, request)));
}

static long write_part(struct file *file, struct buffers *buffers, struct request *request)
{
    request->size = TRY(move(FROM_USER, buffers, request->bytes, PAGE_SIZE));
    if (file->operations->has_packets && TRY(any_left(buffers)))
        return -EMSGSIZE;
    return file->operations->write(file, request);
}

/*
 * If an error comes after some bytes have moved, the program is told of the bytes. It will meet the error again on its
 * next call.
 */
static long transfer_parts(enum direction direction, struct file *file, struct buffers *buffers,
                           struct request *request)
{
    long done = 0;
    while (TRY(any_left(buffers))) {
        keep_some_pages_free();
        long result = direction == TO_USER ? read_part(file, buffers, request) : write_part(file, buffers, request);
        if (result < 0)
            return done ? done : result;
        done += result;
        /*
         * A short part means the end of a file, or a pipe that has run dry. Only MSG_WAITALL asks us to go on after
         * that.
         */
        bool insists = request->flags & MSG_WAITALL && result > 0;
        if (((size_t)result < request->size && !insists) || file->operations->has_packets || request->flags & MSG_PEEK)
            break;
        /* Having read something from a pipe or a terminal, do not wait for more. */
        if (direction == TO_USER && !insists)
            request->flags |= MSG_DONTWAIT;
    }
    return done;
}

/* TO_USER is a read. It uses the file's own offset unless it is given another. */
long transfer(enum direction direction, int fd, struct buffers buffers, uint64_t *offset, int flags)
{
    SCOPED_FILE(file, fd);
    if (!file || !(direction == TO_USER ? file_is_readable(file) : file_is_writable(file)))
        return -EBADF;
    if (offset && !can_seek(file))
        return -ESPIPE;
    if (buffers.count > MAX_VECTORS)
        return -EINVAL;
    struct request request = {page_allocate(), 0, offset ? offset : &file->offset, flags};
    if (!request.bytes)
        return -ENOMEM;
    request.flags |= file->flags & O_NONBLOCK ? MSG_DONTWAIT : 0;

    /*
     * With the lock held throughout, nobody sees half of a write to a file, and two appends are never mixed. A pipe
     * must do without it: its reader may wait for ever, and the writer might need the lock first.
     */
    if (can_seek(file))
        fs_lock();
    long result = transfer_parts(direction, file, &buffers, &request);
    if (can_seek(file))
        fs_unlock();
    page_release(request.bytes);
    if (direction == FROM_USER && file->flags & O_DSYNC)
        TRY(sys_sync());
    return result;
}

#define ONE(user, size) ((struct buffers){.first = {(void *)(user), size}})
#define SEVERAL(user, how_many) ((struct buffers){.user_others = user, .count = how_many})

SYSCALL(read, int fd, void *user_bytes, size_t size)
{
    return transfer(TO_USER, fd, ONE(user_bytes, size), NULL, 0);
}

SYSCALL(write, int fd, const void *user_bytes, size_t size)
{
    return transfer(FROM_USER, fd, ONE(user_bytes, size), NULL, 0);
}

SYSCALL(pread64, int fd, void *user_bytes, size_t size, uint64_t offset)
{
    return offset > INT64_MAX ? -EINVAL : transfer(TO_USER, fd, ONE(user_bytes, size), &offset, 0);
}

SYSCALL(pwrite64, int fd, const void *user_bytes, size_t size, uint64_t offset)
{
    return offset > INT64_MAX ? -EINVAL : transfer(FROM_USER, fd, ONE(user_bytes, size), &offset, 0);
}

SYSCALL(readv, int fd, const struct iovec *user_vectors, size_t count)
{
    return transfer(TO_USER, fd, SEVERAL(user_vectors, count), NULL, 0);
}

SYSCALL(writev, int fd, const struct iovec *user_vectors, size_t count)
{
    return transfer(FROM_USER, fd, SEVERAL(user_vectors, count), NULL, 0);
}

/* Seeking only changes a number. It may go beyond the end, and a write there leaves a hole. */
static int64_t seek(int fd, int64_t distance, unsigned whence, int64_t limit)
{
    struct file *file = file_of(fd);
    if (!file)
        return -EBADF;
    if (!can_seek(file))
        return -ESPIPE;
    uint64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file->offset : inode_size(file->inode);
    int64_t offset = base + distance;
    if (whence > SEEK_END || offset < 0)
        return -EINVAL;
    if (offset > limit)
        return -EOVERFLOW;
    return file->offset = offset;
}

SYSCALL(lseek, int fd, int32_t distance, unsigned whence)
{
    return seek(fd, distance, whence, INT32_MAX);
}

SYSCALL(_llseek, int fd, uint32_t high, uint32_t low, int64_t *user_result, unsigned whence)
{
    int64_t offset = TRY(seek(fd, (uint64_t)high << 32 | low, whence, INT64_MAX));
    return copy_to_user(user_result, &offset, sizeof offset);
}
