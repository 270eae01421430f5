#include "options.hpp"

#include <stdexcept>

namespace {
struct Arguments {
    const SoapySDR::Kwargs &args;

    std::string text(const char *key, const std::string &usual) const { return args.count(key) ? args.at(key) : usual; }

    // The first choice is the default.
    std::string word(const char *key, const std::vector<std::string> &choices) const {
        const std::string value = text(key, choices[0]);
        std::string listed;
        for (const std::string &choice : choices) {
            if (choice == value) return value;
            listed += " " + choice;
        }
        throw std::runtime_error(std::string(key) + " must be one of:" + listed);
    }

    double number(const char *key, double usual, double least, double most) const {
        if (!args.count(key)) return usual;
        char *end = nullptr;
        const double value = std::strtod(args.at(key).c_str(), &end);
        if (args.at(key).empty() || *end || !(value >= least && value <= most))
            throw std::runtime_error(std::string(key) + " must be a plain number from " + std::to_string(least) +
                                     " to " + std::to_string(most));
        return value;
    }

    // A power ratio that is given in dB, and is 0 if it is not given.
    double ratio(const char *key) const { return args.count(key) ? powerOf(number(key, 0, -200, 100)) : 0; }

    bool flag(const char *key, bool usual) const { return number(key, usual, 0, 1) != 0; }
};
} // namespace

Options::Options(const SoapySDR::Kwargs &args) {
    const Arguments given{args};
    like = given.word("like", {"uhd", "b210", "x310", "lime", "ng", "rtlsdr", "airspy", "sdrplay", "pluto"});
    const bool ng = like == "ng";
    lime = like == "lime" || ng;
    statusSticks = ng;
    sharesOscillator = ng;
    pairsChannels = like == "b210";
    timesFirstPacketOnly = !lime;
    hidesLoss = lime || like == "pluto";
    gainIsReduction = like == "sdrplay";
    rtlSdr = like == "rtlsdr";
    if (like == "airspy") onlyRates = {2.5e6, 10e6};
    rxPorts = ng ? std::vector<std::string>{"None", "LNAH", "LNAW"} : std::vector<std::string>{"RX2"};
    txPorts = ng ? std::vector<std::string>{"None", "Band1", "Band2"} : std::vector<std::string>{"TX/RX"};
    rxQueueSeconds = given.number("buffer", lime ? 0.7 : 0.25, 1e-3, 10);
    txQueueSeconds = like == "x310" ? 0.022 : 0.7;
    phaseStep = given.number("phase_step", lime ? 0 : 0.4, 0, 1);

    const bool hasNoClock = like == "airspy" || like == "sdrplay" || like == "pluto";
    serial = given.text("serial", "0");
    primaryRadio = given.word("role", {"bench", "primary"}) == "primary";
    txChannels = size_t(given.number("tx_channels", hasNoClock || rtlSdr ? 0 : 2, 0, 2));
    rxChannels = size_t(given.number("rx_channels", hasNoClock || rtlSdr ? 1 : 2, 1, 2));
    timestamps = given.flag("timestamps", !hasNoClock);
    n210Rates = given.word("rates", {"any", "n210"}) == "n210";
    patient = given.word("clock", {"real", "patient"}) == "patient";
    seed = static_cast<long long>(given.number("seed", 1, 0, 1e15));
    airLog = given.text("air_log", "");
    report = given.text("report", "");

    zeta = given.number("zeta", 0.08, 0, 1e9);
    xi = given.number("xi", 0.95, 0, 3);
    cubic = given.number("cubic", 0, -100, 100);
    primaryGain = given.number("primary_gain", 1, 0, 1e9);
    delay = given.number("delay", 37, 0, 4000) + given.number("fraction", 0.2, 0, 1);
    txColour = given.number("tx_colour", 0.05, -1, 1);
    carrierOffset = given.number("offset", 0, -1e6, 1e6);
    slidePpm = given.number("slide", 0, -100, 100);
    noiseDbfs = given.number("noise", rtlSdr ? -25 : -40, -90, 10);
    colour = given.number("colour", 0.2, -1, 1);
    dc = given.number("dc", 0.003, -1, 1);
    notchHz = given.number("notch", 30, 0, 1000);
    holdsDc = given.flag("dc_mode", true);
    openingSeconds = given.number("opening", 0, 0, 100);
    driftDbPerSecond = given.number("drift", 0, -10, 10);
    txNoise = given.ratio("tx_noise");
    txIdleNoise = given.ratio("tx_idle_noise");
    ownPrimary = {given.ratio("pu"), given.number("pu_from", 15, 0, 1e6), given.number("pu_idle", 0.15, 1e-4, 1e6),
                  given.number("pu_active", 0.05, 1e-4, 1e6), uint64_t(seed)};

    tapChannel = size_t(given.number("tap_channel", 1, 0, 1));
    tapDbfs = given.number("tap", -13, -200, 30);
    tapNoiseDbfs = given.number("tap_noise", -70, -120, 10);
    tapDelay = given.number("tap_delay", 37, 0, 4000);
    tapPrimary = std::sqrt(given.ratio("tap_primary"));

    fault = given.word("fault", {"none", "overflow", "late", "underflow", "lost", "unreported_late", "slip",
                                 "primary_slip", "unplugged", "tx_hang", "hang", "dead", "abort", "dead_rail",
                                 "calibration", "wrong_rate", "rx_unlocked", "tx_unlocked", "ref_unlocked", "chatter",
                                 "no_image", "small_buffer", "weak_loopback"});
    faultAt = given.number("fault_at", 1, 0, 1e6);
    faultEvery = given.number("fault_every", 1e9, 0.01, 1e9);
    delayStep = given.number("delay_step", 0, -1000, 1000);
}
