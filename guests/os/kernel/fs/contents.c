/*
 * Reading, writing and resizing files and symbolic links. A file is cut into blocks, and blocks.c finds each one. If
 * a program has part of the file mapped, the page cache has the newest bytes of that part, and so is asked first.
 */
#include "fs.h"
#include "memory/vm.h"

/* The block size is a power of two, and a shift is much quicker than a 64-bit division. */
#define BLOCK_INDEX(offset) ((offset) >> (10 + fs.super->log_block_size))
#define WITHIN_BLOCK(offset) ((uint32_t)(offset) % fs.block_size)

/* ext2 began with sizes of 32 bits. The upper half came later, in a field that directories use for something else. */
uint64_t inode_size(const struct inode *inode)
{
    return (uint64_t)(S_ISREG(inode->disk->mode) ? inode->disk->size_high : 0) << 32 | inode->disk->size;
}

static int check_size(const struct inode *inode, uint64_t size)
{
    struct ext2_route route;
    if (!inode_is_on_disk(inode))
        return size <= INT32_MAX ? 0 : -EFBIG;
    if (fs.read_only)
        return -EROFS;
    if (size <= INT32_MAX)
        return 0;
    bool possible = fs.super->revision > 0 && BLOCK_INDEX(size - 1) <= UINT32_MAX &&
                    ext2_find_route(BLOCK_INDEX(size - 1), fs.block_size, &route);
    return possible ? 0 : -EFBIG;
}

static void set_size(struct inode *inode, uint64_t size)
{
    if (size > INT32_MAX) {
        fs.super->feature_ro_compat |= EXT2_RO_COMPAT_LARGE_FILE;
        fs_mark_super();
    }
    inode->disk->size = size;
    inode->disk->size_high = size >> 32;
    if (inode_is_on_disk(inode))
        cache_mark(inode->buffer, WRITE_INODE);
}

/* Returns how much was read, which is less than `size` only at the end of the file. */
long inode_read(struct inode *inode, uint64_t offset, void *bytes, size_t size)
{
    size = MIN(size, inode_size(inode) - MIN(offset, inode_size(inode)));
    for (size_t done = 0, part; done < size; done += part, offset += part) {
        part = MIN(size - done, fs.block_size - WITHIN_BLOCK(offset));
        const uint8_t *page = page_cache_find(inode, offset / PAGE_SIZE);
        SCOPED_BUFFER(buffer) = NULL;
        if (!page && inode_is_on_disk(inode))
            TRY(blocks_find(inode, BLOCK_INDEX(offset), false, &buffer));
        if (page)
            memcpy((uint8_t *)bytes + done, page + offset % PAGE_SIZE, part);
        else if (buffer)
            memcpy((uint8_t *)bytes + done, buffer->bytes + WITHIN_BLOCK(offset), part);
        else
            memset((uint8_t *)bytes + done, 0, part); /* a hole */
    }
    return size;
}

/* The bytes lie within one block, and so within one page. They go to both, where there are both. */
static int write_part(struct inode *inode, uint64_t offset, const uint8_t *bytes, size_t size)
{
    void *page = page_cache_find(inode, offset / PAGE_SIZE);
    if (inode_is_on_disk(inode)) {
        SCOPED_BUFFER(buffer);
        TRY(blocks_find(inode, BLOCK_INDEX(offset), true, &buffer));
        memcpy(buffer->bytes + WITHIN_BLOCK(offset), bytes, size);
        cache_mark(buffer, WRITE_DATA);
    } else if (page_cache_get(inode, offset / PAGE_SIZE, &page) < 0) {
        return -ENOSPC;
    }
    if (page)
        memmove((uint8_t *)page + offset % PAGE_SIZE, bytes, size);
    return 0;
}

/* Returns how much was written, which is less than `size` if the disk fills up. */
long inode_write(struct inode *inode, uint64_t offset, const void *bytes, size_t size)
{
    TRY(check_size(inode, offset + size));
    inode_touch(inode);
    for (size_t done = 0, part; done < size; done += part, offset += part) {
        part = MIN(size - done, fs.block_size - WITHIN_BLOCK(offset));
        int error = write_part(inode, offset, (const uint8_t *)bytes + done, part);
        if (error)
            return done ? (long)done : error;
        /*
         * The size grows only after the bytes are there, so a failure never leaves it covering blocks that were not
         * written.
         */
        if (offset + part > inode_size(inode))
            set_size(inode, offset + part);
    }
    return size;
}

/* Growing leaves a hole. Shrinking clears the rest of the last block, in case the file grows again. */
int inode_resize(struct inode *inode, uint64_t size)
{
    TRY(check_size(inode, size));
    bool shrinking = size < inode_size(inode);
    page_cache_truncate(inode, MIN(size, inode_size(inode)));
    set_size(inode, size);
    inode_touch(inode);
    if (!shrinking || !inode_is_on_disk(inode))
        return 0;

    TRY(blocks_free_from(inode, BLOCK_INDEX(size + fs.block_size - 1)));
    SCOPED_BUFFER(last);
    TRY(blocks_find(inode, BLOCK_INDEX(size), false, &last));
    if (last) {
        memset(last->bytes + WITHIN_BLOCK(size), 0, fs.block_size - WITHIN_BLOCK(size));
        cache_mark(last, WRITE_DATA);
    }
    return 0;
}

/* A short link's target is kept in the inode itself, in place of the block numbers. */
bool link_is_inline(const struct inode *inode)
{
    return inode_is_on_disk(inode) && inode->disk->size < sizeof inode->disk->block;
}

long link_read(struct inode *inode, char *target, size_t size)
{
    if (!link_is_inline(inode))
        return inode_read(inode, 0, target, size);
    size = MIN(size, inode->disk->size);
    memcpy(target, inode->disk->block, size);
    return size;
}

int link_write(struct inode *inode, const char *target, size_t length)
{
    if (!inode_is_on_disk(inode) || length >= sizeof inode->disk->block)
        return MIN(inode_write(inode, 0, target, length), 0);
    memcpy(inode->disk->block, target, length);
    set_size(inode, length);
    return 0;
}
