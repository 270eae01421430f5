#include "transmitter.hpp"

namespace {
constexpr uint32_t reportHeader = 0x50100006;
constexpr uint32_t resumeAtNextPacket = 2;
constexpr size_t mostSamples = 1024;
constexpr int16_t fullScale = 32767;

// Bit 31 of these registers turns the limit on.
bool exceeds(uint32_t limit, int64_t amount) { return limit >> 31 != 0 && amount > (limit & 0xffffff); }
} // namespace

Transmitter::Transmitter(Board &board) : board(board) {
    const double fraction = std::fmod(board.settings.delay, 1);
    if (fraction != 0) cableTaps = fractionalDelay(fraction, 16);
}

void Transmitter::queueArrivals() {
    for (Datagram datagram; port.receive(datagram);) {
        // A packet with no header only announces the host's port.
        if (datagram.words.size() < 3 || datagram.words[1] == 0 || board.registers[TxClear] != 0) continue;
        Packet packet = {std::move(datagram.words), board.clock.at(datagram.arrival)};
        if (packet.firstSample() > packet.endOfSamples()) continue;
        if (!isDropped(++board.counts.txPackets, board.settings.dropEveryTx)) queue.push_back(std::move(packet));
    }
}

void Transmitter::advance(Ticks until) {
    while (cursor <= until) {
        if (state == State::Ending) {
            board.counts.bursts++;
            report(BurstDone);
            state = State::Idle;
        }
        if (state == State::Running && (queue.empty() || queue.front().arrival > cursor)) {
            board.counts.underflows++;
            report(Underflow);
            state = stateAfterFault(false);
        }
        if (queue.empty() || !take(queue.front(), until)) break;
        queue.pop_front();
    }
    acknowledge(until);
}

// Plays or drops the packet. Returns false if it has to wait for its time.
bool Transmitter::take(const Packet &packet, Ticks until) {
    cursor = std::max(cursor, packet.arrival);
    const bool inOrder = packet.sequence() == lastSequence + 1;
    const bool startsRun = state == State::Idle && inOrder && packet.isTimed();
    if (startsRun && packet.time() > until) return false;
    lastSequence = packet.sequence();
    unacknowledged++;

    if (state == State::Dumping) {
        state = stateAfterFault(packet.endsBurst());
    } else if (!inOrder) {
        board.counts.sequenceErrors++;
        report(state == State::Idle ? SequenceErrorBetweenBursts : SequenceErrorInBurst);
        state = stateAfterFault(packet.endsBurst());
    } else if (startsRun && packet.time() < cursor) {
        board.counts.late++;
        report(Late);
        state = stateAfterFault(packet.endsBurst());
    } else {
        if (startsRun) cursor = packet.time();
        play(packet);
        state = packet.endsBurst() ? State::Ending : State::Running;
    }
    return true;
}

Transmitter::State Transmitter::stateAfterFault(bool burstEnded) const {
    return burstEnded || (board.registers[TxPolicy] & resumeAtNextPacket) != 0 ? State::Idle : State::Dumping;
}

void Transmitter::play(const Packet &packet) {
    const size_t count = packet.endOfSamples() - packet.firstSample();
    if (count == 0) return;
    const uint32_t *words = &packet.words[packet.firstSample()];
    int16_t values[2 * mostSamples];
    int atRail = 0;
    for (size_t i = 0; i < count; i++) {
        values[2 * i] = int16_t(words[i] >> 16);
        values[2 * i + 1] = int16_t(words[i]);
    }
    for (size_t i = 0; i < 2 * count; i++) atRail += std::abs(values[i]) >= fullScale;
    board.counts.txValuesAtRail += atRail;
    board.counts.endsWithZeros = words[count - 1] == 0;

    const Registers &registers = board.registers;
    const float gain = registers.txDigitalGain() * registers.txAnalogueGain() * amplitudeOf(board.settings.gainDb);
    Sample samples[mostSamples];
    fromIntegers(values, samples, count, gain / fullScale);
    const double rate = double(ticksPerSecond) / double(registers.txPeriod());
    board.airLog.addSamples("secondary", double(cursor) / ticksPerSecond + board.settings.delay / rate, rate, samples, count);
    int64_t arrival = cursor / registers.txPeriod() + int64_t(board.settings.delay) - int64_t(cableTaps.size() / 2);
    for (const float tap : cableTaps) board.air.add(arrival++, samples, count, tap);
    cursor += Ticks(count) * registers.txPeriod();
}

void Transmitter::acknowledge(Ticks until) {
    const Registers &registers = board.registers;
    if (exceeds(registers[TxAckTicks], until - acknowledgedAt) || exceeds(registers[TxAckPackets], unacknowledged)) {
        report(FlowControl);
        acknowledgedAt = until;
        unacknowledged = 0;
    }
}

void Transmitter::report(Report code) {
    const uint32_t event = code == FlowControl ? 0 : (lastSequence & 15) << 16 | code;
    port.send({reportHeader, board.registers[TxStreamId], highWord(cursor), lowWord(cursor), event, lastSequence});
}

void Transmitter::clear() {
    queue.clear();
    state = State::Idle;
    cursor = 0;
    acknowledgedAt = 0;
    lastSequence = ~0u;
    unacknowledged = 0;
}

void Transmitter::moveBack(Ticks amount) {
    cursor -= amount;
    acknowledgedAt -= amount;
}
