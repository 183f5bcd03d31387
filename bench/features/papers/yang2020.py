"""The complexity features of Yang et al. (2020), table 1: 44 from the steadiest cycle of each of the PPG and the ECG.

The PPG is band-passed from 0.5 to 10 Hz and the ECG from 0.5 to 40 Hz. No feature depends on gain or offset, so the
paper's scaling is not needed.
"""

from collections.abc import Callable
from operator import itemgetter

from bench.features.analysis import Analysis, once
from bench.features.definition import Section, Signal
from bench.features.papers.choices import chosen
from bench.signals import cleaning
from bench.signals.cycles import Cycles, steadiest_cycles
from bench.signals.filters import WORKING_RATE_HZ
from bench.types import Array

FAMILY = "yang2020"
AR_ORDER = 8
PACKET_LEVEL = 5
BAND_HZ = WORKING_RATE_HZ / 2 / 2**PACKET_LEVEL


@once
def ppg_cycles(analysis: Analysis) -> Cycles:
    wave, fs = analysis.waves.raw, analysis.waves.fs
    if not analysis.batch.prefiltered:
        wave = cleaning.chebyshev_band(wave, fs, (0.5, 10.0), chosen().chebyshev_order, chosen().chebyshev_stop_db)
    return steadiest_cycles(wave, analysis.beats, analysis.beats.peak)


@once
def ecg_cycles(analysis: Analysis) -> Cycles:
    return steadiest_cycles(analysis.ecg_beats.wave, analysis.ecg_beats, analysis.ecg_beats.r)


def _sections(signal: Signal, cycles: Callable[[Analysis], Cycles]) -> list[Section]:
    cycle = f"the {signal.upper()} cycle"

    def section(measure: Callable[[Cycles], Array], columns: list[tuple[str, str, str]]) -> Section:
        """Each of `columns`, a name, a unit and a meaning, is one column of what `measure` gives."""
        made = Section(FAMILY, signal, lambda analysis: measure(cycles(analysis)))
        for k, (name, unit, meaning) in enumerate(columns):
            made.add(f"{signal}_{name}", unit, meaning, itemgetter((..., k)))
        return made

    weights = [
        (f"ar_{lag}", "1", f"Weight of lag {lag} in an autoregression of order {AR_ORDER} on {cycle}.")
        for lag in range(1, AR_ORDER + 1)
    ]
    leaders = [
        ("holder_exponent", "1", f"Typical Hölder exponent of {cycle}: the first log-cumulant of its wavelet leaders."),
        ("second_cumulant", "1", f"Second log-cumulant of the wavelet leaders of {cycle}."),
    ]
    bands = [
        (f"packet_entropy_{k + 1}", "nat", f"Entropy of {cycle}'s energy from {k * BAND_HZ:.1f} Hz up one band (db4).")
        for k in range(2**PACKET_LEVEL)
    ]
    hjorth = [
        ("cycle_mobility", "1/s", f"Hjorth mobility of {cycle}."),
        ("cycle_complexity", "1", f"Hjorth complexity of {cycle}."),
    ]
    return [
        section(lambda found: found.autoregression(AR_ORDER), weights),
        section(lambda found: found.leader_cumulants(chosen().leader_wavelet, *chosen().leader_levels), leaders),
        section(lambda found: found.packet_entropies("db4", PACKET_LEVEL), bands),
        section(lambda found: found.hjorth, hjorth),
    ]


SECTIONS = (*_sections("ppg", ppg_cycles), *_sections("ecg", ecg_cycles))
