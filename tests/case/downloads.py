"""Made-up files in the layouts that publishers use. Each holds `truth` at every moment."""

import numpy as np
import pandas as pd

HOUR = pd.Timedelta(hours=1)


def truth(times):
    """1,000 in the first hour of a year of 365 days, in standard time, and 1 more in each next."""
    standard = times if times.tz is None else in_standard_time(times)
    day = standard.day_of_year - 1 - (standard.is_leap_year & (standard.month > 2))
    return np.asarray(1000 + 24 * day + standard.hour)


def in_standard_time(times):
    offset = min(pd.Timestamp(2021, month, 1, tz=times.tz).utcoffset() for month in (1, 7))
    return times.tz_convert(None) + offset


def moments(zone, start="2021-01-01", end="2022-01-01", freq="h"):
    return pd.date_range(start, end, freq=freq, tz=zone, inclusive="left")


def csv(columns, above="", below="", **dialect):
    return (above + pd.DataFrame(columns).to_csv(index=False, **dialect) + below).encode()


def plain(times, values=None):
    return csv({"time": times, "mw": truth(times) if values is None else values})


def ninja(times):
    above = (
        "# A site - Version: 1.3\n# Units: time in UTC, local_time in Europe/Berlin, mw in kW\n"
        '# {"units": {"time": "UTC", "mw": "kW"}, "params": {"lat": "50", "tilt": "35"}}\n'
    )
    layout = "%Y-%m-%d %H:%M"
    stamps = {
        "time": times.tz_convert("UTC").strftime(layout),
        "local_time": times.strftime(layout),
    }
    return csv(stamps | {"mw": truth(times)}, above)


def intervals(times, layout="%d.%m.%Y %H:%M"):
    step = times[1] - times[0]
    return times.strftime(layout) + " - " + (times.tz_localize(None) + step).strftime(layout)


def entsoe_load(times):
    return csv({"Time (CET/CEST)": intervals(times), "Forecast": 1, "mw": truth(times)}, quoting=1)


def entsoe_generation(times):
    stamps = intervals(times) + " (CET/CEST)"
    return csv({"Area": "BZN|X", "MTU": stamps, "Marine [MW]": "n/e", "mw": truth(times)})


def entsoe_by_type(times):
    step, layout = times[1] - times[0], "%d/%m/%Y %H:%M:%S"
    changing = (times.day == 31) & (times.month == 10) & times.hour.isin([1, 2])
    ends = [
        np.where(changing, each.strftime(f"{layout} (%Z)"), each.strftime(layout))
        for each in (times, times + step)
    ]
    rows = {"MTU (CET/CEST)": ends[0] + " - " + ends[1], "Area": "BZN|X"}
    parts = [
        pd.DataFrame(rows | {"Production Type": kind, "Generation (MW)": values})
        for kind, values in (("Biomass", 7), ("mw", truth(times)), ("Marine", "n/e"))
    ]
    return csv(pd.concat(parts), quoting=1)


def opsd(times):
    utc = times.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ")
    local = times.strftime("%Y-%m-%dT%H:%M:%S%z")
    return csv({"utc_timestamp": utc, "cet_cest_timestamp": local, "a": None, "mw": truth(times)})


def opsd_multiindex(times):
    above = (
        "region,,AT,DE\nvariable,,load,mw\nattribute,,actual,actual\nsource,,own,own\n"
        "web,,,\nunit,,x,x\nutc_timestamp,cet_cest_timestamp,,\n"
    )
    return above.encode() + opsd(times).partition(b"\n")[2]


def smard(times):
    layout, step = "%d.%m.%Y %H:%M", times[1] - times[0]
    energy = [f"{each:,.2f}".translate({44: ".", 46: ","}) for each in truth(times) * (step / HOUR)]
    stamps = {"Datum von": times.strftime(layout), "Datum bis": (times + step).strftime(layout)}
    return csv(stamps | {"mw [MWh]": energy}, sep=";")


def eia_chart(times):
    ends = times + HOUR
    clock = ends.strftime("%I %p %Z").str.lstrip("0").str.replace("AM", "a.m.")
    stamps = [
        f"{end.month}/{end.day}/{end.year} {hour.replace('PM', 'p.m.')}"
        for end, hour in zip(ends, clock, strict=True)
    ]
    return csv({"Region Code": "X", "Timestamp (Hour Ending)": stamps, "mw": truth(times)})


def eia_balance(times):
    ends, layout = times + HOUR, "%m/%d/%Y %I:%M:%S %p"
    rows = {
        "Data Date": times.strftime("%m/%d/%Y"),
        "Hour Number": pd.Series(times.date).groupby(times.date).cumcount() + 1,
        "Local Time at End of Hour": ends.strftime(layout),
        "UTC Time at End of Hour": ends.tz_convert("UTC").strftime(layout),
    }
    parts = [
        pd.DataFrame({"Balancing Authority": name} | rows | {"Demand (MW)": values})
        for name, values in (("AAA", "512"), ("mw", [f"{each:,}" for each in truth(times)]))
    ]
    return csv(pd.concat(parts))


def eia_workbook(times):
    ends = times + HOUR
    stamps = {"UTC time": ends.tz_convert(None), "Local date": times.date, "Hour": times.hour + 1}
    local = {"Local time": ends.tz_localize(None), "Time zone": "Eastern"}
    return csv({"BA": "X"} | stamps | local | {"mw": truth(times)})


def ercot(times):
    stamps = times.strftime("%m/%d/%Y ") + [f"{hour + 1:02}:00" for hour in times.hour]
    stamps += np.where(stamps.duplicated(), " DST", "")
    return csv({"Hour Ending": stamps, "mw": truth(times)})


def settlement_periods(times):
    period = pd.Series(times.date).groupby(times.date).cumcount() + 1
    days = times.strftime("%d-%b-%Y").str.upper()
    return csv({"SETTLEMENT_DATE": days, "SETTLEMENT_PERIOD": period, "mw": truth(times)})


def aemo(times):
    ends = (times + (times[1] - times[0])).strftime("%Y/%m/%d %H:%M:%S")
    return csv({"REGION": "X1", "SETTLEMENTDATE": ends, "mw": truth(times), "PERIODTYPE": "TRADE"})


def nsrdb(times):
    above = "Source,Latitude,Time Zone,Elevation,Local Time Zone\nNSRDB,40.5,0,12,-5\n"
    utc = times.tz_convert("UTC")
    parts = {"Year": utc.year, "Month": utc.month, "Day": utc.day, "Hour": utc.hour, "Minute": 30}
    return csv(parts | {"mw": truth(times), "DNI": 3}, above)


def nasa_power(times):
    above = "-BEGIN HEADER-\nDates (month/day/year): 01/01/2021 through 12/31/2021\n-END HEADER-\n"
    values = np.where(np.arange(len(times)) == 30, -999, truth(times))
    parts = {"YEAR": times.year, "MO": times.month, "DY": times.day, "HR": times.hour}
    return csv(parts | {"mw": values}, above)


def pvwatts(times, totals=False):
    losses = "".join(f'"","{month}","0"\n' for month in ("Jan", "Feb", "June", "Sept", "Dec"))
    above = f'"Hourly data"\n"Location","A, B"\n"Size (kW)","4"\n"Monthly Loss (%)",""\n{losses}\n'
    parts = {"Month": times.month, "Day": times.day, "Hour": times.hour}
    below = '"Totals"," "," ","1234","5678"\n' * totals
    return csv(parts | {"Albedo": 0.2, "mw": truth(times)}, above, below, quoting=1)


def pvgis_typical_year(times):
    years = np.array([2012, 2007, 2009, 2016, 2008, 2011, 2020, 2006, 2013, 2010, 2015, 2005])
    listed = "".join(f"{month},{year}\n" for month, year in enumerate(years, 1))
    above = f"Latitude (decimal degrees): 45.000\nElevation (m): 250\nmonth,year\n{listed}"
    stamps = years[times.month - 1].astype(str) + times.strftime("%m%d:%H%M")
    below = "\nT2m: 2-m air temperature (degree Celsius)\nmw: Power (W)\n\nA notice, 2001-2024\n"
    return csv({"time(UTC)": stamps, "T2m": 2.04, "mw": truth(times)}, above, below)


def hours_across(times):
    grid = truth(times).reshape(-1, 24)
    hours = {f"H{hour + 1}": grid[:, hour] for hour in range(24)}
    return csv({"Date": times[::24].strftime("%Y-%m-%d")} | hours | {"Total": grid.sum(axis=1)})
