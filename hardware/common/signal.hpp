// The sample-by-sample arithmetic of the virtual radio and the boards. It is built apart, so that it vectorises.
#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <vector>

using Sample = std::complex<float>;

inline double powerOf(double decibels) { return std::pow(10, decibels / 10); }
inline float amplitudeOf(double decibels) { return float(std::pow(10, decibels / 20)); }

// Fresh CSCG noise of power 1, as a function of the sample's number.
void makeNoise(uint64_t seed, uint64_t first, Sample *out, size_t count);

// The DAC's handling of values past full scale: UHD saturates, and Lime wraps around. Returns the largest magnitude.
float convertForTransmit(const Sample *in, Sample *out, size_t count, bool wraps);

// Adds gain * x * (1 - cubic * |x|^2) to `out`.
void addAmplified(const Sample *in, Sample *out, size_t count, Sample gain, float cubic);

// Adds gain * x to `out`.
void addScaled(const Sample *in, Sample *out, size_t count, float gain);

// Multiplies every sample by `gain`, and adds `offset`.
void scaleAndShift(Sample *samples, size_t count, float gain, Sample offset);

// Shifts samples up in frequency by `offset`, a fraction of the sample rate. `first` is the index of the first.
void shiftFrequency(Sample *samples, size_t count, long long first, double offset);

double meanPower(const Sample *samples, size_t count);

// A filter that delays by `fraction` of a sample more than its middle tap does. It has 2 * reach + 1 taps.
std::vector<float> fractionalDelay(double fraction, int reach);

// Codes from -2^(bits-1) upwards. A code's value is (code + bias) / 2^(bits-1).
struct Converter {
    int bits;
    float bias;
};

// Filters `in`, which starts one sample early, then applies gain, DC and the converter.
void digitise(const Sample *in, Sample *out, size_t count, float colour, float gain, Sample dc, Converter converter);

// Clips I and Q to `lowest` and `highest`, multiplies them by `scale`, and rounds them.
void toIntegers(const Sample *in, int16_t *out, size_t count, float lowest, float highest, float scale);

void fromIntegers(const int16_t *in, Sample *out, size_t count, float scale);
