/*
 * The page cache: the pages of files that are mapped with MAP_SHARED. Everybody who maps a page of a file gets the same
 * page of RAM, and read and write look here before they look on the disk. So all of them always see the same bytes.
 *
 * For a file that exists only in memory, these pages are all that there is.
 */
#include "fs/fs.h"
#include "process/process.h"

#define BUCKETS 256

static struct page *buckets[BUCKETS];
static uint32_t cached_pages;

/* A hash table. `index` is the page's number in its file. */
static struct page **bucket_for(const struct inode *inode, uint32_t index)
{
    return &buckets[(inode->number + index) % BUCKETS];
}

uint32_t page_cache_count(void)
{
    return cached_pages;
}

void *page_cache_find(const struct inode *inode, uint32_t index)
{
    struct page *page = inode->cached_pages ? *bucket_for(inode, index) : NULL;
    while (page && (page->inode != inode || page->position != index))
        page = page->next_in_bucket;
    return page ? page_bytes(page) : NULL;
}

/* Brings the page in if it is not here yet. */
int page_cache_get(struct inode *inode, uint32_t index, void **result)
{
    if ((*result = page_cache_find(inode, index)))
        return 0;
    bool on_disk = inode_is_on_disk(inode);
    /* Killing processes would not free a page of /dev/shm, so those may not take the last of memory. */
    bool outlives_us = !on_disk && !inode->generate && (inode->disk->links_count || inode->segment);
    void *bytes = outlives_us && memory_is_short() ? NULL : page_allocate_zeroed();
    if (!bytes)
        return -ENOMEM;
    if (on_disk && inode_read(inode, (uint64_t)index * PAGE_SIZE, bytes, PAGE_SIZE) < 0) {
        page_release(bytes);
        return -EIO;
    }
    struct page *page = page_about(bytes), **bucket = bucket_for(inode, index);
    page->inode = inode;
    page->position = index;
    page->next_in_bucket = *bucket;
    *bucket = page;
    inode->cached_pages++;
    cached_pages++;
    if (on_disk) {
        page_offer(page); /* the others have nowhere else to be, and so can never be taken */
        current->usage.file_faults++;
    } else {
        current->usage.zero_faults++;
    }
    *result = bytes;
    return 0;
}

/* Puts what programs have written to the page into its file. That never makes the file longer. */
int page_cache_clean(struct page *page)
{
    if (!page->modified || !inode_is_on_disk(page->inode))
        return 0;
    page_change_entries(page, PTE_DIRTY, 0, NULL); /* so that the next write faults, and we learn of it */
    uint64_t offset = (uint64_t)page->position * PAGE_SIZE;
    long size = MIN(inode_size(page->inode) - offset, PAGE_SIZE);
    if (TRY(inode_write(page->inode, offset, page_bytes(page), size)) < size)
        return -ENOSPC;
    page->modified = false;
    return 0;
}

/* Takes the page from everybody who maps it, and frees it. */
void page_cache_remove(struct page *page)
{
    struct page **link = bucket_for(page->inode, page->position);
    while (*link != page)
        link = &(*link)->next_in_bucket;
    *link = page->next_in_bucket;
    page->inode->cached_pages--;
    cached_pages--;

    int entries = 0;
    page_change_entries(page, ~0u, 0, &entries);
    page->holders -= entries;
    page_release(page_bytes(page));
}

/* Cleans the pages of one file or, given NULL, of all. */
int page_cache_write_back(const struct inode *inode)
{
    int error = 0;
    for (int i = 0; i < BUCKETS && (inode ? inode->cached_pages : cached_pages); i++) {
        for (struct page *page = buckets[i]; page; page = page->next_in_bucket) {
            if (!inode || page->inode == inode)
                error = MIN(error, page_cache_clean(page));
        }
    }
    return error;
}

/* Forgets whatever lies beyond `size`. */
void page_cache_truncate(struct inode *inode, uint64_t size)
{
    for (int i = 0; i < BUCKETS && inode->cached_pages; i++) {
        for (struct page *page = buckets[i], *next; page; page = next) {
            next = page->next_in_bucket;
            if (page->inode == inode && (uint64_t)page->position * PAGE_SIZE >= size)
                page_cache_remove(page);
        }
    }
    /* The last page stays mapped, and must show zeros beyond the new end. */
    uint8_t *last = page_cache_find(inode, size / PAGE_SIZE);
    if (last)
        memset(last + size % PAGE_SIZE, 0, PAGE_SIZE - size % PAGE_SIZE);
}
