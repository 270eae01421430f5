// The analogue parts. Amplitudes are in units of the receiver's noise until `digitise`.
#pragma once

#include <complex>
#include <cstdint>

using Sample = std::complex<float>;

// Fresh CSCG noise of power 1, as a function of the sample's number.
void makeNoise(uint64_t seed, uint64_t first, Sample *out, size_t count);

// What a converter makes of values past full scale: UHD saturates, and Lime wraps around. Returns the largest value.
float convertForTransmit(const Sample *in, Sample *out, size_t count, bool wraps);

// Adds gain * x * (1 - cubic * |x|^2) to `out`.
void addAmplified(const Sample *in, Sample *out, size_t count, Sample gain, float cubic);

double meanPower(const Sample *samples, size_t count);

// Filters `in`, which starts one sample early, then applies gain, DC and a 12-bit converter.
void digitise(const Sample *in, Sample *out, size_t count, float colour, float gain, Sample dc);
