#include "chip.hpp"

#include "signal.hpp"

#include <lime/LMS7002M.h>

const Chip::Field Chip::selectedBanks = {0x020, 1, 0};
const Chip::Field Chip::clockPoweredDown = {0x086, 2, 2};
const Chip::Field Chip::clockUsesRxDivider = {0x086, 11, 11};
const Chip::Field Chip::clockDivider = {0x089, 10, 3};
const Chip::Field Chip::clockRxDivider = {0x089, 12, 11};
const Chip::Field Chip::clockCapacitors = {0x08B, 8, 1};
const Chip::Field Chip::txPower = {0x100, 1, 0};
const Chip::Field Chip::padLoss = {0x101, 5, 1};
const Chip::Field Chip::txBand = {0x103, 11, 10};
const Chip::Field Chip::currentGain = {0x108, 15, 10};
const Chip::Field Chip::rxPath = {0x10D, 8, 7};
const Chip::Field Chip::lnaGain = {0x113, 9, 6};
const Chip::Field Chip::tiaGain = {0x113, 1, 0};
const Chip::Field Chip::pgaGain = {0x119, 4, 0};
const Chip::Field Chip::vcoPoweredDown = {0x11C, 1, 1};
const Chip::Field Chip::sharingPoweredDown = {0x11C, 6, 6};
const Chip::Field Chip::vcoHalved = {0x11C, 10, 10};
const Chip::Field Chip::vcoDivider = {0x11F, 8, 6};
const Chip::Field Chip::vcoCapacitors = {0x121, 10, 3};
const Chip::Field Chip::decimation = {0x403, 14, 12};

namespace {
constexpr int firstBankedAddress = 0x100;

enum Address {
    Procedure = 0x000,
    ProcedureAnswer = 0x001,
    ClockMultiplier = 0x087,
    ClockComparators = 0x08C,
    VcoMultiplier = 0x11D,
    VcoComparators = 0x123,
    RssiLow = 0x40E,
    RssiHigh = 0x40F,
};
} // namespace

void Chip::reset() {
    // With no connection, LimeSuite answers with the reset values.
    lime::LMS7002M unconnected;
    for (uint16_t address = 0; address < 0x800; address++) {
        registers[A][address] = unconnected.SPI_read(address);
        registers[B][address] = registers[A][address];
    }
}

int Chip::get(Field field, int bank) const {
    const int width = field.highBit - field.lowBit + 1;
    return registers[bank][field.address] >> field.lowBit & ((1 << width) - 1);
}

void Chip::write(int address, uint16_t value) {
    const int banks = address < firstBankedAddress ? 1 << A : get(selectedBanks);
    for (const int bank : {A, B})
        if (banks >> bank & 1) registers[bank][address] = value;
}

uint16_t Chip::read(int address) const {
    const int bank = address >= firstBankedAddress && get(selectedBanks) == 1 << B ? B : A;
    const uint16_t stored = registers[bank][address];
    switch (address) {
    case ProcedureAnswer: return microcontrollerAnswer();
    case ClockComparators: return withComparators(stored, get(clockCapacitors), get(clockPoweredDown));
    case VcoComparators: return withComparators(stored, get(vcoCapacitors, bank), get(vcoPoweredDown, bank));
    case RssiLow: return 0;
    // LimeSuite calls the last current gain that leaves this under 0x2000 "0 dB". Here that is 32.
    case RssiHigh: return uint16_t(250 * get(currentGain, bank));
    default: return stored;
    }
}

// That an oscillator which is powered down reads as unlocked is a guess.
uint16_t Chip::withComparators(uint16_t stored, int capacitors, bool poweredDown) const {
    enum { TooSlow = 0, Locked = 2, TooFast = 3 } state = Locked;
    if (capacitors > 160) state = TooFast;
    if (capacitors < 150 || poweredDown) state = TooSlow;
    return uint16_t((stored & ~0x3000) | state << 12);
}

uint16_t Chip::microcontrollerAnswer() const {
    enum { CalibrateTx = 1, CalibrateRx = 2, AskForFirmware = 255, FirmwareIsLoaded = 5 };
    switch (registers[A][Procedure]) {
    case AskForFirmware: return FirmwareIsLoaded;
    case CalibrateTx:
    case CalibrateRx: return uint16_t(settings.calibrationError);
    default: return 0;
    }
}

// A whole part and a 20-bit fraction, in two registers. That fraction is why a rate reads back a little low.
double Chip::multiplier(int address, int bank) const {
    const int whole = get({address + 1, 13, 4}, bank);
    const int fraction = get({address + 1, 3, 0}, bank) << 16 | registers[bank][address];
    return whole + fraction / double(1 << 20);
}

double Chip::sampleRate() const {
    const double clock = settings.referenceClock() * (multiplier(ClockMultiplier, A) + 1) / 2 / (get(clockDivider) + 1);
    const double converterRate = clock / 4 / (get(clockUsesRxDivider) ? 1 << get(clockRxDivider) : 1);
    const int bypassed = 7;
    return get(decimation) == bypassed ? converterRate : converterRate / (2 << get(decimation));
}

double Chip::oscillator(int bank) const {
    const double vco = settings.referenceClock() * (multiplier(VcoMultiplier, bank) + 4) * (get(vcoHalved, bank) + 1);
    return vco / (2 << get(vcoDivider, bank));
}

double Chip::rxGainDb(int channel) const {
    const int lna = get(lnaGain, channel);
    const int lnaDb = lna >= 9 ? 15 + lna : 3 * lna - 3;
    const int tiaDb[] = {0, 0, 9, 12};
    return lnaDb + tiaDb[get(tiaGain, channel)] + get(pgaGain, channel) - 12;
}

float Chip::loopGain(int channel, int rxChannel, double cableGain) const {
    // When TX and RX are tuned alike, LimeSuite feeds RX from the TX oscillator.
    const bool sharesOscillator = get(vcoPoweredDown, A) && !get(sharingPoweredDown, B);
    const bool tunedAlike = sharesOscillator || oscillator(A) == oscillator(B);
    const bool connected = get(txPower, channel) == 1 && get(txBand, channel) != 0 && get(rxPath, rxChannel) != 0;
    if (!tunedAlike || !connected) return 0;
    const int loss = get(padLoss, channel);
    const int padDb = loss > 10 ? 62 - 2 * loss : 52 - loss;
    // The cable's gain is given for the lowest TX gain, where the current gain is 8, and an RX gain of 30 dB.
    const float cable = float(std::sqrt(cableGain));
    return cable * amplitudeOf(padDb + rxGainDb(rxChannel) - 30) * float(get(currentGain, channel)) / 8;
}
