"""Frames that are held or lost are no fault of the azimuth, but a true jump among them is."""

import numpy as np
import pytest

from rotorloop.bindings.interface import avrswap
from tests.support import replay, trace


def held(rows):
    rows[1500:1520] = rows[1499]
    return rows


def held_then_caught_up(rows):
    rows[1500:1522] = rows[[1499] * 20 + [1500, 1501]]
    return rows


def lost(rows):
    rows[1530, avrswap.STEP] = 0.31
    return np.delete(rows, np.s_[1500:1530], axis=0)


def slow_encoder(rows):
    rows[:, avrswap.AZIMUTH] = rows[::20, avrswap.AZIMUTH].repeat(20)
    return rows


def back_after_an_outage(rows):
    rows[1500:1580, [avrswap.AZIMUTH, avrswap.ROTOR_SPEED, avrswap.GENERATOR_SPEED]] = np.nan
    rows[1580:, avrswap.AZIMUTH] += 0.5
    return rows


@pytest.mark.parametrize("spoil", [held, held_then_caught_up, lost, slow_encoder, back_after_an_outage])
@pytest.mark.parametrize("jump", [0, 0.6, -0.6])
def test_only_a_true_jump_is_reported(tuned, spoil, jump):
    rows = trace(2000)
    rows[1700:, avrswap.AZIMUTH] += jump
    messages = replay(tuned.replace({"faults.enabled": True}), spoil(rows))[1]
    assert ["azimuth" in text for _, text in messages if "disagree" in text] == [True] * (jump != 0)
