"""Writes electrodes.tsv and aliases.tsv from MNE-Python's montage tables and the rules below.

Usage: /usr/bin/python3 generate.py [OUTPUT_FOLDER]   (needs Debian's python3-mne)
"""
import sys
from pathlib import Path

import mne
import numpy as np

Sites = dict[str, np.ndarray]

ALIASES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "LM": "M1", "RM": "M2", "LMAST": "M1", "RMAST": "M2"}

# Sensors that stand for 10-10 sites on each net. Fitted by fiducials alone, the nets lie up to 4 cm off these.
EGI_LANDMARKS = ("Fz", "Pz", "Oz", "T7", "T8", "Fp1", "Fp2")
EGI_TWINS = {
    32: (17, 19, 20, 13, 14, 1, 2),
    64: (6, 34, 37, 24, 52, 10, 5),
    128: (11, 62, 75, 45, 108, 22, 9),
    256: (21, 101, 126, 69, 202, 37, 18),
}


def load(montage_name: str) -> tuple[Sites, Sites]:
    """An MNE table and its fiducials, in the head frame that those fiducials define."""
    montage = mne.channels.make_standard_montage(montage_name)
    to_head = mne.channels.compute_native_head_t(montage)
    table = montage.get_positions()
    sites = {name: mne.transforms.apply_trans(to_head, p) for name, p in table["ch_pos"].items()}
    fiducials = {name: mne.transforms.apply_trans(to_head, table[name]) for name in ("nasion", "lpa", "rpa")}
    return sites, fiducials


TEN_FIVE, FIDUCIALS = load("standard_1005")
SCALP = np.array([p for name, p in TEN_FIVE.items() if name not in ("A1", "A2")])
CENTRE = np.linalg.lstsq(np.c_[2 * SCALP, np.ones(len(SCALP))], (SCALP**2).sum(1), rcond=None)[0][:3]


def onto_scalp(point: np.ndarray) -> np.ndarray:
    """Moves a point along its ray from the head's centre to the surface that the 10-5 sites span."""
    radii = np.linalg.norm(SCALP - CENTRE, axis=1)
    direction = (point - CENTRE) / np.linalg.norm(point - CENTRE)
    angles = np.arccos(np.clip((SCALP - CENTRE) @ direction / radii, -1, 1))
    return CENTRE + direction * np.average(radii, weights=1 / (angles**4 + 1e-6))


def fitted(sites: Sites, source: Sites, target: Sites) -> Sites:
    """Applies the affine map that best takes the source's landmarks to the target's, then lands on the scalp."""
    shared = [name for name in source if name in target]
    affine = np.linalg.lstsq(np.array([[*source[n], 1] for n in shared]), np.array([target[n] for n in shared]), rcond=None)[0]
    return {name: onto_scalp(np.append(p, 1) @ affine) for name, p in sites.items()}


def between(*names: str) -> np.ndarray:
    sites = TEN_FIVE | {"Nz": FIDUCIALS["nasion"]}
    return onto_scalp(np.mean([sites[name] for name in names], axis=0))


def berlin_names() -> Sites:
    """BBCI's rows between the 10-10 rows. Their numbers count the half positions, as 10-5's "h" does."""
    sites = {}
    for row, inner, outer in [("FAF", "AFF", "AFF"), ("FFC", "FFC", "FFT"), ("CFC", "FCC", "FTT"),
                              ("CCP", "CCP", "TTP"), ("PCP", "CPP", "TPP"), ("OPO", "POO", "POO")]:
        sites[f"{row}z"] = TEN_FIVE[f"{inner}z"]
        for number in range(1, 11):
            sites[f"{row}{number}"] = TEN_FIVE[f"{inner if number < 7 else outer}{number}h"]
    return sites


def temporal_names() -> Sites:
    """The regular names of the sites that 10-10 and 10-5 spell with a T, such as FC7 for FT7."""
    rows = {"FC": "FT", "CP": "TP", "FCC": "FTT", "CPP": "TPP", "FFC": "FFT", "CCP": "TTP"}
    return {f"{regular}{number}{half}": TEN_FIVE[f"{usual}{number}{half}"]
            for regular, usual in rows.items() for number in range(7, 11) for half in ("", "h")}


def nasion_rows() -> Sites:
    """The 10-5 sites between the Fp row and the nasion, which MNE's table leaves out."""
    sites = {"Nz": FIDUCIALS["nasion"], "NFpz": between("Nz", "Fpz")}
    for side, lateral in (("1", "AF9"), ("2", "AF10")):
        sites[f"N{side}"] = between("Nz", lateral)
        sites[f"N{side}h"] = between("Nz", "Nz", "Nz", lateral)
        sites[f"NFp{side}"] = between("Nz", lateral, f"Fp{side}", f"Fp{side}")
        sites[f"NFp{side}h"] = onto_scalp((sites["NFpz"] + sites[f"NFp{side}"]) / 2)
    return sites


def standard() -> Sites:
    """10-5 with every older or alternative name that does not clash with it. The first spelling of a name wins."""
    older = [load(f"standard_{name}")[0] for name in ("1020", "postfixed", "primed", "prefixed")]
    sites = {}
    for table in [TEN_FIVE, *older, berlin_names(), temporal_names(), nasion_rows()]:
        for name, position in table.items():
            if name.upper() not in {known.upper() for known in [*sites, *ALIASES]}:
                sites[name] = position
    return sites


def systems() -> dict[str, Sites]:
    tables = {"10-5": standard()}
    tables["alphabetic"] = {n: p for n, p in load("standard_alphabetic")[0].items() if n not in ALIASES}

    # Small BioSemi caps sit on 10-10 sites; the amplifier numbers them A1-A32, B1-B32.
    for size in (16, 32, 64):
        names = load(f"biosemi{size}")[0]
        tables[f"biosemi{size}"] = {f"{'AB'[i // 32]}{i % 32 + 1}": TEN_FIVE[name] for i, name in enumerate(names)}
    for size in (128, 160, 256):
        tables[f"biosemi{size}"] = fitted(load(f"biosemi{size}")[0], load("biosemi64")[0], TEN_FIVE)
    tables["easycap-m10"] = fitted(load("easycap-M10")[0], load("easycap-M1")[0], TEN_FIVE)

    # An EGI net's vertex reference is recorded as Cz or under the number after the last.
    for size, name in ((32, "32"), (64, "65_1.0"), (128, "129"), (256, "257")):
        sites, fiducials = load(f"GSN-HydroCel-{name}")
        vertex = sites.pop("Cz")
        twins = {twin: sites[f"E{number}"] for twin, number in zip(EGI_LANDMARKS, EGI_TWINS[size])}
        net = fitted(sites, fiducials | twins | {"Cz": vertex}, FIDUCIALS | TEN_FIVE)
        tables[f"egi{size}"] = net | {f"E{size + 1}": TEN_FIVE["Cz"]}
    sphere = load("EGI_256")[0]
    tables["egi256-csd"] = fitted(sphere, sphere, tables["egi256"])

    for size in (60, 70):
        tables[f"mgh{size}"] = load(f"mgh{size}")[0]
    return tables


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    rows = ["system\tname\tx_m\ty_m\tz_m"]
    for system, sites in systems().items():
        rows += ["\t".join([system, name, *(f"{round(v, 4) + 0.0:.4f}" for v in p)]) for name, p in sites.items()]
    (folder / "electrodes.tsv").write_text("\n".join(rows) + "\n")
    (folder / "aliases.tsv").write_text("alias\telectrode\n" + "".join(f"{a}\t{e}\n" for a, e in ALIASES.items()))


if __name__ == "__main__":
    main()
