/*
 * Safe use of the pointers that programs pass to system calls.
 *
 * Such a pointer may lead nowhere, or into the kernel, or to a page that is on the disk. Even a good one can go bad
 * while we sleep, because another thread may unmap its page. So the kernel never follows one. It works on copies,
 * which this file makes a page at a time: it looks the page up, brings it in if need be, and uses it at once.
 */
#include "process/process.h"

/* Finds the kernel's own address for a program's byte. That is good up to the end of its page, until the next sleep. */
static int reach(struct space *space, uint32_t address, bool write, uint8_t **result)
{
    /*
     * We test the bits that the CPU would, and on a miss do what its fault would. So a copy gets the program's own
     * rights, and no more: no entry is valid for a kernel address, and a write to a page that fork has shared copies it
     * first.
     */
    pte_t needed = PTE_VALID | (write ? PTE_DIRTY : 0);
    if ((space_entry(space, address) & needed) != needed) {
        int error = space_fault(space, address, write);
        if (error)
            return error == -ENOMEM ? error : -EFAULT;
    }
    *result = (uint8_t *)PTE_PAGE(space_entry(space, address)) + address % PAGE_SIZE;
    return 0;
}

/* Copies as much as it can and returns how much, or an error if that is nothing. With no `bytes`, it only measures. */
long space_transfer(struct space *space, enum direction direction, uint32_t address, void *bytes, size_t size)
{
    for (size_t done = 0, part; done < size; done += part, address += part) {
        part = MIN(size - done, PAGE_SIZE - address % PAGE_SIZE);
        uint8_t *theirs, *ours = (uint8_t *)bytes + done;
        int error = reach(space, address, direction == TO_USER, &theirs);
        if (error)
            return done ? (long)done : error;
        if (bytes)
            memcpy(direction == TO_USER ? theirs : ours, direction == TO_USER ? ours : theirs, part);
    }
    return size;
}

int copy_from_user(void *to, const void *user, size_t size)
{
    return (size_t)TRY(space_transfer(current->space, FROM_USER, (uint32_t)user, to, size)) < size ? -EFAULT : 0;
}

/* The space need not be the running one. */
int copy_to_space(struct space *space, uint32_t address, const void *from, size_t size)
{
    return (size_t)TRY(space_transfer(space, TO_USER, address, (void *)from, size)) < size ? -EFAULT : 0;
}

int copy_to_user(void *user, const void *from, size_t size)
{
    return copy_to_space(current->space, (uint32_t)user, from, size);
}

/* Fails unless the string and its terminator fit in `limit` bytes. */
long user_string_length(const char *user, size_t limit)
{
    uint8_t *next = NULL;
    for (size_t length = 0; length < limit; length++) {
        /* At the start, and at each new page: the program's next page can be anywhere in RAM. */
        if ((uint32_t)next % PAGE_SIZE == 0)
            TRY(reach(current->space, (uint32_t)user + length, false, &next));
        if (!*next++)
            return length;
    }
    return -ENAMETOOLONG;
}

long string_from_user(char *to, const char *user, size_t size)
{
    long length = TRY(user_string_length(user, size));
    TRY(copy_from_user(to, user, length));
    to[length] = '\0'; /* not copied, because another thread may have changed the string since we measured it */
    return length;
}
