#include "port.hpp"

#include <cstring>
#include <stdexcept>
#include <string>

volatile std::sig_atomic_t unplugged = 0;

// Room for the 712 TX packets that the host may leave unacknowledged.
constexpr int bufferBytes = 4 << 20;
constexpr size_t longestPacketWords = 1024;

Port::Port(uint16_t number) : socket(::socket(AF_INET, SOCK_DGRAM, 0)) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
    setsockopt(socket, SOL_SOCKET, SO_RCVBUF, &bufferBytes, sizeof bufferBytes);
    const sockaddr_in self = {AF_INET, htons(number), {htonl(INADDR_LOOPBACK)}, {}};
    if (bind(socket, reinterpret_cast<const sockaddr *>(&self), sizeof self) != 0)
        throw std::runtime_error("cannot listen on port " + std::to_string(number) + ": " + std::strerror(errno));
}

bool Port::receive(Datagram &datagram) {
    uint32_t wire[longestPacketWords];
    alignas(cmsghdr) char stamp[CMSG_SPACE(sizeof(timespec))];
    sockaddr_in from;
    iovec data = {wire, sizeof wire};
    for (;;) {
        msghdr message = {&from, sizeof from, &data, 1, stamp, sizeof stamp, 0};
        const ssize_t bytes = recvmsg(socket, &message, MSG_DONTWAIT);
        if (bytes < 0) return false;
        if (unplugged || bytes < 8) continue;
        peer = from;
        std::memcpy(&datagram.arrival, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof(timespec));
        datagram.words.assign(wire, wire + bytes / 4);
        for (uint32_t &word : datagram.words) word = ntohl(word);
        return true;
    }
}

void Port::send(Words words) {
    if (unplugged || peer.sin_port == 0) return;
    for (uint32_t &word : words) word = htonl(word);
    sendto(socket, words.data(), 4 * words.size(), 0, reinterpret_cast<const sockaddr *>(&peer), sizeof peer);
}
