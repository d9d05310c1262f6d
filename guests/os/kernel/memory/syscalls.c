/*
 * The system calls that shape an address space. They only edit its list of areas and take pages away. No page is
 * given until the program touches it.
 */
#include "file/file.h"
#include "fs/fs.h"
#include "process/process.h"

/* Whether its pages can always be put back in their file, or dropped. */
static bool needs_no_memory(const struct area *area)
{
    bool has_home = area->inode && inode_is_on_disk(area->inode) && (area->shared || !(area->protection & PROT_WRITE));
    return has_home || area->sparse || area->protection == PROT_NONE;
}

/*
 * Pages are promised long before they are used. So that a greedy program gets an error it can handle, and is not
 * killed later, promise no more than this process could have if everybody else stood still.
 */
static bool can_promise(const struct space *space, const struct area *model, uint32_t size)
{
    bool is_data = model->protection & PROT_WRITE && !model->shared;
    if (area_total_size(space, PROT_NONE) + size > current->limits[RLIMIT_AS].soft ||
        (is_data && area_total_size(space, PROT_WRITE) + size > current->limits[RLIMIT_DATA].soft))
        return false;
    if (needs_no_memory(model))
        return true;

    uint32_t pages = size / PAGE_SIZE;
    for (const struct area *area = space->areas; area; area = area->next)
        pages += needs_no_memory(area) ? 0 : (area->end - area->start) / PAGE_SIZE;
    uint32_t spare = 48 + total_page_count() / 128; /* for its code, stack and page tables, and for the kernel */
    return pages + spare <= free_page_count() + space->resident_pages + swap_free_count() + space->swapped_pages;
}

/* It subtracts, because start + size could wrap round and look small. */
static bool is_user_range(uint32_t start, uint32_t size)
{
    return start % PAGE_SIZE == 0 && start <= SIGNAL_RETURN_PAGE && size <= SIGNAL_RETURN_PAGE - start;
}

/* Checks that a range is mapped throughout, and makes it begin and end at the edges of areas. Returns its end. */
static long isolate_range(struct space *space, uint32_t start, uint32_t size)
{
    if (!is_user_range(start, size))
        return start % PAGE_SIZE ? -EINVAL : -ENOMEM;
    uint32_t end = ROUND_UP(start + size, PAGE_SIZE);
    for (uint32_t address = start; address < end; address = area_find(space, address)->end) {
        if (!area_find(space, address))
            return -ENOMEM;
    }
    TRY(area_split(space, start));
    TRY(area_split(space, end));
    return end;
}

#define FOR_EACH_AREA(area, space, from, to) \
    for (struct area *area = area_find(space, from); area && area->start < (to); area = area->next)

static int resize_heap(struct space *space, uint32_t old_end, uint32_t end)
{
    if (end <= old_end)
        return end == old_end ? 0 : area_remove(space, end, old_end);
    struct area area = {.start = old_end, .end = end, .protection = PROT_READ | PROT_WRITE};
    if (!area_range_is_free(space, old_end, end) || !can_promise(space, &area, end - old_end))
        return -ENOMEM;
    return area_add(space, &area);
}

/* Moves the end of the heap. It reports failure by returning the old end. */
FS_SYSCALL(brk, uint32_t wanted)
{
    struct space *space = current->space;
    if (wanted < space->heap_start || wanted > MMAP_TOP)
        return space->heap_end;
    if (resize_heap(space, ROUND_UP(space->heap_end, PAGE_SIZE), ROUND_UP(wanted, PAGE_SIZE)) == 0)
        space->heap_end = wanted;
    return space->heap_end;
}

/* Adds an area of `size` bytes like the one given, whose start is a wish unless the flags insist. Returns its start. */
long map_area(struct area area, uint32_t size, int flags)
{
    struct space *space = current->space;
    if (size > MMAP_TOP)
        return -ENOMEM;
    size = ROUND_UP(size, PAGE_SIZE);

    bool usable = area.start >= USER_START && is_user_range(area.start, size);
    bool vacant = usable && area_range_is_free(space, area.start, area.start + size);
    if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)))
        area.start = vacant ? area.start : area_find_room(space, size);
    else if (!usable)
        return -EINVAL;
    else if (!vacant && flags & MAP_FIXED_NOREPLACE)
        return -EEXIST;

    area.file_end = area.end = area.start + size;
    if (!area.start || !can_promise(space, &area, size))
        return -ENOMEM;
    TRY(area_remove(space, area.start, area.end)); /* MAP_FIXED replaces whatever was there */
    TRY(area_add(space, &area));
    return area.start;
}

/*
 * A mapping must not allow what the descriptor does not. A private one may always be written, since the file never sees
 * that.
 */
static int attach_file(struct area *area, int fd)
{
    struct file *file = file_of(fd);
    if (!file)
        return -EBADF;
    if (file->inode->device == &zero_operations)
        return 0;
    if (!S_ISREG(file->inode->disk->mode) || file->inode->generate || file->operations->poll)
        return -ENODEV;
    area->read_only_file = area->shared && !file_is_writable(file);
    if (!file_is_readable(file) || (area->read_only_file && area->protection & PROT_WRITE))
        return -EACCES;
    area->inode = file->inode;
    return 0;
}

/* The offset is in pages, so that 32 bits reach far into a large file. */
FS_SYSCALL(mmap2, uint32_t start, uint32_t size, int protection, int flags, int fd, uint32_t first_page)
{
    if (size == 0 || !(flags & (MAP_SHARED | MAP_PRIVATE)))
        return -EINVAL;
    struct area area = {
        .start = start,
        .protection = protection & (PROT_READ | PROT_WRITE | PROT_EXEC),
        .shared = flags & MAP_SHARED,
        .sparse = flags & (MAP_NORESERVE | MAP_STACK),
    };
    if (!(flags & MAP_ANONYMOUS))
        TRY(attach_file(&area, fd));
    area.offset = area.inode ? (uint64_t)first_page * PAGE_SIZE : 0;

    /* Memory that is shared but has no file is given one, with no name, so that all sharing works in one way. */
    SCOPED_INODE(nameless);
    if (area.shared && !area.inode) {
        TRY(memory_inode_create(S_IFREG | 0600, &nameless));
        TRY(inode_resize(nameless, size));
        area.inode = nameless;
    }
    return map_area(area, size, flags);
}

FS_SYSCALL(mmap, uint32_t start, uint32_t size, int protection, int flags, int fd, uint32_t offset)
{
    return offset % PAGE_SIZE ? -EINVAL : sys_mmap2(start, size, protection, flags, fd, offset / PAGE_SIZE);
}

/* It is no error if nothing was there. */
FS_SYSCALL(munmap, uint32_t start, uint32_t size)
{
    if (size == 0 || !is_user_range(start, size))
        return -EINVAL;
    return area_remove(current->space, start, ROUND_UP(start + size, PAGE_SIZE));
}

/* Resizes an area. Growing moves the page table's entries, not the bytes. */
FS_SYSCALL(mremap, uint32_t start, uint32_t old_size, uint32_t size, int flags)
{
    struct space *space = current->space;
    if (flags & ~MREMAP_MAYMOVE || size == 0 || old_size == 0 || !is_user_range(start, old_size))
        return -EINVAL;
    if (size > MMAP_TOP)
        return -ENOMEM;
    old_size = ROUND_UP(old_size, PAGE_SIZE);
    size = ROUND_UP(size, PAGE_SIZE);
    const struct area *old = area_find(space, start);
    if (!old || old->end < start + old_size)
        return -EFAULT;
    if (size <= old_size) {
        TRY(area_remove(space, start + size, start + old_size));
        return start;
    }
    if ((old->inode && old->file_end < old->end) || !can_promise(space, old, size - old_size))
        return -ENOMEM;

    /* If the addresses after it are free, add just the new part there. If not, make the whole area again elsewhere. */
    struct area area = *old;
    bool in_place = is_user_range(start, size) && area_range_is_free(space, start + old_size, start + size);
    if (in_place) {
        area.start = start + old_size;
        area.file_end = area.end = start + size;
        area.offset = area_offset(old, area.start);
        TRY(area_add(space, &area));
        return start;
    }
    area.start = flags & MREMAP_MAYMOVE ? area_find_room(space, size) : 0;
    if (!area.start)
        return -ENOMEM;
    area.file_end = area.end = area.start + size;
    area.offset = area_offset(old, start);
    TRY(area_add(space, &area));

    /* For a while both areas hold each page, so that a failure can still leave the old one as it was. */
    FOR_EACH_PAGE(address, space, start, start + old_size) {
        pte_t pte = space_entry(space, address);
        if (space_set_entry(space, area.start + (address - start), pte) < 0) {
            area_remove(space, area.start, area.end);
            return -ENOMEM;
        }
        space_hold_entry(pte);
        if (!PTE_IS_SWAPPED(pte) && !area.shared)
            page_about(PTE_PAGE(pte))->position = area.start + (address - start);
    }
    area_remove(space, start, start + old_size);
    return area.start;
}

/* The pages lose all their rights, and page faults will give back those that the new protection allows. */
FS_SYSCALL(mprotect, uint32_t start, uint32_t size, int protection)
{
    struct space *space = current->space;
    uint32_t end = TRY(isolate_range(space, start, size));
    FOR_EACH_AREA(area, space, start, end) {
        if (area->read_only_file && protection & PROT_WRITE)
            return -EACCES;
        area->protection = protection & (PROT_READ | PROT_WRITE | PROT_EXEC);
        FOR_EACH_PAGE(address, space, area->start, area->end)
            space_set_entry(space, address, space_entry(space, address) & ~(PTE_VALID | PTE_DIRTY));
    }
    return 0;
}

/* read and write already see what is in a shared mapping. All that is left to do is to get it onto the disk. */
FS_SYSCALL(msync, uint32_t start, uint32_t size)
{
    TRY(isolate_range(current->space, start, size));
    return sys_sync();
}

/* All the other advice is only a hint. */
FS_SYSCALL(madvise, uint32_t start, uint32_t size, int advice)
{
    if (advice != MADV_DONTNEED)
        return 0;
    uint32_t end = TRY(isolate_range(current->space, start, size));
    FOR_EACH_AREA(area, current->space, start, end)
        space_drop_pages(current->space, area->start, area->end);
    return 0;
}

/* Says which pages are in memory, with a byte for each. */
FS_SYSCALL(mincore, uint32_t start, uint32_t size, uint8_t *user)
{
    uint32_t end = TRY(isolate_range(current->space, start, size));
    for (uint32_t address = start; address < end; address += PAGE_SIZE) {
        pte_t pte = space_entry(current->space, address);
        TRY(copy_to_user(user++, &(uint8_t){pte && !PTE_IS_SWAPPED(pte)}, 1));
    }
    return 0;
}

/* Programs call this after writing code. An emulated CPU has no caches to bring into step. */
SYSCALL(cacheflush, void)
{
    return 0;
}
