// Registration, settings and the clock.
#include "device.hpp"

#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <cstdio>
#include <fstream>
#include <thread>

Bench &bench() {
    static Bench shared;
    return shared;
}

VirtualRadio::VirtualRadio(const SoapySDR::Kwargs &args) : options(args) {
    std::this_thread::sleep_for(std::chrono::duration<double>(options.openingSeconds));
    Lock lock(bench().mutex);
    if (bench().radios.empty()) {
        bench().epoch = std::chrono::steady_clock::now();
        bench().patient = options.patient;
        bench().patientNow = 0;
    }
    bench().radios.push_back(this);
}

VirtualRadio::~VirtualRadio() {
    Lock lock(bench().mutex);
    auto &radios = bench().radios;
    radios.erase(std::find(radios.begin(), radios.end(), this));
    if (options.report.empty()) return;
    std::ofstream(options.report) << std::boolalpha << "{\"nonzero_samples\": " << sent.nonzeroSamples
                                  << ", \"bursts\": " << sent.bursts << ", \"peak\": " << sent.peak
                                  << ", \"ends_with_zeros\": " << sent.endsWithZeros
                                  << ", \"burst_open\": " << tx.inBurst << ", \"tx_active\": " << tx.active
                                  << ", \"tx_gain\": " << txGain[0] << "}\n";
}

size_t VirtualRadio::getNumChannels(int direction) const {
    if (direction == SOAPY_SDR_TX) return options.txChannels;
    return options.rxChannels;
}

std::vector<std::string> VirtualRadio::listAntennas(int direction, size_t) const {
    return direction == SOAPY_SDR_RX ? options.rxPorts : options.txPorts;
}

void VirtualRadio::setGain(int direction, size_t channel, const std::string &, double gain) {
    Lock lock(bench().mutex);
    (direction == SOAPY_SDR_RX ? rx.chains[channel % 2].gainDb : txGain[channel % 2]) = std::round(std::clamp(gain, 0.0, 60.0));
}

double VirtualRadio::getGain(int direction, size_t channel, const std::string &) const {
    return direction == SOAPY_SDR_RX ? rx.chains[channel % 2].gainDb : txGain[channel % 2];
}

void VirtualRadio::setFrequency(int direction, size_t, const std::string &, double hertz, const SoapySDR::Kwargs &) {
    frequency[direction] = std::clamp(hertz, 50e6, 6e9);
}

SoapySDR::RangeList VirtualRadio::getSampleRateRange(int, size_t) const {
    SoapySDR::RangeList ranges;
    for (const double only : options.onlyRates) ranges.emplace_back(only, only);
    if (ranges.empty()) ranges.emplace_back(1e5, 61.44e6);
    return ranges;
}

void VirtualRadio::setSampleRate(int, size_t, double wanted) {
    if (!options.onlyRates.empty()) {
        const bool hasIt = std::count(options.onlyRates.begin(), options.onlyRates.end(), wanted) > 0;
        rate = hasIt ? wanted : options.onlyRates[0];
        reportedRate = wanted;
        return;
    }
    rate = std::clamp(wanted, 1e5, 61.44e6);
    if (options.n210Rates) rate = 100e6 / std::max(2.0, std::round(100e6 / rate));
    // Like UHD, it says so only in the log.
    if (rate != wanted) SoapySDR::logf(SOAPY_SDR_WARNING, "The requested rate is not supported; using %f", rate);
    // A real Lime reads back about 1e-8 low. Five times that lets a short test see a sample slip.
    reportedRate = options.lime ? rate * (1 - 5e-8) : rate;
}

void VirtualRadio::setDCOffsetMode(int direction, size_t channel, bool automatic) {
    Lock lock(bench().mutex);
    if (hasDCOffsetMode(direction, channel)) rx.chains[channel % 2].dcLoop.isHeld = !automatic;
}

// Like a B210's, it is false on the internal reference.
std::string VirtualRadio::readSensor(const std::string &) const {
    const bool tells = clockSource != "internal" || !options.pairsChannels;
    return tells && options.fault != "ref_unlocked" ? "true" : "false";
}

std::string VirtualRadio::readSensor(int direction, size_t, const std::string &) const {
    if (direction == SOAPY_SDR_TX) return options.fault == "tx_unlocked" ? "false" : "true";
    const bool poweredDown = options.sharesOscillator && !tx.channels.empty();
    return poweredDown || options.fault == "rx_unlocked" ? "false" : "true";
}

long long VirtualRadio::now() const {
    if (bench().patient) return bench().patientNow;
    return samples(std::chrono::duration<double>(std::chrono::steady_clock::now() - bench().epoch).count());
}

long long VirtualRadio::stamp(double sample) const {
    // SoapyRTLSDR 0.3.3 counts bytes, of which a sample has two.
    const double ticksPerSample = options.fault == "wrong_rate" || options.rtlSdr ? 2 : 1;
    return options.timestamps ? std::llround((sample - double(clockZero)) * ticksPerSample * 1e9 / rate) : 0;
}

long long VirtualRadio::getHardwareTime(const std::string &) const {
    Lock lock(bench().mutex);
    if (options.lime) return rx.active ? stamp(double(rx.position)) : 0;
    return stamp(double(now()));
}

bool VirtualRadio::faultIsDue(const std::string &kind, long long at) {
    if (options.fault != kind || double(at) < nextFault * rate) return false;
    nextFault = double(at) / rate + options.faultEvery;
    return true;
}

std::string VirtualRadio::getNativeStreamFormat(int, size_t, double &fullScale) const {
    fullScale = options.rtlSdr ? 128 : 2048;
    return options.rtlSdr ? "CS8" : "CS16";
}

SoapySDR::Stream *VirtualRadio::setupStream(int direction, const std::string &format,
                                            const std::vector<size_t> &channels, const SoapySDR::Kwargs &args) {
    const auto chosen = channels.empty() ? std::vector<size_t>{0} : channels;
    if (format != "CF32") throw std::runtime_error("the virtual radio streams CF32 only");
    if (*std::max_element(chosen.begin(), chosen.end()) >= getNumChannels(direction))
        throw std::runtime_error("no such channel");
    if (direction == SOAPY_SDR_RX) rx.channels = chosen;
    if (direction == SOAPY_SDR_TX) tx.channels = chosen;
    if (direction == SOAPY_SDR_TX && options.timesFirstPacketOnly)
        tx.dropsLateBursts = args.count("underflow_policy") && args.at("underflow_policy") == "next_burst";
    if (options.pairsChannels && rx.channels.size() + tx.channels.size() == 3)
        throw std::runtime_error("it cannot run one channel in one direction and two in the other");
    // A B2xx calibrates its transmitter here, with tones that must pass the RX filter.
    if (options.pairsChannels && direction == SOAPY_SDR_TX && bandwidth[SOAPY_SDR_RX] < rate)
        SoapySDR::log(SOAPY_SDR_ERROR, "TX quadrature calibration failed");
    void *handle = direction == SOAPY_SDR_RX ? static_cast<void *>(&rx) : &tx;
    return static_cast<SoapySDR::Stream *>(handle);
}

int VirtualRadio::activateStream(SoapySDR::Stream *stream, int flags, long long timeNs, size_t) {
    Lock lock(bench().mutex);
    if (static_cast<void *>(stream) == &rx) return startReceiving(flags, timeNs);
    tx.active = true;
    tx.burstEndedAt = std::chrono::steady_clock::now();
    return 0;
}

int VirtualRadio::deactivateStream(SoapySDR::Stream *stream, int, long long) {
    Lock lock(bench().mutex);
    const bool stopsBoth = options.like == "ng";
    if (static_cast<void *>(stream) == &rx || stopsBoth) rx.active = false;
    if (static_cast<void *>(stream) == &tx || stopsBoth) stopTransmitting();
    // Like a Lime's FPGA, it is reset only when both directions have stopped.
    if (!rx.active && !tx.active) {
        rx.hung = rx.hung && options.fault == "dead";
        tx.hung = false;
    }
    bench().changed.notify_all();
    return 0;
}

static SoapySDR::KwargsList find(const SoapySDR::Kwargs &args) {
    // UHD says why it passes over a radio only on its console, since SoapyUHD attaches its logger later.
    if (args.count("fault") && args.at("fault") == "no_image") {
        std::fputs("\033[1;33m[WARNING] [B200] \033[0;39mCould not find the image usrp_b200_fw.hex\n"
                   "Please run uhd_images_downloader\n", stderr);
        return {};
    }
    // SoapySDR tells devices apart by what is returned here.
    const bool primary = args.count("role") && args.at("role") == "primary";
    const std::string serial = args.count("serial") ? args.at("serial") : primary ? "1" : "0";
    return {{{"label", "fdsense virtual radio"}, {"serial", serial}}};
}

static SoapySDR::Device *make(const SoapySDR::Kwargs &args) { return new VirtualRadio(args); }

static const SoapySDR::Registry registration("virtual", &find, &make, SOAPY_SDR_ABI_VERSION);
