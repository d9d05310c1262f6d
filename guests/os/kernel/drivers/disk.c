/*
 * The disk. A thread starts a transfer and sleeps, others run meanwhile, and the disk's interrupt wakes it.
 * Callers hold the file system's lock, so there is one request at a time.
 */
#include "ata.h"
#include "drivers.h"
#include "process/process.h"

static bool busy;

void disk_init(void)
{
    if (!ata_init(true))
        panic("no disk is attached");
}

void disk_interrupt(void)
{
    if (ata_is_working())
        return;
    busy = false;
    wake_all(&busy);
}

/* Interrupts are off until we sleep, so the disk cannot finish before `busy` is set. */
static int wait_for_disk(void)
{
    busy = true;
    while (busy)
        sleep_deeply(&busy);
    return ata_finish() ? 0 : -EIO;
}

/*
 * The controller moves the bytes to or from RAM by itself (DMA), which is what frees the CPU. It knows only physical
 * addresses, so the bytes must lie within one page of the kernel's memory.
 */
int disk_transfer(uint32_t sector, void *bytes, uint32_t size, bool write)
{
    struct dma_region region;
    ata_start_transfer(&region, sector, bytes, size, write);
    return wait_for_disk();
}

/*
 * A disk says that a write is done when it has the bytes in its own cache. This waits until they would survive a power
 * cut.
 */
int disk_flush(void)
{
    ata_start_flush();
    return wait_for_disk();
}
