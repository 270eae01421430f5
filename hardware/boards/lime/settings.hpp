// The LIME_* environment variables. hardware/boards/README.md describes them.
#pragma once

#include "own_primary.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>

struct Settings {
    static constexpr double never = 1e9;

    bool mini = number("LIME_MINI", 0) != 0;
    // By TX channel.
    double cableGain[2] = {number("LIME_GAIN", 0.008), number("LIME_GAIN1", 0.008)};
    double noiseDbfs = number("LIME_NOISE", -40);
    // RX 1 taps the output of TX 0.
    double tapGain = number("LIME_TAP", 1);
    double tapNoiseDbfs = number("LIME_TAP_NOISE", -70);
    double txNoiseDbc = number("LIME_TX_NOISE", -never);
    float dc = float(number("LIME_DC", 0.003));
    int delay = int(number("LIME_DELAY", 37));
    int calibrationError = int(number("LIME_CAL_ERROR", 0));
    unsigned seed = unsigned(number("LIME_SEED", 1));
    OwnPrimary::Settings ownPrimary = {powerOf(number("LIME_PU", -never)), number("LIME_PU_FROM", 15),
                                       number("LIME_PU_IDLE", 0.15), number("LIME_PU_ACTIVE", 0.05), seed};
    std::string airLog = std::getenv("AIR_LOG") ? std::getenv("AIR_LOG") : "";

    // Faults, in seconds since streaming first began.
    double loseAt = number("LIME_LOSE_AT", never);
    double loseEvery = number("LIME_LOSE_EVERY", never);
    int losePackets = int(number("LIME_LOSE_PACKETS", 3));
    double stallAt = number("LIME_STALL_AT", never);
    double stallFor = number("LIME_STALL_FOR", 0.3);
    double hangAt = number("LIME_HANG_AT", never);

    double referenceClock() const { return mini ? 40e6 : 30.72e6; }

    static double number(const char *name, double usual) {
        const char *text = std::getenv(name);
        if (!text) return usual;
        char *end = nullptr;
        const double value = std::strtod(text, &end);
        if (end == text || *end) throw std::runtime_error(std::string(name) + " needs a plain number");
        return value;
    }
};
