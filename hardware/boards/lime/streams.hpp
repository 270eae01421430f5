// The FPGA's two streams, and the USB transfers that feed them.
//
// There is no thread. Each call first catches up with the host's clock, using only the transfers that were queued
// before it, so a process that is stopped loses what it would lose on USB.
#pragma once

#include "air.hpp"
#include "chip.hpp"

#include <deque>
#include <map>

struct Transfer {
    char *data;
    uint32_t length;
    uint32_t done;
    // In samples.
    int64_t queuedAt;
};

// By handle, which is the order of queueing.
using Transfers = std::map<int, Transfer>;

// Seconds on the host's steady clock.
double hostTime();

class Streams {
public:
    Streams(const Settings &settings, const Chip &chip) : settings(settings), chip(chip) {}

    void start(int channelCount);
    void stop() { running = false; }
    void catchUp();
    int queue(Transfers &transfers, char *data, uint32_t length);
    void printCounts() const;

    Transfers reads;
    Transfers writes;

private:
    static constexpr size_t samplesInPacket = 1020;

    struct Packet {
        uint8_t flags;
        uint8_t payloadBytes[2];
        uint8_t unused[5];
        int64_t time;
        // I and Q in the top 12 bits, with the channels interleaved.
        int16_t values[2 * samplesInPacket];
    };
    static_assert(sizeof(Packet) == 4096);

    struct Outgoing {
        Packet packet;
        size_t samplesOfEachChannel;
        int64_t queuedAt;
    };

    int64_t clock() const { return int64_t((hostTime() - startedAt) * rate); }
    size_t packetSpan() const { return samplesInPacket / channels; }
    bool applyFaults();
    void fetchOutgoing();
    void transmit(bool usbMoves);
    void radiate(const Outgoing &outgoing, int64_t at);
    void receive();
    void receiveChannel(size_t channel, Packet &packet);
    void deliver();

    const Settings &settings;
    const Chip &chip;
    // By RX channel.
    Air air[2];
    AirLog airLog{settings.airLog};
    OwnPrimary ownPrimary{settings.ownPrimary};
    std::deque<Outgoing> toSend;
    std::deque<Packet> toHost;

    bool running = false;
    double rate = 1;
    size_t channels = 1;
    double startedAt = 0;
    double firstStartedAt = 0;
    // The sample up to which the board has been simulated, and the one up to which it has sent.
    int64_t now = 0;
    int64_t sentUntil = 0;
    int nextHandle = 0;
    uint64_t noiseDrawn = 0;
    bool droppedLatePacket = false;

    double loseAt = settings.loseAt;
    double hangAt = settings.hangAt;
    int packetsToLose = 0;
    bool hung = false;

    struct {
        long starts = 0;
        long received = 0;
        long lost = 0;
        long sent = 0;
        long late = 0;
        bool endsWithZeros = true;
    } counts;
};
