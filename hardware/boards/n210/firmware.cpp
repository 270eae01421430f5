#include "firmware.hpp"

#include <cstring>

namespace {
constexpr uint32_t protocolVersion = 12;
constexpr uint32_t packetWords = 9;
constexpr uint32_t readBackBase = 0x5c00;

// The places of a packet's words.
enum Word { Version, Request, Sequence, Argument, Data, Action };
enum RegisterAction { ReadFpga = 1, ReadFirmware = 5, WriteFirmware = 6 };

void describeMotherboard(uint8_t *bytes) {
    const uint8_t n210r4[] = {0x11, 0x0a};
    const uint8_t macAddress[] = {2, 0, 0, 0, 0, 1};
    const uint8_t subnet[] = {255, 0, 0, 0};
    const uint8_t address[] = {127, 0, 0, 1};
    const char serial[] = "EMU210";
    std::memcpy(bytes, n210r4, sizeof n210r4);
    std::memcpy(bytes + 2, macAddress, sizeof macAddress);
    std::memcpy(bytes + 8, subnet, sizeof subnet);
    std::memcpy(bytes + 12, address, sizeof address);
    std::memcpy(bytes + 24, serial, sizeof serial);
}

void describeDaughterboard(uint8_t *bytes, uint8_t id) {
    const uint8_t magic = 0xdb;
    std::memset(bytes, 0, 32);
    bytes[0] = magic;
    bytes[1] = id;
    bytes[31] = uint8_t(-(magic + id)); // The checksum.
}
} // namespace

Firmware::Firmware(const Board &board) : board(board) {
    for (Eeprom &eeprom : eeproms) eeprom.bytes.fill(0xff);
    describeMotherboard(eeproms[0].bytes.data());
    describeDaughterboard(eeproms[4].bytes.data(), 0x55); // An SBX's transmitter.
    describeDaughterboard(eeproms[5].bytes.data(), 0x54); // Its receiver.
}

void Firmware::answerRequests() {
    for (Datagram datagram; port.receive(datagram);) port.send(answer(datagram.words));
}

Words Firmware::answer(Words words) {
    const uint32_t receivedBytes = uint32_t(4 * words.size());
    words.resize(packetWords);
    // For I2C, the argument's bytes are the address, a count and the data.
    Eeprom &eeprom = eeproms[words[Argument] >> 24 & 7];
    switch (words[Request]) {
    case 'l': // Answer with a packet as long as is asked for.
        words.resize(std::clamp(words[Argument] / 4, packetWords, 1024u));
        words[Argument] = receivedBytes;
        break;
    case 'h': // An I2C write. UHD writes only an offset.
        if ((words[Argument] >> 16 & 255) != 0) eeprom.cursor = uint8_t(words[Argument] >> 8);
        break;
    case 'i': // An I2C read. UHD reads one byte at a time.
        words[Argument] = (words[Argument] & 0xffff0000) | uint32_t(eeprom.bytes[eeprom.cursor++]) << 8;
        break;
    case 'r':
        accessRegister(words);
        break;
    }
    words[Version] = protocolVersion;
    words[Request] -= 'a' - 'A';
    return words;
}

void Firmware::accessRegister(Words &words) {
    switch (words[Action] >> 24) {
    case ReadFpga:
        words[Data] = board.readBack((words[Argument] - readBackBase) / 4);
        break;
    case ReadFirmware:
        words[Data] = registers[words[Argument] & 7];
        break;
    case WriteFirmware:
        registers[words[Argument] & 7] = words[Data];
        break;
    }
}
