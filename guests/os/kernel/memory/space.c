/*
 * Address spaces and their two-level page tables. The top ten bits of an address choose a table from the directory,
 * and the next ten choose an entry in it. The hardware knows nothing of this: the refill handler in cpu/vectors.S
 * walks the tables for it.
 *
 * One flat table would take 4 MB for each process. With two levels, a program that uses a few addresses at the bottom
 * and a few at the top needs three pages.
 */
#include "cpu/cpu.h"
#include "fs/fs.h"
#include "vm.h"

#define ENTRIES 1024
#define TABLE_SPAN (ENTRIES * PAGE_SIZE)
#define ASID_COUNT 256

struct space *space_list;

/* Stands in for every table that a space lacks, so that the refill handler never has to check. */
static pte_t *empty_table;
static bool asid_in_use[ASID_COUNT];

void space_init(void)
{
    empty_table = page_allocate_zeroed();
}

/* The kernel needs no entries of its own in a space: it lives in KSEG0, which the CPU maps without the TLB. */
struct space *space_create(void)
{
    /* ASID 0 is left for the entries that tlb.c has erased. */
    int asid = 1;
    while (asid < ASID_COUNT && asid_in_use[asid])
        asid++;

    struct space *space = asid < ASID_COUNT ? object_allocate(sizeof *space) : NULL;
    if (!space)
        return NULL;
    space->directory = page_allocate();
    if (!space->directory) {
        object_free(space, sizeof *space);
        return NULL;
    }
    for (int i = 0; i < ENTRIES; i++)
        space->directory[i] = empty_table;
    space->asid = asid;
    space->users = 1;
    asid_in_use[asid] = true;
    LIST_APPEND(space_list, space);
    return space;
}

/* Makes it the space that user mode sees. */
void space_select(struct space *space)
{
    space->in_tlb = true;
    tlb_select(space->directory, space->asid);
}

void space_release(struct space *space)
{
    if (--space->users > 0)
        return;
    fs_lock();
    tlb_flush(space->asid); /* the next space with this ASID must not inherit its entries */
    space->in_tlb = false;  /* so its pages can go without a search of the TLB for each */
    area_remove(space, 0, KSEG0);
    for (int i = 0; i < ENTRIES; i++) {
        if (space->directory[i] != empty_table)
            page_release(space->directory[i]);
    }
    page_release(space->directory);
    asid_in_use[space->asid] = false;
    LIST_REMOVE(space_list, space);
    object_free(space, sizeof *space);
    fs_unlock();
}

pte_t space_entry(const struct space *space, uint32_t address)
{
    return space->directory[address / TABLE_SPAN][address / PAGE_SIZE % ENTRIES];
}

static void count_entry(struct space *space, pte_t pte, int change)
{
    if (PTE_IS_SWAPPED(pte))
        space->swapped_pages += change;
    else if (pte)
        space->resident_pages += change;
}

/* Every change to a page table goes through here, so that the TLB follows. This can fail only for a new page. */
int space_set_entry(struct space *space, uint32_t address, pte_t pte)
{
    pte_t *table = space->directory[address / TABLE_SPAN];
    if (table == empty_table) {
        table = page_allocate_zeroed();
        if (!table)
            return -ENOMEM;
        space->directory[address / TABLE_SPAN] = table;
    }
    uint32_t index = address / PAGE_SIZE % ENTRIES;
    count_entry(space, table[index], -1);
    count_entry(space, pte, +1);
    table[index] = pte;
    /* The CPU would go on using its old copy, and might write to a page that is now somebody else's. */
    if (space->in_tlb)
        tlb_update(space->asid, address, &table[index & ~1]);
    return 0;
}

/* Counts one more copy of an entry. */
void space_hold_entry(pte_t pte)
{
    if (PTE_IS_SWAPPED(pte))
        swap_hold(PTE_SLOT(pte));
    else
        page_hold(PTE_PAGE(pte));
}

/* The first address from `address` on that has a page, or `end`. */
uint32_t space_next_page(const struct space *space, uint32_t address, uint32_t end)
{
    while (address < end && !space_entry(space, address)) {
        bool no_table = space->directory[address / TABLE_SPAN] == empty_table;
        address = no_table ? ROUND_UP(address + 1, TABLE_SPAN) : address + PAGE_SIZE;
    }
    return MIN(address, end);
}

/* The areas stay, so touching one of these addresses again gets a fresh page. Other holders of a page keep it. */
void space_drop_pages(struct space *space, uint32_t start, uint32_t end)
{
    FOR_EACH_PAGE(address, space, start, end) {
        pte_t pte = space_entry(space, address);
        space_set_entry(space, address, 0);
        if (PTE_IS_SWAPPED(pte))
            swap_release(PTE_SLOT(pte));
        else
            page_release(PTE_PAGE(pte));
    }
}

/* Nothing is copied yet: both spaces get the same pages, read-only, and fault.c copies one when it is written. */
static int share_area(struct space *parent, struct space *child, const struct area *area)
{
    TRY(area_add(child, area));
    FOR_EACH_PAGE(address, parent, area->start, area->end) {
        pte_t pte = space_entry(parent, address);
        /* The parent loses the right to write too, or the child would see its later changes. */
        if (!area->shared && pte & PTE_DIRTY) {
            pte &= ~PTE_DIRTY;
            space_set_entry(parent, address, pte);
        }
        TRY(space_set_entry(child, address, pte));
        space_hold_entry(pte);
    }
    return 0;
}

/* For fork. A child usually calls execve at once, so copying its pages would mostly be wasted work. */
struct space *space_copy(struct space *parent)
{
    make_room(16 + (parent->resident_pages + parent->swapped_pages) / ENTRIES); /* for the child's tables */
    struct space *child = space_create();
    if (!child)
        return NULL;
    child->heap_start = parent->heap_start;
    child->heap_end = parent->heap_end;
    for (const struct area *area = parent->areas; area; area = area->next) {
        if (share_area(parent, child, area) < 0) {
            space_release(child);
            return NULL;
        }
    }
    return child;
}
