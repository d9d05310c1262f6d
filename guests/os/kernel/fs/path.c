/*
 * From a path to an inode, and from a directory back to a path. A path is walked one name at a time, from the root or
 * from the working directory. "." and ".." need nothing special, because every directory really has them as entries.
 */
#include "file/file.h"
#include "fs.h"
#include "process/process.h"

#define MAX_LINKS_FOLLOWED 40

void path_release(struct path *path)
{
    inode_release_at(&path->inode);
    inode_release_at(&path->parent);
}

static int starting_directory(int directory_fd, const char *text, struct inode **result)
{
    struct inode *start = *text == '/' ? fs.root : current->directory;
    if (*text != '/' && directory_fd != AT_FDCWD) {
        struct file *file = file_of(directory_fd);
        if (!file)
            return -EBADF;
        start = file->inode;
    }
    *result = inode_hold(start);
    return 0;
}

/* Steps from path->inode to the first name in `text`, which may be absent. Returns that name's length. */
static int step(struct path *path, const char *text)
{
    size_t length = strcspn(text, "/");
    if (!path->inode || !S_ISDIR(path->inode->disk->mode))
        return path->inode ? -ENOTDIR : -ENOENT;
    if (length > EXT2_NAME_MAX)
        return -ENAMETOOLONG;
    TRY(inode_check_access(path->inode, X_OK));
    inode_release(path->parent);
    path->parent = path->inode;
    path->inode = NULL;
    memcpy(path->name, text, length);
    path->name[length] = '\0';

    if (path->parent->disk->links_count == 0)
        return -ENOENT; /* the directory has been removed */
    int error = directory_look_up(path->parent, path->name, &path->inode);
    return error && error != -ENOENT ? error : (int)length;
}

/* Puts the link's target in front of the rest of the path, and goes back to where that target starts from. */
static int expand_link(struct path *path, char *rest, size_t room)
{
    size_t length = path->inode->disk->size;
    if (length == 0 || length > room)
        return length ? -ENAMETOOLONG : -ENOENT;
    char *target = rest - length;
    TRY(link_read(path->inode, target, length));
    inode_release(path->inode);
    path->inode = inode_hold(*target == '/' ? fs.root : path->parent);
    strlcpy(path->name, ".", sizeof path->name);
    return length;
}

/* What remains to be walked is kept at the end of the buffer, which leaves room for links in front. */
static int walk(int directory_fd, char buffer[PATH_MAX], int flags, struct path *path)
{
    if (!*buffer)
        return -ENOENT;
    strlcpy(path->name, ".", sizeof path->name); /* for a path with no names in it, such as "/" */
    TRY(starting_directory(directory_fd, buffer, &path->inode));
    char *rest = memmove(buffer + PATH_MAX - 1 - strlen(buffer), buffer, strlen(buffer) + 1);
    for (int links = 0; *(rest += strspn(rest, "/"));) {
        rest += TRY(step(path, rest));
        path->ends_in_slash = *rest == '/';
        /*
         * A link in the middle of a path is always followed. One at the end is not, for calls such as unlink and lstat.
         */
        if (path->inode && S_ISLNK(path->inode->disk->mode) && (*rest || flags & FOLLOW_LINK)) {
            /* A link may lead to itself. Counting is simpler than noticing that. */
            if (++links > MAX_LINKS_FOLLOWED)
                return -ELOOP;
            rest -= TRY(expand_link(path, rest, rest - buffer));
        }
    }
    if (!path->inode)
        return flags & MAY_BE_ABSENT ? 0 : -ENOENT;
    return path->ends_in_slash && !S_ISDIR(path->inode->disk->mode) ? -ENOTDIR : 0;
}

/* Whether or not these two succeed, the caller must release the path. */
int path_resolve(int directory_fd, const char *text, int flags, struct path *path)
{
    char buffer[PATH_MAX];
    strlcpy(buffer, text, sizeof buffer);
    return walk(directory_fd, buffer, flags, path);
}

int path_from_user(int directory_fd, const char *user, int flags, struct path *path)
{
    char buffer[PATH_MAX];
    TRY(string_from_user(buffer, user, sizeof buffer));
    return walk(directory_fd, buffer, flags, path);
}

/* The process keeps the inode and not the path, so it stays in the same directory if that is renamed. */
static int change_directory(struct inode *inode)
{
    TRY(S_ISDIR(inode->disk->mode) ? inode_check_access(inode, X_OK) : -ENOTDIR);
    struct inode *old = current->directory;
    current->directory = inode_hold(inode);
    inode_release(old);
    return 0;
}

FS_SYSCALL(chdir, const char *user_path)
{
    SCOPED_PATH(path);
    TRY(path_from_user(AT_FDCWD, user_path, FOLLOW_LINK, &path));
    return change_directory(path.inode);
}

FS_SYSCALL(fchdir, int fd)
{
    return file_of(fd) ? change_directory(file_of(fd)->inode) : -EBADF;
}

/* Puts a slash and a name in front of the `*used` bytes at the end of the text. */
static int prepend(char *text, size_t size, size_t *used, const char *name, size_t length)
{
    if (*used + length + 1 > size)
        return -ENAMETOOLONG;
    *used += length + 1;
    text[size - *used] = '/';
    memcpy(text + size - *used + 1, name, length);
    return 0;
}

/*
 * The full path of a directory, or of a name in it. Returns its size, with the terminator. Nothing remembers paths, so
 * this climbs to the root, and asks each parent what it calls its child.
 */
int path_of(struct inode *directory, const char *name, char *text, size_t size)
{
    size_t used = 1;
    text[0] = text[size - 1] = '\0';
    if (directory->disk->links_count == 0)
        return -ENOENT;
    if (name || directory == fs.root)
        TRY(prepend(text, size, &used, name, name ? strlen(name) : 0));

    SCOPED_PATH(path);
    for (path.inode = inode_hold(directory); path.inode != fs.root; path.parent = NULL) {
        TRY(directory_look_up(path.inode, "..", &path.parent));
        TRY(prepend(text, size, &used, path.name, TRY(directory_name_of(path.parent, path.inode, path.name))));
        inode_release(path.inode);
        path.inode = path.parent;
    }
    memmove(text, text + size - used, used);
    return used;
}

FS_SYSCALL(getcwd, char *user, size_t size)
{
    char text[PATH_MAX];
    size_t used = TRY(path_of(current->directory, NULL, text, sizeof text));
    TRY(used > size ? -ERANGE : copy_to_user(user, text, used));
    return used;
}
