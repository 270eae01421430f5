// A SoapySDR device with no hardware behind it.
#pragma once

#include "options.hpp"
#include "signal.hpp"

#include <SoapySDR/Device.hpp>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <mutex>

class VirtualRadio;

// Transmitted samples as they will reach the bench radio's receiver.
struct Packet {
    long long start;
    std::vector<Sample> samples;
};

// What the virtual radios of one process share: a reference clock, and the cables into the bench radio.
struct Bench {
    std::mutex mutex;
    std::condition_variable changed;
    std::chrono::steady_clock::time_point epoch = std::chrono::steady_clock::now();
    // A patient clock moves only as the bench radio is read, so a slow host loses nothing.
    bool patient = false;
    long long patientNow = 0;
    std::vector<VirtualRadio *> radios;
};

Bench &bench();

class VirtualRadio : public SoapySDR::Device {
public:
    explicit VirtualRadio(const SoapySDR::Kwargs &args);
    ~VirtualRadio() override;

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return "fdsense virtual radio"; }
    SoapySDR::Kwargs getHardwareInfo() const override { return {{"serial", options.serial}}; }
    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX ? 1 : options.txChannels; }
    bool getFullDuplex(int, size_t) const override { return options.txChannels > 0; }

    std::vector<std::string> listAntennas(int direction, size_t) const override { return {getAntenna(direction, 0)}; }
    std::string getAntenna(int direction, size_t) const override { return direction == SOAPY_SDR_RX ? "RX2" : "TX/RX"; }
    std::vector<std::string> listGains(int, size_t) const override { return {"PGA"}; }
    SoapySDR::Range getGainRange(int, size_t, const std::string &) const override { return {0, 60, 1}; }
    void setGain(int direction, size_t channel, const std::string &, double gain) override;
    double getGain(int direction, size_t channel, const std::string &) const override;
    std::vector<std::string> listFrequencies(int, size_t) const override { return {"RF"}; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string &) const override { return {{50e6, 6e9}}; }
    void setFrequency(int direction, size_t, const std::string &, double hertz, const SoapySDR::Kwargs &) override;
    double getFrequency(int direction, size_t, const std::string &) const override { return frequency[direction]; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 61.44e6}}; }
    void setSampleRate(int, size_t, double wanted) override;
    double getSampleRate(int, size_t) const override { return rate; }
    std::vector<std::string> listClockSources() const override { return {"internal", "external"}; }
    std::vector<std::string> listSensors(int, size_t) const override { return {"lo_locked"}; }
    std::string readSensor(int, size_t, const std::string &) const override { return "true"; }
    bool hasHardwareTime(const std::string &what) const override { return what.empty() && options.timestamps; }
    long long getHardwareTime(const std::string &) const override;

    std::vector<std::string> getStreamFormats(int, size_t) const override { return {"CF32"}; }
    std::string getNativeStreamFormat(int, size_t, double &fullScale) const override;
    SoapySDR::Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &channels,
                                  const SoapySDR::Kwargs &) override;
    void closeStream(SoapySDR::Stream *) override {}
    size_t getStreamMTU(SoapySDR::Stream *) const override { return options.lime ? 4080 : 2040; }
    int activateStream(SoapySDR::Stream *stream, int flags, long long timeNs, size_t) override;
    int deactivateStream(SoapySDR::Stream *stream, int, long long) override;
    int readStream(SoapySDR::Stream *, void *const *buffers, size_t count, int &flags, long long &timeNs,
                   long timeoutUs) override;
    int writeStream(SoapySDR::Stream *, const void *const *buffers, size_t count, int &flags, long long timeNs,
                    long timeoutUs) override;
    int readStreamStatus(SoapySDR::Stream *stream, size_t &, int &flags, long long &timeNs, long timeoutUs) override;

private:
    using Lock = std::unique_lock<std::mutex>;
    struct Event {
        long long at;
        int code;
    };

    long long now() const;
    long long samples(double seconds) const { return std::llround(seconds * rate); }
    long long stamp(long long sample) const;
    bool faultIsDue(const std::string &kind, long long at);
    bool waitForSamples(Lock &lock, long long end, long timeoutUs);
    void receive(Lock &lock, Sample *out, size_t count);
    Packet radiate(const void *const *buffers, size_t count, long long start);
    void dropOldPackets(long long before);

    const Options options;
    double rate = 1e6, frequency[2] = {915e6, 915e6}, rxGain = 30, txGain[2] = {30, 30};
    // The bench's sample at which this radio's own clock reads 0.
    long long clockZero;
    double nextFault;

    // The addresses of these two are the stream handles.
    struct {
        bool active = false, hung = false;
        long long position = 0, startedAt = 0;
        uint64_t reads = 0;
        std::vector<Sample> analogue;
    } rx;
    struct {
        bool active = false, inBurst = false, ended = false, starved = false, endsWithZeros = true, polled = false;
        long long horizon = 0, dropUntil = 0, nonzero = 0;
        float peak = 0;
        std::vector<size_t> channels;
        std::vector<Sample> converted;
        std::deque<Packet> packets;
        std::deque<Event> events;
    } tx;
};
