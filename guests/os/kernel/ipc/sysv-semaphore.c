/*
 * System V semaphores. They come in sets, and one call can change several of a set, all at once or not at all. A
 * philosopher can thus pick up both forks in one step. A process may also ask for its changes to be undone when it
 * ends, so that dying does not leave a lock taken.
 */
#include "ipc.h"
#include "process/process.h"

#define MOST_IN_SET (PAGE_SIZE / sizeof(struct semaphore))
#define MOST_OPERATIONS 64
#define VALUE_MAX INT16_MAX

struct semaphore {
    int value, last_pid;
    uint16_t waiting_for_more, waiting_for_zero;
};

/* What must be added to one semaphore when one process ends. */
static struct undo {
    struct undo *next;
    const struct process *process;
    int id, number, amount;
} *undos;

static int fill(struct sysv_object *new)
{
    if (new->size == 0 || new->size > MOST_IN_SET)
        return -EINVAL;
    return (new->semaphores = page_allocate_zeroed()) ? 0 : -ENOMEM;
}

FS_SYSCALL(semget, int key, unsigned count, int flags)
{
    return sysv_get(SYSV_SEMAPHORES, key, count, flags, fill);
}

static void remember(int id, int number, int amount)
{
    struct undo *undo = undos;
    while (undo && (undo->process != current || undo->id != id || undo->number != number))
        undo = undo->next;
    if (!undo && (undo = object_allocate(sizeof *undo))) {
        *undo = (struct undo){undos, current, id, number, 0};
        undos = undo;
    }
    if (undo)
        undo->amount += amount;
}

void semaphores_undo(void)
{
    for (struct undo *undo = undos, *next; undo; undo = next) {
        next = undo->next;
        if (undo->process != current)
            continue;
        struct sysv_object *set;
        if (sysv_find(SYSV_SEMAPHORES, undo->id, 0, &set) == 0) {
            int *value = &set->semaphores[undo->number].value;
            *value = MAX(0, MIN(*value + undo->amount, VALUE_MAX));
            wake_all(set);
        }
        LIST_REMOVE(undos, undo);
        object_free(undo, sizeof *undo);
    }
}

/* Makes the changes in order. If one cannot be made yet, takes back those before it, and leaves it in `obstacle`. */
static int attempt(struct semaphore *semaphores, const struct sembuf *changes, size_t count,
                   const struct sembuf **obstacle)
{
    for (const struct sembuf *next = changes; next < changes + count; next++) {
        int value = semaphores[next->number].value + next->change;
        if (value < 0 || value > VALUE_MAX || (next->change == 0 && value != 0)) {
            for (*obstacle = next; next-- > changes;)
                semaphores[next->number].value -= next->change;
            return value > VALUE_MAX ? -ERANGE : -EAGAIN;
        }
        semaphores[next->number].value = value;
    }
    return 0;
}

/* semop. A change of zero waits until the semaphore is zero. */
long semaphores_change(int id, const struct sembuf *user, size_t count, const struct timespec *user_timeout)
{
    struct sembuf changes[MOST_OPERATIONS];
    uint64_t deadline;
    struct sysv_object *set;
    if (count == 0)
        return -EINVAL;
    if (count > MOST_OPERATIONS)
        return -E2BIG;
    TRY(copy_from_user(changes, user, count * sizeof *user));
    TRY(deadline_from_user(user_timeout, CLOCK_MONOTONIC, 0, &deadline));
    for (size_t i = 0; i < count; i++) {
        TRY(sysv_find(SYSV_SEMAPHORES, id, changes[i].change ? W_OK : R_OK, &set));
        if (changes[i].number >= set->size)
            return -EFBIG;
    }

    /* We sleep holding none of them, and try them all again after each change to the set. */
    const struct sembuf *obstacle;
    for (int error; (error = attempt(set->semaphores, changes, count, &obstacle));) {
        if (error != -EAGAIN || obstacle->flags & IPC_NOWAIT)
            return error;
        struct semaphore *awaited = &set->semaphores[obstacle->number];
        uint16_t *waiting = obstacle->change ? &awaited->waiting_for_more : &awaited->waiting_for_zero;
        ++*waiting;
        error = sysv_wait(set, deadline);
        if (error != -EIDRM) /* then the count has been freed, with its set */
            --*waiting;
        TRY(error);
    }
    for (size_t i = 0; i < count; i++) {
        set->semaphores[changes[i].number].last_pid = current->pid;
        if (changes[i].flags & SEM_UNDO)
            remember(id, changes[i].number, -changes[i].change);
    }
    sysv_note_use(set);
    return 0;
}

/* A value that is set outright wipes out whatever was to be undone. */
static int set_value(struct sysv_object *set, int number, unsigned value)
{
    if (value > VALUE_MAX)
        return -ERANGE;
    for (struct undo *undo = undos; undo; undo = undo->next)
        undo->amount = undo->id == set->id && undo->number == number ? 0 : undo->amount;
    set->semaphores[number].value = value;
    wake_all(set);
    return 0;
}

static int move_all(struct sysv_object *set, int command, uint16_t *user)
{
    uint16_t values[MOST_IN_SET];
    for (size_t i = 0; i < set->size; i++)
        values[i] = set->semaphores[i].value;
    if (command == GETALL)
        return copy_to_user(user, values, set->size * sizeof *user);
    TRY(copy_from_user(values, user, set->size * sizeof *user));
    for (size_t i = 0; i < set->size; i++)
        TRY(set_value(set, i, values[i]));
    return 0;
}

/* The argument is a value or a pointer, as the command needs. The set cannot be removed while we hold the lock. */
FS_SYSCALL(semctl, int id, unsigned number, int command, void *argument)
{
    command &= ~IPC_64;
    if (command == IPC_RMID || command == IPC_SET)
        return sysv_control(SYSV_SEMAPHORES, id, command, argument);
    struct sysv_object *set;
    TRY(sysv_find(SYSV_SEMAPHORES, id, command == SETVAL || command == SETALL ? W_OK : R_OK, &set));
    struct semid_ds status = {set->permissions, set->use_time, set->change_time, .count = set->size};
    if (command == IPC_STAT)
        return copy_to_user(argument, &status, sizeof status);
    if (command == GETALL || command == SETALL)
        return move_all(set, command, argument);
    switch (number < set->size ? command : -1) {
    case GETVAL: return set->semaphores[number].value;
    case GETPID: return set->semaphores[number].last_pid;
    case GETNCNT: return set->semaphores[number].waiting_for_more;
    case GETZCNT: return set->semaphores[number].waiting_for_zero;
    case SETVAL: return set_value(set, number, (unsigned)argument);
    default: return -EINVAL;
    }
}
