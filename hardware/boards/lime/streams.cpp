#include "streams.hpp"

#include <chrono>
#include <cstdio>
#include <cstring>
#include <utility>

namespace {
// What the FPGA's memory holds.
constexpr size_t txQueuePackets = 6;
constexpr size_t rxQueuePackets = 4;
constexpr uint32_t headerBytes = 16;
constexpr uint8_t lateFlag = 1 << 3;
constexpr uint8_t untimedFlag = 1 << 4;
constexpr uint64_t txNoiseSeed = 1ULL << 61;
constexpr float fullScale = 2048;
} // namespace

double hostTime() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

void Streams::start(int channelCount) {
    running = true;
    rate = chip.sampleRate();
    channels = size_t(channelCount);
    startedAt = hostTime();
    if (counts.starts++ == 0) firstStartedAt = startedAt;
    now = 0;
    sentUntil = 0;
    droppedLatePacket = false;
    hung = false;
    toSend.clear();
    toHost.clear();
    for (Air &cable : air) cable.restart(0);
}

int Streams::queue(Transfers &transfers, char *data, uint32_t length) {
    transfers[nextHandle] = {data, length, 0, clock()};
    return nextHandle++;
}

void Streams::catchUp() {
    const int64_t until = clock();
    while (running && now + int64_t(packetSpan()) <= until) {
        const bool usbMoves = applyFaults();
        transmit(usbMoves);
        receive();
        if (usbMoves) deliver();
        now += int64_t(packetSpan());
    }
}

// Returns whether USB transfers any data at this moment.
bool Streams::applyFaults() {
    const double time = startedAt - firstStartedAt + double(now) / rate;
    if (time >= loseAt) {
        packetsToLose = settings.losePackets;
        loseAt += settings.loseEvery;
    }
    if (time >= hangAt) {
        hung = true;
        hangAt = Settings::never;
    }
    const bool stalled = time >= settings.stallAt && time < settings.stallAt + settings.stallFor;
    return !hung && !stalled;
}

// A burst's last packet is short, so a transfer is walked by its packets' lengths.
void Streams::fetchOutgoing() {
    for (auto &[handle, from] : writes) {
        while (from.done < from.length) {
            if (toSend.size() == txQueuePackets) return;
            Outgoing &next = toSend.emplace_back();
            std::memcpy(&next.packet, from.data + from.done, std::min<size_t>(sizeof(Packet), from.length - from.done));
            const uint32_t payload = uint32_t(next.packet.payloadBytes[0] | next.packet.payloadBytes[1] << 8);
            next.samplesOfEachChannel = std::min<size_t>(payload / 4, samplesInPacket) / channels;
            next.queuedAt = std::max(from.queuedAt, now);
            from.done = std::min(from.length, from.done + headerBytes + payload);
        }
    }
}

void Streams::transmit(bool usbMoves) {
    for (;; toSend.pop_front()) {
        if (usbMoves) fetchOutgoing();
        if (toSend.empty()) return;
        const Outgoing &next = toSend.front();
        // That a packet which overlaps the one before counts as late is a guess.
        const int64_t soonest = std::max(sentUntil, next.queuedAt);
        const int64_t at = next.packet.flags & untimedFlag ? soonest : next.packet.time;
        if (at >= now + int64_t(packetSpan())) return;
        if (at < soonest) {
            droppedLatePacket = true;
            counts.late++;
        } else {
            radiate(next, at);
        }
    }
}

void Streams::radiate(const Outgoing &outgoing, int64_t at) {
    const size_t count = outgoing.samplesOfEachChannel;
    counts.endsWithZeros = true;
    for (size_t channel = 0; channel < channels && count > 0; channel++) {
        int16_t codes[2 * samplesInPacket];
        for (size_t i = 0; i < count; i++) {
            codes[2 * i] = outgoing.packet.values[2 * (i * channels + channel)] >> 4;
            codes[2 * i + 1] = outgoing.packet.values[2 * (i * channels + channel) + 1] >> 4;
        }
        Sample samples[samplesInPacket];
        fromIntegers(codes, samples, count, 1 / fullScale);
        if (samples[count - 1] != Sample()) counts.endsWithZeros = false;
        airLog.addSamples(channel == 0 ? "secondary" : "primary", double(at + settings.delay) / rate, rate, samples, count);
        if (channel == 0 && settings.txNoiseDbc > -Settings::never) {
            Sample noise[samplesInPacket];
            makeNoise(settings.seed + txNoiseSeed, uint64_t(at), noise, count);
            addScaled(noise, samples, count, float(std::sqrt(meanPower(samples, count) * powerOf(settings.txNoiseDbc))));
        }
        air[0].add(at + settings.delay, samples, count, chip.loopGain(int(channel), 0, settings.cableGain[channel]));
        if (channel == 0 && channels > 1)
            air[1].add(at + settings.delay, samples, count, chip.loopGain(0, 1, settings.tapGain));
    }
    counts.sent++;
    sentUntil = at + int64_t(count);
}

void Streams::receive() {
    const size_t count = packetSpan();
    const bool saysLate = std::exchange(droppedLatePacket, false);
    if (packetsToLose > 0 || toHost.size() == rxQueuePackets) {
        packetsToLose = std::max(0, packetsToLose - 1);
        counts.lost++;
        for (Air &cable : air) cable.forgetBefore(now + int64_t(count));
        return;
    }
    Packet &packet = toHost.emplace_back();
    packet.flags = saysLate ? lateFlag : 0;
    packet.time = now;
    for (size_t channel = 0; channel < channels; channel++) receiveChannel(channel, packet);
    counts.received++;
}

void Streams::receiveChannel(size_t channel, Packet &packet) {
    const size_t count = packetSpan();
    Sample samples[samplesInPacket];
    makeNoise(settings.seed, noiseDrawn, samples, count);
    noiseDrawn += count;
    if (channel == 0) ownPrimary.add(samples, count, double(now) / rate, rate, airLog);
    const double noiseDbfs = channel == 0 ? settings.noiseDbfs : settings.tapNoiseDbfs;
    scaleAndShift(samples, count, amplitudeOf(noiseDbfs + chip.rxGainDb(int(channel)) - 30), {settings.dc, settings.dc});
    air[channel].takeInto(now, samples, count);
    int16_t codes[2 * samplesInPacket];
    toIntegers(samples, codes, count, -1, (fullScale - 1) / fullScale, fullScale);
    for (size_t i = 0; i < count; i++) {
        packet.values[2 * (i * channels + channel)] = int16_t(16 * codes[2 * i]);
        packet.values[2 * (i * channels + channel) + 1] = int16_t(16 * codes[2 * i + 1]);
    }
}

void Streams::deliver() {
    for (auto &[handle, to] : reads) {
        while (to.done < to.length) {
            if (toHost.empty()) return;
            std::memcpy(to.data + to.done, &toHost.front(), sizeof(Packet));
            to.done += sizeof(Packet);
            toHost.pop_front();
        }
    }
}

void Streams::printCounts() const {
    std::fprintf(stderr, "lime: starts=%ld rx_packets=%ld lost=%ld tx_packets=%ld late=%ld ends_with_zeros=%d\n",
                 counts.starts, counts.received, counts.lost, counts.sent, counts.late, counts.endsWithZeros);
}
