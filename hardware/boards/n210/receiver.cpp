#include "receiver.hpp"

namespace {
constexpr uint32_t samplesHeader = 0x14100000;
constexpr uint32_t errorHeader = 0x50100005;
constexpr uint32_t trailer = 1 << 20;
constexpr uint32_t endOfBurst = 1 << 8;
constexpr uint32_t mostSamples = 1019;
constexpr float fullScale = 32767;
} // namespace

void Receiver::learnHostAddress() {
    Datagram datagram;
    while (port.receive(datagram) || unusedPort.receive(datagram)) {}
}

void Receiver::command(uint32_t word, Ticks at) {
    const bool atOnce = (word >> 31 & 1) != 0;
    const bool continuous = (word >> 29 & 1) != 0;
    const bool stops = (word >> 28 & 1) != 0;
    const Ticks now = board.clock.now();
    if (stops && samplesLeft > 0) {
        samplesLeft = std::min(samplesLeft, std::max<Ticks>(now - cursor, 0) / board.registers.rxPeriod() + 1);
    } else if (stops) {
        report(StopWhileIdle);
    } else if (!atOnce && at < now) {
        report(LateCommand);
    } else if (samplesLeft < INT32_MAX) {
        cursor = atOnce ? now : at;
        samplesLeft = continuous ? INT64_MAX : word & 0xfffffff;
        board.air.restart(cursor / board.registers.rxPeriod());
    }
}

void Receiver::advance(Ticks until) {
    // On opening, UHD asks for one sample before it has set a packet size.
    const int64_t packetSamples = std::clamp(board.registers[RxPacketSamples], 1u, mostSamples);
    while (samplesLeft > 0) {
        const int64_t count = std::min(samplesLeft, packetSamples);
        if (cursor + count * board.registers.rxPeriod() > until) break;
        sendSamples(size_t(count));
    }
}

void Receiver::sendSamples(size_t count) {
    const Registers &registers = board.registers;
    Sample samples[mostSamples];
    makeNoise(uint64_t(board.settings.seed), noiseDrawn, samples, count);
    noiseDrawn += count;
    const double rate = double(ticksPerSecond) / double(registers.rxPeriod());
    board.ownPrimary.add(samples, count, double(cursor) / ticksPerSecond, rate, board.airLog);
    scaleAndShift(samples, count, amplitudeOf(board.settings.noiseDbfs), 0);
    board.air.takeInto(cursor / registers.rxPeriod(), samples, count);
    // The FPGA's loop adds 2^-20 of its output at every tick, unless the register's top bit holds it.
    dcLoop.isHeld = (registers[RxOffsetI] >> 31) != 0;
    dcLoop.apply(samples, count, double(registers.rxPeriod()) * 0x1p-20 / (2 * M_PI));
    scaleAndShift(samples, count, 1, float(board.settings.dc));

    // The converter clips at 1, and the DSP's output at its own full scale.
    const float limit = std::min(1.0f, 1 / registers.rxDigitalGain()) / registers.rxAnalogueGain();
    const float scale = registers.rxAnalogueGain() * registers.rxDigitalGain() * fullScale;
    int16_t values[2 * mostSamples];
    toIntegers(samples, values, count, -limit, limit, scale);

    samplesLeft -= int64_t(count);
    Words words(count + 5);
    words[0] = samplesHeader | (packets++ & 15) << 16 | uint32_t(words.size());
    words[1] = registers[RxStreamId];
    words[2] = highWord(cursor);
    words[3] = lowWord(cursor);
    for (size_t i = 0; i < count; i++) words[4 + i] = uint32_t(values[2 * i]) << 16 | uint16_t(values[2 * i + 1]);
    words.back() = samplesLeft > 0 ? trailer : trailer | endOfBurst;
    cursor += Ticks(count) * registers.rxPeriod();
    if (!isDropped(++board.counts.rxPackets, board.settings.dropEveryRx)) port.send(std::move(words));
}

void Receiver::report(Error code) {
    const Ticks now = board.clock.now();
    port.send({errorHeader | (packets & 15) << 16, board.registers[RxStreamId], highWord(now), lowWord(now), code});
}
