/* Does nothing but make system calls: it looks for files and reads them, as an interpreter does for its modules. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    static char block[4096];
    struct stat status;
    struct timespec now;
    long sum = 0;
    for (int i = 0; i < 30000; i++) {
        sum += stat("/absent/module", &status);
        int fd = open(argv[0], O_RDONLY);
        sum += fstat(fd, &status) + read(fd, block, sizeof block) + close(fd);
        sum += clock_gettime(CLOCK_MONOTONIC, &now);
    }
    printf("%ld\n", sum);
}
