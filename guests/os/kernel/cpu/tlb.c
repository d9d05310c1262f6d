/*
 * The TLB is the CPU's small table of translations, and the only one that it looks in. We use it as a cache of the page
 * tables: the refill handler in vectors.S fills it, and this file removes what has gone out of date.
 *
 * Each entry maps two neighbouring pages, and carries an ASID: a number that says which address space it is for. The
 * CPU uses only the entries with the current ASID, so a context switch need not empty the TLB.
 *
 * No instruction takes an entry as an operand. We put its parts in EntryHi (the address and the ASID), EntryLo0 and
 * EntryLo1 (the two pages), and `tlbwi` copies them to the entry that Index names.
 */
#include "cpu.h"

#define ASID_MASK 0xff
#define PAIR_SIZE (2 * PAGE_SIZE)

int tlb_entries;

/* An entry cannot be empty. Give it an address that is never translated, and that no other entry has. */
static void erase(int index)
{
    cp0_write(CP0_INDEX, index);
    cp0_write(CP0_ENTRYHI, KSEG0 + index * PAIR_SIZE);
    cp0_write(CP0_ENTRYLO0, 0);
    cp0_write(CP0_ENTRYLO1, 0);
    __asm__ volatile("tlbwi; ehb");
}

/* After a reset the entries hold anything, and two that match the same address would stop the CPU. */
void tlb_init(void)
{
    tlb_entries = CONFIG1_TLB_ENTRIES(cp0_read(CP0_CONFIG1));
    cp0_write(CP0_PAGEMASK, 0);
    cp0_write(CP0_WIRED, 0);
    for (int index = 0; index < tlb_entries; index++)
        erase(index);
}

/*
 * From now on the TLB matches only the entries with this ASID. Other spaces' entries stay, and may still be there for
 * their next turn.
 */
void tlb_select(uint32_t **directory, int asid)
{
    refill_directory = directory;
    cp0_write(CP0_ENTRYHI, asid);
}

/* If the TLB holds this pair of pages, gives it their new page table entries. */
void tlb_update(int asid, uint32_t address, const uint32_t pair[2])
{
    uint32_t running = cp0_read(CP0_ENTRYHI);
    cp0_write(CP0_ENTRYHI, ROUND_DOWN(address, PAIR_SIZE) | asid);
    __asm__ volatile("tlbp; ehb");
    /* tlbp searches the TLB, and sets the top bit of Index if it finds nothing. */
    if ((int32_t)cp0_read(CP0_INDEX) >= 0) {
        cp0_write(CP0_ENTRYLO0, pair[0]);
        cp0_write(CP0_ENTRYLO1, pair[1]);
        __asm__ volatile("tlbwi; ehb");
    }
    cp0_write(CP0_ENTRYHI, running);
}

/*
 * Removes every entry of one address space. Reading an entry overwrites EntryHi, which holds the running ASID, so that
 * is put back.
 */
void tlb_flush(int asid)
{
    uint32_t running = cp0_read(CP0_ENTRYHI);
    for (int index = 0; index < tlb_entries; index++) {
        cp0_write(CP0_INDEX, index);
        __asm__ volatile("tlbr; ehb");
        if ((int)(cp0_read(CP0_ENTRYHI) & ASID_MASK) == asid)
            erase(index);
    }
    cp0_write(CP0_ENTRYHI, running);
}
