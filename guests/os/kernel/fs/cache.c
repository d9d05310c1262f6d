/*
 * The block cache. The disk is slow, so blocks that were used lately are kept in memory. Changed ones are held back,
 * which saves writing the same block many times, and lets us choose a safe order to write them in (see fs.h).
 */
#include "ata.h"
#include "drivers/drivers.h"
#include "fs.h"
#include "memory/vm.h"

#define BUCKETS 512
#define NO_BLOCK UINT32_MAX

static uint8_t *memory;
static uint32_t memory_size;
static struct buffer *buffers;
static uint32_t buffers_in_use;
static struct buffer *buckets[BUCKETS];

static struct buffer *dirty_list, **dirty_list_end = &dirty_list;
static uint32_t dirty_count;
static bool needs_flush, write_failed;

void cache_init(uint32_t ram_size)
{
    memory_size = MAX(512 * KB, MIN(ram_size / 16, 4 * MB));
    memory = boot_allocate(memory_size);
    buffers = boot_allocate(memory_size / KB * sizeof *buffers); /* enough for the smallest block size */
}

uint32_t cache_capacity(void)
{
    return memory_size / fs.block_size;
}

uint32_t cache_bytes_in_use(void)
{
    return buffers_in_use * fs.block_size;
}

static int transfer(struct buffer *buffer, bool write)
{
    return disk_transfer(buffer->block * (fs.block_size / SECTOR_SIZE), buffer->bytes, fs.block_size, write);
}

static void forget(struct buffer *buffer)
{
    if (buffer->block == NO_BLOCK)
        return;
    struct buffer **link = &buckets[buffer->block % BUCKETS];
    while (*link != buffer)
        link = &(*link)->next_in_bucket;
    *link = buffer->next_in_bucket;
    buffer->block = NO_BLOCK;
}

/* The clock algorithm: a hand goes round, and takes the first buffer that has not been used since it last passed. */
static struct buffer *vacant_buffer(void)
{
    static uint32_t hand;
    if (buffers_in_use < cache_capacity()) {
        buffers[buffers_in_use] = (struct buffer){.block = NO_BLOCK, .bytes = memory + cache_bytes_in_use()};
        return &buffers[buffers_in_use++];
    }
    /* Two turns are enough, because the first clears every mark. */
    for (uint32_t steps = 0; steps < 2 * buffers_in_use; steps++) {
        struct buffer *buffer = &buffers[hand++ % buffers_in_use];
        if (!buffer->users && buffer->stage == CLEAN && !buffer->recently_used) {
            forget(buffer);
            return buffer;
        }
        buffer->recently_used = false;
    }
    return NULL;
}

/* A block is in the cache once at most, so everybody who asks for it sees the same bytes. */
static struct buffer *get(uint32_t block, bool read)
{
    if (fs.super && block >= fs.super->blocks_count)
        return NULL;
    /* Only a clean buffer can be reused, so never let too many be dirty. */
    if (dirty_count >= cache_capacity() / 4)
        cache_write_back();

    struct buffer **bucket = &buckets[block % BUCKETS], *buffer = *bucket;
    while (buffer && buffer->block != block)
        buffer = buffer->next_in_bucket;
    if (!buffer) {
        if (!(buffer = vacant_buffer()))
            return NULL;
        buffer->block = block;
        buffer->next_in_bucket = *bucket;
        *bucket = buffer;
        if (read && transfer(buffer, false) < 0) {
            forget(buffer);
            return NULL;
        }
    }
    buffer->users++;
    buffer->recently_used = true;
    return buffer;
}

/* Returns NULL if the block cannot be read. */
struct buffer *cache_get(uint32_t block)
{
    return get(block, true);
}

/* For a block that has just been claimed, whose old contents do not matter. */
struct buffer *cache_get_zeroed(uint32_t block)
{
    struct buffer *buffer = get(block, false);
    if (buffer) {
        memset(buffer->bytes, 0, fs.block_size);
        cache_mark(buffer, WRITE_DATA);
    }
    return buffer;
}

void cache_release(struct buffer *buffer)
{
    if (buffer)
        buffer->users--;
}

void cache_release_at(struct buffer **buffer)
{
    cache_release(*buffer);
    *buffer = NULL;
}

/*
 * Call this after changing a buffer. The stage says what kind of block it is, and so when its turn to be written comes.
 */
void cache_mark(struct buffer *buffer, enum stage stage)
{
    if (buffer->stage == CLEAN) {
        buffer->next_dirty = NULL;
        *dirty_list_end = buffer;
        dirty_list_end = &buffer->next_dirty;
        dirty_count++;
    }
    buffer->stage = stage;
}

/* To go on after a failed write would break the order, so the disk is left as it is from then on. */
static int give_up_writing(void)
{
    print("kernel: the disk cannot be written; the file system is now read-only\n");
    write_failed = fs.read_only = true;
    return -EIO;
}

/* Writes every changed block. So it is also a barrier: all earlier changes reach the disk before any later one. */
int cache_write_back(void)
{
    if (write_failed)
        return -EIO;
    for (enum stage stage = WRITE_DATA; stage <= WRITE_FREED; stage++) {
        for (struct buffer *buffer = dirty_list; buffer; buffer = buffer->next_dirty) {
            if (buffer->stage != stage)
                continue;
            if (transfer(buffer, true) < 0)
                return give_up_writing();
            needs_flush = true;
        }
    }
    for (; dirty_list; dirty_list = dirty_list->next_dirty)
        dirty_list->stage = CLEAN;
    dirty_list_end = &dirty_list;
    dirty_count = 0;
    return 0;
}

/* Goes further, and empties the disk's own cache too. */
int cache_flush(void)
{
    TRY(cache_write_back());
    if (needs_flush && disk_flush() < 0)
        return give_up_writing();
    needs_flush = false;
    return 0;
}
