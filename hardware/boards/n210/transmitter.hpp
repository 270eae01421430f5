// The FPGA's TX control, a packet at a time. Only the packet that starts a run has its time looked at.
#pragma once

#include "board.hpp"
#include "port.hpp"

#include <deque>

class Transmitter {
public:
    explicit Transmitter(Board &board);

    void queueArrivals();
    void advance(Ticks until);
    void clear();
    void moveBack(Ticks amount);

private:
    enum class State { Idle, Running, Ending, Dumping };
    enum Report : uint32_t {
        FlowControl = 0,
        BurstDone = 1,
        Underflow = 2,
        SequenceErrorBetweenBursts = 4,
        Late = 8,
        SequenceErrorInBurst = 32,
    };

    // A sequence number, a VRT header, perhaps a stream id and a time, the samples, and perhaps a trailer.
    struct Packet {
        Words words;
        Ticks arrival;

        uint32_t sequence() const { return words[0]; }
        bool isTimed() const { return (words[1] >> 20 & 3) != 0; }
        bool endsBurst() const { return (words[1] >> 24 & 1) != 0; }
        size_t firstSample() const { return 2 + (words[1] >> 28 & 1) + (isTimed() ? 2 : 0); }
        size_t endOfSamples() const { return words.size() - (words[1] >> 26 & 1); }
        Ticks time() const { return joinWords(words[firstSample() - 2], words[firstSample() - 1]); }
    };

    bool take(const Packet &packet, Ticks until);
    void play(const Packet &packet);
    void acknowledge(Ticks until);
    void report(Report code);
    State stateAfterFault(bool burstEnded) const;

    Board &board;
    Port port{49157};
    std::vector<float> cableTaps = {1};
    std::deque<Packet> queue;
    State state = State::Idle;
    // When the next sample goes out.
    Ticks cursor = 0;
    Ticks acknowledgedAt = 0;
    uint32_t lastSequence = ~0u;
    uint32_t unacknowledged = 0;
};
