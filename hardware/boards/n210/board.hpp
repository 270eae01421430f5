// What the parts of the N210 share.
#pragma once

#include "air.hpp"
#include "clock.hpp"
#include "own_primary.hpp"
#include "registers.hpp"
#include "settings.hpp"

// Printed on exit.
struct Counts {
    long rxPackets = 0;
    long txPackets = 0;
    long bursts = 0;
    long underflows = 0;
    long late = 0;
    long sequenceErrors = 0;
    long txValuesAtRail = 0;
    long longestPauseMs = 0;
    bool endsWithZeros = true;
};

struct Board {
    Settings settings;
    Clock clock = {};
    Registers registers = {};
    // The cable from TX to RX.
    Air air = {};
    AirLog airLog{settings.airLog};
    OwnPrimary ownPrimary{{settings.puDb > -1000 ? powerOf(settings.puDb) : 0, settings.puFrom, settings.puIdle,
                           settings.puActive, uint64_t(settings.seed)}};
    Counts counts = {};

    // The FPGA's read-back registers, of which the host uses 9 to 15.
    uint32_t readBack(uint32_t index) const {
        const Ticks now = clock.now();
        const Ticks lastPulse = now - now % ticksPerSecond;
        switch (index) {
        case 9: return 0x10001; // Both oscillators are locked.
        case 10: return highWord(now);
        case 11: return lowWord(now);
        case 12: return 11 << 16 | 1; // The FPGA's version.
        case 13: return settings.locked != 0 ? 1 << 11 : 0;
        case 14: return highWord(lastPulse);
        case 15: return lowWord(lastPulse);
        default: return 0;
        }
    }
};
