import pytest

from rotorloop.bindings.hosts import deck_wake


@pytest.mark.parametrize(
    ("aero", "step", "warned"),
    [
        ("1 Wake_Mod\n2 DBEMT_Mod", 0.05, "line 2: at a step of 0.05 s, DBEMT_Mod 2"),
        ("1 Wake_Mod\n2 DBEMT_Mod", None, ""),
        ("1 Wake_Mod\n1 DBEMT_Mod\n0.02 DTAero", None, "at a step of 0.02 s, DBEMT_Mod 1"),
        ("1 Wake_Mod\n3 DBEMT_Mod", 0.05, ""),
        ("2 WakeMod\n2 DBEMT_Mod", 0.05, "DBEMT_Mod 2"),
        ("1 WakeMod\n2 DBEMT_Mod", 0.05, ""),
    ],
)
def test_a_long_step_under_the_discrete_wake_is_named(aero, step, warned, tmp_path, recwarn):
    (tmp_path / "a.fst").write_text('0.01 DT\n2 CompAero\n"aero.dat" AeroFile\n')
    (tmp_path / "aero.dat").write_text(f"{aero}\n")
    deck_wake.warn_of_step(tmp_path / "a.fst", step)
    assert [warned in str(one.message) for one in recwarn] == [True] * bool(warned)
