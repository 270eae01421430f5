// The sample clock, both streams, and the faults.
#include "device.hpp"

#include <SoapySDR/Logger.hpp>
#include <algorithm>
#include <thread>
#include <utility>

using std::chrono::microseconds;
using std::chrono::steady_clock;

// A digital power of -15 dBFS, at the lowest TX gain, is P = 15 dB over the noise.
constexpr double powerOfFullScale = 1000;
constexpr long long transientSamples = 200000, lostInOverflow = 5000;

static double linear(double decibels) { return std::pow(10, decibels / 10); }

long long VirtualRadio::now() const {
    if (bench().patient) return bench().patientNow;
    return samples(std::chrono::duration<double>(steady_clock::now() - bench().epoch).count());
}

long long VirtualRadio::stamp(long long sample) const {
    const double trueRate = options.fault == "wrong_rate" ? rate / 2 : rate;
    return options.timestamps ? std::llround(double(sample - clockZero) * 1e9 / trueRate) : 0;
}

bool VirtualRadio::faultIsDue(const std::string &kind, long long at) {
    if (options.fault != kind || double(at) < nextFault * rate) return false;
    nextFault = double(at) / rate + options.faultEvery;
    return true;
}

SoapySDR::Stream *VirtualRadio::setupStream(int direction, const std::string &format,
                                            const std::vector<size_t> &channels, const SoapySDR::Kwargs &) {
    const auto chosen = channels.empty() ? std::vector<size_t>{0} : channels;
    if (format != "CF32") throw std::runtime_error("the virtual radio streams CF32 only");
    if (*std::max_element(chosen.begin(), chosen.end()) >= getNumChannels(direction))
        throw std::runtime_error("no such channel");
    if (direction == SOAPY_SDR_RX) return reinterpret_cast<SoapySDR::Stream *>(&rx);
    tx.channels = chosen;
    return reinterpret_cast<SoapySDR::Stream *>(&tx);
}

int VirtualRadio::activateStream(SoapySDR::Stream *stream, int flags, long long timeNs, size_t) {
    Lock lock(bench().mutex);
    if (static_cast<void *>(stream) == &tx) {
        tx.active = true;
        tx.ended = false;
        return 0;
    }
    if (options.fault == "calibration") SoapySDR::log(SOAPY_SDR_ERROR, "Rx calibration failed");
    const long long start = flags & SOAPY_SDR_HAS_TIME ? clockZero + samples(double(timeNs) / 1e9) : now();
    if (start < now() && flags & SOAPY_SDR_HAS_TIME) return SOAPY_SDR_TIME_ERROR;
    rx.position = rx.startedAt = start;
    rx.active = true;
    rx.hung = rx.hung && options.fault == "dead";
    if (options.lime) clockZero = rx.position;
    return 0;
}

int VirtualRadio::deactivateStream(SoapySDR::Stream *stream, int, long long) {
    Lock lock(bench().mutex);
    if (static_cast<void *>(stream) == &rx) {
        rx.active = false;
        return 0;
    }
    // Lime throws its queue away, and with it any zeros that have not gone out.
    if (options.lime && tx.horizon > now()) tx.endsWithZeros = false;
    tx.active = false;
    bench().changed.notify_all();
    return 0;
}

bool VirtualRadio::waitForSamples(Lock &lock, long long end, long timeoutUs) {
    if (!bench().patient) {
        const long wait = long(double(end - now()) * 1e6 / rate);
        lock.unlock();
        if (wait > 0) std::this_thread::sleep_for(microseconds(std::min(wait, timeoutUs)));
        lock.lock();
        return wait <= timeoutUs;
    }
    if (options.primaryRadio) return bench().changed.wait_for(lock, microseconds(timeoutUs), [&] { return now() >= end; });
    const auto keepsUp = [&](const VirtualRadio *radio) {
        const bool sends = !radio->tx.active || radio->tx.ended || radio->tx.horizon >= end;
        return sends && (radio == this || !radio->rx.active || radio->rx.position + samples(0.02) + 20000 >= end);
    };
    const auto &radios = bench().radios;
    // It goes on in the end, so that a host which waits for RX before it sends cannot deadlock.
    bench().changed.wait_for(lock, microseconds(400000), [&] { return std::all_of(radios.begin(), radios.end(), keepsUp); });
    bench().patientNow = std::max(bench().patientNow, end);
    return true;
}

void VirtualRadio::dropOldPackets(long long before) {
    while (!tx.packets.empty() && tx.packets[0].start + static_cast<long long>(tx.packets[0].samples.size()) < before)
        tx.packets.pop_front();
}

void VirtualRadio::receive(Lock &lock, Sample *out, size_t count) {
    const long long first = rx.position - 1, end = rx.position + static_cast<long long>(count);
    const double settling = std::max(0.0, 1 - double(rx.position - rx.startedAt) / transientSamples);
    const double level = options.noiseDbfs + rxGain - 30 + options.driftDbPerSecond * double(first) / rate + 3 * settling;
    rx.position = end;
    bench().changed.notify_all();

    lock.unlock();
    rx.analogue.resize(count + 1);
    makeNoise(uint64_t(2 * options.seed + options.primaryRadio), uint64_t(first), rx.analogue.data(), count + 1);
    lock.lock();
    for (VirtualRadio *radio : options.primaryRadio ? std::vector<VirtualRadio *>{} : bench().radios) {
        radio->dropOldPackets(first);
        for (const Packet &packet : radio->tx.packets) {
            if (packet.start >= end) break;
            const long long from = std::max(first, packet.start);
            const long long to = std::min(end, packet.start + static_cast<long long>(packet.samples.size()));
            if (to > from)
                addAmplified(&packet.samples[size_t(from - packet.start)], &rx.analogue[size_t(from - first)],
                             size_t(to - from), 1, 0);
        }
    }
    lock.unlock();
    const Sample dc = Sample(0.8f, -0.6f) * float(options.dc + 0.1 * settling);
    digitise(rx.analogue.data(), out, count, float(options.colour), float(std::sqrt(linear(level))), dc);
    if (options.fault == "dead_rail") std::for_each(out, out + count, [](Sample &sample) { sample.imag(0); });
    lock.lock();
}

int VirtualRadio::readStream(SoapySDR::Stream *, void *const *buffers, size_t count, int &flags, long long &timeNs,
                             long timeoutUs) {
    Lock lock(bench().mutex);
    rx.hung = rx.hung || faultIsDue("hang", rx.position) || faultIsDue("dead", rx.position);
    if (!rx.active || rx.hung) {
        lock.unlock();
        std::this_thread::sleep_for(microseconds(timeoutUs));
        return SOAPY_SDR_TIMEOUT;
    }
    const long long backlog = bench().patient ? 0 : now() - rx.position;
    long long lost = backlog > samples(options.bufferSeconds) ? backlog - samples(options.bufferSeconds / 2) : 0;
    lost += faultIsDue("overflow", rx.position) ? lostInOverflow : 0;
    if (lost > 0 && !options.lime) {
        SoapySDR::log(SOAPY_SDR_SSI, "O");
        rx.position += lost;
        return SOAPY_SDR_OVERFLOW;
    }
    if (++rx.reads % 5 == 0) count = std::min<size_t>(count, 1 + rx.reads * 7919 % getStreamMTU(nullptr));
    if (!waitForSamples(lock, rx.position + lost + static_cast<long long>(count), timeoutUs)) return SOAPY_SDR_TIMEOUT;

    flags = options.timestamps ? SOAPY_SDR_HAS_TIME : 0;
    timeNs = stamp(rx.position);
    // Lime joins packets without looking at their times, so its gap lies inside the read.
    Sample *out = static_cast<Sample *>(buffers[0]);
    const size_t before = lost > 0 ? count / 2 : 0;
    if (before > 0) receive(lock, out, before);
    rx.position += lost;
    receive(lock, out + before, count - before);
    return int(count);
}

Packet VirtualRadio::radiate(const void *const *buffers, size_t count, long long start) {
    Packet packet{start + options.delay, std::vector<Sample>(count)};
    tx.converted.resize(count);
    tx.endsWithZeros = true;
    for (size_t i = 0; i < tx.channels.size(); i++) {
        const Sample *sent = static_cast<const Sample *>(buffers[i]);
        tx.peak = std::max(tx.peak, convertForTransmit(sent, tx.converted.data(), count, options.lime));
        const double digital = meanPower(tx.converted.data(), count);
        if (digital == 0) continue;
        tx.nonzero += static_cast<long long>(count);
        tx.endsWithZeros = tx.endsWithZeros && sent[count - 1] == Sample();

        // The law acts on each write's mean power, as an analogue canceller that adapts slowly would.
        const double power = digital * powerOfFullScale * linear(txGain[tx.channels[i]]);
        const bool leaks = tx.channels[i] == 0 && !options.primaryRadio;
        const double received = leaks ? options.zeta * std::pow(power, options.xi) : options.primaryGain * power;
        const Sample gain = std::polar(float(std::sqrt(received / digital)), 0.7f);
        addAmplified(tx.converted.data(), packet.samples.data(), count, gain, leaks ? float(options.cubic) : 0);
    }
    return packet;
}

int VirtualRadio::writeStream(SoapySDR::Stream *, const void *const *buffers, size_t count, int &flags,
                              long long timeNs, long timeoutUs) {
    Lock lock(bench().mutex);
    const bool timed = flags & SOAPY_SDR_HAS_TIME;
    if (count == 0) return SOAPY_SDR_TIMEOUT;
    if (options.lime && timed && timeNs <= 0) return SOAPY_SDR_TIME_ERROR;
    const long long start = timed ? clockZero + samples(double(timeNs) / 1e9) : std::max(tx.horizon, now());
    const auto hasRoom = [&] { return tx.horizon - now() < samples(0.7); };
    if (!bench().changed.wait_for(lock, microseconds(timeoutUs), hasRoom)) return SOAPY_SDR_TIMEOUT;

    lock.unlock();
    Packet packet = radiate(buffers, count, start);
    lock.lock();
    for (const auto &[kind, code] : {std::pair{"late", SOAPY_SDR_TIME_ERROR}, {"underflow", SOAPY_SDR_UNDERFLOW}, {"unreported_late", 0}}) {
        if (!faultIsDue(kind, start)) continue;
        tx.dropUntil = start + samples(0.01);
        if (code != 0) tx.events.push_back({start + (options.lime && code == SOAPY_SDR_UNDERFLOW ? samples(0.1) : 0), code});
    }
    if (timed && start < now()) {
        SoapySDR::log(SOAPY_SDR_SSI, "L");
        if (tx.events.size() < 1000) tx.events.push_back({start, SOAPY_SDR_TIME_ERROR});
    } else if (start >= tx.dropUntil) {
        dropOldPackets(now() - samples(2 * options.bufferSeconds + 1));
        tx.packets.push_back(std::move(packet));
    }
    tx.horizon = start + static_cast<long long>(count);
    tx.ended = flags & SOAPY_SDR_END_BURST;
    tx.inBurst = !tx.ended;
    tx.starved = false;
    bench().changed.notify_all();
    return int(count);
}

int VirtualRadio::readStreamStatus(SoapySDR::Stream *stream, size_t &, int &flags, long long &timeNs, long timeoutUs) {
    Lock lock(bench().mutex);
    if (static_cast<void *>(stream) == &rx) return SOAPY_SDR_NOT_SUPPORTED;
    // A LimeSDR Mini's first answer is a false alarm.
    if (!std::exchange(tx.polled, true) && options.lime) return SOAPY_SDR_TIME_ERROR;
    if (tx.inBurst && !tx.starved && now() > tx.horizon + (options.lime ? samples(0.1) : 0)) {
        tx.starved = true;
        tx.events.push_front({tx.horizon, SOAPY_SDR_UNDERFLOW});
    }
    if (tx.events.empty() || tx.events[0].at > now()) {
        lock.unlock();
        if (timeoutUs > 0) std::this_thread::sleep_for(microseconds(timeoutUs));
        return SOAPY_SDR_TIMEOUT;
    }
    const Event event = tx.events[0];
    tx.events.pop_front();
    flags = options.lime ? 0 : SOAPY_SDR_HAS_TIME;
    timeNs = options.lime ? 0 : stamp(event.at);
    return event.code;
}
