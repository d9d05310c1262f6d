/*
 * What System V's shared memory, semaphores and message queues have in common. They are not files. Programs agree on
 * a number, the key, and trade it for an id. The object lasts until somebody removes it, even if nobody is using it.
 *
 * So an object can vanish during any sleep. Whoever has slept looks its id up again.
 */
#include "fs/fs.h"
#include "ipc.h"
#include "process/process.h"

#define MOST_OBJECTS 256

struct sysv_object *sysv_objects;

static int check_access(const struct sysv_object *object, int wanted)
{
    return check_permission(object->permissions.uid, object->permissions.gid, object->permissions.mode, wanted);
}

/* Returns the id for a key. If it makes a new object, `fill` sets up the part that is special to its kind. */
int sysv_get(enum sysv_kind kind, int key, uint32_t size, int flags, int (*fill)(struct sysv_object *new))
{
    static int last_sysv_id;
    int count = 0;
    for (struct sysv_object *object = sysv_objects; object; object = object->next, count++) {
        if (key == IPC_PRIVATE || object->kind != kind || object->permissions.key != key)
            continue;
        if (flags & IPC_CREAT && flags & IPC_EXCL)
            return -EEXIST;
        TRY(check_access(object, (flags >> 6 | flags >> 3 | flags) & (R_OK | W_OK)));
        return size > object->size ? -EINVAL : object->id;
    }
    if (key != IPC_PRIVATE && !(flags & IPC_CREAT))
        return -ENOENT;
    struct sysv_object *new = count < MOST_OBJECTS && !memory_is_short() ? object_allocate(sizeof *new) : NULL;
    if (!new)
        return -ENOSPC;
    uint32_t uid = current->credentials.user.effective, gid = current->credentials.group.effective;
    *new = (struct sysv_object){.kind = kind, .id = ++last_sysv_id, .size = size, .creator = current->pid,
                                .permissions = {key, uid, gid, uid, gid, .mode = flags & 0777},
                                .change_time = clock_since_1970() / SECOND};
    int error = fill(new);
    if (error) {
        object_free(new, sizeof *new);
        return error;
    }
    LIST_APPEND(sysv_objects, new);
    return new->id;
}

int sysv_find(enum sysv_kind kind, int id, int wanted, struct sysv_object **result)
{
    for (*result = sysv_objects; *result; *result = (*result)->next) {
        if ((*result)->kind == kind && (*result)->id == id)
            return check_access(*result, wanted);
    }
    return -EINVAL;
}

/* If this succeeds, the object is still there. System V's calls are never restarted after a signal's handler. */
int sysv_wait(struct sysv_object *object, uint64_t deadline)
{
    enum sysv_kind kind = object->kind;
    int id = object->id, error = sleep_or_time_out(object, deadline);
    if (sysv_find(kind, id, 0, &object) < 0)
        return -EIDRM;
    if (error == -ERESTART)
        return -EINTR;
    return error == -ETIMEDOUT ? -EAGAIN : 0;
}

void sysv_note_use(struct sysv_object *object)
{
    object->last_user = current->pid;
    object->use_time = clock_since_1970() / SECOND;
    wake_all(object);
}

void sysv_destroy(struct sysv_object *object)
{
    LIST_REMOVE(sysv_objects, object);
    wake_all(object);
    queue_clear(&object->queue);
    if (object->semaphores)
        page_release(object->semaphores);
    object_free(object, sizeof *object);
}

/* Shared memory is like a file that is unlinked while open: it loses its key now, and goes with its last user. */
static void remove(struct sysv_object *object)
{
    if (!object->memory) {
        sysv_destroy(object);
    } else if (!(object->permissions.mode & SHM_DEST)) {
        object->permissions.key = IPC_PRIVATE;
        object->permissions.mode |= SHM_DEST;
        inode_release(object->memory);
    }
}

/* The commands that only the owner may give: to remove an object, or to give it another owner and mode. */
int sysv_control(enum sysv_kind kind, int id, int command, const struct ipc_perm *user)
{
    struct ipc_perm new;
    struct sysv_object *object;
    if (command != IPC_SET && command != IPC_RMID)
        return -EINVAL;
    if (command == IPC_SET)
        TRY(copy_from_user(&new, user, sizeof new));
    TRY(sysv_find(kind, id, 0, &object));
    struct ipc_perm *old = &object->permissions;
    uint32_t uid = current->credentials.user.effective;
    if (!is_root() && uid != old->uid && uid != old->creator_uid)
        return -EPERM;
    if (command == IPC_RMID) {
        remove(object);
    } else {
        old->uid = new.uid;
        old->gid = new.gid;
        old->mode = (old->mode & SHM_DEST) | (new.mode & 0777);
    }
    return 0;
}

static int attach_and_report(int id, uint32_t address, int flags, uint32_t *user_result)
{
    address = TRY(sys_shmat(id, address, flags));
    return copy_to_user(user_result, &address, sizeof address);
}

/* The calls that never wait for another process, and so can hold the lock throughout. */
static long dispatch_locked(int call, int first, int second, int third, void *user)
{
    enum { SEMGET = 2, SEMCTL, MSGGET = 13, MSGCTL, SHMAT = 21, SHMDT, SHMGET, SHMCTL };
    void *argument = NULL;
    switch (call) {
    case SEMGET: return sys_semget(first, second, third);
    case SEMCTL:
        TRY(copy_from_user(&argument, user, sizeof argument));
        return sys_semctl(first, second, third, argument);
    case MSGGET: return sys_msgget(first, second);
    case MSGCTL: return sys_msgctl(first, second, user);
    case SHMAT: return attach_and_report(first, (uint32_t)user, second, (uint32_t *)third);
    case SHMDT: return sys_shmdt((uint32_t)user);
    case SHMGET: return sys_shmget(first, second, third);
    case SHMCTL: return sys_shmctl(first, second, user);
    default: return -ENOSYS;
    }
}

/* On MIPS these calls long had one number between them, and glibc still goes this way. */
SYSCALL(ipc, int call, int first, int second, int third, void *user, void *fifth)
{
    enum { SEMOP = 1, SEMTIMEDOP = 4, MSGSND = 11, MSGRCV };
    struct { int *user_message, type; } receive;
    switch (call) {
    case SEMOP:
    case SEMTIMEDOP: return semaphores_change(first, user, second, call == SEMOP ? NULL : fifth);
    case MSGSND: return sys_msgsnd(first, user, second, third);
    case MSGRCV:
        TRY(copy_from_user(&receive, user, sizeof receive));
        return sys_msgrcv(first, receive.user_message, second, receive.type, third);
    }
    fs_lock();
    long result = dispatch_locked(call, first, second, third, user);
    fs_unlock();
    return result;
}
