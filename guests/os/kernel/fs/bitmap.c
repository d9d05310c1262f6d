/*
 * Claiming and freeing blocks and inodes. Each group of the disk has a bitmap for each, in which a set bit means "in
 * use". The bitmaps are the truth; the counts of what is free only summarise them.
 */
#include "fs.h"

/* How one kind of resource is numbered, and where the last search for one ended. */
struct numbering {
    uint32_t first, per_group, count, *next;
};

static struct numbering numbering_of(enum resource resource)
{
    static uint32_t next_block, next_inode;
    const struct ext2_super *super = fs.super;
    if (resource != BLOCK)
        return (struct numbering){1, super->inodes_per_group, super->inodes_count, &next_inode};
    return (struct numbering){super->first_data_block, super->blocks_per_group,
                              super->blocks_count - super->first_data_block, &next_block};
}

static struct buffer *get_bitmap(enum resource resource, const struct ext2_group *group)
{
    return !group ? NULL : cache_get(resource == BLOCK ? group->block_bitmap : group->inode_bitmap);
}

/* After a crash a count may be too low, and it must not wrap round. */
#define ADJUST(count, change) ((count) = (count) == 0 && (change) < 0 ? 0 : (count) + (change))

static void count_free(enum resource resource, struct ext2_group *group, struct buffer *group_buffer, int change)
{
    if (resource == BLOCK) {
        ADJUST(group->free_blocks_count, change);
        ADJUST(fs.super->free_blocks_count, change);
    } else {
        ADJUST(group->free_inodes_count, change);
        ADJUST(fs.super->free_inodes_count, change);
    }
    if (resource == DIRECTORY_INODE)
        ADJUST(group->directories_count, -change);
    fs_mark_super();
    cache_mark(group_buffer, WRITE_DATA);
}

/* Claims the first free one from `bit` up to `limit`, and returns its bit. */
static long claim_in_group(enum resource resource, uint32_t group_index, uint32_t bit, uint32_t limit)
{
    SCOPED_BUFFER(group_buffer);
    struct ext2_group *group = fs_get_group(group_index, &group_buffer);
    SCOPED_BUFFER(bitmap) = get_bitmap(resource, group);
    if (!bitmap)
        return -EIO;
    while (bit < limit) {
        uint8_t *byte = &bitmap->bytes[bit / 8];
        if (!(*byte & 1 << bit % 8)) {
            count_free(resource, group, group_buffer, -1);
            *byte |= 1 << bit % 8;
            cache_mark(bitmap, WRITE_DATA);
            return bit;
        }
        bit = *byte == 0xff ? ROUND_UP(bit + 1, 8) : bit + 1; /* a full byte is passed in one step */
    }
    return -ENOSPC;
}

/* The search carries on from the last one, so a file that is written in one go lies in one piece. */
int bitmap_claim(enum resource resource, uint32_t *number)
{
    struct numbering n = numbering_of(resource);
    uint32_t group = *n.next / n.per_group, from = *n.next % n.per_group;
    /* One try more than there are groups, so as to come back for the start of the one that we began in. */
    for (uint32_t tries = 0; tries <= fs.group_count; tries++, group = (group + 1) % fs.group_count, from = 0) {
        uint32_t base = group * n.per_group;
        long bit = claim_in_group(resource, group, from, MIN(n.per_group, n.count - base));
        if (bit != -ENOSPC) {
            *n.next = base + TRY(bit);
            *number = n.first + *n.next;
            return 0;
        }
    }
    return -ENOSPC;
}

/*
 * A bitmap cannot be written both first and last. So write back before freeing, to be rid of earlier claims, and
 * again afterwards, before anything can be claimed anew.
 */
int bitmap_free(enum resource resource, uint32_t number)
{
    struct numbering n = numbering_of(resource);
    uint32_t index = number - n.first, bit = index % n.per_group;
    SCOPED_BUFFER(group_buffer);
    struct ext2_group *group = fs_get_group(index / n.per_group, &group_buffer);
    SCOPED_BUFFER(bitmap) = get_bitmap(resource, group);
    if (!bitmap || index >= n.count)
        return -EIO;
    count_free(resource, group, group_buffer, +1);
    bitmap->bytes[bit / 8] &= ~(1 << bit % 8);
    cache_mark(bitmap, WRITE_FREED);
    *n.next = MIN(*n.next, index);
    return 0;
}
