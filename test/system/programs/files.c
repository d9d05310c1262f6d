/* Files, directories, descriptors and pipes, in an empty working folder. */
#include "show.h"
#include <dirent.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/time.h>
#include <sys/uio.h>

static char buffer[70000];

static void show_status(const char *path) {
  struct stat64 wide, direct;
  struct stat narrow;
  SHOW(lstat64(path, &wide));
  SHOW(syscall(SYS_lstat64, path, &direct));
  printf("%s: mode %o links %d size %lld\n", path, wide.st_mode, (int)wide.st_nlink, S_ISDIR(wide.st_mode) ? 0 : wide.st_size);
  SHOW(lstat(path, &narrow));
  /* The kernel's stat64 is laid out as the C library's is. */
  SHOW(direct.st_ino == wide.st_ino && direct.st_size == wide.st_size && direct.st_mtime == wide.st_mtime);
}

static void reading_and_writing(void) {
  int fd = open64("a", O_RDWR | O_CREAT | O_EXCL, 0666);
  SHOW(fd);
  SHOW(open("a", O_RDWR | O_CREAT | O_EXCL, 0666));
  SHOW(write(fd, "hello, world", 12));
  SHOW(lseek(fd, -5, SEEK_END));
  SHOW(read(fd, buffer, 100));
  TEXT(buffer);
  SHOW(lseek(fd, -1, SEEK_SET));
  SHOW(pwrite(fd, "J", 1, 0));
  struct iovec pieces[] = {{buffer, 2}, {buffer + 3, 2}};
  SHOW(preadv(fd, pieces, 2, 0));
  TEXT(buffer);
  SHOW(writev(fd, pieces, 2));
  SHOW(write(fd, (void *)16, 1));
  SHOW(pwrite64(fd, "far", 3, 5LL << 30));
  SHOW(lseek64(fd, 0, SEEK_END));
  SHOW(ftruncate64(fd, 7));
  SHOW(posix_fallocate(fd, 0, 9));
  SHOW(fcntl(fd, F_SETFL, O_APPEND));
  SHOW(write(fd, "!", 1));
  SHOW(lseek(fd, 0, SEEK_CUR));
  SHOW(fcntl(fd, F_GETFL) & (O_ACCMODE | O_APPEND));
  int copy = fcntl(fd, F_DUPFD_CLOEXEC, 20);
  SHOW(copy);
  SHOW(fcntl(copy, F_GETFD));
  SHOW(lseek(copy, 1, SEEK_SET));
  SHOW(lseek(fd, 0, SEEK_CUR));
  struct flock lock = {.l_type = F_WRLCK};
  SHOW(fcntl(fd, F_SETLK, &lock));
  SHOW(fcntl(fd, F_GETLK, &lock) + lock.l_type);
  fflush(stdout);
  SHOW(sendfile(1, fd, NULL, 4));
  SHOW(close(fd));
  SHOW(close(fd));
  SHOW(dup2(copy, 9));
  SHOW(dup3(9, 9, 0));
  SHOW(isatty(copy));
}

static void names(void) {
  SHOW(umask(027) >= 0);
  SHOW(mkdir("d", 0777));
  SHOW(mkdir("d/", 0777));
  SHOW(symlink("../a", "d/link"));
  SHOW(link("a", "d/hard"));
  SHOW(readlink("d/link", memset(buffer, 0, 20), 3));
  TEXT(buffer);
  SHOW(readlink("a", buffer, 9));
  SHOW(chmod("d/link", 0640));
  struct timespec times[] = {{1000, 0}, {1234567890, 500000000}};
  SHOW(utimensat(AT_FDCWD, "a", times, 0));
  struct stat status;
  SHOW(stat("d/link", &status) + status.st_mtim.tv_sec + status.st_mtim.tv_nsec);
  show_status("a");
  show_status("d");
  show_status("d/link");
  SHOW(open("d/link", O_RDONLY | O_NOFOLLOW));
  SHOW(open("a", O_RDONLY | O_DIRECTORY));
  SHOW(open("a/", O_RDONLY));
  SHOW(open("d", O_WRONLY));
  SHOW(open("none/x", O_WRONLY | O_CREAT, 0600));
  SHOW(open("", O_RDONLY));
  SHOW(access("a", X_OK));
  SHOW(access("a", R_OK | W_OK));
  SHOW(rmdir("d"));
  SHOW(unlink("d"));

  int folder = open("d", O_RDONLY);
  SHOW(read(folder, buffer, 1));
  SHOW(rename("d", "e"));
  SHOW(renameat(folder, "hard", folder, "a longer name, in UTF-8: \xc3\xa9"));
  SHOW(fchdir(folder));
  TEXT(strrchr(getcwd(buffer, 4096), '/'));
  struct dirent64 **entries;
  for (int i = 0, count = scandir64(".", &entries, NULL, alphasort64); i < count; i++)
    printf("%s %d\n", entries[i]->d_name, entries[i]->d_type);
  SHOW(unlinkat(folder, "link", 0));
  struct statvfs64 space;
  SHOW(statvfs64(".", &space) + space.f_namemax);

  int doomed = open("doomed", O_RDWR | O_CREAT, 0600);
  SHOW(unlink("doomed"));
  SHOW(write(doomed, "kept", 4));
  SHOW(fstat(doomed, &status) + status.st_size);
}

/* A descriptor that only stands for a file still lets it be changed. */
static void by_path_only(void) {
  close(creat("plain", 0600));
  symlink("plain", "pointer");
  SHOW(lchmod("plain", 0640));
  SHOW(lchmod("pointer", 0600));
  int fd = open("plain", O_PATH);
  sprintf(buffer, "/proc/self/fd/%d", fd);
  SHOW(fchmod(fd, 0600));
  SHOW(truncate(buffer, 7));
  SHOW(utimensat(AT_FDCWD, buffer, (struct timespec[]){{5}, {6}}, 0));
  SHOW(fchownat(fd, "", -1, -1, AT_EMPTY_PATH));
  struct stat status;
  stat("plain", &status);
  printf("%o %d %d\n", status.st_mode, (int)status.st_size, (int)status.st_mtime);
  close(fd);
}

static void pipes(void) {
  int ends[2];
  SHOW(pipe(ends));
  struct pollfd polled[] = {{ends[0], POLLIN}, {ends[1], POLLOUT}, {99, POLLIN}, {-1, POLLIN}};
  SHOW(poll(polled, 1, 2));
  SHOW(write(ends[1], "abc", 3));
  SHOW(poll(polled, 4, -1));
  printf("%x %x %x %x\n", polled[0].revents, polled[1].revents, polled[2].revents, polled[3].revents);
  int waiting;
  SHOW(ioctl(ends[0], FIONREAD, &waiting) + waiting);
  fd_set set;
  FD_ZERO(&set);
  FD_SET(ends[0], &set);
  SHOW(select(ends[0] + 1, &set, NULL, NULL, NULL));
  SHOW(read(ends[0], buffer, 10));
  SHOW(select(ends[0] + 1, &set, NULL, NULL, &(struct timeval){0, 1000}) + FD_ISSET(ends[0], &set));
  SHOW(lseek(ends[0], 0, SEEK_CUR));
  SHOW(fcntl(ends[1], F_SETFL, O_NONBLOCK));
  SHOW(write(ends[1], buffer, sizeof buffer));
  SHOW(write(ends[1], buffer, 1));
  signal(SIGPIPE, SIG_IGN);
  SHOW(close(ends[0]));
  SHOW(write(ends[1], buffer, 1));

  int counter = eventfd(3, EFD_NONBLOCK);
  eventfd_t value;
  SHOW(eventfd_write(counter, 4));
  SHOW(eventfd_read(counter, &value) + value);
  SHOW(eventfd_read(counter, &value));
  SHOW(read(open("/dev/null", O_RDONLY), buffer, 9));
  SHOW(read(open("/dev/urandom", O_RDONLY), buffer, 9));
  SHOW(write(open("/dev/full", O_WRONLY), buffer, 9));
}

int main(void) {
  umask(022);
  reading_and_writing();
  names();
  by_path_only();
  pipes();
}
