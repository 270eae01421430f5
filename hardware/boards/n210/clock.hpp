// The board's time: a count at 100 MHz that follows the host's clock.
#pragma once

#include <cstdint>
#include <ctime>

using Ticks = int64_t;

constexpr Ticks ticksPerSecond = 100'000'000;

inline Ticks joinWords(uint32_t high, uint32_t low) { return Ticks(high) << 32 | low; }
inline uint32_t highWord(Ticks time) { return uint32_t(time >> 32); }
inline uint32_t lowWord(Ticks time) { return uint32_t(time); }

class Clock {
public:
    Clock() { epoch = now(); }

    Ticks at(timespec hostTime) const { return hostTime.tv_sec * ticksPerSecond + hostTime.tv_nsec / 10 - epoch; }

    // The kernel stamps packets with the real-time clock, so this uses the same.
    Ticks now() const {
        timespec hostTime;
        clock_gettime(CLOCK_REALTIME, &hostTime);
        return at(hostTime);
    }

    void moveBack(Ticks amount) { epoch += amount; }

private:
    Ticks epoch = 0;
};
