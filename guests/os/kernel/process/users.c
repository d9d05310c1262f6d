/*
 * Users and groups. To the kernel a user is only a number; the names in /etc/passwd are for programs. Root, whose
 * number is 0, passes every check and may become anybody. Others may only move among the three ids that they have.
 */
#include "process.h"

#define UNCHANGED UINT32_MAX
#define ID_MAX UINT16_MAX /* what fits in an inode */

bool is_root(void)
{
    return current->credentials.user.effective == 0;
}

bool is_in_group(uint32_t gid)
{
    const struct credentials *ours = &current->credentials;
    for (uint32_t i = 0; i < ours->other_group_count; i++) {
        if (ours->other_groups[i] == gid)
            return true;
    }
    return ours->group.effective == gid;
}

/* Whether we may send the process signals, and change its priority and limits. */
bool may_control(const struct process *process)
{
    const struct ids *ours = &current->credentials.user, *theirs = &process->credentials.user;
    return is_root() || ours->real == theirs->real || ours->real == theirs->saved || ours->effective == theirs->real ||
           ours->effective == theirs->saved;
}

/* `wanted` is made of R_OK, W_OK and X_OK. Only one of the mode's three sets counts, even if another allows more. */
int check_permission(uint32_t uid, uint32_t gid, int mode, int wanted)
{
    int granted = uid == current->credentials.user.effective ? mode >> 6 : is_in_group(gid) ? mode >> 3 : mode;
    return is_root() || (granted & wanted) == wanted ? 0 : -EACCES;
}

static int check_id(const struct ids *ids, uint32_t id)
{
    if (id == UNCHANGED || id == ids->real || id == ids->effective || id == ids->saved)
        return 0;
    if (id > ID_MAX)
        return -EINVAL;
    return is_root() ? 0 : -EPERM;
}

/* All three are checked before any is changed, so a call that fails changes nothing. */
static int set_three(struct ids *ids, uint32_t real, uint32_t effective, uint32_t saved)
{
    TRY(check_id(ids, real));
    TRY(check_id(ids, effective));
    TRY(check_id(ids, saved));
    ids->real = real == UNCHANGED ? ids->real : real;
    ids->effective = effective == UNCHANGED ? ids->effective : effective;
    ids->saved = saved == UNCHANGED ? ids->saved : saved;
    return 0;
}

/* The saved id follows the effective one, unless the change is only a step back to the real id. */
static int set_two(struct ids *ids, uint32_t real, uint32_t effective)
{
    bool follows = real != UNCHANGED || (effective != UNCHANGED && effective != ids->real);
    uint32_t new_effective = effective == UNCHANGED ? ids->effective : effective;
    return set_three(ids, real, effective, follows ? new_effective : UNCHANGED);
}

/* When root does this, there is no way back. */
static int set_one(struct ids *ids, uint32_t id)
{
    if (id == UNCHANGED)
        return -EINVAL;
    return is_root() ? set_three(ids, id, id, id) : set_three(ids, UNCHANGED, id, UNCHANGED);
}

static int get_three(const struct ids *ids, uint32_t *user_real, uint32_t *user_effective, uint32_t *user_saved)
{
    TRY(copy_to_user(user_real, &ids->real, sizeof ids->real));
    TRY(copy_to_user(user_effective, &ids->effective, sizeof ids->effective));
    return copy_to_user(user_saved, &ids->saved, sizeof ids->saved);
}

#define USER (&current->credentials.user)
#define GROUP (&current->credentials.group)

SYSCALL(getuid, void) { return USER->real; }
SYSCALL(getgid, void) { return GROUP->real; }
SYSCALL(geteuid, void) { return USER->effective; }
SYSCALL(getegid, void) { return GROUP->effective; }
SYSCALL(getresuid, void *real, void *effective, void *saved) { return get_three(USER, real, effective, saved); }
SYSCALL(getresgid, void *real, void *effective, void *saved) { return get_three(GROUP, real, effective, saved); }
SYSCALL(setuid, int id) { return set_one(USER, id); }
SYSCALL(setgid, int id) { return set_one(GROUP, id); }
SYSCALL(setreuid, int real, int effective) { return set_two(USER, real, effective); }
SYSCALL(setregid, int real, int effective) { return set_two(GROUP, real, effective); }
SYSCALL(setresuid, int real, int effective, int saved) { return set_three(USER, real, effective, saved); }
SYSCALL(setresgid, int real, int effective, int saved) { return set_three(GROUP, real, effective, saved); }

SYSCALL(getgroups, unsigned room, uint32_t *user)
{
    uint32_t count = current->credentials.other_group_count;
    if (room > 0)
        TRY(room < count ? -EINVAL : copy_to_user(user, current->credentials.other_groups, count * sizeof *user));
    return count;
}

SYSCALL(setgroups, unsigned count, const uint32_t *user)
{
    uint32_t groups[MAX_GROUPS];
    if (!is_root())
        return -EPERM;
    if (count > MAX_GROUPS)
        return -EINVAL;
    TRY(copy_from_user(groups, user, count * sizeof *user));
    memcpy(current->credentials.other_groups, groups, count * sizeof *user);
    current->credentials.other_group_count = count;
    return 0;
}
