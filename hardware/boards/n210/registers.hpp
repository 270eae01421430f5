// The FPGA's settings registers.
#pragma once

#include "clock.hpp"
#include "signal.hpp"

#include <algorithm>

enum Register {
    TimeHigh = 10,
    TimeLow = 11,
    TimeNow = 13,
    RxOffsetI = 27,
    RxCommand = 32,
    RxTimeHigh = 33,
    RxTimeLow = 34,
    RxStreamId = 37,
    RxPacketSamples = 39,
    RxClear = 40,
    RxScale = 49,
    RxRate = 50,
    TxClear = 144,
    TxStreamId = 146,
    TxPolicy = 147,
    TxAckTicks = 148,
    TxAckPackets = 149,
    TxScale = 161,
    TxRate = 162,
    DuplexPins = 187,
};

class Registers {
public:
    uint32_t operator[](Register address) const { return values[address]; }
    void write(uint8_t address, uint32_t value) { values[address] = value; }

    Ticks rxPeriod() const { return period(RxRate); }
    Ticks txPeriod() const { return period(TxRate); }
    float rxDigitalGain() const { return digitalGain(RxRate, RxScale, 4); }
    float txDigitalGain() const { return digitalGain(TxRate, TxScale, 3); }
    float rxAnalogueGain() const { return daughterboardGain(8); }
    float txAnalogueGain() const { return daughterboardGain(24); }

private:
    uint32_t cicRatio(Register rate) const { return std::max(1u, values[rate] & 255); }

    // Bits 8 and 9 each add a half-band filter.
    Ticks period(Register rate) const { return cicRatio(rate) << (values[rate] >> 8 & 1) << (values[rate] >> 9 & 1); }

    // The CIC's gain is divided by a power of two, and the host makes up the rest. At some rates it does so by halving
    // the scale and doubling the samples, which then clip at half of full scale.
    float digitalGain(Register rate, Register scale, int stages) const {
        const double cic = std::pow(cicRatio(rate), stages);
        return float(1.65 * cic / std::exp2(std::ceil(std::log2(cic))) * values[scale] / (1 << 17));
    }

    // An SBX takes six pins, in half decibels.
    float daughterboardGain(int firstPin) const { return amplitudeOf((values[DuplexPins] >> firstPin & 63) / 2.0); }

    uint32_t values[256] = {};
};
