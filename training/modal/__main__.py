"""Designs the four shipped objects from the physics of their shapes: `python -m training.modal`."""

import argparse
from pathlib import Path

import numpy as np

from hemiola.modal.gallery import SHIPPED_FOLDER, Example, write_example
from hemiola.modal.model import Model

MODES = 20

# Bell, kettle, table and lamp, side by side.
PICTURES = """
.......##....... .....######..... ................ ......####......
......#..#...... ....#......#.... ................ .....######.....
......####...... ....#......#.... ................ ....########....
.....######..... ....#..##..#.... ................ ...##########...
....########.... .....######..... ################ ..############..
....########.... ##..########.... ################ ..############..
....########.... ##.##########... .##############. .......##.......
....########.... .#############.. .##..........##. .......##.......
....########.... .#############.. .##..........##. .......##.......
...##########... ..#############. .##..........##. .......##.......
...##########... ..#############. .##..........##. .......##.......
..############.. ..#############. .##..........##. .......##.......
.##############. ..#############. .##..........##. .......##.......
.##############. ..#############. .##..........##. .......##.......
.......##....... ...###########.. .##..........##. .....######.....
.......##....... ................ ................ ....########....
"""


def bell():
    """Hum, prime, tierce, quint and nominal, then the rim's partials. The two lowest beat slowly."""
    ratios = [0.5, 0.5016, 1, 1.0021, 1.19, 1.5, 2, 2.51, 2.66, 3.0, 3.3, 4.12, 4.6, 5.42, 6.1, 6.79, 8.23]
    ratios = np.array([*ratios, 9.7, 11.2, 12.9])
    gains = [0.35, 0.15, 0.4, 0.2, 0.7, 0.15, 1, 0.25, 0.2, 0.6, 0.12, 0.5, 0.1, 0.35, 0.08, 0.25, 0.18]
    return 261.63 * ratios, 0.45 + 0.6 * ratios**1.2, np.array([*gains, 0.12, 0.08, 0.05])


def kettle():
    """A steel shell: three families of ring modes, with n waves around it, damped by its handle."""
    waves = np.arange(2, 10)
    ring = waves * (waves**2 - 1) / np.sqrt(waves**2 + 1)
    hertz = np.sort(np.hypot(118 * ring, np.array([[390], [1480], [2900]]) * 2 / waves**0.8).ravel())[:MODES]
    return hertz, 7 + hertz / 260, _struck(hertz, 2500)


def table():
    """A wooden plate, stiffer along its grain, whose losses grow with frequency."""
    along, across = np.meshgrid(np.arange(1, 8), np.arange(1, 6))
    hertz = np.sort(
        np.sqrt((47 * along**2) ** 2 + (66 * across**2) ** 2 + (58 * along * across) ** 2).ravel()
    )
    return hertz[:MODES], 22 + hertz[:MODES] / 16, _struck(hertz[:MODES], 700)


def lamp():
    """A thin shade, whose seam splits each mode in two, on a tube that bends as a free bar."""
    shade = 880 * (np.arange(2, 9) / 2) ** 1.72
    tube = 310 * ((2 * np.arange(1, 7) + 1) / 3) ** 2
    hertz = np.r_[shade, shade * 1.007, tube]
    dampings = np.r_[2.5 + shade / 900, 3.2 + shade / 800, 16 + tube / 300]
    return hertz, dampings, _struck(hertz, 5000) * np.repeat([1, 0.6, 0.4], [7, 7, 6])


def _struck(hertz, corner_hz):
    """Gains for a blow off centre, which meets each mode at another point of its swing."""
    return (0.3 + np.abs(np.cos(1.1 * np.arange(len(hertz))))) / np.hypot(1, hertz / corner_hz)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=SHIPPED_FOLDER)
    folder = parser.parse_args().output
    pictures = zip(*(line.split() for line in PICTURES.strip().splitlines()), strict=True)
    corners = ((0, 0), (1, 0), (0, 1), (1, 1))
    for design, rows, corner in zip((bell, kettle, table, lamp), pictures, corners, strict=True):
        hertz, dampings, gains = design()
        order, name = np.argsort(hertz, kind="stable"), design.__name__
        model = Model(
            hertz[order].round(2), dampings[order].round(2), (gains / gains.sum())[order].round(4), name
        )
        drawing = tuple(int(pixel == "#") for pixel in "".join(rows))
        write_example(folder / f"{name}.json", Example(model, drawing, corner))


if __name__ == "__main__":
    main()
