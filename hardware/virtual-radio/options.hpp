// The device arguments. README.md describes each.
#pragma once

#include "own_primary.hpp"

#include <SoapySDR/Types.hpp>
#include <string>
#include <vector>

struct Options {
    explicit Options(const SoapySDR::Kwargs &args);

    // Which radio it is.
    std::string serial;
    bool primaryRadio;
    size_t txChannels;
    size_t rxChannels;
    bool timestamps;
    bool n210Rates;
    bool patient;
    long long seed;
    std::string report;
    std::string airLog;

    // The bench around it.
    double zeta;
    double xi;
    double cubic;
    double primaryGain;
    double delay;
    double txColour;
    double carrierOffset;
    double slidePpm;
    double noiseDbfs;
    double colour;
    double dc;
    double notchHz;
    double driftDbPerSecond;
    // The transmitter's own noise: as a fraction of its signal's power, and in units of N0 whenever it runs.
    double txNoise;
    double txIdleNoise;
    OwnPrimary::Settings ownPrimary;

    // The RX channel that taps the output of TX 0.
    size_t tapChannel;
    double tapDbfs;
    double tapNoiseDbfs;
    double tapDelay;
    // The PU's amplitude there, over that in the sensed channel.
    double tapPrimary;

    // The quirks of the driver that it imitates.
    std::string like;
    // LimeSuite's and LimeSuiteNG's streams: see README.md.
    bool lime;
    bool statusSticks;
    bool sharesOscillator;
    bool pairsChannels;
    bool timesFirstPacketOnly;
    bool hidesLoss;
    bool gainIsReduction;
    bool rtlSdr;
    bool holdsDc;
    double openingSeconds;
    // Empty if it supports any rate.
    std::vector<double> onlyRates;
    std::vector<std::string> rxPorts;
    std::vector<std::string> txPorts;
    double rxQueueSeconds;
    double txQueueSeconds;
    double phaseStep;

    // What goes wrong.
    std::string fault;
    double faultAt;
    double faultEvery;
    double delayStep;
};
