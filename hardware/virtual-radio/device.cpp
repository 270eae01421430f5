// Registration and settings.
#include "device.hpp"

#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <fstream>

Bench &bench() {
    static Bench shared;
    return shared;
}

VirtualRadio::VirtualRadio(const SoapySDR::Kwargs &args)
    : options(args), clockZero(options.primaryRadio ? -7654321 : -1000), nextFault(options.faultAt) {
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
    std::ofstream(options.report) << std::boolalpha << "{\"nonzero_samples\": " << tx.nonzero
                                  << ", \"peak\": " << tx.peak << ", \"ends_with_zeros\": " << tx.endsWithZeros
                                  << ", \"burst_open\": " << tx.inBurst << ", \"tx_active\": " << tx.active
                                  << ", \"tx_gain\": " << txGain[0] << "}\n";
}

void VirtualRadio::setGain(int direction, size_t channel, const std::string &, double gain) {
    Lock lock(bench().mutex);
    (direction == SOAPY_SDR_RX ? rxGain : txGain[channel % 2]) = std::round(std::clamp(gain, 0.0, 60.0));
}

double VirtualRadio::getGain(int direction, size_t channel, const std::string &) const {
    return direction == SOAPY_SDR_RX ? rxGain : txGain[channel % 2];
}

void VirtualRadio::setFrequency(int direction, size_t, const std::string &, double hertz, const SoapySDR::Kwargs &) {
    frequency[direction] = std::clamp(hertz, 50e6, 6e9);
}

void VirtualRadio::setSampleRate(int, size_t, double wanted) {
    rate = std::clamp(wanted, 1e5, 61.44e6);
    if (options.n210Rates) rate = 100e6 / std::max(2.0, std::round(100e6 / rate));
    // Like UHD, it says so only in the log.
    if (rate != wanted) SoapySDR::logf(SOAPY_SDR_WARNING, "The requested rate is not supported; using %f", rate);
}

long long VirtualRadio::getHardwareTime(const std::string &) const {
    Lock lock(bench().mutex);
    if (options.lime) return rx.active ? stamp(rx.position) : 0;
    return stamp(now());
}

std::string VirtualRadio::getNativeStreamFormat(int, size_t, double &fullScale) const {
    fullScale = 1;
    return "CF32";
}

static SoapySDR::KwargsList find(const SoapySDR::Kwargs &args) {
    // SoapySDR tells devices apart by what is returned here.
    const bool primary = args.count("role") && args.at("role") == "primary";
    const std::string serial = args.count("serial") ? args.at("serial") : primary ? "1" : "0";
    return {{{"label", "fdsense virtual radio"}, {"serial", serial}}};
}

static SoapySDR::Device *make(const SoapySDR::Kwargs &args) { return new VirtualRadio(args); }

static const SoapySDR::Registry registration("virtual", &find, &make, SOAPY_SDR_ABI_VERSION);
