/*
 * Directories: files whose blocks are chains of entries, each a name and an inode number. Finding a name is a walk
 * from the start. A directory that is in memory has no blocks, and each function here hands it to memory-files.c.
 *
 * Each entry gives the distance to the next, and together they fill their block. So free room is not listed anywhere:
 * it is the slack in an entry that is longer than its name needs.
 */
#include "fs.h"

#define ENTRY_SIZE(name_length) ROUND_UP(sizeof(struct ext2_entry) + (name_length), 4)

/* A walk through a directory's entries, the unused ones too. */
struct cursor {
    struct inode *directory;
    uint32_t next_offset;
    struct buffer *buffer;
    struct ext2_entry *entry;
    struct ext2_entry *previous; /* in the same block, or NULL */
};

static void cursor_release(struct cursor *cursor)
{
    cache_release_at(&cursor->buffer);
}

#define SCOPED_CURSOR(name, inode) struct cursor name __attribute__((cleanup(cursor_release))) = {.directory = inode}

/* Returns 1 if there is another entry, and 0 at the end. */
static int advance(struct cursor *cursor)
{
    uint32_t within = cursor->next_offset % fs.block_size;
    if (cursor->next_offset >= cursor->directory->disk->size)
        return 0;
    if (within == 0) {
        cursor_release(cursor);
        TRY(blocks_find(cursor->directory, cursor->next_offset / fs.block_size, false, &cursor->buffer));
        if (!cursor->buffer)
            return -EIO;
    }
    cursor->previous = within ? cursor->entry : NULL;
    cursor->entry = (struct ext2_entry *)(cursor->buffer->bytes + within);
    /*
     * The disk is not trusted. A length of zero would keep us here for ever, and a large one would lead out of the
     * buffer.
     */
    if (!ext2_entry_is_sound(cursor->entry, fs.block_size - within))
        return -EIO;
    cursor->next_offset += cursor->entry->length;
    return 1;
}

static int advance_to(struct cursor *cursor, const char *name)
{
    while (TRY(advance(cursor))) {
        if (ext2_entry_is_named(cursor->entry, name))
            return 0;
    }
    return -ENOENT;
}

int directory_look_up(struct inode *directory, const char *name, struct inode **result)
{
    if (directory->listing)
        return memory_directory_look_up(directory, name, result);
    /* This is all the mounting that there is: two names in the root lead into memory, whatever the disk says. */
    if (directory == fs.root && (!strcmp(name, "dev") || !strcmp(name, "proc"))) {
        *result = inode_hold(*name == 'd' ? fs.dev : fs.proc);
        return 0;
    }
    SCOPED_CURSOR(cursor, directory);
    TRY(advance_to(&cursor, name));
    return inode_get(cursor.entry->inode, result);
}

/* The opposite of looking up, for getcwd: an inode does not know its own names. Returns the name's length. */
int directory_name_of(struct inode *directory, const struct inode *inode, char name[EXT2_NAME_MAX + 1])
{
    if (directory->listing)
        return memory_directory_name_of(directory, inode, name);
    if (inode == fs.dev || inode == fs.proc)
        return snprintf(name, EXT2_NAME_MAX, inode == fs.dev ? "dev" : "proc");
    SCOPED_CURSOR(cursor, directory);
    while (TRY(advance(&cursor))) {
        if (cursor.entry->inode == inode->number) {
            memcpy(name, cursor.entry->name, cursor.entry->name_length);
            return cursor.entry->name_length;
        }
    }
    return -ENOENT;
}

int directory_check_empty(struct inode *directory)
{
    SCOPED_CURSOR(cursor, directory);
    while (TRY(advance(&cursor))) {
        if (cursor.entry->inode && !ext2_entry_is_named(cursor.entry, ".") && !ext2_entry_is_named(cursor.entry, ".."))
            return -ENOTEMPTY;
    }
    return 0;
}

/* An entry may repeat its inode's type, in ext2's own numbering. These are the types in that order. */
static const uint16_t entry_types[] = {0, S_IFREG, S_IFDIR, S_IFCHR, S_IFBLK, S_IFIFO, S_IFSOCK, S_IFLNK};

/* Points the cursor's entry at an inode, or at none. */
static void set_entry(struct cursor *cursor, const struct inode *inode)
{
    struct ext2_entry *entry = cursor->entry;
    entry->inode = inode ? inode->number : 0;
    entry->type = 0;
    for (size_t type = 0; inode && type < LENGTH(entry_types); type++) {
        if (fs.super->feature_incompat & EXT2_INCOMPAT_FILETYPE && entry_types[type] == (inode->disk->mode & S_IFMT))
            entry->type = type;
    }
    cache_mark(cursor->buffer, WRITE_DIRECTORY);
    /* Linux hides a hash index in large directories. We do not keep it up, so it must no longer be trusted. */
    cursor->directory->disk->flags &= ~EXT2_INDEXED_DIRECTORY;
    inode_touch(cursor->directory);
}

/* The block goes to the disk empty: entries are written after inodes, too late for the inode that points here. */
static int grow(struct inode *directory)
{
    SCOPED_BUFFER(buffer);
    TRY(blocks_find(directory, directory->disk->size / fs.block_size, true, &buffer));
    *(struct ext2_entry *)buffer->bytes = (struct ext2_entry){.length = fs.block_size};
    cache_mark(buffer, WRITE_DATA);
    directory->disk->size += fs.block_size;
    inode_mark(directory);
    return cache_write_back();
}

/* The name must not be there already. The new entry takes the slack at the end of an old one. */
int directory_add(struct inode *directory, const char *name, struct inode *inode)
{
    if (directory->listing)
        return memory_directory_set(directory, name, inode);
    size_t length = strlen(name), used;
    SCOPED_CURSOR(cursor, directory);
    do {
        while (!TRY(advance(&cursor)))
            TRY(grow(directory));
        used = cursor.entry->inode ? ENTRY_SIZE(cursor.entry->name_length) : 0;
    } while (cursor.entry->length - used < ENTRY_SIZE(length));

    if (used) {
        struct ext2_entry *old = cursor.entry;
        cursor.entry = (struct ext2_entry *)((uint8_t *)old + used);
        cursor.entry->length = old->length - used;
        old->length = used;
    }
    cursor.entry->name_length = length;
    memcpy(cursor.entry->name, name, length);
    set_entry(&cursor, inode);
    return 0;
}

/* This and directory_remove write at once, so that the old inode has lost the name before its link count says so. */
int directory_replace(struct inode *directory, const char *name, struct inode *inode)
{
    if (directory->listing)
        return memory_directory_set(directory, name, inode);
    SCOPED_CURSOR(cursor, directory);
    TRY(advance_to(&cursor, name));
    set_entry(&cursor, inode);
    return cache_write_back();
}

int directory_remove(struct inode *directory, const char *name)
{
    if (directory->listing)
        return memory_directory_set(directory, name, NULL);
    SCOPED_CURSOR(cursor, directory);
    TRY(advance_to(&cursor, name));
    /* Nothing is moved. The entry before just grows to cover this one. */
    if (cursor.previous)
        cursor.previous->length += cursor.entry->length;
    set_entry(&cursor, NULL);
    return cache_write_back();
}

/* Lays out one entry as getdents64 gives it, and returns its size. */
long dirent_put(uint8_t *bytes, size_t room, struct dirent head, const char *name, size_t length)
{
    head.length = ROUND_UP(offsetof(struct dirent, name) + length + 1, 8);
    if (head.length > room)
        return -EINVAL;
    memset(bytes, 0, head.length);
    memcpy(bytes, &head, offsetof(struct dirent, name));
    memcpy(bytes + offsetof(struct dirent, name), name, length);
    return head.length;
}

/* Fills `bytes` with as many `struct dirent`s as fit, from `offset` on. */
long directory_list(struct inode *directory, uint64_t *offset, void *bytes, size_t size)
{
    if (directory->listing)
        return memory_directory_list(directory, offset, bytes, size);
    /* Entries may have merged since the last call, so find our place again from the start of the block. */
    SCOPED_CURSOR(cursor, directory);
    cursor.next_offset = ROUND_DOWN(MIN(*offset, directory->disk->size), fs.block_size);
    size_t done = 0;
    while (TRY(advance(&cursor))) {
        const struct ext2_entry *entry = cursor.entry;
        if (!entry->inode || cursor.next_offset - entry->length < *offset)
            continue;
        struct dirent head = {
            .inode = entry->inode,
            .next_offset = cursor.next_offset,
            .type = entry_types[entry->type % LENGTH(entry_types)] >> 12,
        };
        long length = dirent_put((uint8_t *)bytes + done, size - done, head, entry->name, entry->name_length);
        if (length < 0)
            return done ? (long)done : length;
        done += length;
        *offset = cursor.next_offset;
    }
    return done;
}
