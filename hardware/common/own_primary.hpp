// A primary user that belongs to the emulated bench, so that the host cannot know when it is on.
#pragma once

#include "air_log.hpp"

#include <algorithm>
#include <random>

class OwnPrimary {
public:
    struct Settings {
        // Its power over the noise's. With 0 there is no PU.
        double snr;
        // In seconds on the radio's clock: when its first idle period starts, and the means of its exponential periods.
        double from;
        double meanIdle;
        double meanActive;
        uint64_t seed;
    };

    explicit OwnPrimary(const Settings &settings) : settings(settings), random(settings.seed) {}

    // Adds it to samples whose first is received at `time`, and whose noise has a power of 1.
    void add(Sample *samples, size_t count, double time, double rate, AirLog &log) {
        const double end = time + double(count) / rate;
        while (settings.snr > 0 && on < end) {
            const auto index = [&](double at) { return size_t(std::clamp(std::round((at - time) * rate), 0.0, double(count))); };
            const size_t first = index(on), length = index(off) - first;
            signal.resize(length);
            makeNoise(settings.seed + signalSeed, drawn, signal.data(), length);
            drawn += length;
            addScaled(signal.data(), samples + first, length, float(std::sqrt(settings.snr)));
            log.add("primary", on, std::min(off, end), rate);
            if (off > end) return;
            on = off + draw(settings.meanIdle);
            off = on + draw(settings.meanActive);
        }
    }

private:
    static constexpr uint64_t signalSeed = 1ULL << 62;

    double draw(double mean) { return -mean * std::log((double(random() >> 11) + 0.5) * 0x1p-53); }

    const Settings settings;
    std::mt19937_64 random;
    // Its current or next active period.
    double on = settings.from;
    double off = settings.from;
    uint64_t drawn = 0;
    std::vector<Sample> signal;
};
