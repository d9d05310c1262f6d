/*
 * Each process's table of file descriptors. A new descriptor always gets the lowest number that is free, and dup2 can
 * put any open file at any number. That is all a shell needs for redirection: the program never knows.
 */
#include "drivers/drivers.h"
#include "file.h"
#include "fs/fs.h"
#include "ipc/ipc.h"
#include "process/process.h"

/* Returns NULL unless the descriptor is open. */
struct file *file_of(int fd)
{
    return fd >= 0 && fd < MAX_FILES ? current->files[fd] : NULL;
}

/* These three accept NULL. */
struct file *file_hold(struct file *file)
{
    if (file)
        file->users++;
    return file;
}

/* The file is really closed only when the last descriptor for it has gone, in whichever process that is. */
void file_release(struct file *file)
{
    if (!file || --file->users > 0)
        return;
    fs_lock(); /* whoever holds the lock may be using the file, and need not count itself as a user */
    locks_release(file->inode, file);
    pipes_detach(file);
    inode_release(file->inode);
    object_free(file, sizeof *file);
    fs_unlock();
}

/* For SCOPED_FILE: the compiler passes a cleanup function the variable's address. */
void file_release_at(struct file **file)
{
    file_release(*file);
}

bool file_is_readable(const struct file *file)
{
    return (file->flags & O_ACCMODE) != O_WRONLY;
}

bool file_is_writable(const struct file *file)
{
    return (file->flags & O_ACCMODE) != O_RDONLY;
}

/* The caller is its one user. NULL if there is no memory. */
struct file *file_create(const struct file_operations *operations, struct inode *inode, int flags)
{
    struct file *file = object_allocate(sizeof *file);
    flags &= O_ACCMODE | O_APPEND | O_NONBLOCK | O_DSYNC;
    if (file)
        *file = (struct file){.operations = operations, .users = 1, .flags = flags, .inode = inode_hold(inode)};
    return file;
}

static unsigned descriptor_limit(void)
{
    return MIN(current->limits[RLIMIT_NOFILE].soft, (unsigned)MAX_FILES);
}

int descriptor_find_free(unsigned lowest)
{
    for (unsigned fd = lowest; fd < descriptor_limit(); fd++) {
        if (!current->files[fd])
            return fd;
    }
    return -EMFILE;
}

/* Puts the file, or NULL, in the table. What was there is let go only afterwards, because that may sleep. */
static int install(int fd, struct file *file, bool close_on_exec)
{
    struct file *old = current->files[fd];
    current->files[fd] = file_hold(file);
    current->close_on_exec[fd] = close_on_exec;
    if (old)
        locks_release(old->inode, current); /* POSIX says so, even if other descriptors lead to the same file */
    file_release(old);
    return fd;
}

/* Gives a file a descriptor, which takes the caller's place as its user. It accepts file_create's NULL. */
int descriptor_add(struct file *file, bool close_on_exec)
{
    int fd = file ? descriptor_find_free(0) : -ENOMEM;
    if (fd >= 0)
        install(fd, file, close_on_exec);
    file_release(file);
    return fd;
}

/* Both or neither. */
int descriptor_add_pair(struct file *first, struct file *second, bool close_on_exec, int fds[2])
{
    fds[0] = descriptor_add(first, close_on_exec);
    fds[1] = descriptor_add(second, close_on_exec);
    int error = MIN(MIN(fds[0], fds[1]), 0);
    if (error)
        sys_close(MAX(fds[0], fds[1]));
    return error;
}

/* If the program cannot be told of two new descriptors, they are closed again. */
int descriptors_to_user(int *user, const int fds[2])
{
    int error = copy_to_user(user, fds, 2 * sizeof *fds);
    for (int i = 0; i < 2 && error; i++)
        sys_close(fds[i]);
    return error;
}

SYSCALL(close, int fd)
{
    if (!file_of(fd))
        return -EBADF;
    install(fd, NULL, false);
    return 0;
}

/* Whatever the target was is closed in the same step, so no other thread can take its number in between. */
SYSCALL(dup3, int fd, int target, int flags)
{
    if (!file_of(fd) || (unsigned)target >= descriptor_limit())
        return -EBADF;
    return fd == target ? -EINVAL : install(target, file_of(fd), flags & O_CLOEXEC);
}

SYSCALL(dup2, int fd, int target)
{
    return fd == target && file_of(fd) ? fd : sys_dup3(fd, target, 0);
}

/*
 * FD_CLOEXEC belongs to the descriptor. The flags of F_SETFL belong to the open file, so every duplicate sees them
 * change.
 */
SYSCALL(fcntl64, int fd, int command, unsigned argument)
{
    const int changeable = O_APPEND | O_NONBLOCK;
    struct file *file = file_of(fd);
    if (!file)
        return -EBADF;
    switch (command) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC:
        if (argument >= descriptor_limit())
            return -EINVAL;
        return install(TRY(descriptor_find_free(argument)), file, command != F_DUPFD);
    case F_GETFD:
        return current->close_on_exec[fd];
    case F_SETFD:
        current->close_on_exec[fd] = argument & FD_CLOEXEC;
        return 0;
    case F_GETFL:
        return file->flags;
    case F_SETFL:
        file->flags = (file->flags & ~changeable) | (argument & changeable);
        return 0;
    case F_GETPIPE_SZ:
        return S_ISFIFO(file->inode->disk->mode) ? (long)PIPE_SIZE : -EBADF;
    default:
        return lock_command(fd, command, (void *)argument);
    }
}

SYSCALL(fcntl, int fd, int command, unsigned argument)
{
    return sys_fcntl64(fd, command, argument);
}

SYSCALL(dup, int fd)
{
    return sys_fcntl64(fd, F_DUPFD, 0);
}

/*
 * The call for whatever a device can do that is neither reading nor writing. isatty() is just a request that only a
 * terminal answers.
 */
SYSCALL(ioctl, int fd, uint32_t request, void *user)
{
    SCOPED_FILE(file, fd);
    if (!file)
        return -EBADF;
    if (request == FIONBIO) {
        int wanted;
        TRY(copy_from_user(&wanted, user, sizeof wanted));
        file->flags = wanted ? file->flags | O_NONBLOCK : file->flags & ~O_NONBLOCK;
        return 0;
    }
    if (request == FIONREAD && (file->in || file->out))
        return copy_to_user(user, &(int){pipe_bytes_waiting(file->in ? file->in : file->out)}, sizeof(int));
    return file->operations == &terminal_operations ? terminal_ioctl(request, user) : -ENOTTY;
}
