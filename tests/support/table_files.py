"""Small files in the layouts of public archives. All numbers are made up."""

from pathlib import Path

import pytest

import aqbox
from aqbox.scenario.scenario import setup_of


def ames(time, variables, data, *, scales=None, missing=None, comments=(), first="{} 1001", date="2019 03 01"):
    """A file of format index 1001."""
    lines = ["Doe, J.", "Institute", "Instrument", "Campaign", "1 1", f"{date} 2020 01 01", "0", time]
    lines += [str(len(variables)), scales or "1 " * len(variables), missing or "9999 " * len(variables), *variables]
    lines += ["0", str(len(comments)), *comments]
    return "\n".join([first.format(len(lines) + 1), *lines, data.strip("\n")]) + "\n"


def ebas(variables, titles, data, *, comments=("Matrix: precip",), **header):
    variables = ["end_time of measurement, days from the file reference point", *variables]
    comments = ["Data definition: EBAS_1.1", *comments, f"starttime endtime {titles}"]
    return ames("days from file reference point", variables, data, comments=comments, **header)


def icartt(data, *comments, **header):
    variables = ["SO2, ppbv, sulfur dioxide", "NH3, pptv", "NH3_LOD, pptv"]
    comments = [*comments, "Start_UTC, SO2, NH3, NH3_LOD"]
    return ames("Start_UTC, seconds", variables, data, comments=comments, first="{}, 1001", **header)


def hysplit(direction, *trajectories):
    """Each trajectory is a list of (hour of 5 March 1999, temperature)."""
    lines = ["     2     1", "    CDC1    99     2     1     0     0", "    CDC1    99     3     1     0     0"]
    lines += [f"{len(trajectories):6} {direction:8} OMEGA   "]
    lines += [f"    99     3     5{points[0][0]:6}   47.100 -122.300   500.0" for points in trajectories]
    lines += ["     4 PRESSURE AIR_TEMP MIXDEPTH RELHUMID"]
    for step in zip(*trajectories, strict=True):
        for number, (hour, kelvin) in enumerate(step, 1):
            age = hour - trajectories[number - 1][0][0]
            lines += [
                f"{number:6}     1    99     3     5{hour:6}     0     0{age:8.1f}  47.100-122.300   500.0"
                f"    950.0{kelvin:9.1f}{300 + hour:9.1f}     88.0"
            ]
    return "\n".join(lines) + "\n"


RAIN = ebas(
    ["precipitation_amount, mm", "pH, pH units", "ammonium, mg N/l", "sulphate_total, mg S/l", "numflag, no unit"],
    "mm pH NH4+ SO4-- flag",
    """
0.291667 1.291667 3.0  4.50  0.140  0.320 0.000000
1.291667 2.291667 1.0  5.00  0.700  0.160 0.147000
2.291667 3.291667 5.0  7.00  9.000  0.400 0.566000
3.291667 4.291667 0.0 99.99 99.999 99.999 0.890000
""",
    missing="999.999999 999.9 99.99 99.999 99.999 9.999999",
)
TOA5 = """\
"TOA5","Ridge","CR300","7","CR300.Std.10","CPU:ridge.CR300","12","Ten"
"TIMESTAMP","RECORD","T_Avg(1)","Wind"
"TS","RN","Deg C","ms-1"
"","","Avg","WVc"
"2022-11-20 00:00:00",0,1.5,2.25
"2022-11-20 01:00:00",1,"INF",2.5
"2022-11-20 02:00:00",2,0.5,3.25
"""
DWD = """\
STATIONS_ID;MESS_DATUM;  QN;PP_10;TT_10;eor
         44;202211202340;    3; 1001.5;   1.5;eor
         44;202211202350;    3; -999;  -999;eor
         44;202211210000;    3; 1002.5;   0.5;eor
"""
UK_AIR = """\
Data supplied for a test
All Data GMT hour ending
Status: R =Ratified P=Provisional,P*=As supplied
,,North Field,,,,,,South Quay,,
Date,time,"Ozone",status,unit,"Sulphur dioxide",status,unit,"Ozone",status,unit

20-11-2022,23:00,10.5,R,ugm-3,1.5,R,ugm-3,50,R,ugm-3
20-11-2022,24:00,,,,2.5,P*,ugm-3,60,R,ugm-3
21-11-2022,01:00,30.5,P,ugm-3,3.5,R,ugm-3,70,R,ugm-3
"""
UK_AIR_SELECTED = """\
Hourly measurement data
All Data GMT hour ending
Site Name,,"North Field"
Latitude,,52.5
Date,Time,"Ozone",Status
2022-11-20,23:00:00,10.5,V ugm-3 (UV)
2022-11-20,24:00:00,No data,
2022-11-21,01:00:00,900,S ugm-3
2022-11-21,02:00:00,40.5,V ugm-3

End
"""
EANET = """\
Wet deposition,,,,,,,,,,,,,,
Sample No.,Sampling period,,,,NO3-,,,K+,,Amount of precipitation,Sample No.,NO3-,K+,NO3-
,Start,,End,,,flg1,flg2,,flg1,,,,,
,Date,Time,Date,Time,umol/l,,,umol/l,,mm,,ueq/l,ueq/l,umol/m2
1,2018/6/1,8:30,2018/6/2,8:30,12.0,,,0.4,781,1.0,1,12,0.4,12
2,2018/6/2,8:30,2018/6/3,8:30,4.0,,,1.0,,3.0,2,4,1,12
3,2018/6/3,8:30,2018/6/4,8:30,90.0,,599,0.2,,4.0,3,90,0.2,360
"""
TWO_STATIONS = """\
stn,time,T [K]
north,2022-11-20 00:20,280
south,2022-11-20 00:50,290
north,2022-11-20 01:20,281
south,2022-11-20 01:50,291
north,2022-11-20 02:20,282
south,2022-11-20 02:50,292
"""


class Forced:
    """What a scenario makes of one file."""

    def __init__(self, scenario, name):
        setup = setup_of(scenario)
        curve = setup.inputs[name].curves[0]
        self.hours, self.values, self.unit = (
            (curve.times / 3600).tolist(),
            curve.values.tolist(),
            setup.inputs[name].unit,
        )
        self.start, self.notes = setup.timing.start, "\n".join(setup.notes)


@pytest.fixture
def force(tmp_path):
    """Set an input, or a held gas, from a file with this text or from this path."""
    base = aqbox.loads('format = 1\n[time]\nduration = "0 s"\n[air]\ntemperature = "280 K"')

    def force(source, name, duration, start=None, **entry):
        path = source if isinstance(source, Path) else tmp_path / "data.txt"
        if path is not source:
            path.write_text(source, encoding="utf-8")
        entry = {"file": path, **entry}
        changes = {"time.duration": duration, name: {"held": entry} if name.startswith("gas.") else entry}
        return Forced(base.set(changes | ({"time.start": start} if start else {})), name)

    return force
