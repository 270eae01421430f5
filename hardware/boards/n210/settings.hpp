// The arguments, each key=value. hardware/boards/README.md describes them.
#pragma once

#include <cstdlib>
#include <map>
#include <stdexcept>
#include <string>

struct Settings {
    double gainDb = -40;
    double noiseDbfs = -60;
    double seed = 0;
    double dc = 3e-4;
    double delay = 37;
    double dropEveryRx = 0;
    double dropEveryTx = 0;
    double locked = 1;
    double puDb = -1000;
    double puFrom = 15;
    double puIdle = 0.15;
    double puActive = 0.05;
    std::string airLog = std::getenv("AIR_LOG") ? std::getenv("AIR_LOG") : "";

    Settings(int count, char **arguments) {
        const std::map<std::string, double *> fields = {
            {"gain", &gainDb},         {"noise", &noiseDbfs},     {"dc", &dc},         {"delay", &delay},
            {"drop_rx", &dropEveryRx}, {"drop_tx", &dropEveryTx}, {"locked", &locked}, {"seed", &seed},
            {"pu", &puDb},             {"pu_from", &puFrom},      {"pu_idle", &puIdle}, {"pu_active", &puActive},
        };
        for (int index = 1; index < count; index++) {
            const std::string argument = arguments[index];
            const size_t equals = argument.find('=');
            const auto field = fields.find(argument.substr(0, equals));
            if (equals == std::string::npos || field == fields.end())
                throw std::runtime_error(argument + " is not KEY=NUMBER with a key of hardware/boards/README.md");
            const char *text = argument.c_str() + equals + 1;
            char *end = nullptr;
            *field->second = std::strtod(text, &end);
            if (end == text || *end) throw std::runtime_error(argument + " needs a plain number");
        }
        if (!(delay >= 16 && delay <= 8000)) throw std::runtime_error("delay must be from 16 to 8000 samples");
    }
};

// Whether packet `number` is one of those that are lost, at one in `every`.
inline bool isDropped(long number, double every) { return every >= 1 && number % long(every) == 0; }
