/*
 * The inodes that are in use. An inode is the file itself, and a name is only a pointer to it. So it has two counts:
 * its links, which are names and are kept on the disk, and its users, which are open files and mappings. The file is
 * deleted when both are zero, which is why a program can go on reading a file that has been removed.
 */
#include "fs.h"
#include "process/process.h"

static struct inode *open_inodes;
static uint32_t open_count;

/* An inode's number says where it is: which group, and how far into that group's table. Numbers start from 1. */
static int load(uint32_t number, struct inode **result)
{
    /* Each open inode keeps a buffer, and the cache must have some left. */
    if (open_count >= cache_capacity() / 2)
        return -ENFILE;
    SCOPED_BUFFER(group_buffer);
    const struct ext2_group *group = fs_get_group((number - 1) / fs.super->inodes_per_group, &group_buffer);
    uint32_t offset = (number - 1) % fs.super->inodes_per_group * ext2_inode_size(fs.super);
    struct buffer *buffer = group ? cache_get(group->inode_table + offset / fs.block_size) : NULL;
    if (!buffer)
        return -EIO;

    struct inode *inode = object_allocate(sizeof *inode);
    if (!inode) {
        cache_release(buffer);
        return -ENOMEM;
    }
    *inode = (struct inode){open_inodes, number, 1, (void *)(buffer->bytes + offset % fs.block_size), .buffer = buffer};
    *result = open_inodes = inode;
    open_count++;
    return 0;
}

static void unload(struct inode *inode)
{
    LIST_REMOVE(open_inodes, inode);
    open_count--;
    cache_release(inode->buffer);
    object_free(inode, sizeof *inode);
}

/* There is one `struct inode` for a file however often it is opened, so that its count of users means something. */
int inode_get(uint32_t number, struct inode **result)
{
    struct inode *inode = open_inodes;
    while (inode && inode->number != number)
        inode = inode->next;
    if (inode) {
        *result = inode_hold(inode);
        return 0;
    }
    TRY(load(number, &inode));
    if (inode->disk->links_count == 0) { /* only a damaged directory names an inode that is free */
        unload(inode);
        return -EIO;
    }
    *result = inode;
    return 0;
}

static enum resource resource_for(uint16_t mode)
{
    return S_ISDIR(mode) ? DIRECTORY_INODE : INODE;
}

/* A new file belongs to whoever makes it. */
void inode_init(struct inode *inode, uint16_t mode)
{
    inode->disk->mode = mode;
    inode->disk->uid = current->credentials.user.effective;
    inode->disk->gid = current->credentials.group.effective;
    inode_touch(inode);
    inode->disk->atime = inode->disk->mtime;
}

/* It has no links yet, so releasing it deletes it again. */
int inode_create(uint16_t mode, struct inode **result)
{
    uint32_t number;
    TRY(bitmap_claim(resource_for(mode), &number));
    int error = load(number, result);
    if (error) {
        cache_write_back(); /* before and after: see bitmap_free() */
        bitmap_free(resource_for(mode), number);
        cache_write_back();
        return error;
    }
    memset((*result)->disk, 0, ext2_inode_size(fs.super));
    inode_init(*result, mode);
    return 0;
}

/* We do not use extended attributes, but Linux may have given the inode a block of them, perhaps a shared one. */
static int drop_attribute_block(uint32_t block)
{
    SCOPED_BUFFER(buffer) = cache_get(block);
    if (!buffer)
        return -EIO;
    uint32_t *references = (uint32_t *)buffer->bytes + 1;
    if (*references <= 1)
        return bitmap_free(BLOCK, block);
    --*references;
    cache_mark(buffer, WRITE_FREED);
    return 0;
}

/* Its blocks go first and its number last. After a crash in between, nothing points to what has been freed. */
static int delete(struct inode *inode)
{
    struct ext2_inode *disk = inode->disk;
    uint16_t mode = disk->mode;
    uint32_t attribute_block = disk->attribute_block;
    bool has_blocks = S_ISREG(mode) || S_ISDIR(mode) || (S_ISLNK(mode) && !link_is_inline(inode));
    TRY(has_blocks ? blocks_free_from(inode, 0) : cache_write_back());

    memset(disk, 0, ext2_inode_size(fs.super));
    inode_mark(inode);
    if (attribute_block)
        drop_attribute_block(attribute_block);
    bitmap_free(resource_for(mode), inode->number);
    return cache_write_back();
}

/* The caller need not hold the lock. */
struct inode *inode_hold(struct inode *inode)
{
    inode->users++;
    return inode;
}

/* The caller need not hold the lock, and the inode may be NULL. */
void inode_release(struct inode *inode)
{
    if (!inode)
        return;
    fs_lock();
    if (--inode->users == 0) {
        if (inode->disk->links_count > 0)
            page_cache_write_back(inode);
        page_cache_truncate(inode, 0);
        if (!inode_is_on_disk(inode)) {
            memory_inode_destroy(inode);
        } else {
            if (inode->disk->links_count == 0) /* no name leads to it, so nobody can ever open it again */
                delete(inode);
            unload(inode);
        }
    }
    fs_unlock();
}

void inode_release_at(struct inode **inode)
{
    inode_release(*inode);
    *inode = NULL;
}

/* Sets atime, ctime or mtime. Other systems take that field as signed, and add a large inode's extra bits. */
void inode_set_time(struct inode *inode, uint32_t *field, uint32_t seconds)
{
    struct ext2_inode *disk = inode->disk;
    struct ext2_inode_extra *extra = (void *)(disk + 1);
    *field = seconds;
    uint32_t *bits = field == &disk->atime ? &extra->atime : field == &disk->mtime ? &extra->mtime : &extra->ctime;
    if (inode->buffer && ext2_inode_size(fs.super) > sizeof *disk && extra->size >= sizeof *extra)
        *bits = seconds >> 31;
}

/* Call this after changing inode->disk. */
void inode_mark(struct inode *inode)
{
    inode_set_time(inode, &inode->disk->ctime, clock_since_1970() / SECOND);
    if (inode->buffer)
        cache_mark(inode->buffer, WRITE_INODE);
}

/* Call this after changing the contents. */
void inode_touch(struct inode *inode)
{
    inode_mark(inode);
    inode_set_time(inode, &inode->disk->mtime, inode->disk->ctime);
}

void inode_add_links(struct inode *inode, int change)
{
    inode->disk->links_count += change;
    inode_mark(inode);
    if (inode_is_on_disk(inode))
        fs_mark_super();
}

/* `wanted` is made of R_OK, W_OK and X_OK. For a directory, X_OK is the right to look names up in it. */
int inode_check_access(const struct inode *inode, int wanted)
{
    const struct ext2_inode *disk = inode->disk;
    if (wanted & W_OK && fs.read_only && inode_is_on_disk(inode) && !S_ISFIFO(disk->mode))
        return -EROFS;
    /* Even root cannot change /proc, or run what nobody may run. */
    if ((wanted & W_OK && inode->generate) || (wanted & X_OK && !S_ISDIR(disk->mode) && !(disk->mode & S_EXECUTABLE)))
        return -EACCES;
    return check_permission(disk->uid, disk->gid, disk->mode, wanted);
}

/*
 * An orphan has lost its last name, but is still open. A crash would leave its blocks claimed, so while there is one,
 * the disk is not marked as clean.
 */
bool inode_any_orphans(void)
{
    for (const struct inode *inode = open_inodes; inode; inode = inode->next) {
        if (inode->disk->links_count == 0 && inode->disk->mode)
            return true;
    }
    return false;
}

/* Only for when no process will run again. */
void inode_delete_orphans(void)
{
    for (struct inode *inode = open_inodes; inode; inode = inode->next) {
        if (inode->disk->links_count == 0)
            delete(inode);
    }
}
