// The FPGA's RX control and framer, for the first DSP. There is no flow control: a slow host loses packets.
#pragma once

#include "board.hpp"
#include "dc_loop.hpp"
#include "port.hpp"

class Receiver {
public:
    explicit Receiver(Board &board) : board(board) {}

    // The host says where it wants samples by sending a packet from there.
    void learnHostAddress();
    void command(uint32_t word, Ticks at);
    void advance(Ticks until);
    void stop() { samplesLeft = 0; }
    void resetPacketCount() { packets = 0; }
    void moveBack(Ticks amount) { cursor -= amount; }

private:
    enum Error : uint32_t { LateCommand = 2, StopWhileIdle = 16 };

    void sendSamples(size_t count);
    void report(Error code);

    Board &board;
    Port port{49156};
    // UHD fails to open unless the second DSP's port answers too.
    Port unusedPort{49158};
    // The time of the next sample.
    Ticks cursor = 0;
    int64_t samplesLeft = 0;
    uint32_t packets = 0;
    uint64_t noiseDrawn = 0;
    DcLoop dcLoop;
};
