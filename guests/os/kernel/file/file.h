/*
 * Open files. A descriptor is an index into its process's table, which points to an open file, which points to an
 * inode. Disk files, pipes, sockets and devices all look alike behind the open file's table of operations.
 *
 *   descriptor   one process's number for it; dup makes another
 *   open file    the offset and the flags; each open makes another
 *   inode        the file itself, of which there is only one
 */
#pragma once

#include "memory/vm.h"

/* What one call of open or pipe made. dup and fork share it, and so share its offset. */
struct file {
    const struct file_operations *operations;
    int users;
    int flags;
    uint64_t offset;
    struct inode *inode;
    struct pipe *in, *out; /* what it reads from and writes to, if it is an end of a pipe or a socket */
};

/* One part of a read or a write. The bytes are the kernel's own, and are a page at most. */
struct request {
    uint8_t *bytes;
    size_t size;
    uint64_t *offset;
    int flags; /* MSG_DONTWAIT and its kin */
};

struct file_operations {
    long (*read)(struct file *file, const struct request *request);
    long (*write)(struct file *file, const struct request *request);
    int (*poll)(struct file *file); /* absent if it never makes anybody wait; it can then seek */
    bool has_packets;               /* each write is one message, which one read takes whole */
};

/* Keeps a file open to the end of the block, even if another thread closes the descriptor while we sleep. */
#define SCOPED_FILE(name, fd) struct file *name __attribute__((cleanup(file_release_at))) = file_hold(file_of(fd))

/* descriptors.c */
struct file *file_of(int fd);
struct file *file_hold(struct file *file);
void file_release(struct file *file);
void file_release_at(struct file **file);
bool file_is_readable(const struct file *file);
bool file_is_writable(const struct file *file);
struct file *file_create(const struct file_operations *operations, struct inode *inode, int flags);
int descriptor_find_free(unsigned lowest);
int descriptor_add(struct file *file, bool close_on_exec);
int descriptor_add_pair(struct file *first, struct file *second, bool close_on_exec, int fds[2]);
int descriptors_to_user(int *user, const int fds[2]);
long sys_close(int fd);
long sys_fcntl64(int fd, int command, unsigned argument);

/* open.c */
void open_console(void);

/* read-write.c: the program's buffers are `first`, and then `count` more that are listed in its own memory. */
struct buffers {
    struct iovec first;
    const struct iovec *user_others;
    size_t count;
};
long transfer(enum direction direction, int fd, struct buffers buffers, uint64_t *offset, int flags);

/* devices.c */
extern const struct file_operations zero_operations, descriptor_alias;
extern struct inode *console_inode, *queue_directory;
void devices_init(void);

/* locks.c */
int lock_command(int fd, int command, void *user);
void locks_release(const struct inode *inode, const void *owner);

/* poll.c */
void file_ready(const void *channel);
