/*
 * Giving files names, and taking them away. A link count is raised before its name is added and lowered after its
 * name has gone, so a crash can leave it too high, which wastes space, but never too low, which would lose a file.
 */
#include "fs.h"
#include "process/process.h"

#define MAX_LINKS 32000

static bool is_directory(const struct inode *inode)
{
    return S_ISDIR(inode->disk->mode);
}

/*
 * Adding or removing a name changes the directory, so it is the directory's permission that counts, not the file's.
 * In a "sticky" directory such as /tmp, a name may be removed only by the owner of the file or of the directory.
 */
static int check_changeable(const struct path *path)
{
    if (!path->parent) /* the path is "/" */
        return -EBUSY;
    if (!strcmp(path->name, ".") || !strcmp(path->name, ".."))
        return -EINVAL;
    if (path->inode == fs.dev || path->inode == fs.proc || (path->inode && path->parent == fs.dev))
        return -EBUSY;
    if (path->parent == fs.dev || (path->parent->listing && path->parent->listing != &stored_entries))
        return -EPERM;
    TRY(inode_check_access(path->parent, W_OK | X_OK));
    uint32_t user = current->credentials.user.effective;
    bool guarded = path->inode && path->parent->disk->mode & S_ISVTX && !is_root();
    return guarded && user != path->inode->disk->uid && user != path->parent->disk->uid ? -EPERM : 0;
}

/* A name cannot lead from the disk into memory or back, nor to a device or into /proc. */
static int check_same_home(const struct path *old, const struct path *new)
{
    bool on_disk = inode_is_on_disk(old->inode) && inode_is_on_disk(new->parent);
    return on_disk || (old->parent == new->parent && !inode_is_on_disk(old->inode)) ? 0 : -EXDEV;
}

/* Makes the path name the inode. Whatever it named before is left to the caller. */
static int attach(struct path *path, struct inode *inode)
{
    if (inode->disk->links_count >= MAX_LINKS || (is_directory(inode) && path->parent->disk->links_count >= MAX_LINKS))
        return -EMLINK;
    inode_add_links(inode, +1);
    int error = path->inode ? directory_replace(path->parent, path->name, inode)
                            : directory_add(path->parent, path->name, inode);
    if (error)
        inode_add_links(inode, -1);
    return error;
}

/* The path's name no longer leads to its inode. A directory's "." and ".." go with it. */
static void count_lost_name(struct path *path)
{
    inode_add_links(path->inode, -1);
    if (is_directory(path->inode) && path->inode->disk->links_count == 1) {
        inode_add_links(path->inode, -1);
        inode_add_links(path->parent, -1);
    }
}

/* The directory is complete on the disk before anybody can find it. */
static int attach_new_directory(struct path *path, struct inode *inode)
{
    TRY(directory_add(inode, ".", inode));
    TRY(directory_add(inode, "..", path->parent));
    inode_add_links(path->parent, +1);
    TRY(cache_write_back());
    inode_add_links(inode, +1);
    int error = attach(path, inode);
    if (error) {
        inode_add_links(inode, -1);
        inode_add_links(path->parent, -1);
    }
    return error;
}

/* Makes a file of any kind, and leaves it in path->inode. */
int create_file(struct path *path, uint16_t mode, const char *link_target)
{
    if (path->inode)
        return -EEXIST;
    if (path->ends_in_slash && !S_ISDIR(mode))
        return -EISDIR;
    TRY(check_changeable(path));
    SCOPED_INODE(inode);
    bool on_disk = inode_is_on_disk(path->parent);
    if (!on_disk && S_ISDIR(mode))
        return -EPERM;
    if (!S_ISLNK(mode))
        mode &= ~current->umask;
    /* If a later step fails there is nothing to undo: an inode with no links is deleted when we let go of it. */
    TRY(on_disk ? inode_create(mode, &inode) : memory_inode_create(mode, &inode));
    if (S_ISLNK(mode))
        TRY(link_write(inode, link_target, strlen(link_target)));
    TRY(S_ISDIR(mode) ? attach_new_directory(path, inode) : attach(path, inode));
    path->inode = inode_hold(inode);
    return 0;
}

FS_SYSCALL(mkdirat, int directory_fd, const char *user_path, int mode)
{
    SCOPED_PATH(path);
    TRY(path_from_user(directory_fd, user_path, MAY_BE_ABSENT, &path));
    return create_file(&path, S_IFDIR | (mode & S_PERMISSIONS), NULL);
}

/* This is how mkfifo makes a FIFO. Devices cannot be made. */
FS_SYSCALL(mknodat, int directory_fd, const char *user_path, int mode)
{
    mode = mode & S_IFMT ? mode : mode | S_IFREG;
    if (!S_ISFIFO(mode) && !S_ISREG(mode))
        return -EPERM;
    SCOPED_PATH(path);
    TRY(path_from_user(directory_fd, user_path, MAY_BE_ABSENT, &path));
    return create_file(&path, mode, NULL);
}

/* A symbolic link is a small file that holds a path. Nobody checks now that the path leads anywhere. */
FS_SYSCALL(symlinkat, const char *user_target, int directory_fd, const char *user_path)
{
    char target[PATH_MAX];
    if (TRY(string_from_user(target, user_target, sizeof target)) == 0)
        return -ENOENT;
    SCOPED_PATH(path);
    TRY(path_from_user(directory_fd, user_path, MAY_BE_ABSENT, &path));
    return create_file(&path, S_IFLNK | 0777, target);
}

/* A second name for the same inode. Directories may not have one, or the tree could have loops. */
FS_SYSCALL(linkat, int old_fd, const char *user_old, int new_fd, const char *user_new, int flags)
{
    SCOPED_PATH(old);
    SCOPED_PATH(new);
    TRY(path_from_user(old_fd, user_old, flags & AT_SYMLINK_FOLLOW ? FOLLOW_LINK : 0, &old));
    TRY(path_from_user(new_fd, user_new, MAY_BE_ABSENT, &new));
    if (new.inode)
        return -EEXIST;
    TRY(is_directory(old.inode) ? -EPERM : check_same_home(&old, &new));
    TRY(check_changeable(&new));
    return attach(&new, old.inode);
}

/* Whether the inode may give way, when the caller expects a directory or expects anything but. */
static int check_removable(struct inode *inode, bool expect_directory)
{
    if (is_directory(inode) != expect_directory)
        return expect_directory ? -ENOTDIR : -EISDIR;
    return expect_directory ? directory_check_empty(inode) : 0;
}

/*
 * This never deletes the file itself. inode_release() does that, once the last name and the last user have both gone.
 */
int remove_name(struct path *path, bool is_rmdir)
{
    TRY(check_changeable(path));
    TRY(check_removable(path->inode, is_rmdir));
    TRY(directory_remove(path->parent, path->name));
    count_lost_name(path);
    return 0;
}

FS_SYSCALL(unlinkat, int directory_fd, const char *user_path, int flags)
{
    SCOPED_PATH(path);
    TRY(path_from_user(directory_fd, user_path, 0, &path));
    return remove_name(&path, flags & AT_REMOVEDIR);
}

/* A directory moved into itself would be cut off from the root. */
static int check_outside(const struct inode *moved, struct inode *destination)
{
    SCOPED_PATH(path);
    path.inode = inode_hold(destination);
    for (uint32_t steps = 0; path.inode != fs.root; steps++) {
        if (path.inode == moved || steps > fs.super->inodes_count)
            return -EINVAL;
        inode_release(path.parent);
        path.parent = path.inode;
        path.inode = NULL;
        TRY(directory_look_up(path.parent, "..", &path.inode));
    }
    return 0;
}

/*
 * Moves no data, only a name. If the new name exists, its one entry is changed in place, so there is no moment at which
 * it is missing. Programs rely on that to replace a file safely.
 */
FS_SYSCALL(renameat2, int old_fd, const char *user_old, int new_fd, const char *user_new, int flags)
{
    SCOPED_PATH(old);
    SCOPED_PATH(new);
    if (flags & ~RENAME_NOREPLACE)
        return -EINVAL;
    TRY(path_from_user(old_fd, user_old, 0, &old));
    TRY(path_from_user(new_fd, user_new, MAY_BE_ABSENT, &new));
    TRY(check_changeable(&old));
    TRY(check_changeable(&new));
    TRY(check_same_home(&old, &new));
    if (new.inode && flags & RENAME_NOREPLACE)
        return -EEXIST;
    if (new.inode == old.inode)
        return 0;
    if (is_directory(old.inode))
        TRY(check_outside(old.inode, new.parent));
    else if (new.ends_in_slash)
        return -ENOTDIR;
    if (new.inode)
        TRY(check_removable(new.inode, is_directory(old.inode)));

    /* The new name is on the disk before the old one goes, so the file always has at least one. */
    TRY(attach(&new, old.inode));
    TRY(cache_write_back());
    if (new.inode)
        count_lost_name(&new);
    TRY(directory_remove(old.parent, old.name));
    inode_add_links(old.inode, -1);

    /* A directory's ".." is a link to its parent, so that moves too. */
    if (is_directory(old.inode) && new.parent != old.parent) {
        inode_add_links(new.parent, +1);
        TRY(directory_replace(old.inode, "..", new.parent));
        inode_add_links(old.parent, -1);
    }
    return 0;
}

/* The older forms, in which paths start from the working directory. */
FS_SYSCALL(mkdir, const char *path, int mode) { return sys_mkdirat(AT_FDCWD, path, mode); }
FS_SYSCALL(mknod, const char *path, int mode) { return sys_mknodat(AT_FDCWD, path, mode); }
FS_SYSCALL(symlink, const char *target, const char *path) { return sys_symlinkat(target, AT_FDCWD, path); }
FS_SYSCALL(link, const char *old, const char *new) { return sys_linkat(AT_FDCWD, old, AT_FDCWD, new, 0); }
FS_SYSCALL(unlink, const char *path) { return sys_unlinkat(AT_FDCWD, path, 0); }
FS_SYSCALL(rmdir, const char *path) { return sys_unlinkat(AT_FDCWD, path, AT_REMOVEDIR); }
FS_SYSCALL(rename, const char *old, const char *new) { return sys_renameat2(AT_FDCWD, old, AT_FDCWD, new, 0); }

FS_SYSCALL(renameat, int old_fd, const char *old, int new_fd, const char *new)
{
    return sys_renameat2(old_fd, old, new_fd, new, 0);
}
