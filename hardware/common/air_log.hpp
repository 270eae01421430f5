// A log of what was really on the air, as CSV with the columns start_s,end_s,event. Times are on the radio's own clock.
#pragma once

#include "signal.hpp"

#include <cstdio>
#include <map>
#include <stdexcept>
#include <string>

class AirLog {
public:
    // With an empty path, nothing is logged.
    explicit AirLog(const std::string &path) : file(path.empty() ? nullptr : std::fopen(path.c_str(), "w")) {
        if (!path.empty() && !file) throw std::runtime_error("cannot write " + path);
        if (file) std::fputs("start_s,end_s,event\n", file);
    }

    AirLog(const AirLog &) = delete;

    ~AirLog() {
        for (const auto &[event, span] : open) write(event, span);
        if (file) std::fclose(file);
    }

    // Spans of one event must come in order. Those that nearly touch are joined.
    void add(const std::string &event, double start, double end, double rate) {
        if (!file || end <= start) return;
        const auto last = open.find(event);
        if (last != open.end() && start <= last->second.end + joinedSamples / rate) {
            last->second.end = std::max(last->second.end, end);
            return;
        }
        if (last != open.end()) write(event, last->second);
        open[event] = {start, end};
    }

    // Logs the samples that are not zero. The first arrives at `time`.
    void addSamples(const std::string &event, double time, double rate, const Sample *samples, size_t count) {
        for (size_t at = 0; file && at < count;) {
            while (at < count && samples[at] == Sample()) at++;
            const size_t start = at;
            while (at < count && samples[at] != Sample()) at++;
            add(event, time + double(start) / rate, time + double(at) / rate, rate);
        }
    }

private:
    static constexpr double joinedSamples = 8;

    struct Span {
        double start;
        double end;
    };

    void write(const std::string &event, Span span) { std::fprintf(file, "%.9f,%.9f,%s\n", span.start, span.end, event.c_str()); }

    std::FILE *file;
    std::map<std::string, Span> open;
};
