// The signal in flight on a cable, indexed by the sample at which it arrives.
#pragma once

#include "signal.hpp"

#include <algorithm>

class Air {
public:
    // Adds a signal whose first sample arrives at `at`. What is already past, or too far ahead, is lost.
    void add(int64_t at, const Sample *samples, size_t count, float gain) {
        const int64_t end = std::min(at + int64_t(count), taken + capacity);
        for (int64_t next = std::max(at, taken); next < end; next += runLength(next, end))
            addScaled(samples + (next - at), slot(next), size_t(runLength(next, end)), gain);
    }

    // Adds what arrives from `at` on to `out`, and forgets everything up to its end.
    void takeInto(int64_t at, Sample *out, size_t count) {
        forgetBefore(at);
        const int64_t end = at + int64_t(count);
        for (int64_t next = taken; next < end; next += runLength(next, end))
            addScaled(slot(next), out + (next - at), size_t(runLength(next, end)), 1);
        forgetBefore(end);
    }

    void forgetBefore(int64_t end) {
        for (int64_t next = std::max(taken, end - capacity); next < end; next += runLength(next, end))
            std::fill_n(slot(next), runLength(next, end), Sample());
        taken = std::max(taken, end);
    }

    // Empties the cable, for a clock that starts again at `at`.
    void restart(int64_t at) {
        std::fill(ring.begin(), ring.end(), Sample());
        taken = at;
    }

private:
    static constexpr int64_t capacity = 1 << 16;

    Sample *slot(int64_t at) { return &ring[size_t(at & (capacity - 1))]; }
    // How far one can go from `at` before `end`, or the end of the ring.
    static int64_t runLength(int64_t at, int64_t end) { return std::min(end - at, capacity - (at & (capacity - 1))); }

    std::vector<Sample> ring = std::vector<Sample>(capacity);
    int64_t taken = 0;
};
