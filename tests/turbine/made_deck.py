"""A small deck of a uniform turbine whose modes have closed forms, in the dialect of any OpenFAST version."""

LENGTH, TOWER_MASS, TOWER_STIFFNESS, TOP_MASS = 80.0, 4000.0, 4e11, 3e5
BLADE_LENGTH, BLADE_MASS, FLAP_STIFFNESS = 50.0, 200.0, 2e9
CANTILEVER = [1.7580, -0.8066, 0, 0.0486, 0]  # near the first mode of a uniform beam


def settings(**values):
    return "".join(f"{value}   {name.replace('_1', '(1)')}   - a remark\n" for name, value in values.items())


def shape(name, coefficients):
    return "".join(f"{c}  {name}({power})\n" for power, c in enumerate(coefficients, 2))


def write(folder, version=5, pile_depth=None):
    old, title = version < 4, "------- TITLE -------\nA uniform turbine\n"
    nodes = "".join(f"{s} 0 0 0 {max(14 - 0.35 * s, 0):.2f} {4.2 - 0.055 * s:.2f} 1\n" for s in range(0, 51, 5))
    stations = "".join(
        f"{f} {'0.25 ' * (version < 5)}0 {BLADE_MASS} {FLAP_STIFFNESS} {2 * FLAP_STIFFNESS}\n" for f in (0, 1)
    )
    files = {
        "main.fst": settings(CompElast=1, CompAero=2, CompSub=int(bool(pile_depth)), AirDens=1.2)
        + settings(EDFile='"structure.dat"', AeroFile='"aero.dat"', ServoFile='"servo.dat"', SubFile='"pile.dat"'),
        "servo.dat": settings(GenEff=95),
        "structure.dat": settings(
            DrTrDOF=True, PtfmSgDOF=bool(pile_depth), RotSpeed=14, NumBl=3, TipRad=51.5, HubRad=1.5
        )
        + settings(PreCone_1=0, OverHang=0, ShftTilt=0, NacCMxn=0, NacCMzn=0, Twr2Shft=0, TowerHt=LENGTH, TowerBsHt=0)
        + settings(HubMass=0, HubIner=1e5, GenIner=300, NacMass=TOP_MASS - 3 * BLADE_MASS * BLADE_LENGTH, YawBrMass=0)
        + settings(**{"BldFile1" if old else "BldFile_1": '"blade.dat"'})
        + settings(GBoxEff=98, GBRatio=90, DTTorSpr="5D8", DTTorDmp=3e6, TwrFile='"tower.dat"'),
        "blade.dat": settings(NBlInpSt=2, BldFlDmp1=1, BldEdDmp1=1, FlStTunr1=1, AdjBlMs=1, AdjFlSt=1, AdjEdSt=1)
        + f"BlFract {'PitchAxis ' * (version < 5)}StrcTwst BMassDen FlpStff EdgStff\n(-) (deg)\n{stations}"
        + shape("BldFl1Sh", CANTILEVER)
        + shape("BldEdgSh", CANTILEVER),
        "tower.dat": settings(NTwInpSt=2, TwrFADmp_1=1, TwrSSDmp_1=1, AdjTwMa=1, AdjFASt=1, AdjSSSt=1)
        + "".join(f"1 {plane}StTunr({mode})\n" for plane in ("FA", "SS") for mode in (1, 2))
        + "HtFract TMassDen TwFAStif TwSSStif\n(-) (kg/m)\n"
        + "".join(f"{f} {TOWER_MASS} {TOWER_STIFFNESS} {TOWER_STIFFNESS}\n" for f in (0, 1))
        + "".join(
            shape(f"Tw{p}M1Sh", [1.5, -0.5, 0, 0, 0]) + shape(f"Tw{p}M2Sh", [-5, 6, 0, 0, 0]) for p in ("FA", "SS")
        ),
        "aero.dat": settings(**{"WakeMod" if old else "Wake_Mod": 1}, TwrPotent=0, AirDens='"default"')
        + settings(InCol_Alfa=1, InCol_Cl=2, InCol_Cd=3, NumAFfiles=1, AFNames='"Airfoils\\Plate.dat"')
        + settings(ADBlFile_1='"planform.dat"'),
        "planform.dat": settings(NumBlNds=11)
        + f"BlSpn BlCrvAC BlSwpAC BlCrvAng BlTwist BlChord BlAFID\n(m) (m)\n{nodes}",
        "airfoils/plate.dat": "! a remark\n7 NumAlf ! rows\n! Alpha Cl Cd\n"
        "-180 0 0.1\n-90 0 1.5\n-14 -1.1 0.02\n0 0.4 0.006\n10 1.45 0.012\n90 0 1.5\n180 0 0.1\n",
    }
    if pile_depth:
        files["pile.dat"] = (
            f"1 FEMMod\n2 NJoints\nJointID X Y Z\n(-) (m)\n1 0 0 {-pile_depth}\n2 0 0 0\n"
            '1 NReact\nRJointID\n(-)\n1 1 1 1 1 1 1 ""\n1 NInterf\nIJointID\n(-)\n2 1 1 1 1 1 1\n'
            f"1 NMembers\nMemberID\n(-)\n1 1 2 1 1 {'1' if version < 5 else '1c'}\n"
            "1 NPropSets\nPropSetID\n(-)\n1 2e11 8e10 7800 6 0.06\n0 NCmass\nCMJointID\n(-)\n---- OUTPUT ----\n"
        )
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(title + text)
    return folder / "main.fst"
