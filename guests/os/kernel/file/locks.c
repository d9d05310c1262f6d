/*
 * File locks. They are advisory: a lock stops nobody from reading or writing, only from taking a lock that conflicts.
 * Any number of readers may hold a range of bytes, or one writer.
 *
 * There are three kinds, which differ in who owns them. fcntl's belong to a process. Its "OFD" ones belong to an open
 * file, and so are shared by dup and fork. So do flock's, which cover the whole file and ignore the other two kinds.
 */
#include "file.h"
#include "fs/fs.h"
#include "process/process.h"

#define END_OF_ANY_FILE INT64_MAX
#define MOST_LOCKS 1024

struct lock {
    struct lock *next;
    const struct inode *inode;
    const void *owner;
    int pid; /* -1 unless a process owns it */
    bool is_flock;
    int type;
    int64_t start, end;
};

static struct lock *held, *awaited;
static int held_count;

static bool overlap(const struct lock *a, const struct lock *b)
{
    return a->inode == b->inode && a->is_flock == b->is_flock && a->start < b->end && b->start < a->end;
}

static const struct lock *find_conflict(const struct lock *wanted)
{
    for (const struct lock *lock = held; lock && wanted->type != F_UNLCK; lock = lock->next) {
        if (overlap(lock, wanted) && lock->owner != wanted->owner && (lock->type == F_WRLCK || wanted->type == F_WRLCK))
            return lock;
    }
    return NULL;
}

/* Follows the chain of who waits for whom. If it comes back to us, we would all wait for ever. */
static bool would_deadlock(const struct lock *wanted)
{
    const struct lock *step = wanted, *obstacle;
    for (int count = 0; count < MAX_PROCESSES && step && (obstacle = find_conflict(step)); count++) {
        if (obstacle->owner == wanted->owner)
            return true;
        for (step = awaited; step && step->owner != obstacle->owner;)
            step = step->next;
    }
    return false;
}

static int add(struct lock model)
{
    struct lock *lock = held_count < MOST_LOCKS ? object_allocate(sizeof *lock) : NULL;
    if (!lock)
        return -ENOMEM;
    *lock = model;
    LIST_APPEND(held, lock);
    held_count++;
    return 0;
}

static void drop(struct lock *lock)
{
    LIST_REMOVE(held, lock);
    held_count--;
    object_free(lock, sizeof *lock);
    wake_all(&held);
}

/* The new range replaces whatever its owner had there. A lock of the same type that touches it becomes part of it. */
static int apply(struct lock new)
{
    for (struct lock *lock = held, *next; lock; lock = next) {
        next = lock->next;
        bool touches = lock->inode == new.inode && lock->start <= new.end && new.start <= lock->end;
        if (lock->owner != new.owner || lock->is_flock != new.is_flock || !touches)
            continue;
        if (lock->type == new.type) {
            new.start = MIN(new.start, lock->start);
            new.end = MAX(new.end, lock->end);
            drop(lock);
        } else if (overlap(lock, &new)) {
            /* The old lock may stick out at either end, or both, and those parts remain. */
            struct lock before = *lock, after = *lock;
            before.end = new.start;
            after.start = new.end;
            drop(lock);
            TRY(before.start < before.end ? add(before) : 0);
            TRY(after.start < after.end ? add(after) : 0);
        }
    }
    return new.type == F_UNLCK ? 0 : add(new);
}

static int take(struct lock wanted, bool may_wait)
{
    while (find_conflict(&wanted)) {
        if (!may_wait)
            return -EAGAIN;
        if (wanted.pid > 0 && would_deadlock(&wanted))
            return -EDEADLK;
        LIST_APPEND(awaited, &wanted); /* so that would_deadlock() can see whom we are waiting for */
        int error = sleep_on(&held);
        LIST_REMOVE(awaited, &wanted);
        TRY(error);
    }
    return apply(wanted);
}

void locks_release(const struct inode *inode, const void *owner)
{
    for (struct lock *lock = held, *next; lock; lock = next) {
        next = lock->next;
        if (lock->inode == inode && lock->owner == owner)
            drop(lock);
    }
}

SYSCALL(flock, int fd, int operation)
{
    SCOPED_FILE(file, fd);
    int kind = operation & ~LOCK_NB;
    if (!file)
        return -EBADF;
    if (kind != LOCK_SH && kind != LOCK_EX && kind != LOCK_UN)
        return -EINVAL;
    struct lock lock = {.inode = file->inode, .owner = file, .pid = -1, .is_flock = true, .type = F_UNLCK,
                        .end = END_OF_ANY_FILE};
    apply(lock); /* the old lock goes first, or two readers who both wanted to write would wait for each other */
    lock.type = kind == LOCK_SH ? F_RDLCK : kind == LOCK_EX ? F_WRLCK : F_UNLCK;
    return take(lock, !(operation & LOCK_NB));
}

/* A length of zero reaches to the end however far the file grows, and a negative one reaches backwards. */
static int find_range(const struct file *file, const struct flock64 *request, struct lock *lock)
{
    int whence = request->whence;
    int64_t base = whence == SEEK_CUR ? file->offset : whence == SEEK_END ? inode_size(file->inode) : 0, start, end;
    if (__builtin_add_overflow(base, request->start, &start) || __builtin_add_overflow(start, request->length, &end))
        return -EOVERFLOW;
    lock->start = MIN(start, end);
    lock->end = request->length ? MAX(start, end) : END_OF_ANY_FILE;
    return (unsigned)whence > SEEK_END || (unsigned)request->type > F_UNLCK || lock->start < 0 ? -EINVAL : 0;
}

static int serve(int fd, int command, struct flock64 *request)
{
    SCOPED_FILE(file, fd);
    if (!file)
        return -EBADF;
    struct lock lock = {.inode = file->inode, .owner = current, .pid = current->pid, .type = request->type};
    if (command >= F_OFD_GETLK) {
        lock.owner = file;
        lock.pid = -1;
    }
    TRY(find_range(file, request, &lock));

    if (command == F_GETLK64 || command == F_OFD_GETLK) {
        const struct lock *found = find_conflict(&lock);
        request->type = F_UNLCK;
        if (found)
            *request = (struct flock64){found->type, SEEK_SET, found->start,
                                        found->end == END_OF_ANY_FILE ? 0 : found->end - found->start, found->pid};
        return 0;
    }
    if ((lock.type == F_RDLCK && !file_is_readable(file)) || (lock.type == F_WRLCK && !file_is_writable(file)))
        return -EBADF;
    TRY(take(lock, command == F_SETLKW64 || command == F_OFD_SETLKW));
    if (file_of(fd) == file)
        return 0;
    locks_release(file->inode, current); /* another thread closed it while we waited, so nothing else ever would */
    return -EBADF;
}

/* fcntl's commands for locks, with either size of offset. */
int lock_command(int fd, int command, void *user)
{
    struct flock64 wide;
    if (command >= F_GETLK64 && command <= F_OFD_SETLKW) {
        TRY(copy_from_user(&wide, user, sizeof wide));
        TRY(serve(fd, command, &wide));
        return copy_to_user(user, &wide, command == F_GETLK64 || command == F_OFD_GETLK ? sizeof wide : 0);
    }
    if (command != F_GETLK && command != F_SETLK && command != F_SETLKW)
        return -EINVAL;
    struct flock narrow;
    TRY(copy_from_user(&narrow, user, sizeof narrow));
    wide = (struct flock64){narrow.type, narrow.whence, narrow.start, narrow.length, narrow.pid};
    TRY(serve(fd, command == F_GETLK ? F_GETLK64 : command == F_SETLK ? F_SETLK64 : F_SETLKW64, &wide));
    narrow = (struct flock){wide.type, wide.whence, wide.start, wide.length, 0, wide.pid};
    return copy_to_user(user, &narrow, command == F_GETLK ? sizeof narrow : 0);
}
