/*
 * POSIX message queues. Each hangs from a file in /dev/mqueue, which gives it a name, an owner and a lifetime for
 * nothing. A receiver always gets the most urgent message, and the oldest among equals.
 */
#include "fs/fs.h"
#include "ipc.h"
#include "process/process.h"

#define PRIORITY_LIMIT 32768

static long not_bytes(struct file *file UNUSED, const struct request *request UNUSED)
{
    return -EINVAL;
}

static int queue_poll(struct file *file)
{
    const struct message_queue *queue = file->inode->queue;
    return (queue->first ? POLLIN : 0) | (queue_has_room(queue, 0) ? POLLOUT : 0);
}

static const struct file_operations queue_operations = {.read = not_bytes, .write = not_bytes, .poll = queue_poll};

static int find(const char *user_name, struct path *path)
{
    if (TRY(string_from_user(path->name, user_name, sizeof path->name)) == 0 || strchr(path->name, '/'))
        return *path->name ? -EACCES : -ENOENT;
    path->parent = inode_hold(queue_directory);
    int error = directory_look_up(path->parent, path->name, &path->inode);
    return error == -ENOENT ? 0 : error;
}

static int create(struct path *path, int mode, const struct mq_attr *user_attributes)
{
    struct mq_attr wanted = {.most_messages = 10, .message_size = MESSAGE_MAX};
    if (user_attributes)
        TRY(copy_from_user(&wanted, user_attributes, sizeof wanted));
    if (wanted.most_messages <= 0 || wanted.message_size <= 0 || wanted.message_size > (int)MESSAGE_MAX)
        return -EINVAL;
    TRY(create_file(path, S_IFREG | (mode & 0777), NULL));
    struct message_queue *queue = path->inode->queue = object_allocate(sizeof *queue);
    if (!queue)
        return -ENOMEM;
    *queue = (struct message_queue){.most_messages = wanted.most_messages, .most_bytes = UINT32_MAX,
                                    .largest = wanted.message_size};
    return 0;
}

FS_SYSCALL(mq_open, const char *user_name, int flags, int mode, const struct mq_attr *user_attributes)
{
    static const uint8_t access[] = {[O_RDONLY] = R_OK, [O_WRONLY] = W_OK, [O_RDWR] = R_OK | W_OK, R_OK | W_OK};
    SCOPED_PATH(path);
    TRY(find(user_name, &path));
    if (flags & O_CREAT && (!path.inode || flags & O_EXCL))
        TRY(create(&path, mode, user_attributes));
    else if (!path.inode || !path.inode->queue)
        return path.inode ? -EINVAL : -ENOENT;
    else
        TRY(inode_check_access(path.inode, access[flags & O_ACCMODE]));
    return descriptor_add(file_create(&queue_operations, path.inode, flags), true);
}

FS_SYSCALL(mq_unlink, const char *user_name)
{
    SCOPED_PATH(path);
    TRY(find(user_name, &path));
    return path.inode ? remove_name(&path, false) : -ENOENT;
}

static bool is_queue(const struct file *file)
{
    return file && file->operations == &queue_operations;
}

static int wait_for(struct file *file, int event, const struct timespec *user_deadline)
{
    uint64_t deadline;
    TRY(deadline_from_user(user_deadline, CLOCK_REALTIME, TIMER_ABSTIME, &deadline));
    while (!(queue_poll(file) & event))
        TRY(file->flags & O_NONBLOCK ? -EAGAIN : sleep_or_time_out(file->inode->queue, deadline));
    file_ready(file->inode->queue); /* our caller is about to change it, before anybody else can run */
    return 0;
}

SYSCALL(mq_timedsend, int fd, const void *user_bytes, size_t size, unsigned priority, const struct timespec *user_time)
{
    SCOPED_FILE(file, fd);
    if (!is_queue(file) || !file_is_writable(file))
        return -EBADF;
    if (priority >= PRIORITY_LIMIT)
        return -EINVAL;
    if (size > file->inode->queue->largest)
        return -EMSGSIZE;
    SCOPED_MESSAGE(message);
    TRY(message_from_user(user_bytes, size, priority, &message));
    TRY(wait_for(file, POLLOUT, user_time));
    queue_add(file->inode->queue, &message, true);
    return 0;
}

SYSCALL(mq_timedreceive, int fd, void *user_bytes, size_t size, int *user_priority, const struct timespec *user_time)
{
    SCOPED_FILE(file, fd);
    if (!is_queue(file) || !file_is_readable(file))
        return -EBADF;
    struct message_queue *queue = file->inode->queue;
    TRY(size < queue->largest ? -EMSGSIZE : wait_for(file, POLLIN, user_time));
    SCOPED_MESSAGE(message);
    message = queue_remove(queue, queue->first);
    if (user_priority)
        TRY(copy_to_user(user_priority, &message->kind, sizeof message->kind));
    return message_to_user(user_bytes, message, size);
}

SYSCALL(mq_getsetattr, int fd, const struct mq_attr *user_new, struct mq_attr *user_old)
{
    SCOPED_FILE(file, fd);
    if (!is_queue(file))
        return -EBADF;
    const struct message_queue *queue = file->inode->queue;
    struct mq_attr old = {file->flags & O_NONBLOCK, queue->most_messages, queue->largest, queue->count, {0}}, new = old;
    if (user_new)
        TRY(copy_from_user(&new, user_new, sizeof new));
    file->flags = (file->flags & ~O_NONBLOCK) | (new.flags & O_NONBLOCK);
    return user_old ? copy_to_user(user_old, &old, sizeof old) : 0;
}
