/*
 * Replacing a process's program. The new address space is finished before the old one is let go, so that a failed
 * execve can still return.
 *
 * A program starts with its stack pointer at: argc, argv[], NULL, envp[], NULL, the auxiliary vector; and further
 * up, the strings themselves.
 */
#include "drivers/drivers.h"
#include "elf.h"
#include "file/file.h"
#include "fs/fs.h"
#include "ipc/ipc.h"
#include "process.h"

#define ARGUMENTS_MAX (256 * KB)
#define SCRIPT_LINE_MAX 128

/* The strings for argv or envp: perhaps a few from the kernel, then the caller's. */
struct strings {
    const char *prefix[4];
    char *const *user;
};

/* The new stack, being filled in at two places at once. With no `space`, it is only being measured. */
struct stack {
    struct space *space;
    uint32_t next_word, next_string;
};

/* What execve has made ready, before it changes anything. */
struct plan {
    struct strings argv, envp;
    struct space *space;
    struct image image;
    struct ids user, group;
    struct label label;
};

static int put_word(struct stack *stack, uint32_t word)
{
    if (stack->space)
        TRY(copy_to_space(stack->space, stack->next_word, &word, sizeof word));
    stack->next_word += sizeof word;
    return 0;
}

static int put_bytes(struct stack *stack, const void *bytes, size_t size)
{
    if (stack->space)
        TRY(copy_to_space(stack->space, stack->next_string, bytes, size));
    stack->next_string += size;
    bool measuring = !stack->space; /* both places then start from zero, and so are sizes */
    return measuring && stack->next_word + stack->next_string > ARGUMENTS_MAX ? -E2BIG : 0;
}

/* It goes from the old address space to the new one, a piece at a time. */
static int put_user_string(struct stack *stack, const char *user)
{
    long length = user_string_length(user, ARGUMENTS_MAX);
    TRY(length == -ENAMETOOLONG ? -E2BIG : length);
    char piece[128];
    for (size_t left = length + 1, size; left > 0; left -= size, user += size) {
        size = MIN(left, sizeof piece);
        TRY(copy_from_user(piece, user, stack->space ? size : 0));
        TRY(put_bytes(stack, piece, size));
    }
    return 0;
}

/* Stores each among the strings, and a pointer to it among the words. Returns how many there were. */
static int put_strings(struct stack *stack, const struct strings *strings)
{
    int count = 0;
    for (; strings->prefix[count]; count++) {
        TRY(put_word(stack, stack->next_string));
        TRY(put_bytes(stack, strings->prefix[count], strlen(strings->prefix[count]) + 1));
    }
    for (char *const *next = strings->user; next; next++, count++) {
        char *string;
        TRY(copy_from_user(&string, next, sizeof string));
        if (!string)
            break;
        TRY(put_word(stack, stack->next_string));
        TRY(put_user_string(stack, string));
    }
    TRY(put_word(stack, 0));
    return count;
}

/* What the C library needs to know as it starts, in pairs of a name and a value. */
static int put_auxiliary_vector(struct stack *stack, const struct plan *plan)
{
    enum { AT_NULL, AT_PHDR = 3, AT_PHENT, AT_PHNUM, AT_PAGESZ, AT_ENTRY = 9, AT_UID = 11, AT_EUID, AT_GID, AT_EGID,
           AT_CLKTCK = 17, AT_SECURE = 23, AT_RANDOM = 25 };
    const struct image *image = &plan->image;
    struct ids user = plan->user, group = plan->group;
    uint8_t random[16];
    random_fill(random, sizeof random);
    TRY(put_word(stack, AT_RANDOM));
    TRY(put_word(stack, stack->next_string));
    TRY(put_bytes(stack, random, sizeof random));

    const uint32_t pairs[] = {
        AT_PHDR, image->segment_table, AT_PHENT, sizeof(struct elf_segment), AT_PHNUM, image->segment_count,
        AT_PAGESZ, PAGE_SIZE, AT_ENTRY, image->entry, AT_CLKTCK, CLOCK_TICKS_PER_SECOND,
        AT_UID, user.real, AT_EUID, user.effective, AT_GID, group.real, AT_EGID, group.effective,
        AT_SECURE, user.real != user.effective || group.real != group.effective, AT_NULL, 0,
    };
    for (size_t i = 0; i < LENGTH(pairs); i++)
        TRY(put_word(stack, pairs[i]));
    return 0;
}

/*
 * Returns the stack pointer. The pointers lie below the strings that they point to, so nothing can be written until the
 * size of it all is known. The same code therefore runs twice: once to measure, and once to write.
 */
static long build_stack(struct plan *plan)
{
    TRY(area_add(plan->space, &(struct area){.start = STACK_BOTTOM, .end = STACK_TOP,
                                             .protection = PROT_READ | PROT_WRITE, .sparse = true}));
    struct stack stack = {0};
    uint32_t argc = 0, sp = 0, strings = 0;
    for (int pass = 1; pass <= 2; pass++) {
        if (pass == 2) {
            strings = STACK_TOP - stack.next_string;
            sp = ROUND_DOWN(strings - stack.next_word, 16);
            stack = (struct stack){plan->space, sp, strings};
        }
        TRY(put_word(&stack, argc));
        argc = TRY(put_strings(&stack, &plan->argv));
        plan->label.arguments_size = MIN(stack.next_string - strings, sizeof plan->label.arguments);
        TRY(put_strings(&stack, &plan->envp));
        TRY(put_auxiliary_vector(&stack, plan));
    }
    TRY(space_transfer(plan->space, FROM_USER, strings, plan->label.arguments, plan->label.arguments_size));
    return sp;
}

static int find_executable(const char *name, struct path *path)
{
    path_release(path);
    TRY(path_resolve(AT_FDCWD, name, FOLLOW_LINK, path));
    return S_ISREG(path->inode->disk->mode) ? inode_check_access(path->inode, X_OK) : -EACCES;
}

/* A file that begins "#!interpreter option" is run as `interpreter option path arguments...`. */
static int follow_script_line(struct path *path, const char *name, char line[SCRIPT_LINE_MAX], struct strings *argv)
{
    line[TRY(inode_read(path->inode, 0, line, SCRIPT_LINE_MAX - 1))] = '\0';
    if (strncmp(line, "#!", 2))
        return 0;
    line[strcspn(line, "\r\n")] = '\0';
    char *interpreter = line + 2 + strspn(line + 2, " \t");
    char *end = interpreter + strcspn(interpreter, " \t");
    char *option = end + strspn(end, " \t");

    const char **next = argv->prefix;
    *next++ = interpreter;
    if (*option)
        *next++ = option;
    *next = name;
    *end = '\0';

    /* The script's name takes the place of argv[0]. */
    char *first = NULL;
    if (argv->user)
        TRY(copy_from_user(&first, argv->user, sizeof first));
    argv->user = first ? argv->user + 1 : NULL;
    return find_executable(interpreter, path);
}

/* A set-user-id program runs with its owner's rights. That would be a gift to its tracer, so then it does not. */
static void choose_ids(struct plan *plan, const struct ext2_inode *program)
{
    plan->user = current->credentials.user;
    plan->group = current->credentials.group;
    if (program->mode & S_ISUID && !current->tracer)
        plan->user.effective = program->uid;
    if (program->mode & S_ISGID && !current->tracer)
        plan->group.effective = program->gid;
    plan->user.saved = plan->user.effective;
    plan->group.saved = plan->group.effective;
}

/* Everything that can fail. Returns the new stack pointer. */
static long prepare(struct plan *plan, const char *name)
{
    SCOPED_PATH(path);
    char line[SCRIPT_LINE_MAX];
    TRY(find_executable(name, &path));
    TRY(follow_script_line(&path, name, line, &plan->argv));
    TRY(elf_load(plan->space, path.inode, name, &plan->image));
    TRY(signal_map_return_page(plan->space));
    choose_ids(plan, path.inode->disk);

    const char *slash = strrchr(name, '/');
    strlcpy(plan->label.name, slash ? slash + 1 : name, sizeof plan->label.name);
    path_of(path.parent, path.name, plan->label.program, sizeof plan->label.program);
    return build_stack(plan);
}

/* The other threads are running the old program. If one of them got here first, it is we who must go. */
static int end_other_threads(void)
{
    if (!current_thread->doomed && current->threads > 1)
        doom_threads(current, current_thread);
    while (!current_thread->doomed && current->threads > 1)
        sleep_deeply(&current->threads);
    return current_thread->doomed ? -EINTR : 0;
}

/* Forgets all that belonged to the old program. Ignored signals stay ignored, which is how nohup works. */
static void start_afresh(const struct plan *plan, uint32_t sp)
{
    struct thread *thread = current_thread;
    futex_leave();
    /* There is no way back from here. We are running on the kernel stack, so the old space can simply go. */
    struct space *old = current->space;
    space_select(current->space = plan->space);
    leave_space(old);

    /*
     * The other descriptors stay open. That is how a shell's redirections, made between fork and execve, reach the
     * program.
     */
    for (int fd = 0; fd < MAX_FILES; fd++) {
        if (current->close_on_exec[fd])
            sys_close(fd);
    }
    /* A handler is an address in the old program, and would mean nothing in the new. */
    for (struct action *action = current->actions; action < current->actions + SIGNAL_MAX; action++)
        *action = (struct action){.handler = action->handler == SIG_IGN ? SIG_IGN : SIG_DFL};
    timers_remove();
    current->credentials.user = plan->user;
    current->credentials.group = plan->group;
    current->label = plan->label;

    thread->id = current->pid; /* whichever thread called, it is the first one now */
    thread->name[0] = '\0';
    thread->signal_stack.size = 0;
    fpu_release(thread);
    thread->fpu = (struct fpu_state){.wide = plan->image.wide_fpu};
    set_thread_pointer(thread->thread_pointer = 0);
    /* Starting the program is just returning from this system call, with different registers. */
    *thread->frame = (struct frame){.epc = plan->image.entry, .status = STATUS_UM | STATUS_EXL | STATUS_IE};
    thread->frame->registers[REG_SP] = sp;
    thread->frame_replaced = true;
}

static int execute(const char *name, struct strings argv, struct strings envp)
{
    fs_lock();
    make_room(PAGES_KEPT_FREE);
    struct plan plan = {.argv = argv, .envp = envp, .space = space_create()};
    long sp = plan.space ? prepare(&plan, name) : -ENOMEM;
    fs_unlock();
    int error = sp < 0 ? sp : end_other_threads();
    if (!error)
        start_afresh(&plan, sp);
    else if (plan.space)
        space_release(plan.space);
    return error;
}

int exec_from_kernel(const char *path, const char *argument)
{
    return execute(path, (struct strings){.prefix = {path, argument}}, (struct strings){0});
}

SYSCALL(execve, const char *user_path, char *const *user_argv, char *const *user_envp)
{
    char name[PATH_MAX];
    TRY(string_from_user(name, user_path, sizeof name));
    return execute(name, (struct strings){.user = user_argv}, (struct strings){.user = user_envp});
}
