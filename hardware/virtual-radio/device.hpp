// A SoapySDR device with no hardware behind it.
#pragma once

#include "dc_loop.hpp"
#include "options.hpp"
#include "signal.hpp"

#include <SoapySDR/Device.hpp>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>

class VirtualRadio;

using HostTime = std::chrono::steady_clock::time_point;

// Transmitted samples, at the level at which they reach the bench radio's receiver.
struct Packet {
    // When they were sent, and how many samples later they arrive.
    long long start;
    double delay;
    std::vector<Sample> samples;
    // Their amplitude at the tap, over that in the sensed channel. Each is in units of its own channel's noise.
    float toTap = 0;

    long long end() const { return start + static_cast<long long>(samples.size()); }
};

// One RX channel's analogue part.
struct RxChain {
    double gainDb = 30;
    std::vector<Sample> analogue;
    DcLoop dcLoop;
};

// What the virtual radios of one process share: a reference clock, and the cables into the bench radio.
struct Bench {
    std::mutex mutex;
    std::condition_variable changed;
    HostTime epoch = std::chrono::steady_clock::now();
    // A "patient" clock advances only as the bench radio is read, so a slow host loses nothing.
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
    size_t getNumChannels(int direction) const override;
    bool getFullDuplex(int, size_t) const override { return options.txChannels > 0; }

    std::vector<std::string> listAntennas(int direction, size_t) const override;
    void setAntenna(int direction, size_t, const std::string &name) override { port[direction] = name; }
    std::string getAntenna(int direction, size_t) const override { return port[direction]; }
    std::vector<std::string> listGains(int, size_t) const override { return {"PGA"}; }
    SoapySDR::Range getGainRange(int, size_t, const std::string &) const override { return {0, 60, 1}; }
    void setGain(int direction, size_t channel, const std::string &, double gain) override;
    double getGain(int direction, size_t channel, const std::string &) const override;
    std::vector<std::string> listFrequencies(int, size_t) const override { return {"RF"}; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string &) const override { return {{50e6, 6e9}}; }
    void setFrequency(int direction, size_t, const std::string &, double hertz, const SoapySDR::Kwargs &) override;
    double getFrequency(int direction, size_t, const std::string &) const override { return frequency[direction]; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override;
    void setSampleRate(int, size_t, double wanted) override;
    double getSampleRate(int, size_t) const override { return reportedRate; }
    SoapySDR::RangeList getBandwidthRange(int, size_t) const override { return {{2e5, 56e6}}; }
    void setBandwidth(int direction, size_t, double width) override { bandwidth[direction] = width; }
    double getBandwidth(int direction, size_t) const override { return bandwidth[direction]; }
    bool hasDCOffsetMode(int direction, size_t) const override { return direction == SOAPY_SDR_RX && options.holdsDc; }
    void setDCOffsetMode(int direction, size_t, bool automatic) override;
    bool getDCOffsetMode(int, size_t channel) const override { return !rx.chains[channel % 2].dcLoop.isHeld; }
    std::vector<std::string> listClockSources() const override { return {"internal", "external"}; }
    void setClockSource(const std::string &source) override { clockSource = source; }
    std::string getClockSource() const override { return clockSource; }
    std::vector<std::string> listSensors() const override { return {"ref_locked"}; }
    std::string readSensor(const std::string &) const override;
    std::vector<std::string> listSensors(int, size_t) const override { return {"lo_locked"}; }
    std::string readSensor(int direction, size_t, const std::string &) const override;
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

    // device.cpp. Times are in the bench's samples.
    long long now() const;
    long long samples(double time) const { return std::llround(time * rate); }
    double seconds(double sample) const { return (sample - double(clockZero)) / rate; }
    long long stamp(double sample) const;
    double sampleAt(long long timeNs) const { return double(clockZero) + double(timeNs) * rate / 1e9; }
    bool faultIsDue(const std::string &kind, long long at);

    // receive.cpp
    int startReceiving(int flags, long long timeNs);
    long long samplesToLose();
    bool waitForSamples(Lock &lock, long long end, long timeoutUs);
    bool keepsUpWith(long long end) const;
    std::vector<float> pathTaps(double fraction, double txColour) const;
    void addArrival(const Packet &packet, double txColour, size_t channel, long long first, long long end);
    void receiveChannel(Lock &lock, size_t channel, Sample *out, size_t count);
    void receive(Lock &lock, void *const *buffers, size_t offset, size_t count);

    // transmit.cpp
    void stopTransmitting();
    long long placeWrite(bool timed, long long timeNs);
    void causeTransmitFaults(long long start);
    Packet radiate(size_t channel, const Sample *sent, size_t count, long long start, double delay);
    void dropOldPackets(long long before);

    const Options options;
    AirLog airLog{options.airLog};
    OwnPrimary ownPrimary{options.ownPrimary};
    double rate = 1e6;
    double reportedRate = 1e6;
    double txGain[2] = {30, 30};
    // By direction.
    double frequency[2] = {915e6, 915e6};
    double bandwidth[2] = {56e6, 56e6};
    std::string port[2] = {options.txPorts[0], options.rxPorts[0]};
    std::string clockSource = "internal";
    // The bench's sample at which this radio's own clock reads 0.
    long long clockZero = options.primaryRadio ? -7654321 : -1000;
    double nextFault = options.faultAt;

    // The addresses of these two are the stream handles.
    struct {
        bool active = false;
        bool hung = false;
        std::vector<size_t> channels;
        long long position = 0;
        long long startedAt = 0;
        // The receiver's sampling phase, as a fraction of one of the bench's samples.
        double phase = 0;
        double extraDelay = 0;
        uint64_t reads = 0;
        RxChain chains[2];
    } rx;
    struct {
        bool active = false;
        bool hung = false;
        bool inBurst = false;
        bool starved = false;
        // With UHD's underflow_policy=next_burst, the rest of a burst that was late is dropped.
        bool dropsLateBursts = false;
        bool isDumping = false;
        bool polled = false;
        bool unplugged = false;
        HostTime burstEndedAt;
        // The end of what has been written, and the burst's timing offset as a fraction of a sample.
        long long horizon = 0;
        double phase = 0;
        long long dropUntil = 0;
        double primarySlip = 0;
        // How far this burst runs behind the times that the host gave it.
        long long slipped = 0;
        int stuckStatus = 0;
        std::vector<size_t> channels;
        std::vector<Sample> converted;
        std::vector<Sample> noise;
        std::deque<Packet> packets;
        std::deque<Event> events;
    } tx;
    // For the report.
    struct {
        long long nonzeroSamples = 0;
        long long bursts = 0;
        float peak = 0;
        bool endsWithZeros = true;
    } sent;
};
