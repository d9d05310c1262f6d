/*
 * Pairs of sockets. Each is two pipes, one each way, so most of the work is pipe.c's. What a socket adds is that one
 * direction can be shut while the other stays open, and that open files can be sent along with the bytes.
 */
#include "fs/fs.h"
#include "ipc.h"
#include "process/process.h"

static int socket_poll(struct file *file)
{
    int events = pipe_poll(file) & ~POLLERR;
    return events | (file->in->shut || events & POLLHUP ? POLLIN : 0);
}

static const struct file_operations stream_operations = {pipe_read, pipe_write, socket_poll, .has_packets = false};
static const struct file_operations packet_operations = {pipe_read, pipe_write, socket_poll, .has_packets = true};

/* There is no network, and sockets have no names, so one on its own would be of no use. */
SYSCALL(socket, void)
{
    return -EAFNOSUPPORT;
}

SYSCALL(socketpair, int family, int type, int protocol UNUSED, int *user_fds)
{
    int flags = O_RDWR | (type & O_NONBLOCK), kind = type & ~(O_NONBLOCK | O_CLOEXEC), fds[2];
    if (family != AF_UNIX)
        return -EOPNOTSUPP;
    if (kind != SOCK_STREAM && kind != SOCK_DGRAM && kind != SOCK_SEQPACKET)
        return -EINVAL;
    SCOPED_INODE(inode);
    TRY(memory_inode_create(S_IFSOCK | 0777, &inode));
    const struct file_operations *operations = kind == SOCK_STREAM ? &stream_operations : &packet_operations;
    struct file *a = file_create(operations, inode, flags), *b = file_create(operations, inode, flags);
    if (pipe_join(a, b) < 0 || pipe_join(b, a) < 0) {
        file_release(a);
        file_release(b);
        return -ENOMEM;
    }
    TRY(descriptor_add_pair(a, b, type & O_CLOEXEC, fds));
    return descriptors_to_user(user_fds, fds);
}

static int check_socket(const struct file *file)
{
    return !file ? -EBADF : file->operations->poll == socket_poll ? 0 : -ENOTSOCK;
}

/*
 * Unlike close, this acts on the socket itself, however many descriptors lead to it. The other end reads the end of the
 * file, and can still reply.
 */
SYSCALL(shutdown, int fd, unsigned how)
{
    struct file *file = file_of(fd);
    TRY(check_socket(file));
    if (how > SHUT_RDWR)
        return -EINVAL;
    file->in->shut |= how != SHUT_WR;
    file->out->shut |= how != SHUT_RD;
    file_ready(file->in);
    file_ready(file->out);
    return 0;
}

SYSCALL(send, int fd, const void *user_bytes, size_t size, int flags)
{
    TRY(check_socket(file_of(fd)));
    return transfer(FROM_USER, fd, (struct buffers){.first = {(void *)user_bytes, size}}, NULL, flags & ~MSG_PEEK);
}

SYSCALL(recv, int fd, void *user_bytes, size_t size, int flags)
{
    TRY(check_socket(file_of(fd)));
    return transfer(TO_USER, fd, (struct buffers){.first = {user_bytes, size}}, NULL, flags);
}

SYSCALL(sendto, int fd, const void *user_bytes, size_t size, int flags)
{
    return sys_send(fd, user_bytes, size, flags);
}

SYSCALL(recvfrom, int fd, void *user_bytes, size_t size, int flags, void *user_name UNUSED, int *user_name_size)
{
    if (user_name_size)
        TRY(copy_to_user(user_name_size, &(int){0}, sizeof(int)));
    return sys_recv(fd, user_bytes, size, flags);
}

/*
 * The control message that carries descriptors. The numbers mean nothing in another process, so what travels is the
 * open files.
 */
struct rights {
    uint32_t size;
    int level, type;
    int fds[LENGTH(((struct pipe *)0)->passed)];
};

/* A pipe carries one batch at a time. Sockets cannot be sent: two that held each other could never be freed. */
static int send_files(struct pipe *pipe, const struct msghdr *header, int flags)
{
    struct rights rights = {0};
    TRY(copy_from_user(&rights, header->control, MIN(header->control_size, sizeof rights)));
    size_t count = (rights.size - offsetof(struct rights, fds)) / sizeof(int);
    if (rights.level != SOL_SOCKET || rights.type != SCM_RIGHTS || count > LENGTH(rights.fds))
        return -EINVAL;
    while (pipe->passed_count > 0 && pipe->readers > 0)
        TRY(flags & MSG_DONTWAIT ? -EAGAIN : sleep_on(pipe));
    for (size_t i = 0; i < count; i++) {
        if (check_socket(file_of(rights.fds[i])) != -ENOTSOCK)
            return file_of(rights.fds[i]) ? -EOPNOTSUPP : -EBADF;
    }
    for (size_t i = 0; i < count && pipe->readers > 0; i++)
        pipe->passed[pipe->passed_count++] = file_hold(file_of(rights.fds[i]));
    pipe->passed_at = pipe->written;
    return 0;
}

/* The files arrive with the first byte that was sent after them. Those for which there is no room are closed. */
static int receive_files(struct pipe *pipe, struct msghdr *header, int flags)
{
    size_t count = (int32_t)(pipe->read - pipe->passed_at) > 0 ? pipe->passed_count : 0;
    struct file *files[LENGTH(pipe->passed)];
    memcpy(files, pipe->passed, sizeof files);
    pipe->passed_count -= count;
    file_ready(pipe);

    struct rights rights = {.size = offsetof(struct rights, fds), .level = SOL_SOCKET, .type = SCM_RIGHTS};
    size_t received = 0;
    for (size_t i = 0; i < count; i++) {
        bool fits = rights.size + sizeof(int) <= header->control_size && descriptor_find_free(0) >= 0;
        if (fits) {
            rights.fds[received++] = descriptor_add(files[i], flags & MSG_CMSG_CLOEXEC);
            rights.size += sizeof(int);
        } else {
            file_release(files[i]);
            header->flags |= MSG_CTRUNC;
        }
    }
    header->control_size = received ? rights.size : 0;
    return copy_to_user(header->control, &rights, header->control_size);
}

SYSCALL(sendmsg, int fd, const struct msghdr *user, int flags)
{
    SCOPED_FILE(file, fd);
    struct msghdr header;
    TRY(check_socket(file));
    TRY(copy_from_user(&header, user, sizeof header));
    if (header.control_size > 0)
        TRY(send_files(file->out, &header, flags | (file->flags & O_NONBLOCK ? MSG_DONTWAIT : 0)));
    struct buffers buffers = {.user_others = header.vectors, .count = header.vector_count};
    return transfer(FROM_USER, fd, buffers, NULL, flags & ~MSG_PEEK);
}

SYSCALL(recvmsg, int fd, struct msghdr *user, int flags)
{
    SCOPED_FILE(file, fd);
    struct msghdr header;
    TRY(check_socket(file));
    TRY(copy_from_user(&header, user, sizeof header));
    struct buffers buffers = {.user_others = header.vectors, .count = header.vector_count};
    long count = TRY(transfer(TO_USER, fd, buffers, NULL, flags));
    header.name_size = header.flags = 0;
    TRY(receive_files(file->in, &header, flags));
    TRY(copy_to_user(user, &header, sizeof header));
    return count;
}
