// A bare read-decide-write loop: the floor for the reaction time of `radio mac`. Run it under hardware/boards/run.
//
// turnaround DEVICE RATE READ_SAMPLES STREAM_ARGS prints two times in ms: the shortest lead with which 200 of 200 timed
// bursts go out on time, and the shortest with which a transmission goes on unbroken for a second.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <complex>
#include <cstdio>
#include <vector>

using Samples = std::vector<std::complex<float>>;

constexpr double leadsMs[] = {0.25, 0.5, 1, 2, 3, 5, 10, 20};
constexpr int bursts = 200;

class Loop {
public:
    Loop(const std::string &arguments, double rate, size_t block, const std::string &streamArguments)
        : device(SoapySDR::Device::make(arguments)), rate(rate), received(block) {
        for (const int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX}) {
            device->setSampleRate(direction, 0, rate);
            device->setFrequency(direction, 0, 2.45e9);
        }
        rx = device->setupStream(SOAPY_SDR_RX, "CF32", {0}, SoapySDR::KwargsFromString(streamArguments));
        tx = device->setupStream(SOAPY_SDR_TX, "CF32", {0}, SoapySDR::KwargsFromString(streamArguments));
        device->activateStream(rx);
        device->activateStream(tx);
        read();
    }

    ~Loop() {
        for (SoapySDR::Stream *stream : {tx, rx}) device->deactivateStream(stream);
        for (SoapySDR::Stream *stream : {tx, rx}) device->closeStream(stream);
        SoapySDR::Device::unmake(device);
    }

    bool sendsBurstsOnTime(double leadMs) {
        rest();
        for (int burst = 0; burst < bursts; burst++) {
            // Each comes at another moment of the driver's own cycle.
            readUntil(now + burst * 397 % 2000);
            const long long at = now + samples(leadMs);
            write(at, SOAPY_SDR_END_BURST);
            readUntil(at + samples(12));
            if (hasReports()) return false;
        }
        return true;
    }

    bool sendsUnbroken(double leadMs) {
        rest();
        long long next = now + samples(leadMs);
        for (const long long end = now + samples(1000); now < end; read())
            for (; next <= now + samples(leadMs); next += long(received.size())) write(next, 0);
        write(next, SOAPY_SDR_END_BURST);
        readUntil(next + samples(12));
        return !hasReports();
    }

private:
    long long samples(double milliseconds) const { return std::llround(milliseconds * rate / 1e3); }

    void read() {
        void *buffers[] = {received.data()};
        int flags = 0;
        long long timeNs = 0;
        const int count = device->readStream(rx, buffers, received.size(), flags, timeNs, 200000);
        if (count > 0) now = std::llround(double(timeNs) * rate / 1e9) + count;
    }

    void readUntil(long long end) {
        while (now < end) read();
    }

    void rest() {
        readUntil(now + samples(300));
        hasReports();
    }

    // Zeros will do, since the driver reports what is late.
    void write(long long at, int flags) {
        const void *buffers[] = {zeros.data()};
        flags |= SOAPY_SDR_HAS_TIME;
        device->writeStream(tx, buffers, zeros.size(), flags, std::llround(double(at) * 1e9 / rate), 200000);
    }

    bool hasReports() {
        bool any = false;
        size_t mask;
        int flags;
        long long timeNs;
        for (int code; (code = device->readStreamStatus(tx, mask, flags, timeNs, 0)) != SOAPY_SDR_TIMEOUT;) any |= code != 0;
        return any;
    }

    SoapySDR::Device *device;
    SoapySDR::Stream *rx;
    SoapySDR::Stream *tx;
    const double rate;
    Samples received;
    const Samples zeros = Samples(received.size());
    long long now = 0;
};

int main(int count, char **arguments) {
    if (count != 5) return 2;
    SoapySDR::setLogLevel(SOAPY_SDR_ERROR);
    Loop loop(arguments[1], std::stod(arguments[2]), std::stoul(arguments[3]), arguments[4]);
    for (const auto holds : {&Loop::sendsBurstsOnTime, &Loop::sendsUnbroken}) {
        double shortest = INFINITY;
        for (const double lead : leadsMs)
            if (lead < shortest && (loop.*holds)(lead)) shortest = lead;
        std::printf("%g ", shortest);
    }
}
