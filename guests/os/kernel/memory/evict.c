/*
 * Taking pages back when memory runs short. The replacement policy says which page should go, and this file does
 * the rest: it saves the contents if they could not be made again, and removes the page from every page table.
 *
 * A page stands in one of four places:
 *
 *   FIXED   it is the kernel's, or part of a file that exists only in memory, and is never taken
 *   NEW     it is one of the last few to be brought in
 *   LISTED  the policy knows of it, and may choose it
 *   STUCK   it was chosen, but there was nowhere to save it
 */
#include "fs/fs.h"
#include "vm.h"

/*
 * One instruction can need several pages at once. If the policy could take one of them to make room for the next,
 * the instruction might never finish. So the policy hears of a page only when this many more have been brought in.
 */
#define NEW_PAGES 16

static bool any_stuck;

static void list(struct page *page)
{
    page->standing = PAGE_LISTED;
    replacement_add(page);
}

/* This page has just been given to a program. */
void page_offer(struct page *page)
{
    static struct page *newest[NEW_PAGES];
    static unsigned count;
    struct page **oldest = &newest[count++ % NEW_PAGES];
    /* It may have been freed since, and then the policy must not hear of it. */
    if (*oldest && (*oldest)->standing == PAGE_NEW)
        list(*oldest);
    *oldest = page;
    page->standing = PAGE_NEW;
}

/* This page is about to be taken or freed, so it may no longer be chosen. */
void page_withdraw(struct page *page)
{
    if (page->standing == PAGE_LISTED)
        replacement_remove(page);
    page->standing = PAGE_FIXED;
}

/* Where the area would have this page, or zero. fork keeps addresses, so a private page has the same one everywhere. */
static uint32_t address_in(const struct area *area, const struct page *page)
{
    if (page->inode && (!area->shared || area->inode != page->inode))
        return 0;
    /* If the page lies before the area, the unsigned difference is huge, and fails the same test as one beyond it. */
    uint64_t offset = (uint64_t)page->position * PAGE_SIZE;
    uint64_t distance = page->inode ? offset - area->offset : page->position - area->start;
    return distance < area->end - area->start ? area->start + distance : 0;
}

/*
 * Clears and sets bits in every page table entry that points to the page. Returns the bits that any of them had, and
 * adds their number to `count`. Linux keeps lists to find the entries; with so few spaces, we can look in them all.
 */
pte_t page_change_entries(struct page *page, pte_t clear, pte_t set, int *count)
{
    pte_t seen = 0;
    for (struct space *space = space_list; space; space = space->next) {
        for (const struct area *area = space->areas; area; area = area->next) {
            uint32_t address = address_in(area, page);
            pte_t pte = address ? space_entry(space, address) : 0;
            if (!pte || PTE_IS_SWAPPED(pte) || PTE_PAGE(pte) != page_bytes(page))
                continue;
            seen |= pte;
            if (count)
                ++*count;
            space_set_entry(space, address, (pte & ~clear) | set);
        }
    }
    return seen;
}

/* Whether a program has touched the page since this was last asked. The next touch faults, and sets the bit. */
bool page_was_used(struct page *page)
{
    return page_change_entries(page, PTE_VALID, 0, NULL) & PTE_VALID;
}

/* A page that has never been written is just dropped, since the next fault can make it again as the first did. */
static bool evict_private(struct page *page)
{
    /* Others run while the page is being saved. Without the dirty bit, a write must fault, and wait for our lock. */
    int entries = 0;
    page_change_entries(page, PTE_DIRTY, 0, &entries);
    if (entries != page->holders)
        return false; /* one of its holders has moved it with mremap, so we cannot find them all */
    int slot = page->modified ? swap_write(page_bytes(page)) : 0;
    if (slot < 0)
        return false;

    bool saved = page->modified;
    /* Each entry's hold on the page becomes a hold on the slot. Letting go of the last one frees the page. */
    page_change_entries(page, ~0u, saved ? PTE_FOR_SLOT(slot) : 0, NULL);
    while (entries-- > 0) {
        if (saved)
            swap_hold(slot);
        page_release(page_bytes(page));
    }
    return true;
}

/* Its place on the disk is its own file, so it needs no swap. */
static bool evict_shared(struct page *page)
{
    if (page_cache_clean(page) < 0)
        return false;
    page_cache_remove(page);
    return true;
}

/* Tries to see to it that this many pages are free. The caller holds the file system's lock. */
void make_room(uint32_t pages)
{
    /* There is somewhere to save them now, so give the pages that were stuck another chance. */
    if (any_stuck && swap_free_count() > NEW_PAGES) {
        any_stuck = false;
        for (struct page *page = page_after(NULL); page; page = page_after(page)) {
            if (page->standing == PAGE_STUCK)
                list(page);
        }
    }
    for (struct page *page; free_page_count() < pages && (page = replacement_choose());) {
        if (page->standing != PAGE_LISTED)
            panic("the replacement policy chose a page that is not on its list");
        page_withdraw(page);
        bool evicted = page->inode ? evict_shared(page) : evict_private(page);
        if (!evicted) { /* it stays off the list, or the policy could choose it for ever */
            page->standing = PAGE_STUCK;
            any_stuck = true;
        }
    }
}

static uint32_t try_for(uint32_t pages)
{
    if (free_page_count() < pages) {
        fs_lock();
        make_room(pages);
        fs_unlock();
    }
    return free_page_count();
}

/* Most of the kernel allocates without sleeping, so this is called beforehand, where a sleep does no harm. */
void keep_some_pages_free(void)
{
    try_for(PAGES_KEPT_FREE);
}

/* What outlives its process, such as a file in /dev/shm, must leave enough memory to run the `rm` that removes it. */
bool memory_is_short(void)
{
    uint32_t reserve = 96 + total_page_count() / 128;
    return try_for(reserve) < reserve;
}
