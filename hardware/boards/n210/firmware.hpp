// The firmware's port: discovery, the search for the largest packet, the EEPROMs and a few registers.
#pragma once

#include "board.hpp"
#include "port.hpp"

#include <array>

class Firmware {
public:
    explicit Firmware(const Board &board);

    int descriptor() const { return port.descriptor(); }
    void answerRequests();

private:
    struct Eeprom {
        std::array<uint8_t, 256> bytes;
        uint8_t cursor = 0;
    };

    Words answer(Words request);
    void accessRegister(Words &request);

    const Board &board;
    Port port{49152};
    // By the low three bits of the I2C address.
    std::array<Eeprom, 8> eeproms;
    // Register 3 says that there is no GPS module to search for, and 7 is the minor version.
    std::array<uint32_t, 8> registers = {0, 0, 0, 0x1234abcd, 0, 0, 0, 4};
};
