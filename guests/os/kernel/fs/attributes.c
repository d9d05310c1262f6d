/*
 * The system calls that read and change what an inode says about its file: its size, times, owner and mode. Each has
 * a general form, whose name ends in "at", and older ones that only fill in some of its arguments.
 */
#include "file/file.h"
#include "fs.h"
#include "process/process.h"

/* The inode that a call ending in "at" means. With AT_EMPTY_PATH and no path, that is the open file's. */
static int find(int fd, const char *user_path, int flags, struct path *path)
{
    if (!(flags & AT_EMPTY_PATH) || (user_path && TRY(user_string_length(user_path, PATH_MAX)) > 0))
        return path_from_user(fd, user_path, flags & AT_SYMLINK_NOFOLLOW ? 0 : FOLLOW_LINK, path);
    if (fd != AT_FDCWD && !file_of(fd))
        return -EBADF;
    path->inode = inode_hold(fd == AT_FDCWD ? current->directory : file_of(fd)->inode);
    return 0;
}

static int describe(int fd, const char *user_path, int flags, struct statx *result)
{
    SCOPED_PATH(path);
    TRY(find(fd, user_path, flags, &path));
    *result = (struct statx){.mask = STATX_BASIC_STATS, .block_size = PAGE_SIZE};
    const struct ext2_inode *disk = path.inode->disk;
    result->inode = path.inode->number;
    result->mode = disk->mode;
    result->links = disk->links_count;
    result->uid = disk->uid;
    result->gid = disk->gid;
    result->size = inode_size(path.inode);
    result->sectors = disk->sectors;
    result->atime.seconds = disk->atime;
    result->ctime.seconds = disk->ctime;
    result->mtime.seconds = disk->mtime;
    result->dev_minor = inode_is_on_disk(path.inode) ? 1 : 2;
    if ((disk->mode & S_IFMT) == S_IFCHR) {
        result->rdev_major = disk->block[0] >> 8;
        result->rdev_minor = disk->block[0] & 0xff;
    }
    return 0;
}

FS_SYSCALL(statx, int fd, const char *user_path, int flags, uint32_t wanted UNUSED, struct statx *user)
{
    struct statx result;
    TRY(describe(fd, user_path, flags, &result));
    return copy_to_user(user, &result, sizeof result);
}

FS_SYSCALL(fstatat64, int fd, const char *user_path, struct stat64 *user, int flags)
{
    struct statx x;
    TRY(describe(fd, user_path, flags, &x));
    struct stat64 result = {
        .dev = x.dev_minor, .inode = x.inode, .mode = x.mode, .links = x.links, .uid = x.uid, .gid = x.gid,
        .rdev = x.rdev_major << 8 | x.rdev_minor, .size = x.size, .block_size = x.block_size, .sectors = x.sectors,
        .atime = x.atime.seconds, .mtime = x.mtime.seconds, .ctime = x.ctime.seconds,
    };
    return copy_to_user(user, &result, sizeof result);
}

/* It answers for the real user, so that a set-user-id program can ask what its caller would be allowed. */
FS_SYSCALL(faccessat2, int fd, const char *user_path, int wanted, int flags)
{
    SCOPED_PATH(path);
    TRY(find(fd, user_path, flags, &path));
    struct credentials *ids = &current->credentials, ours = *ids;
    if (!(flags & AT_EACCESS)) { /* the check does not sleep, so no other thread sees the borrowed ids */
        ids->user.effective = ids->user.real;
        ids->group.effective = ids->group.real;
    }
    int error = inode_check_access(path.inode, wanted & (R_OK | W_OK | X_OK));
    *ids = ours;
    return error;
}

FS_SYSCALL(readlinkat, int fd, const char *user_path, char *user, size_t size)
{
    SCOPED_PATH(path);
    TRY(find(fd, user_path, AT_SYMLINK_NOFOLLOW, &path));
    if (!S_ISLNK(path.inode->disk->mode) || size == 0)
        return -EINVAL;
    char target[PATH_MAX];
    size = TRY(link_read(path.inode, target, MIN(size, sizeof target)));
    TRY(size ? copy_to_user(user, target, size) : -ENOENT);
    return size;
}

/* Like find(), for an inode that the caller is about to change without sleeping. Only its owner may. */
static int find_to_change(int fd, const char *user_path, int flags, bool writer_may, struct path *path)
{
    TRY(find(fd, user_path, flags, path));
    if (fs.read_only && inode_is_on_disk(path->inode))
        return -EROFS;
    bool is_owner = is_root() || path->inode->disk->uid == current->credentials.user.effective;
    if (!is_owner && !(writer_may && inode_check_access(path->inode, W_OK) == 0))
        return -EPERM;
    inode_mark(path->inode);
    return 0;
}

static int change_mode(int fd, const char *user_path, int mode, int flags)
{
    SCOPED_PATH(path);
    TRY(find_to_change(fd, user_path, flags, false, &path));
    path.inode->disk->mode = (path.inode->disk->mode & S_IFMT) | (mode & S_PERMISSIONS);
    return 0;
}

/* Only root may give a file away. An owner may only choose among the groups that they are in. -1 leaves an id alone. */
FS_SYSCALL(fchownat, int fd, const char *user_path, int uid, int gid, int flags)
{
    SCOPED_PATH(path);
    if (uid > UINT16_MAX || gid > UINT16_MAX)
        return -EINVAL;
    TRY(find_to_change(fd, user_path, flags, false, &path));
    struct ext2_inode *disk = path.inode->disk;
    if (!is_root() && ((uid != -1 && uid != disk->uid) || (gid != -1 && gid != disk->gid && !is_in_group(gid))))
        return -EPERM;
    if (!S_ISDIR(disk->mode))
        disk->mode &= ~(S_ISUID | S_ISGID); /* the new owner did not agree to lend out their rights */
    if (uid != -1)
        disk->uid = uid;
    if (gid != -1)
        disk->gid = gid;
    return 0;
}

static int change_times(int fd, const char *user_path, const struct timespec64 times[2], int flags)
{
    SCOPED_PATH(path);
    bool is_touch = times[0].nanoseconds == UTIME_NOW && times[1].nanoseconds == UTIME_NOW;
    TRY(find_to_change(fd, user_path, user_path ? flags : AT_EMPTY_PATH, is_touch, &path));
    struct ext2_inode *disk = path.inode->disk;
    uint32_t *fields[2] = {&disk->atime, &disk->mtime};
    for (int i = 0; i < 2; i++) {
        if (times[i].nanoseconds != UTIME_OMIT)
            inode_set_time(path.inode, fields[i], times[i].nanoseconds == UTIME_NOW ? disk->ctime : times[i].seconds);
    }
    return 0;
}

FS_SYSCALL(utimensat_time64, int fd, const char *user_path, const struct timespec64 *user_times, int flags)
{
    struct timespec64 times[2] = {{.nanoseconds = UTIME_NOW}, {.nanoseconds = UTIME_NOW}};
    if (user_times)
        TRY(copy_from_user(times, user_times, sizeof times));
    return change_times(fd, user_path, times, flags);
}

FS_SYSCALL(utimensat, int fd, const char *user_path, const struct timespec *user_times, int flags)
{
    struct timespec t[2] = {{0, UTIME_NOW}, {0, UTIME_NOW}};
    if (user_times)
        TRY(copy_from_user(t, user_times, sizeof t));
    struct timespec64 times[2] = {{t[0].seconds, t[0].nanoseconds, 0}, {t[1].seconds, t[1].nanoseconds, 0}};
    return change_times(fd, user_path, times, flags);
}

static int resize(struct inode *inode, int64_t size)
{
    if (!S_ISREG(inode->disk->mode) || size < 0)
        return S_ISDIR(inode->disk->mode) ? -EISDIR : -EINVAL;
    if ((uint64_t)size > inode_size(inode))
        TRY(check_file_limit(size - 1, 1));
    return inode_resize(inode, size);
}

FS_SYSCALL(truncate64, const char *user_path, int64_t size)
{
    SCOPED_PATH(path);
    TRY(find(AT_FDCWD, user_path, 0, &path));
    TRY(inode_check_access(path.inode, W_OK));
    return resize(path.inode, size);
}

FS_SYSCALL(ftruncate64, int fd, int64_t size)
{
    struct file *file = file_of(fd);
    return !file ? -EBADF : !file_is_writable(file) ? -EINVAL : resize(file->inode, size);
}

SYSCALL(umask, int mask)
{
    int old = current->umask;
    current->umask = mask & 0777;
    return old;
}

/* The older and narrower forms. */
FS_SYSCALL(stat64, const char *path, struct stat64 *user) { return sys_fstatat64(AT_FDCWD, path, user, 0); }
FS_SYSCALL(fstat64, int fd, struct stat64 *user) { return sys_fstatat64(fd, NULL, user, AT_EMPTY_PATH); }
FS_SYSCALL(faccessat, int fd, const char *path, int wanted) { return sys_faccessat2(fd, path, wanted, 0); }
FS_SYSCALL(access, const char *path, int wanted) { return sys_faccessat(AT_FDCWD, path, wanted); }
FS_SYSCALL(readlink, const char *path, char *user, size_t size) { return sys_readlinkat(AT_FDCWD, path, user, size); }
FS_SYSCALL(fchmodat, int fd, const char *path, int mode) { return change_mode(fd, path, mode, 0); }
FS_SYSCALL(chmod, const char *path, int mode) { return change_mode(AT_FDCWD, path, mode, 0); }
FS_SYSCALL(fchmod, int fd, int mode) { return change_mode(fd, NULL, mode, AT_EMPTY_PATH); }
FS_SYSCALL(chown, const char *path, int uid, int gid) { return sys_fchownat(AT_FDCWD, path, uid, gid, 0); }
FS_SYSCALL(fchown, int fd, int uid, int gid) { return sys_fchownat(fd, NULL, uid, gid, AT_EMPTY_PATH); }
FS_SYSCALL(truncate, const char *path, int32_t size) { return sys_truncate64(path, size); }
FS_SYSCALL(ftruncate, int fd, int32_t size) { return sys_ftruncate64(fd, size); }

FS_SYSCALL(lstat64, const char *path, struct stat64 *user)
{
    return sys_fstatat64(AT_FDCWD, path, user, AT_SYMLINK_NOFOLLOW);
}

FS_SYSCALL(lchown, const char *path, int uid, int gid)
{
    return sys_fchownat(AT_FDCWD, path, uid, gid, AT_SYMLINK_NOFOLLOW);
}
