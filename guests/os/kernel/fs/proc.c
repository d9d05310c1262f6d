/*
 * /proc: the kernel's tables, dressed up as files so that `cat` can read them. Nothing here is stored. An inode is made
 * when a path asks for it, and its text is written when it is read (proc-text.c). Its `subject` is a number and not a
 * pointer, because the process may be gone by then.
 */
#include "file/file.h"
#include "fs.h"
#include "process/process.h"

#define FIRST_NUMBERED 32 /* in /proc itself, the position of a process is its pid plus this */

static const struct listing process_listing, thread_listing, descriptor_listing;

static const struct item {
    const char *name;
    uint16_t type;
    void (*generate)(struct inode *inode);
    const struct listing *listing;
} system_items[] = {
    {"self", S_IFLNK, proc_self, NULL},       {"meminfo", S_IFREG, proc_meminfo, NULL},
    {"stat", S_IFREG, proc_system_stat, NULL}, {"uptime", S_IFREG, proc_uptime, NULL},
    {"loadavg", S_IFREG, proc_loadavg, NULL}, {"cpuinfo", S_IFREG, proc_cpuinfo, NULL},
    {"mounts", S_IFREG, proc_mounts, NULL},   {"version", S_IFREG, proc_version, NULL},
}, process_items[] = {
    {"stat", S_IFREG, proc_stat, NULL},       {"status", S_IFREG, proc_status, NULL},
    {"statm", S_IFREG, proc_statm, NULL},     {"cmdline", S_IFREG, proc_cmdline, NULL},
    {"comm", S_IFREG, proc_comm, NULL},       {"maps", S_IFREG, proc_maps, NULL},
    {"exe", S_IFLNK, proc_exe, NULL},         {"cwd", S_IFLNK, proc_cwd, NULL},
    {"fd", S_IFDIR, NULL, &descriptor_listing}, {"task", S_IFDIR, NULL, &thread_listing},
}, process_item = {"", S_IFDIR, NULL, &process_listing}, descriptor_item = {"", S_IFLNK, proc_descriptor, NULL};

/* The process that a pid or a thread's id belongs to, or NULL. */
struct process *proc_process(const struct inode *inode)
{
    struct thread *thread = thread_find(inode->subject);
    return thread ? thread->process : process_find(inode->subject);
}

/* Writes the file's text afresh. If its process has gone, it is left empty. */
void proc_refresh(struct inode *inode)
{
    inode_resize(inode, 0);
    keep_some_pages_free(); /* now, since the generators walk lists that could change if they slept */
    if (!inode->subject || proc_process(inode))
        inode->generate(inode);
}

static int make(struct inode *directory, int position, const struct item *item, int subject, struct inode **result)
{
    TRY(memory_inode_create(item->type | (item->type == S_IFREG ? 0444 : item->listing ? 0555 : 0777), result));
    struct inode *inode = *result;
    inode->number = directory->number * 65599 + position; /* the same each time that it is made, for getcwd's sake */
    inode->subject = subject;
    inode->generate = item->generate;
    inode->disk->links_count = 1;
    inode->disk->block[0] = position;
    const struct process *process = proc_process(inode);
    inode->disk->uid = process ? process->credentials.user.effective : 0; /* this is where ps finds the user */
    inode->disk->gid = process ? process->credentials.group.effective : 0;
    if (item->listing)
        memory_directory_init(inode, directory, item->listing);
    return 0;
}

static int item_name(const struct item *items, int count, int position, char *name)
{
    if (position >= count)
        return -ENOENT;
    strlcpy(name, items[position].name, EXT2_NAME_MAX);
    return position;
}

static int number_name(int number, char *name)
{
    snprintf(name, EXT2_NAME_MAX, "%d", number);
    return number == INT32_MAX ? -ENOENT : number;
}

/*
 * Each directory from here on is a `struct listing`: one function names its entries, and the other makes their inodes.
 */
static int root_name(struct inode *directory UNUSED, int position, char *name)
{
    if (position < (int)LENGTH(system_items))
        return item_name(system_items, LENGTH(system_items), position, name);
    int lowest = INT32_MAX;
    FOR_EACH_PROCESS(process)
        lowest = process->pid + FIRST_NUMBERED >= position ? MIN(lowest, process->pid) : lowest;
    return FIRST_NUMBERED + TRY(number_name(lowest, name));
}

static int root_inode(struct inode *directory, int position, struct inode **result)
{
    return position < FIRST_NUMBERED ? make(directory, position, &system_items[position], 0, result)
                                     : make(directory, position, &process_item, position - FIRST_NUMBERED, result);
}

static int process_name(struct inode *directory, int position, char *name)
{
    bool is_thread = directory->parent != fs.proc; /* it has no "task" of its own */
    return item_name(process_items, proc_process(directory) ? LENGTH(process_items) - is_thread : 0, position, name);
}

static int process_inode(struct inode *directory, int position, struct inode **result)
{
    return make(directory, position, &process_items[position], directory->subject, result);
}

static int thread_name(struct inode *directory, int position, char *name)
{
    int lowest = INT32_MAX;
    FOR_EACH_THREAD_OF(thread, proc_process(directory))
        lowest = thread->id >= position ? MIN(lowest, thread->id) : lowest;
    return number_name(lowest, name);
}

static int thread_inode(struct inode *directory, int position, struct inode **result)
{
    return make(directory, position, &process_item, position, result);
}

static int descriptor_name(struct inode *directory, int fd, char *name)
{
    const struct process *process = proc_process(directory);
    while (process && fd < MAX_FILES && !process->files[fd])
        fd++;
    return process && fd < MAX_FILES ? number_name(fd, name) : -ENOENT;
}

static int descriptor_inode(struct inode *directory, int fd, struct inode **result)
{
    return make(directory, fd, &descriptor_item, directory->subject, result);
}

static const struct listing root_listing = {root_name, root_inode}, process_listing = {process_name, process_inode},
                            thread_listing = {thread_name, thread_inode},
                            descriptor_listing = {descriptor_name, descriptor_inode};

void proc_init(void)
{
    memory_inode_create(S_IFDIR | 0555, &fs.proc);
    memory_directory_init(fs.proc, fs.root, &root_listing);
}
