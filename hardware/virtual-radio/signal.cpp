#include "signal.hpp"

#include <algorithm>
#include <cmath>

static uint64_t mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

static const float *floats(const Sample *samples) { return reinterpret_cast<const float *>(samples); }
static float *floats(Sample *samples) { return reinterpret_cast<float *>(samples); }

void makeNoise(uint64_t seed, uint64_t first, Sample *out, size_t count) {
    constexpr size_t chunk = 256;
    const uint64_t key = mix(seed + 1);
    float radius[chunk], angle[chunk], cosine[chunk];
    for (size_t done = 0; done < count; done += chunk) {
        for (size_t i = 0; i < chunk; i++) {
            const uint64_t bits = mix(key + (first + done + i) * 0x9e3779b97f4a7c15);
            radius[i] = (float(int32_t(bits >> 33)) + 0.5f) * 0x1p-31f;
            angle[i] = float(int32_t(bits)) * (0x1p-31f * float(M_PI));
        }
        // One function a loop: the compiler vectorises these, but not a joint sine and cosine.
        for (size_t i = 0; i < chunk; i++) radius[i] = std::sqrt(std::fabs(std::log(radius[i])));
        for (size_t i = 0; i < chunk; i++) cosine[i] = std::cos(angle[i]);
        for (size_t i = 0; i < chunk; i++) angle[i] = std::sin(angle[i]);
        float *values = floats(out + done);
        for (size_t i = 0; i < std::min(chunk, count - done); i++) {
            values[2 * i] = radius[i] * cosine[i];
            values[2 * i + 1] = radius[i] * angle[i];
        }
    }
}

float convertForTransmit(const Sample *in, Sample *out, size_t count, bool wraps) {
    float peak = 0;
    for (size_t i = 0; i < 2 * count; i++) peak = std::max(peak, std::fabs(floats(in)[i]));
    std::copy(in, in + count, out);
    for (size_t i = 0; peak > 1 && i < 2 * count; i++) {
        float &value = floats(out)[i];
        value = wraps ? value - 2 * std::floor((value + 1) / 2) : std::clamp(value, -1.0f, 1.0f);
    }
    return peak;
}

void addAmplified(const Sample *in, Sample *out, size_t count, Sample gain, float cubic) {
    const float *__restrict x = floats(in);
    float *__restrict y = floats(out);
    for (size_t i = 0; i < count; i++) {
        const float re = x[2 * i], im = x[2 * i + 1], squeeze = 1 - cubic * (re * re + im * im);
        y[2 * i] += squeeze * (gain.real() * re - gain.imag() * im);
        y[2 * i + 1] += squeeze * (gain.real() * im + gain.imag() * re);
    }
}

double meanPower(const Sample *samples, size_t count) {
    float sum = 0;
    for (size_t i = 0; i < 2 * count; i++) sum += floats(samples)[i] * floats(samples)[i];
    return double(sum) / double(std::max<size_t>(count, 1));
}

void digitise(const Sample *in, Sample *out, size_t count, float colour, float gain, Sample dc) {
    const float scale = 2048 * gain / std::sqrt(1 + colour * colour), *__restrict x = floats(in);
    float *__restrict y = floats(out);
    const auto code = [](float value) { return std::nearbyint(std::min(std::max(value, -2048.0f), 2047.0f)) / 2048; };
    for (size_t i = 0; i < count; i++) {
        y[2 * i] = code(scale * (x[2 * i + 2] + colour * x[2 * i]) + 2048 * dc.real());
        y[2 * i + 1] = code(scale * (x[2 * i + 3] + colour * x[2 * i + 1]) + 2048 * dc.imag());
    }
}
