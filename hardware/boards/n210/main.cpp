// A USRP N210 with an SBX and TX cabled to RX, on 127.0.0.1, for the real libuhd. SIGUSR1 pulls or replaces its cable.
#include "firmware.hpp"
#include "receiver.hpp"
#include "transmitter.hpp"

#include <cstdio>
#include <poll.h>
#include <sys/prctl.h>

namespace {
// Short enough that one step's samples fit in the air at the highest rate.
constexpr Ticks step = ticksPerSecond / 2000;
constexpr uint32_t contextHeader = 0x50000004;

volatile std::sig_atomic_t quitting = 0;

class N210 {
public:
    explicit N210(const Settings &settings) : board{settings} {}

    void serve() {
        pollfd requests[] = {{firmware.descriptor(), POLLIN, 0}, {registerPort.descriptor(), POLLIN, 0}};
        while (!quitting) {
            firmware.answerRequests();
            receiver.learnHostAddress();
            answerRegisterCommands();
            catchUp();
            poll(requests, 2, 1);
        }
    }

    void printCounts() const {
        const Counts &counts = board.counts;
        std::fprintf(stderr,
                     "n210: rx_packets=%ld tx_packets=%ld bursts=%ld underflows=%ld late=%ld sequence_errors=%ld "
                     "tx_values_at_rail=%ld ends_with_zeros=%d longest_pause_ms=%ld\n",
                     counts.rxPackets, counts.txPackets, counts.bursts, counts.underflows, counts.late,
                     counts.sequenceErrors, counts.txValuesAtRail, counts.endsWithZeros, counts.longestPauseMs);
    }

private:
    void catchUp() {
        const Ticks until = board.clock.now();
        const long pauseMs = (until - simulated) / (ticksPerSecond / 1000);
        board.counts.longestPauseMs = std::max(board.counts.longestPauseMs, pauseMs);
        transmitter.queueArrivals();
        while (simulated < until) {
            simulated = std::min(until, simulated + step);
            transmitter.advance(simulated);
            receiver.advance(simulated);
        }
    }

    // A packet ends with a command and its data. The command's bit 8 means a write, and its low byte is the register.
    void answerRegisterCommands() {
        for (Datagram datagram; registerPort.receive(datagram);) {
            const Words &words = datagram.words;
            // A packet with no header only announces the host's port.
            if (words.size() < 4 || words[1] == 0) continue;
            const uint32_t command = words[words.size() - 2];
            if ((command & 256) != 0) write(uint8_t(command), words.back());
            registerPort.send({contextHeader, 0, command, board.readBack(command & 15)});
        }
    }

    void write(uint8_t address, uint32_t value) {
        Registers &registers = board.registers;
        registers.write(address, value);
        switch (address) {
        case RxTimeLow:
            catchUp();
            receiver.command(registers[RxCommand], joinWords(registers[RxTimeHigh], value));
            break;
        case RxClear:
            receiver.stop();
            break;
        case RxStreamId:
            receiver.resetPacketCount();
            break;
        case TxClear:
            transmitter.clear();
            break;
        case TimeHigh:
            if (registers[TimeNow] != 0) setTime(joinWords(value, registers[TimeLow]));
            break;
        }
    }

    void setTime(Ticks time) {
        const Ticks amount = board.clock.now() - time;
        board.clock.moveBack(amount);
        receiver.moveBack(amount);
        transmitter.moveBack(amount);
        simulated -= amount;
        board.air.restart(simulated / board.registers.rxPeriod());
    }

    Board board;
    Firmware firmware{board};
    Receiver receiver{board};
    Transmitter transmitter{board};
    Port registerPort{49159};
    Ticks simulated = 0;
};
} // namespace

int main(int count, char **arguments) try {
    // The board ends with the script that started it, and not at Ctrl-C: the host must first stop sending.
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    std::signal(SIGINT, SIG_IGN);
    std::signal(SIGTERM, [](int) { quitting = 1; });
    std::signal(SIGUSR1, [](int) { unplugged = !unplugged; });
    N210 radio(Settings(count, arguments));
    std::puts("ready");
    std::fflush(stdout);
    radio.serve();
    radio.printCounts();
} catch (const std::exception &error) {
    std::fprintf(stderr, "n210: %s\n", error.what());
    return 2;
}
