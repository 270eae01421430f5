// A LimeSDR-USB or Mini, as a connection below the real LimeSuite. SoapySDR loads this as a module, which registers it.
#include "streams.hpp"

#include <lime/ConnectionRegistry.h>
#include <lime/IConnection.h>

#include <cstdio>
#include <mutex>
#include <thread>

namespace {
using Lock = std::unique_lock<std::mutex>;

enum FpgaRegister : uint32_t {
    BoardId = 0x00,
    GatewareVersion = 0x01,
    GatewareRevision = 0x02,
    HardwareVersion = 0x03,
    ChannelMask = 0x07,
    LinkFormat = 0x08,
    StreamControl = 0x0A,
    PllStatus = 0x21,
    ClockCountStatus = 0x65,
    ClockCountLow = 0x72,
    ClockCountHigh = 0x73,
};

class Board : public lime::IConnection {
public:
    Board() {
        // LimeSuite finds the reference clock from a count against the USB chip's clock.
        const uint32_t count = uint32_t(settings.referenceClock() / (settings.mini ? 100e6 : 100.6e6) * 16777210);
        fpga[BoardId] = settings.mini ? 0x11 : 0x0E;
        fpga[GatewareVersion] = 2;
        fpga[GatewareRevision] = 23;
        fpga[HardwareVersion] = 4;
        fpga[PllStatus] = 5;        // Done.
        fpga[ClockCountStatus] = 4; // Done.
        fpga[ClockCountLow] = count & 0xFFFF;
        fpga[ClockCountHigh] = count >> 16;
    }

    ~Board() override { streams.printCounts(); }

    bool IsOpen() override { return true; }

    lime::DeviceInfo GetDeviceInfo() override {
        lime::DeviceInfo info;
        // This name, with its hyphen, picks LimeSuite's class for the board.
        info.deviceName = settings.mini ? "LimeSDR-Mini" : "LimeSDR-USB";
        info.expansionName = "UNSUPPORTED";
        info.firmwareVersion = "4";
        info.hardwareVersion = "4";
        info.protocolVersion = "1";
        info.gatewareVersion = "2";
        info.gatewareRevision = "23";
        info.boardSerialNumber = 0x9060B00000001;
        return info;
    }

    int DeviceReset(int) override {
        const Lock lock = catchUp();
        chip.reset();
        return 0;
    }

    int WriteLMS7002MSPI(const uint32_t *words, size_t count, unsigned) override {
        const Lock lock = catchUp();
        for (size_t i = 0; i < count; i++) chip.write(addressIn(words[i]), uint16_t(words[i]));
        return 0;
    }

    int ReadLMS7002MSPI(const uint32_t *words, uint32_t *values, size_t count, unsigned) override {
        const Lock lock = catchUp();
        for (size_t i = 0; i < count; i++) values[i] = chip.read(addressIn(words[i]));
        return 0;
    }

    int WriteRegisters(const uint32_t *addresses, const uint32_t *values, size_t count) override {
        const Lock lock = catchUp();
        for (size_t i = 0; i < count; i++) writeFpga(addresses[i], values[i] & 0xFFFF);
        return 0;
    }

    int ReadRegisters(const uint32_t *addresses, uint32_t *values, size_t count) override {
        const Lock lock = catchUp();
        for (size_t i = 0; i < count; i++) values[i] = fpga[addresses[i]];
        return 0;
    }

    // It must be a power of two.
    int GetBuffersCount() const override { return 16; }
    int CheckStreamSize(int packets) const override { return packets; }

    int BeginDataReading(char *data, uint32_t length, int) override { return begin(streams.reads, data, length); }
    bool WaitForReading(int handle, unsigned milliseconds) override { return wait(streams.reads, handle, milliseconds); }
    int FinishDataReading(char *, uint32_t, int handle) override { return finish(streams.reads, handle); }
    void AbortReading(int) override { abort(streams.reads); }

    int BeginDataSending(const char *data, uint32_t length, int) override {
        return begin(streams.writes, const_cast<char *>(data), length);
    }
    bool WaitForSending(int handle, uint32_t milliseconds) override { return wait(streams.writes, handle, milliseconds); }
    int FinishDataSending(const char *, uint32_t, int handle) override { return finish(streams.writes, handle); }
    void AbortSending(int) override { abort(streams.writes); }

private:
    static int addressIn(uint32_t spiWord) { return spiWord >> 16 & 0x7FF; }

    Lock catchUp() {
        Lock lock(mutex);
        streams.catchUp();
        return lock;
    }

    void writeFpga(uint32_t address, uint32_t value) {
        const bool wasStreaming = fpga[StreamControl] & 1;
        fpga[address] = value;
        const bool isStreaming = fpga[StreamControl] & 1;
        if (!isStreaming) streams.stop();
        if (!isStreaming || wasStreaming) return;
        if (fpga[LinkFormat] & 3) std::fputs("lime: only the 16-bit link format is emulated\n", stderr);
        // If either direction uses the second channel, both directions carry two.
        streams.start((fpga[ChannelMask] & 3) == 3 ? 2 : 1);
    }

    int begin(Transfers &transfers, char *data, uint32_t length) {
        const Lock lock = catchUp();
        return streams.queue(transfers, data, length);
    }

    bool isDone(Transfers &transfers, int handle) {
        const Lock lock = catchUp();
        return transfers[handle].done == transfers[handle].length;
    }

    bool wait(Transfers &transfers, int handle, unsigned milliseconds) {
        const double deadline = hostTime() + milliseconds / 1e3;
        while (!isDone(transfers, handle)) {
            if (hostTime() > deadline) return false;
            std::this_thread::sleep_for(std::chrono::microseconds(500));
        }
        return true;
    }

    int finish(Transfers &transfers, int handle) {
        const Lock lock(mutex);
        return int(transfers.extract(handle).mapped().done);
    }

    void abort(Transfers &transfers) {
        const Lock lock = catchUp();
        transfers.clear();
    }

    std::mutex mutex;
    const Settings settings;
    Chip chip{settings};
    Streams streams{settings, chip};
    std::map<uint32_t, uint32_t> fpga;
};

struct Registration : lime::ConnectionRegistryEntry {
    Registration() : ConnectionRegistryEntry("Emulated") {}

    std::vector<lime::ConnectionHandle> enumerate(const lime::ConnectionHandle &hint) override {
        const bool mini = Settings::number("LIME_MINI", 0) != 0;
        lime::ConnectionHandle handle;
        handle.media = "USB 3.0";
        handle.name = mini ? "LimeSDR Mini" : "LimeSDR-USB";
        handle.addr = mini ? "24607:1027" : "1d50:6108";
        handle.serial = "0009060B00000001";
        if (handle.serial.find(hint.serial) == std::string::npos) return {};
        return {handle};
    }

    lime::IConnection *make(const lime::ConnectionHandle &) override { return new Board; }
} registration;
} // namespace
