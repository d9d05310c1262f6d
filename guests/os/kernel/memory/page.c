/*
 * Hands out physical memory a page at a time. Each page has a count of its holders, so that several address spaces
 * can share one, and it is free again when the last lets go. Nothing here sleeps: to get pages back from programs,
 * call make_room() first.
 */
#include "vm.h"

/* A free page holds nothing, so the list of them can run through the pages themselves. */
struct free_page {
    struct free_page *next;
};

/* Memory from `untouched` on has never been used. It is not linked into the free list, so booting need not visit it. */
static uint8_t *untouched, *ram_end;
static struct free_page *free_list;
static struct page *table; /* an entry means nothing until its page has first been allocated */
static uint32_t free_pages, total_pages;
static struct page *first_entry;

/* The kernel names a page by its address in KSEG0. These two go between that and the page's entry in the table. */
struct page *page_about(const void *page)
{
    return &table[PHYSICAL(page) / PAGE_SIZE];
}

void *page_bytes(const struct page *about)
{
    return (void *)(KSEG0 + (about - table) * PAGE_SIZE);
}

/* For a walk over every page that has ever been used. It starts with NULL, and ends with NULL. */
struct page *page_after(const struct page *about)
{
    struct page *next = about ? (struct page *)about + 1 : first_entry;
    return next < page_about(untouched) ? next : NULL;
}

void boot_memory_init(uint32_t ram_size)
{
    extern uint8_t kernel_end[];
    untouched = kernel_end;
    ram_end = (uint8_t *)KSEG0 + ROUND_DOWN(ram_size, PAGE_SIZE);
}

/* For tables larger than a page, before page_init(). The memory is not cleared, and never comes back. */
void *boot_allocate(size_t size)
{
    void *table = untouched;
    untouched += ROUND_UP(size, PAGE_SIZE);
    return table;
}

void page_init(void)
{
    table = boot_allocate(PHYSICAL(ram_end) / PAGE_SIZE * sizeof *table);
    first_entry = page_about(untouched);
    free_pages = total_pages = (ram_end - untouched) / PAGE_SIZE;
}

/* Returns NULL if memory has run out. */
void *page_allocate(void)
{
    if (free_pages == 0)
        return NULL;
    free_pages--;
    void *page = free_list;
    if (page) {
        free_list = free_list->next;
    } else {
        page = untouched;
        untouched += PAGE_SIZE;
    }
    *page_about(page) = (struct page){.holders = 1};
    return page;
}

void *page_allocate_zeroed(void)
{
    void *page = page_allocate();
    return page ? memset(page, 0, PAGE_SIZE) : NULL;
}

void *page_hold(void *page)
{
    page_about(page)->holders++;
    return page;
}

/* Gives up one hold on the page, and frees it if that was the last. */
void page_release(void *page)
{
    if (--page_about(page)->holders > 0)
        return;
    page_withdraw(page_about(page));
    struct free_page *freed = page;
    freed->next = free_list;
    free_list = freed;
    free_pages++;
}

uint32_t free_page_count(void)
{
    return free_pages;
}

uint32_t total_page_count(void)
{
    return total_pages;
}
