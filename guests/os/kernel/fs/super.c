/*
 * The file system as a whole: mounting it, syncing it and measuring it. The superblock says how the disk is laid out.
 * It also has a flag that is cleared before any change and set again at each sync, so that e2fsck can tell whether the
 * machine was stopped in the middle of something.
 */
#include "ata.h"
#include "drivers/drivers.h"
#include "file/file.h"
#include "fs.h"
#include "memory/vm.h"

struct fs fs;

static uint16_t state_at_mount;

/* The cache cannot be used until we know the block size. */
static void learn_block_size(void)
{
    struct ext2_super *super = page_allocate();
    if (disk_transfer(EXT2_SUPER_OFFSET / SECTOR_SIZE, super, SECTOR_SIZE, false) < 0)
        panic("the disk cannot be read");
    const char *problem = ext2_check_super(super);
    if (problem)
        panic(problem);
    fs.block_size = KB << super->log_block_size;
    if (super->blocks_count > ATA_SECTOR_LIMIT / (fs.block_size / SECTOR_SIZE))
        panic("the file system is larger than 128 GB");
    page_release(super);
}

/* Mounting writes nothing, so a disk that is only read stays as it was. */
void fs_mount(void)
{
    learn_block_size();
    fs.super_buffer = cache_get(EXT2_SUPER_OFFSET / fs.block_size);
    if (!fs.super_buffer)
        panic("the disk cannot be read");
    struct ext2_super *super = fs.super = (void *)(fs.super_buffer->bytes + EXT2_SUPER_OFFSET % fs.block_size);
    fs.group_count = (super->blocks_count - super->first_data_block - 1) / super->blocks_per_group + 1;
    /* These flags name features that do no harm to a reader, but that a writer would have to keep up. */
    fs.read_only = super->feature_ro_compat & ~(EXT2_RO_COMPAT_SPARSE_SUPER | EXT2_RO_COMPAT_LARGE_FILE);
    state_at_mount = super->state;
    if (inode_get(EXT2_ROOT_INODE, &fs.root) < 0)
        panic("the root directory is damaged");

    print("ext2: %u KB free of %u KB%s%s\n", super->free_blocks_count * (fs.block_size / KB),
          super->blocks_count * (fs.block_size / KB), fs.read_only ? ", read-only" : "",
          super->state & EXT2_STATE_CLEAN ? "" : "; it was stopped while writing, so e2fsck may find lost space");
}

/* From now until the next sync, the disk is marked as needing a check. */
void fs_mark_super(void)
{
    fs.super->state &= ~EXT2_STATE_CLEAN;
    cache_mark(fs.super_buffer, WRITE_DATA);
}

/* Returns NULL if it cannot be read. The caller releases the buffer. */
struct ext2_group *fs_get_group(uint32_t index, struct buffer **buffer)
{
    uint32_t offset = index * sizeof(struct ext2_group);
    *buffer = index < fs.group_count ? cache_get(fs.super->first_data_block + 1 + offset / fs.block_size) : NULL;
    return *buffer ? (void *)((*buffer)->bytes + offset % fs.block_size) : NULL;
}

/* It takes the lock itself, since the kernel calls it too. */
SYSCALL(sync, void)
{
    fs_lock();
    int error = page_cache_write_back(NULL);
    /*
     * The flag is written only after everything else. A disk that was already unclean stays so, until e2fsck has seen
     * it.
     */
    if (cache_write_back() == 0 && fs.super->state != state_at_mount && !inode_any_orphans()) {
        fs.super->state = state_at_mount;
        cache_mark(fs.super_buffer, WRITE_DATA);
    }
    error = MIN(error, cache_flush());
    fs_unlock();
    return error;
}

void fs_unmount(void)
{
    inode_delete_orphans();
    sys_sync();
}

/* Files in memory take no room on the disk, and df leaves out a file system that has no blocks. */
#define DESCRIBE_FILE_SYSTEM(inode)                                                                      \
    {                                                                                                    \
        .type = EXT2_MAGIC, .block_size = fs.block_size, .fragment_size = fs.block_size,                 \
        .blocks = inode_is_on_disk(inode) ? fs.super->blocks_count : 0,                                  \
        .free_blocks = inode_is_on_disk(inode) ? fs.super->free_blocks_count : 0,                        \
        .available_blocks = inode_is_on_disk(inode) ? fs.super->free_blocks_count : 0,                   \
        .inodes = fs.super->inodes_count, .free_inodes = fs.super->free_inodes_count,                    \
        .name_max = EXT2_NAME_MAX,                                                                       \
    }

FS_SYSCALL(statfs, const char *user_path, struct statfs *user)
{
    SCOPED_PATH(path);
    TRY(path_from_user(AT_FDCWD, user_path, FOLLOW_LINK, &path));
    return copy_to_user(user, &(struct statfs)DESCRIBE_FILE_SYSTEM(path.inode), sizeof *user);
}

FS_SYSCALL(statfs64, const char *user_path, size_t size UNUSED, struct statfs64 *user)
{
    SCOPED_PATH(path);
    TRY(path_from_user(AT_FDCWD, user_path, FOLLOW_LINK, &path));
    return copy_to_user(user, &(struct statfs64)DESCRIBE_FILE_SYSTEM(path.inode), sizeof *user);
}

SYSCALL(fstatfs, int fd, struct statfs *user)
{
    const struct file *file = file_of(fd);
    return file ? copy_to_user(user, &(struct statfs)DESCRIBE_FILE_SYSTEM(file->inode), sizeof *user) : -EBADF;
}

SYSCALL(fstatfs64, int fd, size_t size UNUSED, struct statfs64 *user)
{
    const struct file *file = file_of(fd);
    return file ? copy_to_user(user, &(struct statfs64)DESCRIBE_FILE_SYSTEM(file->inode), sizeof *user) : -EBADF;
}
