"""What is sensed, and the flags that ask fdsense for it. Powers are over N₀, and times are in seconds."""

from dataclasses import dataclass, fields, replace

from noise import WHITE, Noise
from streams import decibels, linear

TARGET_PD = 0.8
MAX_POWER_DB = 15.0
# The corner of the phase noise, over the sample rate. No canceller can follow phase noise this fast.
PHASE_NOISE_CORNER = 0.1


@dataclass(frozen=True)
class Impairments:
    """Each field is the flag of that name."""

    leakage_delay: int = 0
    leakage_paths: int = 1
    distortion_db: float | None = None
    phase_noise_degrees: float = 0.0
    rx_dc_db: float | None = None
    iq_gain_db: float = 0.0
    iq_phase_degrees: float = 0.0
    noise_bandwidth: float = 1.0
    adc_bits: int = 0
    adc_headroom_db: float | None = None
    gain_drift_db: float = 0.0
    drift_period: str = "20s"
    noise_uncertainty_db: float = 0.0
    pu_bandwidth: float = 1.0
    pu_signal: str = "gaussian"
    pu_capture: str = "off"
    pu_fading: str = "off"
    rician_k: float | None = None
    nakagami_m: float | None = None
    pu_shadowing_db: float = 0.0

    @property
    def modelled(self) -> bool:
        """Theory knows fading, and no other impairment."""
        return replace(self, pu_fading="off", rician_k=None, nakagami_m=None, pu_shadowing_db=0.0) == Impairments()

    def flags(self) -> dict[str, str]:
        flags = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if value != field.default:
                unit = "dB" if field.name.endswith("_db") else ""
                flags["--" + field.name.removesuffix("_db").replace("_", "-")] = f"{value}{unit}"
        return flags


@dataclass(frozen=True)
class Scenario:
    sample_rate: float
    window: int
    pu_snr_db: float
    sensing_power_db: float | None
    zeta: float
    xi: float
    mean_idle: float = 0.15
    mean_active: float = 0.05
    mode: str = "fd"
    onset: str = "within"
    cancel: str = "off"
    rule: str = "calibrated"
    impairments: Impairments = Impairments()
    target_pf: float | None = None
    sensors: int = 1
    fusion: str = "or"
    zeta_in_db: bool = False

    # The rest describes a capture, and has no flags.
    captured: bool = False
    noise: Noise = WHITE
    real_leakage: bool = False
    real_primary: bool = False
    tx_noise_db: float | None = None
    flat_passband: bool = False
    # The share of the time in which the SU sends. It senses only then.
    su_duty: float = 1.0
    # Each sensor's channel is recorded this much louder than the one before.
    channel_step_db: float = 0.0

    @property
    def targeted(self) -> str:
        """The rate that the threshold is set for."""
        return "pd" if self.target_pf is None else "pf"

    @property
    def target(self) -> float:
        return self.target_pf or TARGET_PD

    @property
    def sensing_time(self) -> float:
        return self.window / self.sample_rate

    def leakage(self, power_db: float | None) -> float:
        return 0.0 if power_db is None else float(self.zeta * linear(power_db) ** self.xi)

    def flags(self) -> dict[str, str]:
        flags = {
            "--sample-rate": f"{self.sample_rate:.0f}Hz",
            "--sensing-time": f"{self.sensing_time * 1e6:.0f}us",
            "--sensing-power": "off" if self.sensing_power_db is None else f"{self.sensing_power_db}dB",
            "--pu-snr": f"{self.pu_snr_db}dB",
            "--zeta": f"{decibels(self.zeta):.4f}dB" if self.zeta_in_db else f"{self.zeta}",
            "--xi": f"{self.xi}",
            "--mean-idle": f"{self.mean_idle}s",
            "--mean-active": f"{self.mean_active}s",
            "--mode": self.mode,
            "--onset": self.onset,
            "--cancel": self.cancel,
        }
        if self.target_pf is not None:
            flags["--target-pf"] = f"{self.target_pf}"
        if self.sensors > 1:
            flags |= {"--sensors": f"{self.sensors}", "--fusion": self.fusion}
        if self.impairments.phase_noise_degrees:
            flags["--phase-noise-bandwidth"] = f"{PHASE_NOISE_CORNER * self.sample_rate:.0f}Hz"
        return flags | self.impairments.flags()
