/* The file system. */
#include "selftest.h"

static struct stat64 about(const char *path)
{
    struct stat64 status;
    EQUAL(lstat(path, &status), 0);
    return status;
}

static long write_at(int fd, uint64_t offset, const void *bytes, size_t size)
{
    return syscall(SYS_pwrite64, fd, bytes, size, 0, (uint32_t)offset, (uint32_t)(offset >> 32));
}

static int word_at(int fd, uint64_t offset)
{
    int word;
    EQUAL(syscall(SYS_pread64, fd, &word, sizeof word, 0, (uint32_t)offset, (uint32_t)(offset >> 32)), sizeof word);
    return word;
}

TEST(file_read_write_and_seek)
{
    char text[8] = "";
    int fd = open("a", O_RDWR | O_CREAT | O_EXCL, 0666);
    EQUAL(write(fd, "hello, world", 12), 12);
    EQUAL(lseek(fd, -5, SEEK_END), 7);
    EQUAL(read(dup2(fd, 9), text, 7), 5);
    EQUAL(strcmp(text, "world"), 0);
    EQUAL(read(fd, text, 7), 0);
    FAILS(lseek(fd, -13, SEEK_CUR), EINVAL);
    EQUAL(write(open("a", O_WRONLY | O_APPEND, 0), "!", 1), 1);
    CHECK(file_holds("a", "hello, world!"));
    EQUAL(about("a").mode, S_IFREG | 0644);
    FAILS(write(open("a", O_RDONLY, 0), "x", 1), EBADF);
    close(open("a", O_WRONLY | O_TRUNC, 0));
    EQUAL(about("a").size, 0);
}

TEST(file_errors)
{
    char long_name[300] = "";
    write_file("a", "");
    FAILS(open("a", O_CREAT | O_EXCL, 0666), EEXIST);
    FAILS(open("missing/a", O_CREAT, 0666), ENOENT);
    FAILS(open("a/b", O_RDONLY, 0), ENOTDIR);
    FAILS(open("a/", O_RDONLY, 0), ENOTDIR);
    FAILS(open("", O_RDONLY, 0), ENOENT);
    FAILS(open(".", O_WRONLY, 0), EISDIR);
    FAILS(unlink("/bin"), EISDIR);
    FAILS(rmdir("/bin"), ENOTEMPTY);
    FAILS(close(99), EBADF);
    FAILS(mkdir(memset(long_name, 'n', 256), 0777), ENAMETOOLONG);
    EQUAL(mkdir(long_name + 1, 0777), 0);
    while (open("a", O_RDONLY, 0) >= 0)
        continue;
    EQUAL(errno, EMFILE);
}

/* One word at each depth of the tree, whatever the block size. */
TEST(file_with_holes_reaches_triple_indirect_blocks)
{
    static const uint64_t offsets[] = {1022, 60 * KB, 5 * MB, 600 * MB, 5ull * 1024 * MB};
    int fd = open("sparse", O_RDWR | O_CREAT, 0666);
    uint32_t before = free_blocks();
    for (int i = 0; i < (int)LENGTH(offsets); i++)
        EQUAL(write_at(fd, offsets[i], &(int){-i - 1}, sizeof i), sizeof i);
    CHECK(before - free_blocks() < 20);
    for (int i = LENGTH(offsets) - 1; i >= 0; i--) {
        EQUAL(word_at(fd, offsets[i]), -i - 1);
        EQUAL(word_at(fd, offsets[i] / 2), 0);
        EQUAL(syscall(SYS_ftruncate64, fd, 0, (uint32_t)offsets[i], (uint32_t)(offsets[i] >> 32)), 0);
    }
    EQUAL(ftruncate(fd, 2000), 0);
    EQUAL(word_at(fd, offsets[0]), 0);
    FAILS(write_at(fd, 1ull << 50, "x", 1), EFBIG);
    EQUAL(ftruncate(fd, 0), 0);
    EQUAL(free_blocks(), before);
}

TEST(file_outlives_its_name_while_open)
{
    uint32_t before = free_blocks();
    write_file("a", "1234");
    EQUAL(link("a", "b"), 0);
    EQUAL(about("a").links, 2);
    int fd = open("a", O_RDONLY, 0);
    EQUAL(unlink("a") | unlink("b"), 0);
    write_file("c", "else");
    EQUAL(word_at(fd, 0), 0x34333231);
    close(fd);
    unlink("c");
    EQUAL(free_blocks(), before);
}

TEST(file_symbolic_links)
{
    static const char long_target[] = "./././././././././././././././././././././././././././././././././d/../d/a";
    char target[100];
    mkdir("d", 0777);
    write_file("d/a", "found");
    EQUAL(symlink("d", "short") | symlink(long_target, "long") | symlink("../short/a", "d/back"), 0);
    CHECK(file_holds("short/a", "found") && file_holds("long", "found") && file_holds("short/back", "found"));
    EQUAL(readlink("long", target, sizeof target), strlen(long_target));
    CHECK(S_ISLNK(about("short").mode));
    EQUAL(symlink("loop", "loop") | symlink("made", "dangling") | symlink("/bin", "absolute"), 0);
    FAILS(open("loop", O_RDONLY, 0), ELOOP);
    write_file("dangling", "through");
    CHECK(file_holds("made", "through"));
    EQUAL(access("absolute/sh", X_OK) | symlink("/", "root"), 0);
    FAILS(rename("root/", "elsewhere"), EINVAL);
}

TEST(file_rename)
{
    write_file("a", "new");
    write_file("b", "old");
    EQUAL(rename("a", "b") | rename("b", "b"), 0);
    CHECK(file_holds("b", "new") && access("a", F_OK) < 0);
    EQUAL(mkdir("x", 0777) | mkdir("x/inner", 0777) | mkdir("y", 0777) | mkdir("y/empty", 0777), 0);
    FAILS(rename("x", "x/inner/x"), EINVAL);
    FAILS(rename("x", "y"), ENOTEMPTY);
    FAILS(rename("b", "x"), EISDIR);
    FAILS(rename("x", "b"), ENOTDIR);
    EQUAL(rename("x", "y/empty"), 0);
    EQUAL(about("y/empty/..").inode, about("y").inode);
    EQUAL(about("y").links, 3);
    EQUAL(about(".").links, 3);
    EQUAL(rename("y", "z"), 0);
    EQUAL(about(".").links, 3);
}

TEST(file_working_directory)
{
    char path[PATH_MAX];
    EQUAL(mkdir("a", 0777) | mkdir("a/b/", 0777) | chdir("a//b/../b/."), 0);
    EQUAL(strcmp(getcwd(path, sizeof path), "/selftest.tmp/a/b"), 0);
    FAILS(syscall(SYS_getcwd, path, 5), ERANGE);
    EQUAL(rmdir("../b"), 0);
    FAILS(open("new", O_CREAT, 0666), ENOENT);
    EQUAL(chdir("/.."), 0);
    EQUAL(strcmp(getcwd(path, sizeof path), "/"), 0);
}

static char *numbered(int number)
{
    static char name[100];
    snprintf(name, sizeof name, "%03d%*s", number, number % 90, "");
    return name;
}

TEST(file_directory_of_many_blocks)
{
    write_file("000", "");
    for (int i = 1; i < 200; i++)
        EQUAL(link("000", numbered(i)), 0);
    for (int i = 1; i < 200; i += 2)
        EQUAL(unlink(numbered(i)), 0);
    char **names = list_directory(".");
    for (int i = 0; i < 200; i += 2)
        EQUAL(strcmp(*names++, numbered(i)), 0);
    CHECK(!*names);
}

static void append_lines(const char *line)
{
    int fd = open("log", O_WRONLY | O_CREAT | O_APPEND, 0666);
    for (int i = 0; i < 100; i++) {
        EQUAL(write(fd, line, 4), 4);
        if (i % 25 == 0)
            EQUAL(mkdir(line, 0777) | rmdir(line), 0); /* these sleep for the disk */
    }
}

TEST(file_writers_take_turns)
{
    int a = IN_CHILD(append_lines("aaaa")), b = IN_CHILD(append_lines("bbbb"));
    EQUAL(status_of(a) | status_of(b), 0);
    int fd = open("log", O_RDONLY, 0), from_a = 0;
    for (int i = 0; i < 200; i++)
        from_a += word_at(fd, 4 * i) == 0x61616161;
    EQUAL(from_a, 100);
}

TEST(file_devices)
{
    int word = 1;
    EQUAL(write(open("/dev/null", O_WRONLY | O_CREAT | O_TRUNC, 0666), "gone", 4), 4);
    EQUAL(read(open("/dev/null", O_RDONLY, 0), &word, 4), 0);
    EQUAL(word_at(open("/dev/zero", O_RDONLY, 0), 0), 0);
    EQUAL(ioctl(open("/dev/tty", O_RDWR, 0), TCGETS, &(struct termios){0}), 0);
    FAILS(ioctl(open(".", O_RDONLY, 0), TCGETS, &(struct termios){0}), ENOTTY);
}

TEST(file_that_another_user_changes_is_no_longer_set_user_id)
{
    struct stat64 info;
    write_file("program", "old");
    EQUAL(syscall(SYS_chmod, "program", S_ISUID | 0777), 0);
    EQUAL(write(open("program", O_WRONLY, 0), "own", 3), 3);
    EQUAL(syscall(SYS_stat64, "program", &info), 0);
    CHECK(info.mode & S_ISUID);
    EQUAL(STATUS_OF(syscall(SYS_setuid, 1000), EQUAL(write(open("program", O_WRONLY, 0), "new", 3), 3)), 0);
    EQUAL(syscall(SYS_stat64, "program", &info), 0);
    EQUAL(info.mode & S_PERMISSIONS, 0777);
}
