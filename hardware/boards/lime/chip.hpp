// The LMS7002M's registers, and the rate and gains that they stand for.
#pragma once

#include "settings.hpp"

#include <cstdint>

class Chip {
public:
    explicit Chip(const Settings &settings) : settings(settings) { reset(); }

    void reset();
    void write(int address, uint16_t value);
    uint16_t read(int address) const;

    double sampleRate() const;
    double rxGainDb(int channel) const;
    // The amplitude gain from a TX channel, through a cable of this power gain, to an RX channel.
    float loopGain(int channel, int rxChannel, double cableGain) const;

private:
    // Addresses from 0x100 have two banks. They serve channels 0 and 1, and the RX and TX synthesisers.
    enum Bank { A = 0, B = 1 };

    struct Field {
        int address;
        int highBit;
        int lowBit;
    };

    int get(Field field, int bank = A) const;
    double multiplier(int address, int bank) const;
    double oscillator(int bank) const;
    uint16_t withComparators(uint16_t stored, int capacitors, bool poweredDown) const;
    uint16_t microcontrollerAnswer() const;

    static const Field selectedBanks, clockPoweredDown, clockUsesRxDivider, clockDivider, clockRxDivider,
        clockCapacitors, decimation, txPower, padLoss, txBand, currentGain, rxPath, lnaGain, tiaGain, pgaGain,
        vcoPoweredDown, sharingPoweredDown, vcoHalved, vcoDivider, vcoCapacitors;

    const Settings &settings;
    uint16_t registers[2][0x800];
};
