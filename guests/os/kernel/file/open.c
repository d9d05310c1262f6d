/*
 * Opening files by name, and the operations of ordinary files. Permission is checked here, once. After that the
 * descriptor is the proof, and goes on working whatever happens to the file's name or mode.
 */
#include "file.h"
#include "fs/fs.h"
#include "ipc/ipc.h"
#include "process/process.h"

static long plain_read(struct file *file, const struct request *request)
{
    if (S_ISDIR(file->inode->disk->mode))
        return -EISDIR;
    /* A file in /proc is written when its start is read, so the later reads of one pass all see the same moment. */
    if (file->inode->generate && *request->offset == 0)
        proc_refresh(file->inode);
    long count = TRY(inode_read(file->inode, *request->offset, request->bytes, request->size));
    *request->offset += count;
    return count;
}

static long plain_write(struct file *file, const struct request *request)
{
    /* Finding the end and writing there are one step, which an lseek and a write could never be. */
    if (file->flags & O_APPEND)
        *request->offset = inode_size(file->inode);
    size_t size = TRY(check_file_limit(*request->offset, request->size));
    long count = TRY(inode_write(file->inode, *request->offset, request->bytes, size));
    /* Or anybody who may write to a set-user-id program could make it do anything, with its owner's rights. */
    if (!is_root() && file->inode->disk->mode & (S_ISUID | S_ISGID)) {
        file->inode->disk->mode &= ~(S_ISUID | S_ISGID);
        inode_mark(file->inode);
    }
    *request->offset += count;
    return count;
}

static const struct file_operations plain_operations = {.read = plain_read, .write = plain_write};

void open_console(void)
{
    descriptor_add(file_create(console_inode->device, console_inode, O_RDWR), false);
}

static int check_openable(const struct inode *inode, int flags)
{
    uint16_t mode = inode->disk->mode;
    bool reads = (flags & O_ACCMODE) != O_WRONLY, writes = (flags & O_ACCMODE) != O_RDONLY || flags & O_TRUNC;
    if (S_ISDIR(mode) && (writes || flags & O_CREAT))
        return -EISDIR;
    if (!S_ISDIR(mode) && flags & O_DIRECTORY)
        return -ENOTDIR;
    if (!S_ISDIR(mode) && !S_ISREG(mode) && !S_ISFIFO(mode) && !inode->device)
        return S_ISLNK(mode) ? -ELOOP : -ENXIO;
    return inode_check_access(inode, (reads ? R_OK : 0) | (writes ? W_OK : 0));
}

/* Leaves the inode in path->inode. Whoever creates a file may open it, whatever mode they give it. */
static int find_or_create(int directory_fd, const char *user_path, int flags, int mode, struct path *path)
{
    /*
     * O_EXCL makes the test and the creation one step, for lock files. It follows no link, which somebody could have
     * planted.
     */
    bool exclusive = flags & O_CREAT && flags & O_EXCL;
    bool follow = !exclusive && !(flags & O_NOFOLLOW);
    int how = (follow ? FOLLOW_LINK : 0) | (flags & O_CREAT ? MAY_BE_ABSENT : 0);
    TRY(path_from_user(directory_fd, user_path, how, path));
    if (!path->inode || exclusive)
        return create_file(path, S_IFREG | (mode & S_PERMISSIONS), NULL);
    TRY(check_openable(path->inode, flags));
    return flags & O_TRUNC && S_ISREG(path->inode->disk->mode) ? inode_resize(path->inode, 0) : 0;
}

/* It gives up the lock before it is done, because opening a FIFO waits for somebody to open the other end. */
SYSCALL(openat, int directory_fd, const char *user_path, int flags, int mode)
{
    TRY(descriptor_find_free(0)); /* fail before anything is changed */
    SCOPED_PATH(path);
    fs_lock();
    int error = find_or_create(directory_fd, user_path, flags, mode, &path);
    fs_unlock();
    TRY(error);

    struct inode *inode = path.inode;
    if (inode->device == &descriptor_alias)
        return sys_fcntl64(inode->subject, flags & O_CLOEXEC ? F_DUPFD_CLOEXEC : F_DUPFD, 0);
    if (S_ISFIFO(inode->disk->mode))
        return fifo_open(inode, flags);
    struct file *file = file_create(inode->device ? inode->device : &plain_operations, inode, flags);
    return descriptor_add(file, flags & O_CLOEXEC);
}

SYSCALL(open, const char *user_path, int flags, int mode)
{
    return sys_openat(AT_FDCWD, user_path, flags, mode);
}

SYSCALL(creat, const char *user_path, int mode)
{
    return sys_openat(AT_FDCWD, user_path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

/* A file in memory that has no name at all. */
FS_SYSCALL(memfd_create, const char *user_name UNUSED, int flags)
{
    SCOPED_INODE(inode);
    TRY(memory_inode_create(S_IFREG | 0777, &inode));
    return descriptor_add(file_create(&plain_operations, inode, O_RDWR), flags & MFD_CLOEXEC);
}

/*
 * A directory is listed through this call and not through read, so that programs need not know how it lies on the disk.
 */
FS_SYSCALL(getdents64, int fd, void *user, size_t size)
{
    struct file *file = file_of(fd);
    if (!file)
        return -EBADF;
    if (!S_ISDIR(file->inode->disk->mode))
        return -ENOTDIR;
    uint8_t entries[KB];
    size = TRY(space_transfer(current->space, TO_USER, (uint32_t)user, NULL, MIN(size, sizeof entries)));
    size = TRY(directory_list(file->inode, &file->offset, entries, size));
    TRY(copy_to_user(user, entries, size));
    return size;
}

/* The cache does not know which blocks are whose, so syncing one file syncs them all. */
SYSCALL(syncfs, int fd) { return file_of(fd) ? sys_sync() : -EBADF; }
SYSCALL(fsync, int fd) { return sys_syncfs(fd); }
SYSCALL(fdatasync, int fd) { return sys_syncfs(fd); }

/* ext2 cannot set blocks aside without writing them. Given this answer, the C library writes them itself. */
SYSCALL(fallocate, int fd) { return file_of(fd) ? -EOPNOTSUPP : -EBADF; }

/* Advice may be ignored. */
SYSCALL(fadvise64, int fd) { return file_of(fd) ? 0 : -EBADF; }
