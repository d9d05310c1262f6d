/*
 * Page faults. A program touches an address that its page table cannot serve, and the area there says what it should
 * have found. Putting the work off until this moment is what makes mmap, execve and fork cheap:
 *
 *   - a page that is missing is filled with zeros, or read from its file or from swap (demand paging);
 *   - a private page that other spaces also hold is copied when it is first written (copy-on-write);
 *   - a page that is present may lack only its valid or dirty bit. The MIPS TLB does not record that a page has been
 *     used or written, so the kernel finds out by withholding those bits and waiting for the fault.
 */
#include "fs/fs.h"
#include "process/process.h"

/*
 * The area decides, not the page table, whose entries often allow less. The TLB cannot forbid only reading or only
 * executing. The stack does not have to grow: its area is huge from the start, and the limit says how much may be used.
 */
static bool is_allowed(const struct area *area, uint32_t address, bool write)
{
    if (!area || area->protection == PROT_NONE || (write && !(area->protection & PROT_WRITE)))
        return false;
    bool in_stack = address >= STACK_BOTTOM && address < STACK_TOP;
    return !in_stack || STACK_TOP - address <= current->limits[RLIMIT_STACK].soft;
}

/* A private page comes from swap if it has been there, or else from the area's file, or else it is zeros. */
static int fill_private_page(const struct area *area, uint32_t address, pte_t old, void *page)
{
    if (PTE_IS_SWAPPED(old)) {
        current->usage.file_faults++;
        page_about(page)->modified = true; /* its slot is about to be given up */
        return swap_read(PTE_SLOT(old), page);
    }
    memset(page, 0, PAGE_SIZE); /* or the program would see what the page's last owner left in it */
    if (!area->inode || address >= area->file_end) {
        current->usage.zero_faults++;
        return 0;
    }
    current->usage.file_faults++;
    long count = inode_read(area->inode, area_offset(area, address), page, MIN(area->file_end - address, PAGE_SIZE));
    return count > 0 ? 0 : -EIO; /* a page that is wholly beyond the end of its file is a bus error */
}

/* The page goes into the table only once it is full, because other threads run while we wait for the disk. */
static int add_private_page(struct space *space, const struct area *area, uint32_t address)
{
    pte_t old = space_entry(space, address);
    void *page = page_allocate();
    if (!page)
        return -ENOMEM;
    int error = fill_private_page(area, address, old, page);
    if (!error)
        error = space_set_entry(space, address, PTE_FOR(page));
    if (error) {
        page_release(page);
        return error;
    }
    if (PTE_IS_SWAPPED(old))
        swap_release(PTE_SLOT(old));
    page_about(page)->position = address;
    page_offer(page_about(page));
    return 0;
}

/* The page is the one that everybody else who maps this part of the file has. */
static int add_shared_page(struct space *space, const struct area *area, uint32_t address)
{
    uint64_t offset = area_offset(area, address);
    if (offset >= inode_size(area->inode))
        return -EIO;
    void *page;
    TRY(page_cache_get(area->inode, offset / PAGE_SIZE, &page));
    TRY(space_set_entry(space, address, PTE_FOR(page)));
    page_hold(page);
    return 0;
}

/* The others keep the original. The last of them will find that it is the only holder, and need not copy at all. */
static int copy_on_write(struct space *space, uint32_t address)
{
    void *original = PTE_PAGE(space_entry(space, address)), *copy = page_allocate();
    if (!copy)
        return -ENOMEM;
    memcpy(copy, original, PAGE_SIZE);
    space_set_entry(space, address, PTE_FOR(copy));
    page_release(original);
    page_about(copy)->position = address;
    page_offer(page_about(copy));
    current->usage.copy_faults++;
    return 0;
}

/*
 * Nothing here trusts the kind of exception. Another thread may have served the same fault while we waited for the
 * lock, so each step looks at the entry as it is now, and does only what is still missing.
 */
static int serve(struct space *space, uint32_t address, bool write)
{
    const struct area *area = area_find(space, address);
    if (!is_allowed(area, address, write))
        return -EFAULT;
    make_room(PAGES_KEPT_FREE); /* before we look at the entry, since this may take its page */

    pte_t pte = space_entry(space, address);
    if (!pte || PTE_IS_SWAPPED(pte))
        TRY(area->shared ? add_shared_page(space, area, address) : add_private_page(space, area, address));
    /* A private page has several holders only after a fork. */
    if (write && !area->shared && page_about(PTE_PAGE(space_entry(space, address)))->holders > 1)
        TRY(copy_on_write(space, address));

    current->peak_pages = MAX(current->peak_pages, space->resident_pages);
    pte = space_entry(space, address);
    /* After a read the dirty bit stays off, even where writing is allowed, so that the first write comes here too. */
    page_about(PTE_PAGE(pte))->modified |= write;
    return space_set_entry(space, address, pte | PTE_VALID | (write ? PTE_DIRTY : 0));
}

/* Makes the page at this address readable, or writable too. Fails with EFAULT if the program has no right to that. */
int space_fault(struct space *space, uint32_t address, bool write)
{
    fs_lock();
    int error = serve(space, ROUND_DOWN(address, PAGE_SIZE), write);
    fs_unlock();
    return error;
}

static uint32_t size_of(const struct process *process)
{
    return process->space ? process->space->resident_pages + process->space->swapped_pages : 0;
}

/*
 * A program touched memory that it was promised, and there is none. Nobody can be told of an error, so the largest
 * process is killed. If that is another one, the instruction will be tried again after it has had time to die.
 */
void kill_for_memory(void)
{
    struct process *largest = current;
    FOR_EACH_PROCESS(process) {
        /* A parent that waits in vfork cannot die until its child lets go of their memory. */
        if (size_of(process) > size_of(largest) && process != init_process && process->space->users == 1)
            largest = process;
    }
    if (largest == init_process)
        panic("init has run out of memory");
    if (!largest->exiting)
        print("%s[%d]: killed: out of memory\n", largest->label.name, largest->pid);
    signal_send(largest, SIGKILL, FROM_KERNEL);
    if (largest != current)
        sleep_until(NULL, clock_now() + MILLISECOND);
}
