/*
 * The list of areas that make up an address space. An area is a promise: "these addresses are zeros", or "they are
 * this part of that file". Making one costs no pages. All addresses here are multiples of the page size.
 */
#include "fs/fs.h"
#include "vm.h"

/* The area that holds the address, or NULL. */
struct area *area_find(const struct space *space, uint32_t address)
{
    struct area *area = space->areas;
    while (area && area->end <= address)
        area = area->next;
    return area && area->start <= address ? area : NULL;
}

/* Where in its file an address of the area is. */
uint64_t area_offset(const struct area *area, uint32_t address)
{
    return area->offset + (address - area->start);
}

/* The bytes in the areas that allow at least this much. The stack's is far larger than its use, so it is left out. */
uint32_t area_total_size(const struct space *space, int protection)
{
    uint32_t size = 0;
    for (const struct area *area = space->areas; area; area = area->next) {
        if (area->start < STACK_BOTTOM && (area->protection & protection) == protection)
            size += area->end - area->start;
    }
    return size;
}

bool area_range_is_free(const struct space *space, uint32_t start, uint32_t end)
{
    for (const struct area *area = space->areas; area && area->start < end; area = area->next) {
        if (area->end > start)
            return false;
    }
    return true;
}

/*
 * The highest free address below MMAP_TOP with room for `size` bytes, or zero. Working downwards leaves the heap as
 * much room as possible to grow upwards.
 */
uint32_t area_find_room(const struct space *space, uint32_t size)
{
    uint32_t best = 0, gap_start = USER_START;
    for (const struct area *area = space->areas; gap_start < MMAP_TOP; gap_start = area->end, area = area->next) {
        uint32_t gap_end = area ? MIN(area->start, MMAP_TOP) : MMAP_TOP;
        if (gap_end - gap_start >= size)
            best = gap_end - size;
        if (!area)
            break;
    }
    return best;
}

/* An area is a user of its file, so a program goes on running after its file has been closed, or even removed. */
static struct area *insert_copy(struct area **link, const struct area *model)
{
    struct area *area = object_allocate(sizeof *area);
    if (!area)
        return NULL;
    *area = *model;
    area->next = *link;
    *link = area;
    if (area->inode)
        inode_hold(area->inode);
    return area;
}

static bool alike(const struct area *a, const struct area *b)
{
    return !a->inode && !b->inode && a->protection == b->protection && a->shared == b->shared && a->sparse == b->sparse;
}

/* The range must be free. Growing a like neighbour keeps the list short, however often brk and mmap are called. */
int area_add(struct space *space, const struct area *model)
{
    struct area **link = &space->areas, *before = NULL;
    for (; *link && (*link)->start < model->start; link = &before->next)
        before = *link;
    struct area *after = *link;

    if (before && before->end == model->start && alike(before, model))
        before->end = model->end;
    else if (after && after->start == model->end && alike(after, model))
        after->start = model->start;
    else if (!insert_copy(link, model))
        return -ENOMEM;
    return 0;
}

/* Afterwards no area straddles the address. */
int area_split(struct space *space, uint32_t address)
{
    struct area *lower = area_find(space, address);
    if (!lower || lower->start == address)
        return 0;
    struct area *upper = insert_copy(&lower->next, lower);
    if (!upper)
        return -ENOMEM;
    upper->offset += address - lower->start;
    upper->start = lower->end = address;
    return 0;
}

/* The range may cut areas in two, or cover none at all. Splitting first leaves only whole areas to deal with. */
int area_remove(struct space *space, uint32_t start, uint32_t end)
{
    TRY(area_split(space, start));
    TRY(area_split(space, end));
    struct area **link = &space->areas;
    while (*link && (*link)->start < start)
        link = &(*link)->next;
    while (*link && (*link)->start < end) {
        struct area *area = *link;
        space_drop_pages(space, area->start, area->end);
        *link = area->next;
        inode_release(area->inode);
        object_free(area, sizeof *area);
    }
    return 0;
}
