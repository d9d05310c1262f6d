/*
 * Physical and virtual memory.
 *
 * A program's address space is a list of areas, which say what should be at each address, and a page table, which
 * says what is there so far. Pages are filled in when they are first touched (fault.c), and taken back when memory
 * runs short (evict.c).
 *
 * Both may sleep for the disk, and another thread could change the space meanwhile. So whoever changes an address
 * space holds the file system's lock.
 *
 * Read page.c, space.c, area.c and fault.c, in that order, and then user.c. The other files build on those.
 */
#pragma once

#include "kernel.h"

/* The layout of every program. Its code and data lie at 0x00400000, with the heap growing up after them. */
#define USER_START PAGE_SIZE            /* page 0 stays empty, to catch null pointers */
#define MMAP_TOP 0x70000000u            /* mmap works down from here */
#define STACK_BOTTOM 0x70100000u        /* the stack may grow this far down, if RLIMIT_STACK lets it */
#define STACK_TOP 0x7fff0000u
#define SIGNAL_RETURN_PAGE STACK_TOP    /* see process/signal-frame.c */

/*
 * A page table entry is exactly what the TLB's EntryLo register takes, so the refill handler has only to copy it. Zero
 * means that there is no page.
 *
 *   bits 6 and up: the page's number in RAM    5 to 3: cache attribute    2: dirty    1: valid    0: global (unused)
 */
typedef uint32_t pte_t;
#define PTE_VALID 2u
#define PTE_DIRTY 4u /* the manual's name for "writable" */
#define PTE_FOR(page) (PHYSICAL(page) / PAGE_SIZE << 6 | CACHEABLE << 3)
#define PTE_PAGE(pte) ((void *)(KSEG0 + ((pte) >> 6) * PAGE_SIZE))

/*
 * A page that has gone to swap leaves an entry that says which slot of the swap file it is in. The TLB ignores the rest
 * of an entry that is not valid, so the slot can take the place of the page's number. A cache attribute of 2, which we
 * never use otherwise, marks such an entry.
 */
#define PTE_FOR_SLOT(slot) ((slot) << 6 | 2 << 3)
#define PTE_IS_SWAPPED(pte) (((pte) & 7 << 3) == 2 << 3)
#define PTE_SLOT(pte) ((pte) >> 6)

/* What is known about one page of RAM. */
struct page {
    struct page *next, *previous; /* for the replacement policy's own use */
    struct page *next_in_bucket;  /* in the page cache */
    struct inode *inode;          /* the file that it is part of, if it is in the page cache */
    uint32_t position;            /* then its number in that file; otherwise its address in the programs that have it */
    uint16_t holders;             /* the page tables that point to it, plus one for the page cache */
    bool modified;                /* it could not be made again from its file, or from zeros */
    enum __attribute__((packed)) { PAGE_FIXED, PAGE_NEW, PAGE_LISTED, PAGE_STUCK } standing; /* see evict.c */
};

/* A range of addresses that are all alike: the program's code, say, or its heap, or one mmap. */
struct area {
    struct area *next;
    uint32_t start, end;
    uint8_t protection;
    bool shared;         /* its pages are the file's own, from the page cache */
    bool sparse;         /* not expected to be used in full, like the stack */
    bool read_only_file; /* shared, and so may never be made writable */
    /* Addresses below file_end hold this file's bytes, from `offset` at `start`. The rest are zeros. */
    struct inode *inode;
    uint32_t file_end;
    uint64_t offset;
};

struct space {
    struct space *next;
    pte_t **directory; /* 1024 page tables, of 1024 entries each */
    int asid;
    bool in_tlb; /* it has run, so the TLB may hold copies of its entries */
    int users;   /* processes: two while a vfork child borrows it */
    struct area *areas; /* in order of address */
    uint32_t heap_start, heap_end;
    uint32_t resident_pages, swapped_pages;
};

extern struct space *space_list;

/* Visits the addresses between `start` and `end` that have a page, in memory or in swap. */
#define FOR_EACH_PAGE(address, space, start, end)                                  \
    for (uint32_t address = space_next_page(space, start, end); address < (end);   \
         address = space_next_page(space, address + PAGE_SIZE, end))

/* page.c */
void boot_memory_init(uint32_t ram_size);
void *boot_allocate(size_t size);
void page_init(void);
void *page_allocate(void);
void *page_allocate_zeroed(void);
void *page_hold(void *page);
void page_release(void *page);
struct page *page_about(const void *page);
void *page_bytes(const struct page *about);
struct page *page_after(const struct page *about);
uint32_t free_page_count(void);
uint32_t total_page_count(void);

/* objects.c */
void *object_allocate(size_t size);
void object_free(void *object, size_t size);

/* space.c */
void space_init(void);
struct space *space_create(void);
struct space *space_copy(struct space *parent);
void space_select(struct space *space);
void space_release(struct space *space);
pte_t space_entry(const struct space *space, uint32_t address);
int space_set_entry(struct space *space, uint32_t address, pte_t pte);
void space_hold_entry(pte_t pte);
uint32_t space_next_page(const struct space *space, uint32_t address, uint32_t end);
void space_drop_pages(struct space *space, uint32_t start, uint32_t end);

/* area.c */
struct area *area_find(const struct space *space, uint32_t address);
bool area_range_is_free(const struct space *space, uint32_t start, uint32_t end);
uint32_t area_find_room(const struct space *space, uint32_t size);
int area_add(struct space *space, const struct area *model);
int area_split(struct space *space, uint32_t address);
int area_remove(struct space *space, uint32_t start, uint32_t end);
uint64_t area_offset(const struct area *area, uint32_t address);
uint32_t area_total_size(const struct space *space, int protection);

/* fault.c */
int space_fault(struct space *space, uint32_t address, bool write);
void kill_for_memory(void);

/* evict.c */
#define PAGES_KEPT_FREE 8 /* a fault needs three at most, and the rest are for whatever the kernel wants next */
void page_offer(struct page *page);
void page_withdraw(struct page *page);
pte_t page_change_entries(struct page *page, pte_t clear, pte_t set, int *count);
bool page_was_used(struct page *page);
void make_room(uint32_t pages);
void keep_some_pages_free(void);
bool memory_is_short(void);

/* The replacement policy: one file in policies/, which the Makefile chooses. */
void replacement_add(struct page *page);    /* this page may be taken from now on */
void replacement_remove(struct page *page); /* it has been taken or freed */
struct page *replacement_choose(void);      /* which one should go next? NULL if there are none */

/* swap.c */
uint32_t swap_total_count(void);
uint32_t swap_free_count(void);
int swap_write(const void *page);
int swap_read(uint32_t slot, void *page);
void swap_hold(uint32_t slot);
void swap_release(uint32_t slot);

/* page-cache.c */
void *page_cache_find(const struct inode *inode, uint32_t index);
int page_cache_get(struct inode *inode, uint32_t index, void **result);
int page_cache_clean(struct page *page);
void page_cache_remove(struct page *page);
int page_cache_write_back(const struct inode *inode);
void page_cache_truncate(struct inode *inode, uint64_t size);
uint32_t page_cache_count(void);

/* syscalls.c */
long map_area(struct area area, uint32_t size, int flags);

/* user.c */
enum direction { FROM_USER, TO_USER };
long space_transfer(struct space *space, enum direction direction, uint32_t address, void *bytes, size_t size);
int copy_from_user(void *to, const void *user, size_t size);
int copy_to_user(void *user, const void *from, size_t size);
int copy_to_space(struct space *space, uint32_t address, const void *from, size_t size);
long user_string_length(const char *user, size_t limit);
long string_from_user(char *to, const char *user, size_t size);
