/* What goes beside a socket's bytes, and the list of interfaces. */
#include "show.h"
#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <poll.h>
#include <sys/ioctl.h>

static char text[64];
static int ends[2], on = 1, value;
static socklen_t size = sizeof value;

static void urgent(void)
{
    struct sockaddr_in address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    int listener = socket(AF_INET, SOCK_STREAM, 0), client = socket(AF_INET, SOCK_STREAM, 0);
    bind(listener, (void *)&address, sizeof address);
    getsockname(listener, (void *)&address, &(socklen_t){sizeof address});
    listen(listener, 1);
    connect(client, (void *)&address, sizeof address);
    struct pollfd server = {accept(listener, 0, 0), POLLPRI};
    SHOW(recv(server.fd, text, 1, MSG_OOB));
    SHOW(send(client, "ab!", 3, MSG_OOB) + send(client, "cd", 2, 0));
    SHOW(poll(&server, 1, -1) * server.revents + sockatmark(server.fd));
    SHOW(read(server.fd, text, 9));
    SHOW(sockatmark(server.fd));
    SHOW(recv(server.fd, text, 9, MSG_OOB) + text[0]);
    SHOW(poll(&server, 1, 0));
    SHOW(read(server.fd, text, 9));
    setsockopt(server.fd, SOL_SOCKET, SO_OOBINLINE, &on, sizeof on);
    SHOW(send(client, "?", 1, MSG_OOB) + read(server.fd, text, 9) + text[0]);
    SHOW(setsockopt(client, SOL_SOCKET, SO_TYPE, &on, sizeof on));
    SHOW(getsockopt(client, IPPROTO_IP, IP_TTL, &value, &size) + value);
    setsockopt(client, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger));
    close(client);
    SHOW(read(server.fd, text, 9));
}

/* Prints the level and the type of each control message, and one of its words less `known`. */
static void receive(int fd, int room, int word, int known)
{
    int control[32] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){text, 9}, 1, control, room};
    printf("received %d:", recvmsg(fd, &message, 0));
    for (struct cmsghdr *one = CMSG_FIRSTHDR(&message); one; one = CMSG_NXTHDR(&message, one))
        printf(" %d/%d/%x", one->cmsg_level, one->cmsg_type, ((int *)CMSG_DATA(one))[word] - known);
    printf(" flags %x\n", message.msg_flags);
}

static void ancillary(void)
{
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
    setsockopt(ends[1], SOL_SOCKET, SO_PASSCRED, &on, sizeof on);
    write(ends[0], "1", 1);
    receive(ends[1], 128, 0, getpid());
    write(ends[0], "2", 1);
    receive(ends[1], 0, 0, 0);

    struct sockaddr_in address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    int udp = socket(AF_INET, SOCK_DGRAM, 0);
    bind(udp, (void *)&address, sizeof address);
    getsockname(udp, (void *)&address, &(socklen_t){sizeof address});
    setsockopt(udp, IPPROTO_IP, IP_RECVTTL, &on, sizeof on);
    setsockopt(udp, IPPROTO_IP, IP_TTL, &(int){7}, sizeof on);
    sendto(udp, "3", 1, 0, (void *)&address, sizeof address);
    receive(udp, 128, 0, 0);
}

static void interfaces(void)
{
    struct ifaddrs *one = 0;
    struct ifreq request = {"lo"};
    SHOW(if_nametoindex("lo"));
    SHOW(if_nametoindex("absent"));
    TEXT(if_indextoname(1, text));
    SHOW(ioctl(socket(AF_INET, SOCK_DGRAM, 0), SIOCGIFNETMASK, &request));
    TEXT(inet_ntoa(((struct sockaddr_in *)&request.ifr_netmask)->sin_addr));
    SHOW(getifaddrs(&one));
    for (; one; one = one->ifa_next) {
        if (one->ifa_flags & IFF_LOOPBACK && one->ifa_addr->sa_family == AF_INET)
            printf("%s %s\n", one->ifa_name, inet_ntoa(((struct sockaddr_in *)one->ifa_addr)->sin_addr));
    }
}

int main(int argc, char **argv)
{
    if (argc > 1) return interfaces(), 0;
    urgent();
    ancillary();
}
