/*
 * The ext2 file system, in layers: the block cache; bitmaps of free blocks and inodes; inodes and the blocks that
 * they own; directories; paths. Files that exist only in memory join in at the layer of inodes (memory-files.c).
 *
 * One lock covers it all, and everything here expects its caller to hold it, unless it says otherwise.
 */
#pragma once

#include "ext2.h"
#include "kernel.h"

/*
 * Changed blocks go to the disk in this order, so that nothing on the disk ever points to something that is not yet
 * there. Stop the machine at any moment, and the worst that is left is some space that no file owns.
 */
enum stage {
    CLEAN,
    WRITE_DATA, /* the contents of files, and the bitmaps that have claimed room for them */
    WRITE_INDIRECT,
    WRITE_DOUBLE_INDIRECT,
    WRITE_TRIPLE_INDIRECT,
    WRITE_INODE,
    WRITE_DIRECTORY,
    WRITE_FREED, /* bitmaps that give room back, once nothing points to it */
};

/* One disk block, in memory. It can be reused for another block only when it has no users and is CLEAN. */
struct buffer {
    uint32_t block;
    uint8_t *bytes;
    struct buffer *next_in_bucket, *next_dirty;
    uint16_t users;
    uint8_t stage;
    bool recently_used;
};

/* An inode that is in use. `disk` points straight into the cache, where `buffer` stays as long as this does. */
struct inode {
    struct inode *next;
    uint32_t number;
    int users;
    struct ext2_inode *disk;
    struct buffer *buffer; /* NULL if the file exists only in memory */
    uint32_t cached_pages; /* in memory/page-cache.c */
    struct pipe *pipe;     /* for a FIFO that is open */

    /* The rest is for the various files in memory. */
    const struct file_operations *device;
    struct message_queue *queue;
    const struct listing *listing; /* these three for a directory */
    struct inode *parent;
    struct entry *entries;
    void (*generate)(struct inode *inode); /* writes the contents of a file in /proc */
    int subject;                           /* the process or descriptor that it stands for */
    struct sysv_object *segment;
};

static inline bool inode_is_on_disk(const struct inode *inode)
{
    return inode->buffer;
}

/* What is in a directory in memory. Its entries have positions, with gaps between them. */
struct listing {
    int (*name_from)(struct inode *directory, int position, char *name); /* the first from there on: its position */
    int (*inode_at)(struct inode *directory, int position, struct inode **result);
};

/* Where a path leads: a name in a directory, and the inode that has that name, if any has. */
struct path {
    struct inode *parent, *inode;
    char name[EXT2_NAME_MAX + 1];
    bool ends_in_slash;
};
enum { FOLLOW_LINK = 1, MAY_BE_ABSENT = 2 };

/* These declare a variable that is released on every way out of its block. */
#define SCOPED_BUFFER(name) struct buffer *name __attribute__((cleanup(cache_release_at)))
#define SCOPED_INODE(name) struct inode *name __attribute__((cleanup(inode_release_at))) = NULL
#define SCOPED_PATH(name) struct path name __attribute__((cleanup(path_release))) = {0}

extern struct fs {
    struct ext2_super *super;
    struct buffer *super_buffer;
    uint32_t block_size, group_count;
    struct inode *root, *dev, *proc;
    bool read_only;
} fs;

/* lock.c */
void fs_lock(void);
void fs_unlock(void);

/* cache.c */
void cache_init(uint32_t ram_size);
uint32_t cache_capacity(void);
uint32_t cache_bytes_in_use(void);
struct buffer *cache_get(uint32_t block);
struct buffer *cache_get_zeroed(uint32_t block);
void cache_release(struct buffer *buffer);
void cache_release_at(struct buffer **buffer);
void cache_mark(struct buffer *buffer, enum stage stage);
int cache_write_back(void);
int cache_flush(void);

/* super.c */
void fs_mount(void);
void fs_unmount(void);
void fs_mark_super(void);
struct ext2_group *fs_get_group(uint32_t index, struct buffer **buffer);
long sys_sync(void);

/* bitmap.c */
enum resource { BLOCK, INODE, DIRECTORY_INODE };
int bitmap_claim(enum resource resource, uint32_t *number);
int bitmap_free(enum resource resource, uint32_t number);

/* inode.c */
int inode_get(uint32_t number, struct inode **result);
void inode_init(struct inode *inode, uint16_t mode);
int inode_create(uint16_t mode, struct inode **result);
struct inode *inode_hold(struct inode *inode);
void inode_release(struct inode *inode);
void inode_release_at(struct inode **inode);
void inode_set_time(struct inode *inode, uint32_t *field, uint32_t seconds);
void inode_mark(struct inode *inode);
void inode_touch(struct inode *inode);
void inode_add_links(struct inode *inode, int change);
int inode_check_access(const struct inode *inode, int wanted);
bool inode_any_orphans(void);
void inode_delete_orphans(void);

/* blocks.c */
int blocks_find(struct inode *inode, uint32_t index, bool create, struct buffer **result);
int blocks_free_from(struct inode *inode, uint32_t first);

/* contents.c */
uint64_t inode_size(const struct inode *inode);
long inode_read(struct inode *inode, uint64_t offset, void *bytes, size_t size);
long inode_write(struct inode *inode, uint64_t offset, const void *bytes, size_t size);
int inode_resize(struct inode *inode, uint64_t size);
bool link_is_inline(const struct inode *inode);
long link_read(struct inode *inode, char *target, size_t size);
int link_write(struct inode *inode, const char *target, size_t length);

/* directory.c */
int directory_look_up(struct inode *directory, const char *name, struct inode **result);
int directory_name_of(struct inode *directory, const struct inode *inode, char name[EXT2_NAME_MAX + 1]);
int directory_check_empty(struct inode *directory);
int directory_add(struct inode *directory, const char *name, struct inode *inode);
int directory_replace(struct inode *directory, const char *name, struct inode *inode);
int directory_remove(struct inode *directory, const char *name);
long dirent_put(uint8_t *bytes, size_t room, struct dirent head, const char *name, size_t length);
long directory_list(struct inode *directory, uint64_t *offset, void *bytes, size_t size);

/* path.c */
int path_resolve(int directory_fd, const char *text, int flags, struct path *path);
int path_from_user(int directory_fd, const char *user, int flags, struct path *path);
void path_release(struct path *path);
int path_of(struct inode *directory, const char *name, char *text, size_t size);

/* names.c */
int create_file(struct path *path, uint16_t mode, const char *link_target);
int remove_name(struct path *path, bool is_rmdir);

/* memory-files.c */
extern const struct listing stored_entries;
int memory_inode_create(uint16_t mode, struct inode **result);
void memory_inode_destroy(struct inode *inode);
struct inode *memory_directory_init(struct inode *directory, struct inode *parent, const struct listing *listing);
int memory_directory_set(struct inode *directory, const char *name, struct inode *inode);
int memory_directory_look_up(struct inode *directory, const char *name, struct inode **result);
int memory_directory_name_of(struct inode *directory, const struct inode *inode, char *name);
long memory_directory_list(struct inode *directory, uint64_t *offset, uint8_t *bytes, size_t size);

/* proc.c */
void proc_init(void);
void proc_refresh(struct inode *inode);
struct process *proc_process(const struct inode *inode);

/* proc-text.c */
typedef void proc_text(struct inode *inode);
proc_text proc_self, proc_meminfo, proc_system_stat, proc_uptime, proc_loadavg, proc_cpuinfo, proc_mounts, proc_version;
proc_text proc_stat, proc_statm, proc_status, proc_cmdline, proc_comm, proc_exe, proc_cwd, proc_descriptor, proc_maps;
