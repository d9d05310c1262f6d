/*
 * Swap: a file that holds private pages for which there is no room in memory. It is cut into slots of a page each.
 * A slot is counted as a page is, because after a fork several page tables can name the same one.
 */
#include "fs/fs.h"
#include "process/process.h"

#define MOST_SLOTS (64 * MB / PAGE_SIZE)

static struct inode *swap_file;
static uint8_t holders[MOST_SLOTS]; /* there are fewer than 256 address spaces */
static uint32_t total_slots, free_slots;

uint32_t swap_total_count(void)
{
    return total_slots;
}

uint32_t swap_free_count(void)
{
    return free_slots;
}

/* Saves the page in a free slot, and returns the slot, which the caller must hold before it next sleeps. */
int swap_write(const void *page)
{
    static uint32_t slot;
    if (free_slots == 0)
        return -ENOSPC;
    do
        slot = (slot + 1) % total_slots;
    while (holders[slot]);
    return inode_write(swap_file, slot * PAGE_SIZE, page, PAGE_SIZE) == PAGE_SIZE ? (int)slot : -EIO;
}

int swap_read(uint32_t slot, void *page)
{
    return inode_read(swap_file, slot * PAGE_SIZE, page, PAGE_SIZE) == PAGE_SIZE ? 0 : -EIO;
}

void swap_hold(uint32_t slot)
{
    if (holders[slot]++ == 0)
        free_slots--;
}

void swap_release(uint32_t slot)
{
    if (--holders[slot] == 0)
        free_slots++;
}

/* The file's size says how much swap there is. It stays in use until the machine stops. */
FS_SYSCALL(swapon, const char *user_path)
{
    if (!is_root())
        return -EPERM;
    if (swap_file)
        return -EBUSY;
    SCOPED_PATH(path);
    TRY(path_from_user(AT_FDCWD, user_path, FOLLOW_LINK, &path));
    if (!S_ISREG(path.inode->disk->mode) || !inode_is_on_disk(path.inode) || inode_size(path.inode) < PAGE_SIZE)
        return -EINVAL;
    swap_file = inode_hold(path.inode);
    free_slots = total_slots = MIN(inode_size(swap_file) / PAGE_SIZE, MOST_SLOTS);
    return 0;
}
