// The TX stream, the path from it to the receiver, and its faults.
#include "device.hpp"

#include <SoapySDR/Logger.hpp>
#include <algorithm>
#include <thread>
#include <utility>

using std::chrono::microseconds;

// A digital power of -15 dBFS, at the lowest TX gain, is P = 15 dB over the noise.
constexpr double powerOfFullScale = 1000;
constexpr long long longestDelay = 16384;
constexpr uint64_t txNoiseSeed = 1ULL << 61;
constexpr size_t mostEvents = 1000;
constexpr long long slipSamples = 300;
// One of a LimeSDR's packets, with two channels.
constexpr double primarySlipSamples = 510;

Packet VirtualRadio::radiate(size_t channel, const Sample *written, size_t count, long long start, double delay) {
    tx.converted.resize(count);
    sent.peak = std::max(sent.peak, convertForTransmit(written, tx.converted.data(), count, options.lime));
    const double digital = meanPower(tx.converted.data(), count);
    if (digital == 0) return {start, delay, {}};
    sent.nonzeroSamples += static_cast<long long>(count);
    if (written[count - 1] != Sample()) sent.endsWithZeros = false;

    // The self-interference's power law acts on each write's mean power, as a slowly adapting analogue canceller would.
    const double power = digital * powerOfFullScale * powerOf(txGain[channel]);
    const bool isLeakagePath = channel == 0 && !options.primaryRadio;
    const double received =
        isLeakagePath ? options.zeta * std::pow(power, options.xi) : options.primaryGain * power;
    const Sample gain = std::polar(float(std::sqrt(received / digital)), 0.7f);
    Packet packet{start, isLeakagePath ? delay : delay - tx.primarySlip, std::vector<Sample>(count)};
    addAmplified(tx.converted.data(), packet.samples.data(), count, gain, isLeakagePath ? float(options.cubic) : 0);
    if (options.txNoise > 0 && isLeakagePath) {
        tx.noise.resize(count);
        makeNoise(uint64_t(options.seed) + txNoiseSeed, uint64_t(start), tx.noise.data(), count);
        addScaled(tx.noise.data(), packet.samples.data(), count, float(std::sqrt(received * options.txNoise)));
    }
    // The tap is linear, and lies before whatever gives the self-interference its power law.
    const double tapped = powerOf(options.tapDbfs - options.tapNoiseDbfs) * power / (powerOfFullScale * powerOf(-15));
    if (received > 0 && isLeakagePath) packet.toTap = float(std::sqrt(tapped / received));
    if (!isLeakagePath) packet.toTap = float(options.tapPrimary * amplitudeOf(options.noiseDbfs - options.tapNoiseDbfs));
    if (options.carrierOffset != 0) shiftFrequency(packet.samples.data(), count, start, options.carrierOffset / rate);
    return packet;
}

void VirtualRadio::dropOldPackets(long long before) {
    while (!tx.packets.empty() && tx.packets.front().end() + longestDelay < before) tx.packets.pop_front();
}

void VirtualRadio::stopTransmitting() {
    // Lime throws its queue away, and with it any zeros that have not gone out.
    if (options.lime && tx.active && tx.horizon > now()) {
        sent.endsWithZeros = false;
        while (!tx.packets.empty() && tx.packets.back().start > now()) tx.packets.pop_back();
        tx.horizon = now();
    }
    tx.active = false;
}

// Where a write's first sample goes out.
long long VirtualRadio::placeWrite(bool timed, long long timeNs) {
    if (!timed || (tx.inBurst && options.timesFirstPacketOnly)) return std::max(tx.horizon, now());
    tx.slipped = 0;
    const double exact = sampleAt(timeNs);
    const long long start = std::llround(exact);
    // Lime counts in whole samples.
    tx.phase = options.lime ? 0 : exact - double(start);
    return start;
}

void VirtualRadio::causeTransmitFaults(long long start) {
    const auto slip = [this] {
        tx.horizon += slipSamples;
        tx.slipped += slipSamples;
    };
    const std::pair<const char *, int> dropouts[] = {{"late", SOAPY_SDR_TIME_ERROR},
                                                     {"underflow", SOAPY_SDR_UNDERFLOW},
                                                     {"lost", SOAPY_SDR_CORRUPTION},
                                                     {"unreported_late", 0}};
    for (const auto &[kind, code] : dropouts) {
        if (!faultIsDue(kind, start)) continue;
        tx.dropUntil = start + samples(0.01);
        const long long reportedAt = options.lime && code == SOAPY_SDR_UNDERFLOW ? start + samples(0.1) : start;
        if (code != 0) tx.events.push_back({reportedAt, code});
        // After an underflow, the rest of the burst goes out as it comes.
        if (code == SOAPY_SDR_UNDERFLOW && options.timesFirstPacketOnly) slip();
        if (code != 0 && tx.dropsLateBursts) tx.isDumping = true;
    }
    if (faultIsDue("slip", start)) slip();
    if (faultIsDue("primary_slip", start)) tx.primarySlip += primarySlipSamples;
    if (faultIsDue("unplugged", start)) tx.unplugged = true;
    if (faultIsDue("tx_hang", start)) tx.hung = true;
}

int VirtualRadio::writeStream(SoapySDR::Stream *, const void *const *buffers, size_t count, int &flags,
                              long long timeNs, long timeoutUs) {
    Lock lock(bench().mutex);
    const bool timed = flags & SOAPY_SDR_HAS_TIME;
    if (count == 0) return SOAPY_SDR_TIMEOUT;
    if (options.lime && timed && timeNs <= 0) return SOAPY_SDR_TIME_ERROR;
    // The queue always holds a few reads, or a patient clock could not move.
    const long long queue = std::max(samples(options.txQueueSeconds), 1LL << 16);
    const auto hasRoom = [&] { return tx.horizon - now() < queue; };
    const HostTime deadline = std::chrono::steady_clock::now() + microseconds(timeoutUs);
    while (!bench().changed.wait_for(lock, microseconds(1000), hasRoom))
        if (std::chrono::steady_clock::now() > deadline) return SOAPY_SDR_TIMEOUT;

    const bool hasRunDry = tx.inBurst && options.timesFirstPacketOnly && now() > tx.horizon;
    if (hasRunDry && !tx.starved && tx.events.size() < mostEvents) tx.events.push_back({tx.horizon, SOAPY_SDR_UNDERFLOW});
    const long long start = placeWrite(timed, timeNs);
    const bool isLate = timed && start < now() && !(tx.inBurst && options.timesFirstPacketOnly);
    const double slide = 1e-6 * options.slidePpm * double(start);
    const double delay = options.delay + tx.phase + slide;
    lock.unlock();
    std::vector<Packet> packets;
    sent.endsWithZeros = true;
    for (size_t i = 0; i < tx.channels.size(); i++)
        packets.push_back(radiate(tx.channels[i], static_cast<const Sample *>(buffers[i]), count, start, delay));
    lock.lock();

    tx.horizon = start + static_cast<long long>(count);
    causeTransmitFaults(start);
    if (tx.dropsLateBursts && (isLate || hasRunDry)) tx.isDumping = true;
    if (isLate) {
        SoapySDR::log(SOAPY_SDR_SSI, "L");
        if (tx.events.size() < mostEvents) tx.events.push_back({start, SOAPY_SDR_TIME_ERROR});
    } else if (start >= tx.dropUntil && !tx.unplugged && !tx.hung && !tx.isDumping && port[SOAPY_SDR_TX] != "None") {
        dropOldPackets(now() - samples(2 * options.rxQueueSeconds + 1));
        for (size_t i = 0; i < packets.size(); i++) {
            const char *event = tx.channels[i] == 0 && !options.primaryRadio ? "secondary" : "primary";
            airLog.addSamples(event, seconds(double(start) + delay), rate, static_cast<const Sample *>(buffers[i]), count);
        }
        std::move(packets.begin(), packets.end(), std::back_inserter(tx.packets));
    }
    tx.inBurst = !(flags & SOAPY_SDR_END_BURST);
    if (!tx.inBurst) {
        tx.isDumping = false;
        sent.bursts++;
        tx.burstEndedAt = std::chrono::steady_clock::now();
    }
    tx.starved = false;
    bench().changed.notify_all();
    return int(count);
}

int VirtualRadio::readStreamStatus(SoapySDR::Stream *stream, size_t &, int &flags, long long &timeNs, long timeoutUs) {
    Lock lock(bench().mutex);
    if (static_cast<void *>(stream) == &rx) return SOAPY_SDR_NOT_SUPPORTED;
    if (tx.stuckStatus != 0) return tx.stuckStatus;
    // A LimeSDR Mini's first answer is a false alarm.
    if (!std::exchange(tx.polled, true) && options.like == "lime") return SOAPY_SDR_TIME_ERROR;
    if (tx.inBurst && !tx.starved && now() > tx.horizon + (options.lime ? samples(0.1) : 0)) {
        tx.starved = true;
        tx.events.push_front({tx.horizon, SOAPY_SDR_UNDERFLOW});
    }
    if (tx.events.empty() || tx.events.front().at > now()) {
        lock.unlock();
        if (timeoutUs > 0) std::this_thread::sleep_for(microseconds(timeoutUs));
        return SOAPY_SDR_TIMEOUT;
    }
    const Event event = tx.events.front();
    tx.events.pop_front();
    if (options.statusSticks) tx.stuckStatus = event.code;
    flags = options.lime ? 0 : SOAPY_SDR_HAS_TIME;
    timeNs = options.lime ? 0 : stamp(double(event.at));
    return event.code;
}
