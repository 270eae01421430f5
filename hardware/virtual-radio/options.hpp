// The device arguments. hardware/README.md describes each.
#pragma once

#include <SoapySDR/Types.hpp>
#include <stdexcept>
#include <string>
#include <vector>

struct Options {
    std::string serial, fault, report;
    bool lime, n210Rates, patient, primaryRadio, timestamps;
    size_t txChannels;
    double zeta, xi, cubic, primaryGain, noiseDbfs, colour, dc, driftDbPerSecond, faultAt, faultEvery, bufferSeconds;
    long long delay, seed;

    explicit Options(const SoapySDR::Kwargs &args) {
        const auto word = [&](const char *key, const std::vector<std::string> &choices) {
            const std::string value = args.count(key) ? args.at(key) : choices[0];
            std::string listed;
            for (const auto &choice : choices) {
                if (choice == value) return value;
                listed += " " + choice;
            }
            throw std::runtime_error(std::string(key) + " must be one of:" + listed);
        };
        const auto number = [&](const char *key, double usual, double least, double most) {
            if (!args.count(key)) return usual;
            char *end = nullptr;
            const double value = std::strtod(args.at(key).c_str(), &end);
            if (args.at(key).empty() || *end || !(value >= least && value <= most))
                throw std::runtime_error(std::string(key) + " must be a plain number from " + std::to_string(least) +
                                         " to " + std::to_string(most));
            return value;
        };
        primaryRadio = word("role", {"bench", "primary"}) == "primary";
        serial = args.count("serial") ? args.at("serial") : "0";
        report = args.count("report") ? args.at("report") : "";
        fault = word("fault", {"none", "overflow", "late", "underflow", "unreported_late", "hang", "dead", "dead_rail",
                               "calibration", "wrong_rate"});
        lime = word("like", {"uhd", "lime"}) == "lime";
        n210Rates = word("rates", {"any", "n210"}) == "n210";
        patient = word("clock", {"real", "patient"}) == "patient";
        timestamps = number("timestamps", 1, 0, 1) != 0;
        txChannels = size_t(number("tx_channels", 2, 0, 2));
        zeta = number("zeta", 0.08, 0, 1e9);
        xi = number("xi", 0.95, 0, 3);
        cubic = number("cubic", 0, -100, 100);
        primaryGain = number("primary_gain", 1, 0, 1e9);
        delay = static_cast<long long>(number("delay", 37, 0, 4000));
        noiseDbfs = number("noise", -40, -90, 10);
        colour = number("colour", 0.2, -1, 1);
        dc = number("dc", 0.003, -1, 1);
        driftDbPerSecond = number("drift", 0, -10, 10);
        faultAt = number("fault_at", 1, 0, 1e6);
        faultEvery = number("fault_every", 1e9, 0.01, 1e9);
        bufferSeconds = number("buffer", lime ? 0.7 : 0.25, 1e-3, 10);
        seed = static_cast<long long>(number("seed", 1, 0, 1e15));
    }
};
