// One UDP port on 127.0.0.1. Packets are 32-bit words, big-endian on the wire.
#pragma once

#include <csignal>
#include <cstdint>
#include <ctime>
#include <netinet/in.h>
#include <vector>

using Words = std::vector<uint32_t>;

struct Datagram {
    Words words;
    // The kernel's stamp, so that a pause of this process makes no packet late.
    timespec arrival;
};

// While it is set, nothing passes in either direction.
extern volatile std::sig_atomic_t unplugged;

class Port {
public:
    explicit Port(uint16_t number);

    int descriptor() const { return socket; }
    // Takes the next packet, if one is waiting.
    bool receive(Datagram &datagram);
    // Sends to wherever the last packet came from.
    void send(Words words);

private:
    int socket;
    sockaddr_in peer = {};
};
