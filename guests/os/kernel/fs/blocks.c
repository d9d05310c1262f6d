/*
 * The tree of block numbers that says where a file's bytes are. The inode names the first twelve blocks itself, so a
 * small file costs no extra reads. Beyond them it names a block full of block numbers, then a block of those.
 *
 * A block number of zero is a hole: that part of the file has never been written, takes no room, and reads as zeros.
 */
#include "ata.h"
#include "fs.h"

#define FANOUT (fs.block_size / sizeof(uint32_t))

/* A place that holds a block number. That block has `depth` levels of the tree below it; a data block has none. */
struct slot {
    uint32_t *number;
    int depth;
    struct buffer *holder; /* an indirect block, or the inode's own buffer */
};

/* The higher a block is in the tree, the later it is written, so it reaches the disk after those that it points to. */
static void set_slot(struct inode *inode, struct slot slot, uint32_t number)
{
    *slot.number = number;
    cache_mark(slot.holder, slot.holder == inode->buffer ? WRITE_INODE : WRITE_INDIRECT + slot.depth);
}

static void count_blocks(struct inode *inode, int change)
{
    inode->disk->sectors += change * (fs.block_size / SECTOR_SIZE);
    cache_mark(inode->buffer, WRITE_INODE);
}

/* Gets the block that the slot names. A new one is zeroed, or it would show what a deleted file had left there. */
static int follow_slot(struct inode *inode, struct slot slot, bool create, struct buffer **result)
{
    if (*slot.number)
        return (*result = cache_get(*slot.number)) ? 0 : -EIO;
    if (!create)
        return 0;
    uint32_t number;
    TRY(bitmap_claim(BLOCK, &number));
    if (!(*result = cache_get_zeroed(number)))
        return -EIO;
    set_slot(inode, slot, number);
    count_blocks(inode, +1);
    return 0;
}

/* Gets a file's block, for the caller to release. A hole gives NULL, unless we are to create what is missing. */
int blocks_find(struct inode *inode, uint32_t index, bool create, struct buffer **result)
{
    struct ext2_route route;
    *result = NULL;
    if (!ext2_find_route(index, fs.block_size, &route))
        return -EFBIG;
    struct slot root = {&inode->disk->block[route.index[0]], route.depth, inode->buffer};
    TRY(follow_slot(inode, root, create, result));
    for (int level = 1; level <= route.depth && *result; level++) {
        SCOPED_BUFFER(indirect) = *result;
        *result = NULL;
        struct slot slot = {(uint32_t *)indirect->bytes + route.index[level], route.depth - level, indirect};
        TRY(follow_slot(inode, slot, create, result));
    }
    return 0;
}

/* Frees a block and all that hangs from it. */
static int free_tree(struct inode *inode, uint32_t number, int depth)
{
    if (number == 0)
        return 0;
    if (depth > 0) {
        SCOPED_BUFFER(indirect) = cache_get(number);
        if (!indirect)
            return -EIO;
        for (uint32_t i = 0; i < FANOUT; i++)
            TRY(free_tree(inode, ((uint32_t *)indirect->bytes)[i], depth - 1));
    }
    count_blocks(inode, -1);
    return bitmap_free(BLOCK, number);
}

static uint32_t blocks_under(int depth)
{
    return depth == 0 ? 1 : FANOUT * blocks_under(depth - 1);
}

/* Frees all that hangs from the slot, except its first `keep` data blocks. */
static int prune(struct inode *inode, struct slot slot, uint32_t keep)
{
    uint32_t number = *slot.number;
    if (number == 0 || keep >= blocks_under(slot.depth))
        return 0;
    if (keep == 0) {
        set_slot(inode, slot, 0); /* cut it off first, so that the file never owns a free block */
        return free_tree(inode, number, slot.depth);
    }
    SCOPED_BUFFER(indirect) = cache_get(number);
    if (!indirect)
        return -EIO;
    for (uint32_t i = 0; i < FANOUT; i++) {
        TRY(prune(inode, (struct slot){(uint32_t *)indirect->bytes + i, slot.depth - 1, indirect}, keep));
        keep -= MIN(keep, blocks_under(slot.depth - 1));
    }
    return 0;
}

/* Cuts a file down to its `first` blocks. */
int blocks_free_from(struct inode *inode, uint32_t first)
{
    int error = cache_write_back(); /* see bitmap_free() */
    for (int i = 0; i < EXT2_DIRECT_BLOCKS + EXT2_MAX_DEPTH && !error; i++) {
        int depth = MAX(0, i + 1 - EXT2_DIRECT_BLOCKS);
        error = prune(inode, (struct slot){&inode->disk->block[i], depth, inode->buffer}, first);
        first -= MIN(first, blocks_under(depth));
    }
    TRY(cache_write_back());
    return error;
}
